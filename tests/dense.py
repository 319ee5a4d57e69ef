"""The formulas that `renbi.plain` lacks, as slow and dense as its own. A is users × objects."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import renbi
from renbi import plain
from renbi.plain import power, w


def spectral(model, A):
    k_user, k_item = (k + model.tau * k.mean() for k in (A.sum(1), A.sum(0)))
    counts = power(k_user, model.activity)
    d = counts @ A + model.tau * (counts @ A).mean()
    B = A * np.sqrt(np.outer(counts * power(k_user, -1), power(d, -1)))
    x, modes = np.linalg.eigh(B.T @ B)
    q = np.polynomial.Chebyshev.interpolate(
        lambda x: (1 + model.a * x) * x ** (model.p - 1) / (1 + model.s * x**model.p),
        model.degree - 1,
        domain=[0, 1],
    )
    filtered = modes * (x * q(x)) @ modes.T
    left, right = (np.sqrt(d) * power(k_item, e) for e in (model.gamma, model.beta - 1))
    return left[:, None] * filtered * right


def recent(model, A, times):
    """`times` has A's shape."""
    later = np.array(
        [[(row[a > 0] > t).sum() for t in row] for a, row in zip(A, times, strict=True)]
    )
    faded = A * 0.5 ** ((times[A > 0] > times[..., None]).mean(2) / model.half_life)
    trend = (faded.sum(0) + 2) / (faded[A > 0].mean() * A.sum(0) + 2)
    if isinstance(model, renbi.RecentSpectral):
        timeless = spectral(renbi.Spectral(s=model.s, gamma=model.gamma, degree=model.degree), A)
    else:
        timeless = w(A) + model.a * w(A) @ w(A)
    matrix = trend[:, None] ** model.trend * timeless
    return A * (1.0 + later) ** -model.decay @ matrix.T


def scores(model, A):
    W, k = w(A), A.sum(0)
    match model:
        case renbi.GRM():
            return plain.grm(A)
        case renbi.UCF():
            return plain.ucf(A)
        case renbi.OCF(normalize=False):
            return plain.ocf(A)
        case renbi.OCF():
            return plain.ocf(A) * power(plain.similarity(A.T).sum(1), -1)
        case renbi.NBI():
            return plain.nbi(A)
        case renbi.HeterNBI():
            return plain.heter_nbi(A, model.beta)
        case renbi.RENBI():
            return plain.re_nbi(A, model.a, model.b)
        case renbi.Hybrid():
            matrix = power(k, model.mix - 1)[:, None] * (W * k) * power(k, -model.mix)
        case renbi.Balanced():
            matrix = np.outer(*[power(k, -model.exponent)] * 2) * (W * k)
        case renbi.RP3beta():
            matrix = power(k, -model.beta)[:, None] * W
        case renbi.Spectral():
            matrix = spectral(model, A)
        case renbi.EASE():
            # Each object's own ridge regression, not the closed form that the model uses.
            matrix = np.zeros_like(W)
            for i in range(len(k)):
                X = A * (np.arange(len(k)) != i)
                ridge = X.T @ X + model.regularization * np.eye(len(k))
                matrix[i] = np.linalg.solve(ridge, X.T @ A[:, i])
        case _:
            raise NotImplementedError(f"add the dense formula of {model!r} here")
    return A @ matrix.T


def settled(row):
    """The row without rounding errors. Like the engine, and unlike `plain`, it knows the scale.

    So it can tell when all of a user's scores have cancelled, as they may at a = -1.
    """
    return np.array([row[np.abs(row - value) < 1e-11].max() for value in row])


def lists(S, A, length):
    queues = (
        sorted(np.flatnonzero(a == 0), key=lambda j: -s[j])
        for s, a in zip(map(settled, S), A, strict=True)
    )
    return [queue[:length] for queue in queues]


def served_lists(S, A, length):
    """Outside a test, the objects that score zero go by their popularity."""
    k = A.sum(0)

    def queue(s, a):
        return sorted(np.flatnonzero(a == 0), key=lambda j: (-s[j], -k[j] * (abs(s[j]) < 1e-11)))

    return [queue(settled(s), a)[:length] for s, a in zip(S, A, strict=True)]


def metrics(S, A, P, L):
    """`plain.metrics`, and the three measures that the paper does not have."""
    tops = lists(S, A, L)
    tested = [(p, top) for p, top in zip(P, tops, strict=True) if p.any()]

    def gain(hits):
        return sum(hit / np.log2(place + 1) for place, hit in enumerate(hits, 1))

    return {
        **plain.metrics(np.array([settled(s) for s in S]), A, P, L),
        "recall": np.mean([p[top].sum() / p.sum() for p, top in tested]),
        "ndcg": np.mean([gain(p[top]) / gain([1] * min(L, int(p.sum()))) for p, top in tested]),
        "coverage": len({j for top in tops for j in top}) / A.shape[1],
    }


@st.composite
def splits(draw):
    """Training and probe matrices, rich in empty rows, full rows and repeated columns."""
    shape = draw(st.integers(2, 20)), draw(st.integers(2, 9))
    cells = draw(arrays(int, shape, elements=st.sampled_from([0, 0, 1, 1, 2]), fill=st.nothing()))
    cells = cells[:, [*range(shape[1]), *draw(st.lists(st.integers(0, shape[1] - 1), max_size=3))]]
    cells[draw(st.integers(0, shape[0] - 1))] = draw(st.integers(0, 1))
    cells[:, draw(st.integers(0, shape[1] - 1))] = 0
    cells[0, :2] = 1, 2
    return (cells == 1).astype(float), (cells == 2).astype(float)
