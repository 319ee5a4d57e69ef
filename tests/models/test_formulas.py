from dataclasses import asdict
from fractions import Fraction
from itertools import combinations_with_replacement, product

import dense
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import renbi
from renbi.models import METHODS
from renbi_book import paper

# iALS and LDA have no closed formula: their tests are against the libraries and the paper.
# The methods that need times have a file of their own.
TIMELESS = [method for method in METHODS.values() if not method.uses_times]
MODELS = [
    *(method() for method in TIMELESS if method not in (renbi.IALS, renbi.LDA)),
    renbi.OCF(normalize=True),
    renbi.RENBI(-1),
    renbi.RENBI(-1.6, 0.8),
    renbi.Spectral(a=-0.2, s=10),
    renbi.Spectral(s=10, activity=0.5),
    renbi.Spectral(tau=0, activity=-1),
    renbi.EASE(2),
]


FIGURE_1 = np.array([[0, 1, 1, 1], [1, 0, 0, 1], [1, 0, 1, 1]])


def exact_w(a):
    """Eq. (2) in fractions, for an objects × users matrix."""
    exact = a * Fraction(1)
    return (exact / exact.sum(axis=0)) @ (exact.T / exact.sum(axis=1))


def test_figure_1_gives_equation_1_exactly():
    assert exact_w(FIGURE_1).tolist() == paper.EQUATION_1
    assert all(isinstance(entry, Fraction) for entry in exact_w(FIGURE_1).ravel())
    model = renbi.NBI().fit(renbi.load(FIGURE_1.T))
    for j in range(3):
        for row in model.similar_items(j).itertuples():
            assert row.score == pytest.approx(paper.EQUATION_1[row.item][j], abs=1e-15)


def test_no_other_network_of_that_size_gives_equation_1():
    users = [column for column in product((0, 1), repeat=3) if any(column)]
    networks = (np.array(four).T for four in combinations_with_replacement(users, 4))
    found = [a for a in networks if a.any(axis=1).all() and exact_w(a).tolist() == paper.EQUATION_1]
    assert [sorted(a.T.tolist()) for a in found] == [sorted(FIGURE_1.T.tolist())]


@pytest.mark.parametrize("model", MODELS, ids=repr)
@given(dense.splits(), st.integers(1, 15))
def test_lists_and_metrics_match_the_dense_formula(model, matrices, length):
    A, P = matrices
    S = dense.scores(model, A)
    model.fit(renbi.load(A))
    result = renbi.evaluate(model, renbi.load(P), length)
    assert asdict(result) == pytest.approx(dense.metrics(S, A, P, length), abs=1e-10)

    S[A.sum(1) == 0] = A.sum(0)
    expected = [(u, j) for u, top in enumerate(dense.served_lists(S, A, length)) for j in top]
    lists = model.recommend_all(length)
    assert list(zip(lists["user"], lists["item"], strict=True)) == expected
    assert lists["score"].tolist() == pytest.approx([S[pair] for pair in expected], abs=1e-10)


@given(dense.splits())
def test_nbi_conserves_resource(matrices):
    train = renbi.load(matrices[0])
    scores = renbi.NBI().fit(train).scoring.scores(train.links)
    assert scores.sum(axis=1) == pytest.approx(train.user_degrees)


@given(dense.splits())
def test_a_of_zero_is_nbi(matrices):
    train = renbi.load(matrices[0])
    assert renbi.RENBI(0).fit(train).recommend_all().equals(renbi.NBI().fit(train).recommend_all())


@given(dense.splits(), st.sampled_from([-1, -0.75, 0, 0.5]))
def test_re_nbi_is_a_special_case_of_spectral(matrices, a):
    train = renbi.load(matrices[0])
    special = renbi.Spectral(a=a, p=1, s=0, beta=0, gamma=0, tau=0).fit(train)
    assert len(special.scoring.coefficients) <= 2
    pd.testing.assert_frame_equal(
        special.recommend_all(), renbi.RENBI(a).fit(train).recommend_all()
    )


@given(dense.splits(), st.integers(0, 99))
def test_row_order_changes_nothing(matrices, seed):
    rows = pd.DataFrame(np.argwhere(sum(matrices)), columns=["user", "item"]).astype(str)
    results = []
    for table in (rows, rows.sample(frac=1, random_state=seed)):
        train, probe = renbi.split(renbi.load(table), 0.3, seed=1)
        model = renbi.RENBI().fit(train)
        results.append((renbi.evaluate(model, probe, 3), model.recommend_all().to_dict()))
    assert results[0] == results[1]


def test_ials_solves_for_the_user_factors_that_implicit_would(medium):
    from implicit.cpu.als import AlternatingLeastSquares
    from scipy.sparse import csr_matrix
    from threadpoolctl import threadpool_limits

    train, _ = medium
    model = renbi.IALS(factors=8, regularization=2).fit(train)
    with threadpool_limits(1, "blas"):
        peer = AlternatingLeastSquares(factors=8, regularization=2, alpha=3, random_state=0)
        peer.fit(csr_matrix(train.links), show_progress=False)
    user = int(train.user_degrees.argmax())
    items, scores = peer.recommend(user, csr_matrix(train.links[[user]]), 5, recalculate_user=True)
    assert model.recommend(user, 5)["item"].tolist() == items.tolist()
    assert model.recommend(user, 5)["score"].tolist() == pytest.approx(scores, rel=1e-3)


def test_a_long_list_starts_with_the_short_one():
    train = renbi.load(np.random.default_rng(0).random((12, 700)) < 0.1)
    model = renbi.RENBI().fit(train)
    A = train.links.toarray().astype(float)
    expected = dense.lists(dense.scores(model, A), A, 600)[3]
    assert model.recommend(3, 600)["item"].tolist() == expected
    assert model.recommend(3, 200)["item"].tolist() == expected[:200]
