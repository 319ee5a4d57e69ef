"""The edge cases that every method must pass."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

import renbi
from renbi.models import METHODS

COLLECTED = {"007": "ab", "7": "bc", "ann": "acd", "all": "abcde"}


@pytest.fixture(scope="module", params=METHODS)
def model(request):
    rows = [(user, item, 5) for user, items in COLLECTED.items() for item in items]
    rows.append(("idle", "a", 1))
    log = pd.DataFrame(rows, columns=["user", "item", "rating"])
    network = renbi.load(log.assign(timestamp=log["user"].factorize()[0]), min_rating=3)
    return METHODS[request.param]().fit(network)


def test_unknown_ids_are_named(model):
    with pytest.raises(renbi.RenbiError, match="unknown user '07'"):
        model.recommend("07")
    for call in (
        lambda: model.recommend_for(["a", "zz"]),
        lambda: model.similar_items("zz"),
        lambda: model.explain("ann", "zz"),
    ):
        with pytest.raises(renbi.RenbiError, match="unknown item 'zz'"):
            call()


def test_an_empty_history_gets_popular_items_and_a_notice(model, caplog):
    for call, expected in (
        (lambda: model.recommend("idle", 4), "bcde"),
        (lambda: model.recommend("idle", 4, include_rated=True), "abcd"),
        (lambda: model.recommend_for([], 4), "abcd"),
    ):
        caplog.clear()
        assert call()["item"].tolist() == list(expected)
        assert "most popular" in caplog.text


def test_a_user_who_has_everything_gets_nothing(model):
    top = model.recommend("all")
    assert top.empty
    assert list(top) == ["rank", "item", "score"]


def test_lists_are_short_and_never_padded(model):
    top = model.recommend("007", n=10**9)
    assert sorted(top["item"]) == list("cde")
    assert top["rank"].tolist() == [1, 2, 3]
    assert np.isfinite(top["score"]).all()
    assert (top["score"].diff().dropna() < 1e-12).all()


def test_every_way_to_ask_gives_the_same_list(model):
    everyone = model.recommend_all()
    assert list(everyone) == ["user", "rank", "item", "score"]
    for user, items in COLLECTED.items():
        own = model.recommend(user)
        part = everyone[everyone["user"] == user].drop(columns="user").reset_index(drop=True)
        pd.testing.assert_frame_equal(own, part)
        assert model.recommend_for(list(items * 2))["item"].tolist() == own["item"].tolist()


@pytest.mark.parametrize(
    "filters",
    [{"only": list("ace")}, {"exclude": {"c", "d"}}, {"only": list("bde"), "exclude": ["d"]}],
)
def test_a_filter_leaves_the_best_of_what_it_allows(model, filters):
    allowed = {*filters.get("only", "abcde")} - {*filters.get("exclude", "")}
    for call, whom in (
        (model.recommend, "007"),
        (model.recommend, "idle"),
        (model.recommend_for, ["b"]),
        (model.similar_items, "a"),
    ):
        whole = call(whom, 5)
        expected = whole[whole["item"].isin(allowed)].head(2)
        top = call(whom, 2, **filters)
        assert top["item"].tolist() == expected["item"].tolist()
        assert top["score"].tolist() == pytest.approx(expected["score"].tolist())
    batch = model.recommend_all(2, users=["idle", 7, "7"], **filters)
    own = [model.recommend(user, 2, **filters) for user in ("idle", 7)]
    assert batch["item"].tolist() == pd.concat(own)["item"].tolist()


def test_a_number_and_its_text_are_one_id(model):
    assert model.recommend(7).equals(model.recommend("7"))
    assert sorted(model.recommend(7)["item"]) == list("ade")


def test_an_explanation_adds_up_to_the_score(model):
    if isinstance(model, renbi.GRM | renbi.LDA | renbi.RecentPopularity):
        with pytest.raises(renbi.RenbiError, match="cannot explain"):
            model.explain("ann", "b")
        return
    for row in model.recommend("ann").itertuples():
        parts = model.explain("ann", row.item)
        assert sorted(parts["item"]) == list("acd")
        assert parts["contribution"].sum() == pytest.approx(row.score)
        assert (parts["direct"] + parts["higher_order"]).sum() == pytest.approx(row.score)


@pytest.mark.parametrize("n", [0, -1, 2.5, "3", None, True])
def test_a_bad_n_is_refused(model, n):
    with pytest.raises(renbi.RenbiError, match="n must be"):
        model.recommend("ann", n)


def test_a_bare_string_is_not_a_history(model):
    with pytest.raises(renbi.RenbiError, match="list of ids"):
        model.recommend_for("ab")


def test_an_unfitted_model_says_so(model):
    with pytest.raises(renbi.RenbiError, match="not fitted"):
        type(model)().recommend("ann")


@pytest.mark.parametrize("value", [float("nan"), float("inf"), "0.5", None])
def test_bad_parameters_are_named(model, value):
    for name in asdict(model):
        with pytest.raises(renbi.RenbiError, match=f"{name} must be"):
            type(model)(**{name: value})
