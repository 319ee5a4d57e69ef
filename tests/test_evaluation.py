from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import renbi
from renbi.evaluation import MEASURES


def links(network):
    return set(zip(*network.links.nonzero(), strict=True))


def test_splits_count_up_from_the_seed_and_can_be_used_twice(medium):
    parts = renbi.splits(medium[0], 3, 0.2, seed=4)
    expected = [links(renbi.split(medium[0], 0.2, seed)[1]) for seed in (4, 5, 6)]
    for _ in range(2):
        assert [links(probe) for _, probe in parts] == expected
    assert [links(probe) for _, probe in parts[1:]] == expected[1:]
    assert (len(parts), links(parts[-1][1])) == (3, expected[2])


def test_compare_is_evaluate_for_each_method_and_split(medium):
    model, parts = renbi.RENBI(), renbi.splits(medium[0], 2)
    rows = renbi.compare({"fixed": model, "tuned": lambda t: renbi.tune(t).model}, parts, 5)
    assert list(rows) == ["method", "split", *MEASURES]
    assert rows.to_dict("records") == [
        {"method": name, "split": number, **asdict(renbi.evaluate(fitted, probe, 5))}
        for number, (train, probe) in enumerate(parts)
        for name, fitted in (
            ("fixed", renbi.RENBI().fit(train)),
            ("tuned", renbi.tune(train).model),
        )
    ]
    with pytest.raises(renbi.RenbiError, match="not fitted"):
        model.recommend(0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda pair: renbi.compare([renbi.NBI()], [pair]), "must name"),
        (lambda pair: renbi.compare({}, [pair]), "must name"),
        (lambda pair: renbi.compare({"NBI": renbi.NBI}, [pair]), "must be a model"),
        (lambda pair: renbi.compare({"NBI": "nbi"}, [pair]), "must be a model"),
        (lambda pair: renbi.compare({"NBI": renbi.NBI()}, pair), "pairs"),
        (lambda pair: renbi.compare({"NBI": renbi.NBI()}, pair[0]), "renbi.splits"),
        (lambda pair: renbi.compare({"NBI": renbi.NBI()}, []), "empty"),
        (lambda pair: renbi.splits(pair[0], runs=0), "runs must be"),
        (lambda pair: renbi.splits(pair[0], by="date"), "by must be"),
    ],
)
def test_a_bad_comparison_is_refused(medium, call, message):
    with pytest.raises(renbi.RenbiError, match=message):
        call(medium)


def test_a_results_fields_are_the_papers_five_measures_and_three_more(medium):
    result = renbi.evaluate(renbi.NBI().fit(medium[0]), medium[1])
    five = ["ranking_score", "precision", "intra_similarity", "hamming_distance", "popularity"]
    assert list(asdict(result)) == [*five, "recall", "ndcg", "coverage"]


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 9), st.integers(0, 6)), min_size=8))
def test_a_split_by_time_follows_each_links_first_row(rows):
    table = pd.DataFrame(rows, columns=["user", "item", "timestamp"])
    first = table.groupby(["user", "item"])["timestamp"].min()
    past = set(first.index[first <= np.quantile(first, 0.7)])
    future = {(u, i) for u, i in set(first.index) - past if u in {user for user, _ in past}}
    network = renbi.load(table)
    if not future:
        with pytest.raises(renbi.RenbiError, match=r"cannot split|usable times"):
            renbi.split(network, 0.3, by="time")
        return
    for part, expected in zip(renbi.split(network, 0.3, by="time"), (past, future), strict=True):
        assert {(network.users[u], network.items[i]) for u, i in links(part)} == expected
