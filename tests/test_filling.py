"""Places that score zero. Every method's lists meet the dense formula in models/."""

from dataclasses import replace

import dense
import numpy as np
import pytest

import renbi
from renbi import plain
from renbi.lists import filling


def test_they_go_to_the_best_sellers_but_not_in_a_test(caplog):
    A = np.array([[1, 0, 0, 0], [0, 1, 0, 1], [0, 0, 1, 1], [0, 0, 1, 1]])
    model = renbi.NBI().fit(renbi.load(A))
    for top in (model.recommend(0, 2), model.recommend_for([0], 2)):
        assert top[["item", "score"]].values.tolist() == [[3, 0], [2, 0]]
    assert not caplog.messages
    P = np.zeros(A.shape)
    P[0, 1] = 1
    assert renbi.evaluate(model, renbi.load(P), 1).recall == 1


@pytest.mark.parametrize("spare", [0, 8])
@pytest.mark.parametrize(
    "model", [renbi.NBI(), renbi.RENBI(), renbi.Custom(plain.re_nbi)], ids=repr
)
def test_sparse_lists_match_the_formula_with_filters_and_low_ratings(monkeypatch, model, spare):
    monkeypatch.setattr(filling, "_SPARE", spare)
    monkeypatch.setattr(filling, "_SCORES_AT_ONCE", 1000)
    random = np.random.default_rng(0)
    A = (random.random((150, 90)) < 0.04 * random.random(90)).astype(float)
    low = (random.random(A.shape) < 0.1) & (A == 0)
    model.fit(replace(renbi.load(A), rated_low=renbi.load(low).links))
    S = plain.nbi(A) if isinstance(model, renbi.NBI) else plain.re_nbi(A)
    S[A.sum(1) == 0] = A.sum(0)
    expected = [
        [item for item in queue if item % 7 and not low[user, item]][:6]
        for user, queue in enumerate(dense.served_lists(S, A, 90))
    ]
    lists = model.recommend_all(6, exclude=range(0, 90, 7))
    assert (lists["score"] == 0).mean() > 0.1
    assert lists.groupby("user")["item"].agg(list).tolist() == expected
    assert lists["score"].tolist() == pytest.approx(S[lists["user"], lists["item"]])
    for user in range(10):
        assert model.recommend(user, 6, exclude=range(0, 90, 7))["item"].tolist() == expected[user]
