import tracemalloc
from dataclasses import replace

import dense
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array, random_array
from scipy.stats import rankdata

import renbi
from renbi.engine import batches, columns, flow, pruning, routes
from renbi.engine.columns import Matrix, Plan
from renbi.engine.diffusion import power
from renbi.engine.flow import Flow
from renbi.engine.leaders import SHORT_LIST
from renbi.engine.ranking import lists_on_a_line, top_lists
from renbi.engine.scoring import Scoring, best_candidates
from renbi.engine.shortlists import shortlisted
from renbi.network import adjacency

MODELS = [renbi.UCF(), renbi.OCF(True), renbi.NBI(), renbi.RENBI(-1.6, 0.8), renbi.Spectral()]


def every_plan(dtype):
    yield Plan(dtype, keep_overlaps=False, blas=False, cluster=True)
    yield Plan(dtype, keep_overlaps=True, blas=False, cluster=False)
    yield Plan(dtype, keep_overlaps=True, blas=True, cluster=False)


def every_route(operator, dtype=np.float64):
    yield lambda histories: np.array([operator.apply(row) for row in histories.toarray()])
    yield Flow(operator, dtype)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flow, "_BAND", len(operator.left) // 3 + 1)
        patch.setattr(flow, "_LEADERS", 2)
        rearranged = Flow(operator, dtype, rearrange=True)
    yield rearranged
    for plan in every_plan(dtype):
        yield Matrix(operator, plan)


def batch_lists(operator, plan, length, allowed):
    rows = np.arange(len(operator.network.users))
    parts = batches.lists(operator, plan, rows, length, allowed, "test", None)
    return tuple(map(np.concatenate, zip(*parts, strict=True)))


def every_routes_lists(operator, length, dtype=np.float64, allowed=None):
    histories = operator.histories
    if allowed is None:
        allowed = np.ones(histories.shape[1], bool)
    for route in every_route(operator, dtype):
        yield best_candidates(route, histories, operator.tolerances(histories), length, allowed)
    for plan in every_plan(dtype):
        yield batch_lists(operator, plan, length, allowed)


@pytest.mark.parametrize("model", MODELS, ids=repr)
@settings(max_examples=20)
@given(dense.splits(), st.integers(1, 6))
def test_every_route_gives_the_formulas_lists_ties_included(model, matrices, n):
    A = matrices[0]
    operator, formula = model.formula(renbi.load(A)), dense.scores(model, A)
    expected = dense.lists(formula, A, n)
    factors = operator.score_factors(operator.histories, newcomers=False)
    for lists, scores in every_routes_lists(operator, min(n, A.shape[1])):
        for user in np.flatnonzero(A.any(axis=1)):
            top = lists[user][lists[user] >= 0]
            assert top.tolist() == expected[user]
            assert factors[user] * scores[user, : len(top)] == pytest.approx(formula[user, top])


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_single_precision_gives_the_same_lists_on_several_tiles(model):
    operator = model.formula(renbi.load(np.random.default_rng(0).random((90, 300)) < 0.2))
    (exact_lists, exact_scores), *others = every_routes_lists(operator, 20, np.float32)
    for lists, scores in others:
        assert scores == pytest.approx(exact_scores, rel=5e-5)
        assert (lists == exact_lists).mean() > 0.995


@pytest.mark.parametrize("plan", list(every_plan(np.float32)))
def test_single_precision_does_not_drift_over_many_equal_terms(plan):
    A = np.ones((50_000, 7))
    A[0, 1:] = 0
    operator = renbi.NBI().formula(renbi.load(A))
    _, scores = batch_lists(operator, plan, 1, np.ones(7, bool))
    assert scores[0, 0] == pytest.approx(49_999 / 7 / 50_000, rel=1e-6)


def test_single_precision_keeps_five_digits_beside_a_best_seller():
    random = np.random.default_rng(0)
    appeal = 1 / np.arange(1, 301)
    items = random.choice(300, 700_000, p=appeal / appeal.sum())
    shop = renbi.load(adjacency(random.integers(0, 250_000, len(items)), items, (250_000, 300)))
    assert shop.item_degrees.max() > 89_000
    links = shop.links.astype(float)
    W = (links.T.multiply(power(shop.user_degrees, -1)) @ links).toarray() / shop.item_degrees
    # Whoever has one object alone sees the error of a single column, with none to offset it.
    histories = csr_array(np.eye(300))
    exact = np.where(np.eye(300), 0, (W - 0.75 * W @ W).T)
    operator = renbi.RENBI().formula(shop)

    def scorers():
        yield Flow(operator, np.float32)
        for plan in every_plan(np.float32):
            yield Matrix(operator, plan)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(columns, "_USERS_PER_OBJECT", np.inf)
            yield Matrix(operator, next(every_plan(np.float32)))

    allowed = np.arange(300) != 1
    for scorer in scorers():
        errors = np.where(np.eye(300), 0, np.abs(scorer(histories)[:, :300] - exact))
        assert (errors.max(axis=1) < 2e-5 * exact.max(axis=1)).all()
        if isinstance(scorer, Flow):
            lists, scores = best_candidates(scorer, histories, np.zeros(300), 298, allowed)
            expected = np.where(np.eye(300) + ~allowed, -np.inf, exact)
            assert scores == pytest.approx(-np.sort(-expected)[:, :298], abs=5e-8)
            assert scores == pytest.approx(np.take_along_axis(expected, lists, 1), abs=5e-8)


def departments(seed):
    """A sparse shop with twin objects, empty histories and a user who has nearly everything."""
    random = np.random.default_rng(seed)
    same = np.arange(60)[:, None] % 4 == np.arange(150) % 4
    chance = np.outer(random.random(60) ** 2, random.random(150) ** 2) * np.where(same, 0.9, 0.02)
    A = random.random(chance.shape) < chance
    A[:, 140:] = A[:, :10]
    A[0] = False
    A[1, 3:] = seed % 2
    return A.astype(float), ~A & (random.random(A.shape) < 0.02)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("a", [0, -3])  # the second makes most scores negative
def test_pruned_batches_give_the_formulas_lists_and_ranks(monkeypatch, seed, a):
    monkeypatch.setattr(batches, "tiles_at_once", lambda *_: 1 + seed % 3)
    monkeypatch.setattr(batches, "users_at_once", lambda _: 37)
    monkeypatch.setattr(columns, "_LASTING", 0)
    monkeypatch.setattr(columns, "_USERS_PER_OBJECT", seed // 3)
    A, P = departments(seed)
    length = 7 if seed in (1, 2, 4) else SHORT_LIST + 1 + seed
    random, model = np.random.default_rng(seed), renbi.RENBI(a)
    network, W = renbi.load(A), dense.w(A)
    weighted, left = A * random.integers(1, 4, A.shape), 2.0 ** random.integers(-1, 2, 150)
    operator = replace(model.formula(network), amounts=weighted[A > 0], left=left)
    formula = weighted @ (W + a * W @ W).T * left
    allowed = random.random(150) < [1, 0.9, 0.03][seed // 2]
    expected = dense.lists(formula, A + ~allowed, length)
    for lists, _ in every_routes_lists(operator, length, allowed=allowed):
        assert [top[top >= 0].tolist() for top in lists] == expected

    queues = [np.where(own, np.inf, -dense.settled(s)) for own, s in zip(A, formula, strict=True)]
    for plan in every_plan(np.float64):
        ranks, lists = batches.ranks(operator, plan, csr_array(P), length, None)
        assert ranks.tolist() == rankdata(queues, axis=1)[P].tolist()
        assert [top[top >= 0].tolist() for top in lists] == dense.lists(formula, A, length)


def test_tiles_that_cannot_reach_a_list_are_not_scored(monkeypatch):
    monkeypatch.setattr(batches, "tiles_at_once", lambda *_: 1)
    queued, serve = [], pruning._serve

    def counting(histories, batch, leaders, bounds, queues, waiting, *rest):
        queued.append(waiting.sum() / len(leaders.floors))
        serve(histories, batch, leaders, bounds, queues, waiting, *rest)

    monkeypatch.setattr(pruning, "_serve", counting)
    A = np.random.default_rng(0).random((400, 640)) < 0.9 / np.sqrt(np.arange(1, 641))
    plan = next(every_plan(np.float64))
    batch_lists(renbi.NBI().formula(renbi.load(A)), plan, 5, np.ones(640, bool))
    assert np.mean(queued) < 0.2


def test_evaluation_in_batches_equals_that_from_whole_rows(medium, monkeypatch):
    train, probe = medium
    operator = renbi.Recent().formula(train)
    monkeypatch.setattr(routes, "for_ranks", lambda *_: next(every_plan(np.float64)))
    ours, plain = operator.ranks(probe, 5), Scoring.ranks(operator, probe, 5)
    assert all(map(np.array_equal, ours, plain))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_every_route_scores_a_history_with_weights(medium, dtype):
    network = medium[0]
    A = network.links.toarray().astype(float)
    W, histories = dense.w(A), A * np.random.default_rng(0).random(A.shape)
    for route in every_route(renbi.RENBI(-0.5).formula(network), dtype):
        scores = route(csr_array(histories))[:, : len(W)]
        assert scores == pytest.approx(histories @ (W - 0.5 * W @ W).T, abs=1e-5)


@pytest.mark.parametrize("length", [12, SHORT_LIST + 12])
def test_unreached_objects_follow_in_the_order_of_their_ids(length):
    links = random_array((300, 400), density=0.003, random_state=np.random.default_rng(0))
    operator = renbi.NBI().formula(renbi.load(links))
    exact, *others = (lists for lists, _ in every_routes_lists(operator, length))
    assert all((lists == exact).all() for lists in others)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("length", [1, SHORT_LIST, SHORT_LIST + 1, 257, 1001])
def test_lists_equal_a_stable_sort(dtype, length):
    scores = np.random.default_rng(0).integers(-40, 40, (9, 1001)).astype(dtype)
    scores[scores % 7 == 0] = scores[0, 5:] = -np.inf
    order = np.argsort(-scores, kind="stable")[:, :length]
    expected = np.where(np.take_along_axis(scores, order, 1) > -np.inf, order, -1)
    assert (top_lists(scores, np.full(9, 1e-13), length) == expected).all()


@given(st.integers(0, 2**32), st.integers(1, 700), st.integers(1, 300), st.integers(1, 500))
def test_scores_that_differ_by_rounding_are_tied_at_any_length(seed, items, length, levels):
    random = np.random.default_rng(seed)
    exact = random.integers(-levels, levels, (3, items)) / levels
    exact[0].sort()  # so that every candidate beats all before it
    rounded = exact + random.uniform(-1e-15, 1e-15, exact.shape)
    expected = np.argsort(-exact, kind="stable")[:, :length]
    lists = top_lists(rounded, np.full(3, 1e-13), length)
    assert (lists[:, :items] == expected).all()
    assert (lists[:, items:] == -1).all()


@pytest.mark.parametrize("length", [5, SHORT_LIST + 5])
def test_lists_on_a_line_equal_those_at_each_weight(length):
    base, slope = np.random.default_rng(0).integers(0, 9, (2, 4, 200)).astype(float)
    weights, tolerances = np.array([-1, 0, 0.5]), np.full(4, 1e-13)
    expected = [np.argsort(-base - w * slope, kind="stable")[:, :length] for w in weights]
    assert (lists_on_a_line(base, slope, 200, weights, tolerances, length) == expected).all()


@pytest.mark.parametrize("length", [5, SHORT_LIST + 5])
def test_a_link_of_weight_zero_keeps_its_object_off_every_list(medium, length):
    network = medium[0]
    A = network.links.toarray() > 0
    amounts = np.arange(network.links.nnz) % 2.0
    operator = replace(renbi.NBI().formula(network), amounts=amounts)
    expected = dense.lists(operator.histories.toarray() @ dense.w(A.astype(float)).T, A, length)
    for lists, _ in every_routes_lists(operator, length):
        assert [top[top >= 0].tolist() for top in lists] == expected

    shortlists, _ = shortlisted(Flow(operator, np.float32), operator.histories, 1, length)
    assert not (np.take_along_axis(A, shortlists, axis=1) & (shortlists >= 0)).any()


def test_a_link_of_weight_zero_counts_among_few_candidates_too():
    links = csr_array(([0.0, 1.0], [0, 1], [0, 1, 2]), (2, 5))
    scoring = renbi.GRM().formula(renbi.load(np.eye(2, 5)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(type(scoring), "histories", links)
        ((lists, _),) = scoring.lists(np.arange(2), 2, np.arange(5) < 2, "test")
    assert lists.tolist() == [[1, -1], [0, -1]]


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
    assert routes.for_lists(narrow, 5000, 5, np.ones(200, bool)) is None


def test_free_memory_alone_buys_no_matrix(monkeypatch):
    monkeypatch.setattr("renbi.runtime.memory.budget", lambda: 1e12)
    like_yelp = operator_for((32_000, 38_000), 0.001)
    for terms in (1, 2, 12):
        operator = replace(like_yelp, coefficients=[1] * terms, nodes=[0] * (terms - 1))
        plan = routes.for_lists(operator, 32_000, 20, np.ones(38_000, bool))
        assert plan is None or not plan.keep_overlaps
    assert isinstance(like_yelp.scorer(32_000), Flow)


def test_many_users_or_few_candidates_are_served_from_the_candidates_side():
    def in_batches(shape, users, allowed_every=1, length=20):
        allowed = np.arange(shape[1]) % allowed_every == 0
        return bool(routes.for_lists(operator_for(shape, 0.002), users, length, allowed))

    assert in_batches((20_000, 2000), 20_000)
    assert not in_batches((20_000, 2000), 100)
    assert in_batches((20_000, 2000), 20_000, length=1000)
    assert not in_batches((2000, 20_000), 2000)
    assert in_batches((2000, 20_000), 2000, allowed_every=100)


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
