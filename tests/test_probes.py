"""A probe that was loaded apart from its training links."""

from dataclasses import asdict

import pandas as pd
import pytest

import renbi

KNOWN = [(1, 10), (1, 11), (2, 10), (2, 12), (3, 11), (3, 13), (20, 10)]
HIDDEN = [(1, 12), (2, 11), (3, 10), (4, 10), (20, 9)]


def network(pairs, ending=""):
    rows = [(f"{user}{ending}", f"{item}{ending}") for user, item in pairs]
    return renbi.load(pd.DataFrame(rows, columns=["user", "item"]))


@pytest.mark.parametrize("endings", [(".0", ""), ("", ".0"), (".0", ".0")])
def test_ids_that_all_end_in_a_zero_give_the_clean_result(endings):
    def measures(known, hidden):
        model = renbi.NBI().fit(network(KNOWN, known))
        return asdict(renbi.evaluate(model, network(HIDDEN, hidden), 2))

    assert measures(*endings) == measures("", "")


def test_users_and_filters_match_the_plain_number_and_the_output_keeps_its_ids():
    model = renbi.NBI().fit(network(KNOWN, ".0"))
    lists = model.recommend_all(users=["1", 1, "1.0"], only=[12, "13"], exclude=["13"])
    assert lists[["user", "item"]].values.tolist() == [["1.0", "12.0"]]
    assert model.similar_items(12).equals(model.similar_items("12.0"))
    assert renbi.NBI().fit(network(KNOWN)).recommend(1, only=["12.0"])["item"].tolist() == ["12"]


def test_in_a_mixed_column_the_two_spellings_stay_apart():
    model = renbi.NBI().fit(network([("1.0", "a"), ("1", "b"), ("2.0", "a")]))
    assert model.recommend("1")["item"].tolist() == ["a"]
    with pytest.raises(renbi.RenbiError, match="unknown user '2'"):
        model.recommend(2)


def test_cold_users_are_reported_once_and_only_if_they_matter(caplog):
    methods = {"NBI": renbi.NBI(), "GRM": renbi.GRM()}
    renbi.compare(methods, [(network(KNOWN), network(HIDDEN))])
    (notice,) = caplog.messages
    assert notice.startswith("1 of the 5 probe links (20%) are of users with no history")
    caplog.clear()
    many = [(user, item) for user in range(30) for item in (user % 3, 3)]
    hidden = [(user, (user + 1) % 3) for user in range(31)]
    renbi.compare(methods, [(network(many), network(hidden))])
    assert not caplog.messages


def test_a_probe_of_strangers_is_refused():
    with pytest.raises(renbi.RenbiError, match=r"no user of the probe .* 'u1'.* '1'"):
        renbi.evaluate(renbi.NBI().fit(network(KNOWN)), network([("u1", 12)]))


def test_a_probe_of_unknown_items_gets_a_warning(caplog):
    renbi.evaluate(renbi.NBI().fit(network(KNOWN)), network([(1, "i12"), (2, "i11")]))
    assert "2 of the 2 probe links (100%) are to items with no training link" in caplog.text


def test_so_does_a_probe_of_which_two_fifths_are_new_items(caplog):
    hidden = [(1, 12), (2, 11), (3, 10), (3, 99), (20, 99)]
    renbi.evaluate(renbi.NBI().fit(network(KNOWN)), network(hidden))
    (notice,) = caplog.messages
    assert notice.startswith("2 of the 5 probe links (40%) are to items with no training link")
