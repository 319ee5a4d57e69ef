from dataclasses import asdict, replace

import dense
import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import renbi
from renbi.engine.columns import Matrix, Plan
from renbi.engine.flow import Flow
from renbi.models.parameters import searched
from renbi_book import rivals

MODELS = [
    renbi.Recent(),
    renbi.Recent(0.3, 0.4, 2.5, 0.5),
    renbi.RecentSpectral(),
    renbi.RecentSpectral(10, 0.4, 2.5, 0.5, gamma=0.1, degree=5),
]


@pytest.mark.parametrize("model", MODELS, ids=repr)
@given(dense.splits(), st.integers(0, 99), st.integers(1, 6))
def test_lists_metrics_and_reasons_match_the_dense_formula(model, matrices, seed, length):
    A, P = matrices
    times = np.random.default_rng(seed).integers(0, 5, A.shape).astype(float)
    assume(np.ptp(times[A > 0]))
    S = dense.recent(model, A, times)
    model.fit(replace(renbi.load(A), times=times[A > 0]))
    result = renbi.evaluate(model, renbi.load(P), length)
    assert asdict(result) == pytest.approx(dense.metrics(S, A, P, length), abs=1e-7)
    lists = model.recommend_all(length, users=np.flatnonzero(A.sum(1)))
    assert lists["score"].tolist() == pytest.approx(S[lists["user"], lists["item"]], abs=1e-10)
    assert model.explain(0, 1)["contribution"].sum() == pytest.approx(S[0, 1], abs=1e-10)


def test_every_route_weights_the_history(medium):
    model, A = renbi.Recent().fit(medium[0]), medium[0].links.toarray().astype(float)
    times = np.zeros(A.shape)
    times[A > 0] = medium[0].times
    operator, expected = model.scoring, dense.recent(model, A, times)
    plan = Plan(np.float32, keep_overlaps=False, blas=False, cluster=False)
    for route in (Flow(operator, np.float32, rearrange=True), Matrix(operator, plan)):
        assert route(operator.histories)[:, : A.shape[1]] == pytest.approx(expected, abs=1e-5)


def test_without_its_two_changes_it_is_re_nbi(medium):
    ours, plain = (m.fit(medium[0]) for m in (renbi.Recent(decay=0, trend=0), renbi.RENBI()))
    pd.testing.assert_frame_equal(ours.recommend_all(), plain.recommend_all())


def test_only_the_order_of_the_times_counts(medium):
    stretched = replace(medium[0], times=np.exp(medium[0].times))
    first, second = (renbi.Recent().fit(each).recommend_all() for each in (medium[0], stretched))
    assert first.equals(second)


@pytest.mark.parametrize("method", [renbi.Recent, renbi.RecentSpectral])
def test_the_trend_plays_no_part_in_likeness(medium, method):
    rising, level = (method(trend=trend).fit(medium[0]) for trend in (4.0, 0.0))
    assert rising.similar_items(3).equals(level.recommend_for([3]))
    assert not rising.recommend_for([3])["item"].equals(level.recommend_for([3])["item"])


def test_a_newcomers_items_weigh_the_same(medium):
    model, even = (renbi.Recent(decay=decay).fit(medium[0]) for decay in (2, 0))
    assert model.recommend_for([3, 1, 8]).equals(even.recommend_for([8, 3, 1]))


@pytest.mark.parametrize("method", [renbi.Recent, renbi.RecentSpectral, renbi.RecentPopularity])
def test_data_without_times_is_refused(method):
    with pytest.raises(renbi.RenbiError, match=f"{method.name} needs"):
        method().fit(renbi.load(np.eye(3)))


def test_recent_popularity_prefers_the_late_link_to_two_early_ones():
    log = {"user": list("abcd"), "item": ["old", "old", "new", "own"], "timestamp": [1, 2, 4, 3]}
    network = renbi.load(pd.DataFrame(log))
    models = [renbi.RecentPopularity(half_life).fit(network) for half_life in (0.1, 10.0)]
    assert [model.recommend("d")["item"][0] for model in models] == ["new", "old"]


@given(dense.splits(), st.integers(0, 99), st.sampled_from([0.05, 0.1, 2.0]))
def test_recent_popularity_matches_the_dense_formula(matrices, seed, half_life):
    A, _ = matrices
    times = np.random.default_rng(seed).integers(0, 5, A.shape).astype(float)
    assume(np.ptp(times[A > 0]))
    ages = (times[A > 0] > times[..., None]).mean(2)
    faded = (A * 0.5 ** (ages / half_life)).sum(0)
    model = renbi.RecentPopularity(half_life).fit(replace(renbi.load(A), times=times[A > 0]))
    lists = model.recommend_all(users=np.flatnonzero(A.sum(1)))
    assert lists["score"].tolist() == pytest.approx(faded[lists["item"]])


def test_recent_popularity_gets_the_best_half_life_of_its_whole_range(medium):
    tuned = renbi.tune(medium[0], "recent-popularity", "ndcg", 5, "time")
    fitting, validation = renbi.split(medium[0], by="time")
    scores = [
        renbi.evaluate(renbi.RecentPopularity(half_life).fit(fitting), validation, 5).ndcg
        for half_life in searched(renbi.RecentPopularity)["half_life"].only
    ]
    assert tuned.validation_score == pytest.approx(max(scores))


def test_the_books_rival_is_the_librarys():
    assert rivals.RecentPopularity is renbi.RecentPopularity


def test_it_beats_re_nbi_by_a_fifth_on_movielens_latest_links():
    train, probe = renbi.split(renbi.load("movielens-100k"), by="latest")
    ours, plain = (
        renbi.evaluate(renbi.tune(train, method, "ndcg", 20, "latest").model, probe, 20).ndcg
        for method in ("recent", "re-nbi")
    )
    assert ours > 1.2 * plain
