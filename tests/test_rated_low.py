"""A user's lists leave out what they rated below the threshold."""

import numpy as np
import pandas as pd
import pytest
from distributed import Client
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.sparse import coo_array

import renbi
from renbi.engine import batches, routes
from renbi.engine.columns import Matrix, Plan
from renbi.engine.flow import Flow
from renbi.models import METHODS

PLAN = Plan(np.float64, keep_overlaps=False, blas=False, cluster=False)
QUICK = {"lda": {"topics": 3, "iterations": 2}, "ials": {"factors": 4, "iterations": 2}}


@pytest.fixture(scope="module")
def stars():
    """Three users like nothing, and one dislikes nearly everything."""
    random = np.random.default_rng(0)
    stars = random.integers(1, 6, (40, 300)) * (random.random((40, 300)) < 0.2)
    stars[:3] = np.minimum(stars[:3], 2)
    stars[3, 4:] = 1
    stars[3, :4] = 5, 0, 0, 0
    return stars


@pytest.fixture(scope="module")
def network(stars):
    users, items = stars.nonzero()
    log = {"user": users, "item": items, "rating": stars[users, items], "timestamp": items % 7}
    return renbi.load(pd.DataFrame(log), min_rating=3)


def assert_struck_out(model, stars, n, **choice):
    """The lists are the whole rankings, less the low ratings."""
    whole = model.recommend_all(stars.shape[1], include_rated=True, **choice)
    expected = whole[stars[whole["user"], whole["item"]] == 0].groupby("user").head(n)
    lists = model.recommend_all(n, **choice)
    assert lists[["user", "item"]].values.tolist() == expected[["user", "item"]].values.tolist()
    assert lists["score"].tolist() == pytest.approx(expected["score"].tolist())
    assert lists["rank"].tolist() == (expected.groupby("user").cumcount() + 1).tolist()
    return len(whole) - len(lists)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_leaves_them_out(network, stars, method):
    model = METHODS[method](**QUICK.get(method, {})).fit(network)
    assert assert_struck_out(model, stars, 300) == np.isin(stars, (1, 2)).sum()
    assert_struck_out(model, stars, 5)
    assert_struck_out(model, stars, 5, only=range(0, 300, 9))
    assert_struck_out(model, stars, 5, users=[9, 1, 3], exclude=range(100, 200))
    assert set(model.recommend(3)["item"]) == set(network.items.intersection([1, 2, 3]))
    assert len(model.recommend(3, include_rated=True)) == 10


@pytest.mark.parametrize("route", ["batches", "flow", "matrix"])
def test_every_route_leaves_them_out(network, stars, monkeypatch, route):
    monkeypatch.setattr(routes, "for_lists", lambda *_: PLAN if route == "batches" else None)
    monkeypatch.setattr(batches, "users_at_once", lambda _: 15)
    scorer = {"matrix": lambda own, _: Matrix(own, PLAN)}.get(route, lambda own, _: Flow(own))
    monkeypatch.setattr(routes, "scorer", scorer)
    assert_struck_out(renbi.RENBI().fit(network), stars, 20, users=range(39, -1, -1))


def test_a_cluster_leaves_them_out(network, stars, monkeypatch):
    monkeypatch.setattr(routes, "for_lists", lambda *_: PLAN)
    monkeypatch.setattr(batches, "_SMALLEST_SHARE", 100)
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with Client(processes=False, n_workers=1, **local) as client:
        for model in (renbi.NBI(), renbi.GRM()):
            assert_struck_out(model.fit(network), stars, 5, client=client)


@given(arrays(int, (7, 6), elements=st.integers(0, 5)), st.integers(1, 6))
def test_small_networks_ties_included(stars, n):
    stars[0, 0] = 5
    assert_struck_out(renbi.RENBI().fit(renbi.load(stars, min_rating=3, layout="matrix")), stars, n)


@pytest.mark.parametrize(("min_rating", "offered"), [(3, "zero unrated"), (None, "zero")])
def test_what_counts_as_rated_low(min_rating, offered):
    ratings = [("zero", 0), ("unrated", None), ("minus", -1), ("one", 1), ("both", -1), ("both", 4)]
    log = pd.DataFrame([("ann", *own) for own in ratings], columns=["user", "item", "rating"])
    network = renbi.load(log, min_rating=min_rating)
    assert set(renbi.GRM().fit(network).recommend("ann")["item"]) == set(offered.split())
    assert network.item_degrees[network.items.get_loc("both")] == 1


@pytest.mark.parametrize("min_rating", [None, 1])
@pytest.mark.parametrize(("pairs", "hidden"), [(89, True), (90, False)])
def test_a_zero_hides_its_item_unless_the_rows_fill_the_grid(min_rating, pairs, hidden):
    cells = [(user, item, (user + item) % 3) for user in range(10) for item in range(10)]
    rows = cells[: pairs - 1] + cells[-1:] * 20  # repeats fill nothing
    log = pd.DataFrame(rows, columns=["user", "item", "rating"])
    model = renbi.GRM().fit(renbi.load(log, min_rating=min_rating))
    assert set(model.recommend(0)["item"]) == (set() if hidden else {0, 3, 6, 9})
    assert set(model.recommend(0, include_rated=True)["item"]) == {0, 3, 6, 9}


def test_a_zero_that_a_sparse_matrix_stores_hides_nothing():
    matrix = coo_array(([1, 0, 1], ([0, 0, 1], [0, 1, 1])), shape=(3, 3))
    assert 1 in set(renbi.GRM().fit(renbi.load(matrix)).recommend(0)["item"])


def test_splits_and_evaluation_keep_the_papers_protocol(network, stars):
    train, probe = renbi.split(network)
    model = renbi.NBI().fit(train)
    assert model.recommend_all().equals(model.recommend_all(include_rated=True))
    known = stars * (np.arange(300) % 5 > 0)
    probe = renbi.load(stars - known, min_rating=3)
    with_stars = renbi.NBI().fit(renbi.load(known, min_rating=3))
    with_links = renbi.NBI().fit(renbi.load(known >= 3))
    assert repr(renbi.evaluate(with_stars, probe)) == repr(renbi.evaluate(with_links, probe))


def test_a_tuned_model_leaves_them_out(network, stars):
    assert_struck_out(renbi.tune(network, "re-nbi", "precision", 5).model, stars, 5)


def test_the_switch_is_checked(network):
    with pytest.raises(renbi.RenbiError, match="include_rated must be True or False"):
        renbi.GRM().fit(network).recommend(5, include_rated="no")
