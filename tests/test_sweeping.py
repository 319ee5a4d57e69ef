from dataclasses import astuple

import dense
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import renbi
from renbi.evaluation import METRICS

# Round values put crossings exactly on grid points; the others make the grid uneven.
values = st.sampled_from([-2, -1.5, -1, -0.75, -0.5, 0, 0.25, 0.5, 1, 2, 1e-4, -0.7499, 37.3])
grids = st.lists(values, min_size=1, max_size=5)


@settings(max_examples=120)
@given(dense.splits(), grids, grids)
def test_the_plane_equals_ranking_at_each_point(matrices, a, b):
    train, probe = map(renbi.load, matrices)
    plane = renbi.sweep(train, probe, a, b)
    assert list(plane) == ["a", "b", "ranking_score"]
    assert plane[["a", "b"]].to_numpy().tolist() == [[x, y] for x in a for y in b]
    for row in plane.itertuples():
        expected = renbi.evaluate(renbi.RENBI(row.a, row.b).fit(train), probe, 1).ranking_score
        assert row.ranking_score == pytest.approx(expected, abs=1e-12)


@given(dense.splits(), values, values, st.lists(st.integers(1, 14), min_size=1, max_size=3))
def test_list_metrics_equal_evaluation_at_each_point(matrices, a, b, lengths):
    train, probe = map(renbi.load, matrices)
    rows = renbi.sweep(train, probe, [a, 0.5], [b], lengths)
    assert len(rows) == 2 * len(lengths)
    for row in rows.to_dict("records"):
        result = renbi.evaluate(renbi.RENBI(row["a"], b).fit(train), probe, row["length"])
        assert [row[metric] for metric in METRICS] == pytest.approx(astuple(result)[:5])


def test_lists_made_in_several_passes_give_the_same_rows(medium, monkeypatch):
    whole = renbi.sweep(*medium, [-1, -0.5, 0], [0, 1], [2, 5])
    monkeypatch.setattr("renbi.tuning.sweeping._SLOTS_AT_ONCE", 3500)
    assert renbi.sweep(*medium, [-1, -0.5, 0], [0, 1], [2, 5]).equals(whole)


def test_the_full_plane_on_movielens(movielens):
    train, probe = movielens
    grid = np.arange(-20, 21) / 10
    plane = renbi.sweep(train, probe, grid, grid)
    assert plane["ranking_score"].min() == pytest.approx(0.08015, abs=2e-4)
    for row in plane.sample(8, random_state=0).itertuples():
        expected = renbi.evaluate(renbi.RENBI(row.a, row.b).fit(train), probe, 1).ranking_score
        assert row.ranking_score == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"a": []}, "at least one"),
        ({"a": np.array(np.nan)}, "finite"),
        ({"a": [0], "client": "an address"}, "distributed.Client"),
        ({"a": "0.5"}, "finite"),
        ({"a": [0], "lengths": [0]}, "length must be"),
        ({"a": np.zeros(2000), "b": np.zeros(2000)}, "limit"),
    ],
)
def test_bad_grids_are_refused(medium, arguments, message):
    with pytest.raises(renbi.RenbiError, match=message):
        renbi.sweep(*medium, **arguments)
