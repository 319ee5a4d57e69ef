"""The paper's five metrics.

`lists` holds a row of object indices for each user, ending in -1 where candidates run out.
`length` is the paper's L: a formula divides by it even when a list is shorter.
"""

import numpy as np
from scipy.sparse import csr_array

from renbi.blocks import run_blocks, slices
from renbi.diffusion import Array
from renbi.kernels.ranking import similarity_to_earlier
from renbi.network import Network


def relative_ranks(ranks: Array, train: Network, probe: Network) -> Array:
    """Each probe link's rank over its user's candidates. Their mean is the ranking score."""
    return ranks / np.repeat(len(train.items) - train.user_degrees, probe.user_degrees)


def hits(lists: Array, probe: Network) -> Array:
    """Whether each recommendation is a probe link."""
    users = np.arange(len(lists)).repeat(lists.shape[1])
    found = probe.links[users, lists.ravel()].reshape(lists.shape)
    return (found > 0) & (lists >= 0)


def precision(found: Array, length: int) -> float:
    """Eqs. (10) and (11), from `hits`: over all users, with or without probe links."""
    return float(found[:, :length].sum() / (len(found) * length))


def hamming_distance(lists: Array, length: int) -> float:
    """Eqs. (15) and (16). An object on c lists is shared by c(c - 1) ordered pairs of users."""
    users, top = len(lists), lists[:, :length]
    counts = np.bincount(top[top >= 0]).astype(float)
    return float(1 - counts @ (counts - 1) / (users * (users - 1) * length)) if users > 1 else 0.0


def similarities(lists: Array, train: Network) -> Array:
    """Each recommendation's summed cosine similarity, Eq. (8), to those above it in its list."""
    flat, items = lists.ravel(), len(train.items)
    filled = np.flatnonzero(flat >= 0)
    slots = csr_array((np.ones(len(filled), bool), (flat[filled], filled)), (items, len(flat)))
    network = (
        train.links.indptr,
        train.links.indices,
        train._by_item.indptr,
        train._by_item.indices,
    )
    out = np.zeros(len(flat))

    def fill(block: slice) -> None:
        similarity_to_earlier(
            *network, lists, slots.indptr, slots.indices, block.start, block.stop, out
        )

    blocks = slices(items, max(items // 64, 64))
    list(run_blocks(lambda: fill, blocks, "comparing lists", unit="objects"))
    return out.reshape(lists.shape)


def intra_similarity(similar: Array, length: int) -> float:
    """Eqs. (17) and (18), from `similarities`."""
    return float(2 * similar[:, :length].sum() / (len(similar) * max(length * (length - 1), 1)))


def popularity(lists: Array, train: Network, length: int) -> float:
    """The mean degree of the recommended objects."""
    top = lists[:, :length]
    return float(train.item_degrees[top[top >= 0]].mean())
