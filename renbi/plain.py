"""The whole paper in plain NumPy: W, six methods and five metrics.

`A` has a row for each user and a column for each object, with 1 for a link and 0
elsewhere. It is the transpose of the paper's a, Eq. (3), so a row is one user's f,
Eq. (4). Each method returns scores in the same shape, and higher is better.
"""

import numpy as np

Array = np.ndarray
ROUNDING = 1e-13  # sums that are equal on paper may differ by this share


def power(k: Array, exponent: float) -> Array:
    """k to a power, but 0 where k is 0: what has no links has no say."""
    result = np.zeros(k.shape)
    result[k > 0] = k[k > 0].astype(float) ** exponent
    return result


def w(A: Array) -> Array:
    """Eq. (2): W[i, j] is the share of object j's resource that reaches object i."""
    k_user, k_object = A.sum(axis=1), A.sum(axis=0)
    return (A.T * power(k_user, -1)) @ A * power(k_object, -1)


def similarity(A: Array) -> Array:
    """The cosine of each row with each other row: Eq. (6), or Eq. (8) for A.T."""
    unit_rows = A * power(A.sum(axis=1, keepdims=True), -0.5)
    s = unit_rows @ unit_rows.T
    np.fill_diagonal(s, 0)  # nothing is its own neighbour
    return s


def grm(A: Array) -> Array:
    """Global ranking: an object scores its number of users, whoever asks."""
    return np.tile(A.sum(axis=0), (len(A), 1))


def ucf(A: Array) -> Array:
    """User-based collaborative filtering, Eq. (7): similar users vote."""
    s = similarity(A)
    return s @ A * power(s.sum(axis=1, keepdims=True), -1)


def ocf(A: Array) -> Array:
    """Object-based filtering: Eq. (9)'s numerator, which fits the paper's tables."""
    return A @ similarity(A.T)


def nbi(A: Array) -> Array:
    """Network-based inference, Eq. (5): f' = Wf."""
    return A @ w(A).T


def heter_nbi(A: Array, beta: float = -0.8) -> Array:
    """NBI in which an object with k users starts with k^β units of resource."""
    f = A * power(A.sum(axis=0), beta)
    return f @ w(A).T


def re_nbi(A: Array, a: float = -0.75, b: float = 0.0) -> Array:
    """Eq. (13), f' = (W + aW²) f. Adding bW³ makes it Eq. (14)."""
    W = w(A)
    once = A @ W.T
    twice = once @ W.T
    thrice = twice @ W.T
    return once + a * twice + b * thrice


def settled(scores: Array) -> Array:
    """One user's scores, made equal where only rounding tells them apart."""
    values, which = np.unique(scores, return_inverse=True)  # in rising order
    # A score near 0 may be what is left of terms as large as the highest score.
    sizes = np.maximum(abs(values[1:]), values[-1])
    starts_group = np.append(True, np.diff(values) > ROUNDING * sizes)
    groups = starts_group.cumsum() - 1
    return values[starts_group][groups[which]]  # each takes its group's lowest value


def positions(scores: Array, A: Array, P: Array) -> Array:
    """Each probe link's rank in its user's queue, over the length of the queue."""
    found = []
    for user, hidden in np.argwhere((P > 0) & (A == 0)):
        queue = scores[user, A[user] == 0]
        ahead = np.sum(queue > scores[user, hidden])
        tied = np.sum(queue == scores[user, hidden])  # these share their mean rank
        found.append((ahead + (tied + 1) / 2) / len(queue))
    return np.array(found)


def lists(scores: Array, A: Array, length: int) -> Array:
    """1 at each user's best uncollected objects. Ties go to the earlier column."""
    listed = np.zeros(A.shape)
    for user in range(len(A)):
        best_first = np.argsort(-scores[user], kind="stable")
        queue = best_first[A[user, best_first] == 0]
        listed[user, queue[:length]] = 1
    return listed


def metrics(scores: Array, A: Array, P: Array, length: int = 50) -> dict[str, float]:
    """The five metrics, for the probe links `P` and lists of the paper's length L."""
    # NaN is behind nothing, so it would rank first.
    if np.isnan(scores).any() or np.isposinf(scores).any():
        raise ValueError("a score is NaN or +infinity; check for a division by zero")
    scores = np.array([settled(row) for row in scores.astype(float)])
    listed = lists(scores, A, length)
    user_pairs = max(len(A) * (len(A) - 1), 1)
    list_pairs = max(length * (length - 1), 1)

    precisions = (listed * P).sum(axis=1) / length  # Eq. (10)
    distances = 1 - listed @ listed.T / length  # Eq. (15)
    np.fill_diagonal(distances, 0)  # a user is no pair
    alike = (listed @ similarity(A.T) * listed).sum(axis=1) / list_pairs  # Eq. (17)
    return {
        "ranking_score": float(positions(scores, A, P).mean()),
        "precision": float(precisions.mean()),  # Eq. (11)
        "intra_similarity": float(alike.mean()),  # Eq. (18)
        "hamming_distance": float(distances.sum() / user_pairs),  # Eq. (16)
        "popularity": float((listed * A.sum(axis=0)).sum() / listed.sum()),
    }
