"""Batches, filters and titles. Every method's filtered lists are checked in models/."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import renbi
from renbi.engine import routes
from renbi.engine.columns import Plan

TITLES = {"1": "Star Wars (1977)", "2": "3", "3": "Amélie", "4": "Twin", "5": "Twin"}
TITLES |= {"6": 'A "B", C', "8": "300"}


@pytest.fixture(scope="module")
def model(medium):
    return renbi.RENBI().fit(replace(medium[0], titles=TITLES))


@pytest.mark.parametrize("plan", [None, Plan(np.float64, False, False, False)])
def test_filtered_lists_are_full_on_either_route(model, monkeypatch, plan):
    monkeypatch.setattr(routes, "for_lists", lambda *_: plan)
    whole = model.recommend_all(70)
    expected = whole[(whole["item"] % 2 == 0) & (whole["item"] >= 10)].groupby("user").head(4)
    lists = model.recommend_all(4, only=np.arange(0, 70, 2), exclude=map(str, range(10)))
    assert lists[["user", "item"]].values.tolist() == expected[["user", "item"]].values.tolist()
    assert lists["rank"].tolist() == [1, 2, 3, 4] * 150


@pytest.mark.parametrize(
    "other", [renbi.GRM(), renbi.EASE(), renbi.IALS(4), renbi.LDA(3, iterations=2)], ids=repr
)
def test_a_few_candidates_keep_their_order_when_scored_alone(medium, other):
    whole = other.fit(medium[0]).recommend_all(70)
    expected = whole[whole["item"] % 7 == 0].groupby("user").head(9)
    lists = other.recommend_all(9, only=range(0, 70, 7))
    assert lists[["user", "item"]].values.tolist() == expected[["user", "item"]].values.tolist()
    assert lists["score"].tolist() == pytest.approx(expected["score"].tolist())


def test_unknown_ids_in_filters_get_one_notice(model, caplog):
    model.recommend_all(1, only=range(80), exclude=["x", 75, 3])
    (notice,) = [message for message in caplog.messages if "filter" in message]
    assert "'70', '71', '72' and 8 more" in notice


@pytest.mark.parametrize("name", ["only", "exclude"])
def test_a_filter_that_names_no_item_is_refused(model, name):
    with pytest.raises(renbi.RenbiError, match=f"--{name} .* an item: it has '3,0'.* '0'"):
        model.recommend_all(**{name: ["3,0"]})


def test_nothing_need_be_excluded(model):
    assert model.recommend(0, exclude=[]).equals(model.recommend(0))


@pytest.mark.parametrize(
    ("labels", "ids"),
    [
        (["STAR WARS (1977)", "Ame\u0301lie"], [1, 3]),
        (['"7"', '"Amélie"', '"A ""B"", C"'], [7, 3, 6]),
        (["Twin"], [4, 5]),
        (["3", '"3"'], [3]),
        (["300"], [8]),
        ([300, "Star Wars", "", '"', '""', 9], [9]),
    ],
)
def test_a_filter_takes_titles_and_quotes(model, labels, ids):
    assert sorted(model.recommend_for([0], 70, only=labels)["item"]) == sorted(ids)
    assert {*model.recommend_for([0], 70, exclude=labels)["item"]} == {*range(1, 70)} - {*ids}


def test_an_id_that_has_quotes_is_taken_as_it_is():
    log = pd.DataFrame({"user": list("aaab"), "item": ['"x"', "x", "y", "y"]})
    assert renbi.NBI().fit(renbi.load(log)).recommend("b", only=['"x"'])["item"].tolist() == ['"x"']


def test_asking_for_nothing_gives_an_empty_table(model, caplog):
    columns = list(model.recommend_all(1))
    for table in (model.recommend_all(users=[]), model.recommend_all(only=[])):
        assert (len(table), list(table)) == (0, columns)
    assert "leaves no item" in caplog.text


def test_a_batch_keeps_its_order(model):
    assert model.recommend_all(1, users=pd.Series([12, 11, 12]))["user"].tolist() == [12, 11]


def test_a_title_serves_where_no_id_matches(model):
    by_title = model.recommend_for(["star wars (1977)", "Ame\u0301lie"])
    assert by_title.equals(model.recommend_for([1, 3]))
    assert model.similar_items("3").equals(model.similar_items("Amélie"))
    assert model.explain(0, "Amélie").equals(model.explain(0, 3))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: model.recommend([11, 12]), r"recommend_all\(users="),
        (lambda model: model.recommend_all(users=[11, 999]), "unknown user '999'"),
        (lambda model: model.recommend_all(users="11"), "users must be a list"),
        (lambda model: model.recommend(1, only=5), "only must be a list"),
        (lambda model: model.recommend(1, exclude=pd.DataFrame({"item": [1]})), "not a table"),
        (lambda model: model.similar_items("Wars"), r"did you mean 'Star Wars \(1977\)'"),
        (lambda model: model.similar_items("Star Wras"), "did you mean 'Star Wars"),
        (lambda model: model.similar_items("Amelie"), "did you mean 'Amélie'"),
        (lambda model: model.similar_items("Twin"), "the title of '4', '5'; give an id"),
        (lambda model: model.similar_items("07"), "did you mean '7'"),
        (lambda model: model.similar_items(""), "unknown item ''"),
    ],
)
def test_a_bad_choice_is_refused(model, call, message):
    with pytest.raises(renbi.RenbiError, match=message):
        call(model)
