import tracemalloc
from dataclasses import replace

import dense
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array, random_array

import renbi
from renbi.engine import flow, routes
from renbi.engine.flow import Flow
from renbi.engine.matrix import Matrix
from renbi.engine.ranking import LONG_LIST, top_lists
from renbi.engine.scoring import best_candidates
from renbi.lists.recommending import best_objects

MODELS = [renbi.UCF(), renbi.OCF(True), renbi.NBI(), renbi.RENBI(-1.6, 0.8), renbi.Spectral()]


def every_route(operator, dtype=np.float64):
    yield lambda histories: np.array([operator.apply(row) for row in histories.toarray()])
    yield Flow(operator, dtype)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flow, "_BAND", len(operator.left) // 3 + 1)
        patch.setattr(flow, "_LEADERS", 2)
        rearranged = Flow(operator, dtype, rearrange=True)
    yield rearranged
    yield Matrix(operator, dtype, blas=False)
    yield Matrix(operator, dtype, blas=True)


@pytest.mark.parametrize("model", MODELS, ids=repr)
@given(dense.splits(), st.integers(1, 6))
def test_every_route_gives_the_formulas_lists_ties_included(model, matrices, n):
    A = matrices[0]
    operator, formula = model.formula(renbi.load(A)), dense.scores(model, A)
    expected = dense.lists(formula, A, n)
    for route in every_route(operator):
        lists, scores = best_objects(operator, route, operator.network.links, n)
        for user in np.flatnonzero(A.any(axis=1)):
            top = lists[user][lists[user] >= 0]
            assert top.tolist() == expected[user]
            assert scores[user, : len(top)] == pytest.approx(formula[user, top])


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_single_precision_gives_the_same_lists_on_several_tiles(model):
    network = renbi.load(np.random.default_rng(0).random((90, 300)) < 0.2)
    operator = model.formula(network)
    (exact_lists, exact_scores), *others = (
        best_objects(operator, route, network.links, 20)
        for route in every_route(operator, np.float32)
    )
    for lists, scores in others:
        assert scores == pytest.approx(exact_scores, rel=5e-5)
        assert (lists == exact_lists).mean() > 0.995


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_every_route_scores_a_history_with_weights(medium, dtype):
    network = medium[0]
    A = network.links.toarray().astype(float)
    W, histories = dense.w(A), A * np.random.default_rng(0).random(A.shape)
    for route in every_route(renbi.RENBI(-0.5).formula(network), dtype):
        scores = route(csr_array(histories))[:, : len(W)]
        assert scores == pytest.approx(histories @ (W - 0.5 * W @ W).T, abs=1e-5)


def test_unreached_objects_follow_in_the_order_of_their_ids():
    links = random_array((300, 400), density=0.003, random_state=np.random.default_rng(0))
    operator = renbi.NBI().formula(network := renbi.load(links))
    tolerances = operator.tolerances(network.links)
    exact, *others = (
        best_candidates(route, network.links, tolerances, 12)[0] for route in every_route(operator)
    )
    assert all((lists == exact).all() for lists in others)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("length", [1, 20, LONG_LIST + 1, 1001])
def test_lists_equal_a_stable_sort(dtype, length):
    scores = np.random.default_rng(0).integers(-40, 40, (9, 1001)).astype(dtype)
    scores[scores % 7 == 0] = scores[0, 5:] = -np.inf
    order = np.argsort(-scores, kind="stable")[:, :length]
    expected = np.where(np.take_along_axis(scores, order, 1) > -np.inf, order, -1)
    assert (top_lists(scores, np.full(9, 1e-13), length) == expected).all()


def operator_for(shape, density, model=None):
    links = random_array(shape, density=density, random_state=np.random.default_rng(0))
    return (model or renbi.RENBI()).formula(renbi.load(links))


def test_the_route_follows_shape_and_memory(monkeypatch):
    narrow = operator_for((5000, 200), 0.1)
    assert isinstance(narrow.scorer(5000), Matrix)
    assert not isinstance(narrow.scorer(5), Matrix)
    assert isinstance(operator_for((200, 5000), 0.01).scorer(200), Flow)
    monkeypatch.setenv("RENBI_MEMORY", "0.0005")
    assert isinstance(narrow.scorer(5000), Flow)


def test_free_memory_alone_buys_no_matrix(monkeypatch):
    monkeypatch.setattr("renbi.runtime.memory.budget", lambda: 1e12)
    like_yelp = operator_for((32_000, 38_000), 0.001)
    for terms in (1, 2, 12):
        operator = replace(like_yelp, coefficients=[1] * terms, nodes=[0] * (terms - 1))
        assert not routes.prefers_matrix(operator, 32_000, np.float32)


def test_only_large_jobs_with_moderate_weights_use_single_precision():
    large = operator_for((30_000, 30_000), 5e-5)
    assert large.scorer(30_000).dtype == np.float32
    assert large.scorer(100).dtype == np.float64
    assert replace(large, left=large.left * 1e-40).scorer(30_000).dtype == np.float64
    assert operator_for((3000, 3000), 1e-3).scorer(3000).dtype == np.float64


def test_no_dense_users_by_objects_array_is_made(monkeypatch):
    monkeypatch.setattr("renbi.runtime.blocks.threads", lambda: 2)
    monkeypatch.setattr("renbi.runtime.blocks._SCORES_PER_BLOCK", 2**18)
    shape = 4000, 8000
    links = random_array(shape, density=0.001, random_state=np.random.default_rng(0))
    train, probe = renbi.split(renbi.load(links))
    model = renbi.RENBI().fit(train)
    renbi.evaluate(model, probe, 5)
    tracemalloc.start()
    renbi.evaluate(model, probe, 5)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < shape[0] * shape[1]  # not even one byte for each pair


@pytest.mark.parametrize(
    "job",
    [
        lambda train, probe: renbi.EASE().fit(train),
        lambda train, probe: renbi.NBI().fit(train).recommend_all(),
        lambda train, probe: renbi.evaluate(renbi.NBI().fit(train), probe),
        lambda train, probe: renbi.sweep(train, probe, [0]),
    ],
)
def test_a_job_that_cannot_fit_is_refused_with_an_estimate(medium, monkeypatch, job):
    monkeypatch.setenv("RENBI_MEMORY", "0.00001")
    with pytest.raises(renbi.RenbiError, match=r"needs about .* GB"):
        job(*medium)
