"""The similarity within lists, pair by pair and through the network."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import renbi
from renbi import metrics


@pytest.mark.parametrize("pairs_per_link", [-1, np.inf], ids=["network", "pairs"])
@given(st.integers(0, 2**32), st.integers(1, 40))
def test_both_ways_sum_the_cosines_of_all_pairs(pairs_per_link, seed, length):
    random = np.random.default_rng(seed)
    A = (random.random((90, 40)) < random.random(40) ** 3).astype(float)
    A[0, 0] = 1
    units = A / np.sqrt(np.maximum(A.sum(axis=0), 1))
    lists = random.random((37, 40)).argsort()[:, :length].astype(np.int32)
    lists[np.arange(length) >= random.integers(0, 2 * length, (37, 1))] = -1
    expected = [
        np.triu(units[:, top[top >= 0]].T @ units[:, top[top >= 0]], 1).sum() for top in lists
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(metrics, "_PAIRS_PER_LINK", pairs_per_link)
        patch.setattr(metrics, "_FEW_PAIRS", -1)
        patch.setattr(metrics, "_LISTS_AT_ONCE", 20)
        found = metrics.similarities(lists, renbi.load(A))
    assert found.ravel() == pytest.approx(expected, abs=1e-12)
