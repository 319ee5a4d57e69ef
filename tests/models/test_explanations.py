import dense
import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import renbi
from renbi.lists import explaining


@given(dense.splits())
def test_the_parts_are_entries_of_w_and_w_squared(matrices):
    A = matrices[0]
    W = dense.w(A)
    parts = renbi.RENBI(-0.5).fit(renbi.load(A)).explain(0, 1)
    assert sorted(parts["item"]) == A[0].nonzero()[0].tolist()
    for row in parts.itertuples():
        direct, second = W[1, row.item], (W @ W)[1, row.item]
        assert row.direct == pytest.approx(direct)
        assert row.higher_order == pytest.approx(-0.5 * second)
        assert row.removed == pytest.approx(0.5 * second / direct if direct else 0)


def test_movielens_results_carry_titles(movielens):
    model = renbi.RENBI().fit(movielens[0])
    assert list(model.recommend(196)) == ["rank", "item", "score", "title"]
    assert "Return of the Jedi" in model.similar_items(50)["title"][0]
    assert model.explain(196, item=50)["title"].ne("").all()


def test_spectral_explains_on_the_filters_own_scale(movielens):
    train, _ = movielens
    special = renbi.Spectral(a=-0.75, p=1, s=0, beta=0, gamma=0, tau=0).fit(train).explain(196, 50)
    assert special["removed"].to_numpy() == pytest.approx(
        renbi.RENBI().fit(train).explain(196, 50)["removed"]
    )
    assert renbi.Spectral().fit(train).explain(196, 50)["removed"].min() < 0.9


def test_a_changed_parameter_needs_a_new_fit(medium):
    model = renbi.RENBI().fit(medium[0])
    model.a = 0
    with pytest.raises(renbi.RenbiError, match="not fitted"):
        model.recommend(0)
    assert model.fit(medium[0]).recommend(0).equals(renbi.NBI().fit(medium[0]).recommend(0))


@pytest.mark.parametrize(
    "model", [renbi.UCF(), renbi.Spectral(), renbi.EASE(), renbi.IALS(4)], ids=repr
)
def test_reasons_for_many_lists_equal_those_asked_one_by_one(model, monkeypatch):
    monkeypatch.setattr(explaining, "_VOTES_AT_ONCE", 2000)
    monkeypatch.setattr("renbi.engine.diffusion._VOTES_AT_ONCE", 1)
    A = np.random.default_rng(0).random((30, 40)) < 0.3
    A[0], A[1, 2:] = False, True  # no history, and a short list
    table = model.fit(network := renbi.load(A)).recommend_all(6)
    parts = list(explaining.with_reasons(model.scoring, table, network.links, full=True))
    assert len(parts) > 1
    assert pd.concat(parts).drop(columns="because").equals(table)
    for row in pd.concat(parts)[::7].itertuples():
        expected = model.explain(row.user, row.item).to_dict("records")
        for reason, alone in zip(row.because, expected, strict=True):
            assert reason == pytest.approx(alone)
