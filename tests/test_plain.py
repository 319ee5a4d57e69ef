"""What `renbi.plain` promises by itself. `models/test_formulas.py` holds the fast code to it."""

import ast
import inspect

import dense
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from renbi import plain
from renbi_book import paper

METHODS = [plain.grm, plain.ucf, plain.ocf, plain.nbi, plain.heter_nbi, plain.re_nbi]


def test_it_needs_only_numpy():
    nodes = ast.walk(ast.parse(inspect.getsource(plain)))
    imports = [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    assert imports == ["import numpy as np"]


def test_w_of_figure_1_is_equation_1():
    A = np.array([[0, 1, 1, 1], [1, 0, 0, 1], [1, 0, 1, 1]]).T
    assert plain.w(A) == pytest.approx(np.array(paper.EQUATION_1, float))


def test_the_metrics_of_a_case_worked_by_hand():
    A = np.array([[1, 1, 0, 0, 0], [1, 0, 1, 0, 0], [1, 1, 0, 1, 0]])
    P = np.array([[0, 0, 1, 0, 0], [0, 0, 0, 0, 1], [0, 0, 0, 0, 0]])
    # The lists hold the columns (2, 3), (1, 3) and (2, 4).
    assert plain.metrics(plain.grm(A), A, P, 2) == pytest.approx(
        {
            "ranking_score": (1.5 / 3 + 3 / 3) / 2,
            "precision": 1 / 6,
            "intra_similarity": 0.5**0.5 / 3,
            "hamming_distance": (0.5 + 0.5 + 1) / 3,
            "popularity": 6 / 6,
        }
    )


@given(dense.splits(), st.sampled_from(METHODS), st.floats(-250, 250))
def test_the_scale_of_the_scores_changes_no_metric(matrices, method, exponent):
    A, P = matrices
    scores = method(A)
    assert plain.metrics(scores * 10**exponent, A, P, 3) == plain.metrics(scores, A, P, 3)


@given(dense.splits(), st.sampled_from(METHODS), st.sampled_from([bool, int, np.float32]))
def test_the_links_type_changes_no_score(matrices, method, kind):
    A, _ = matrices
    assert method(A.astype(kind)) == pytest.approx(method(A), abs=1e-13)


@pytest.mark.parametrize(
    ("scores", "ranks"),
    [
        ([0.1 + 0.2, 0.3, 0.3 + 1e-9], [0, 0, 1]),
        ([-0.1 - 0.2, -0.3, 0.0], [0, 0, 1]),
        ([0.1 + 0.2 - 0.3, 0.0, 1.0], [0, 0, 1]),
        ([-1e300, 1e-9, 2e-9], [0, 1, 2]),
    ],
)
def test_only_rounding_makes_a_tie(scores, ranks):
    settled = plain.settled(np.array(scores))
    assert np.unique(settled, return_inverse=True)[1].tolist() == ranks


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_scores_that_are_no_numbers_are_no_breakthrough(bad):
    scores = np.ones((3, 3))
    scores[0, 1] = bad
    with pytest.raises(ValueError, match="NaN"):
        plain.metrics(scores, np.eye(3), np.eye(3)[::-1], 1)
