import dense
import pytest
from hypothesis import given

import renbi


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
