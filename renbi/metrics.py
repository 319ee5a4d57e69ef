"""Every measure: the paper's five, then recall, nDCG and coverage.

`lists` holds a row of object indices for each user, ending in -1 where candidates run out.
`length` is the paper's L: a formula divides by it even when a list is shorter.
"""

import numpy as np
from scipy.sparse import csr_array

from renbi.engine import lanes
from renbi.engine.diffusion import power
from renbi.engine.likeness import similarity_to_earlier, similarity_within
from renbi.engine.spreading import sums_along
from renbi.network import Network
from renbi.runtime.blocks import run_blocks, slices

_PAIRS_PER_LINK = 0.07  # looking up this many takes as long as a list's share of a link in a tile
_FEW_PAIRS = 5000  # on a list of 100; up to here they are always quick
_LISTS_AT_ONCE = 256


def relative_ranks(ranks: np.ndarray, train: Network, probe: Network) -> np.ndarray:
    """Each probe link's rank over its user's candidates. Their mean is the ranking score."""
    return ranks / np.repeat(len(train.items) - train.user_degrees, probe.user_degrees)


def hits(lists: np.ndarray, probe: Network) -> np.ndarray:
    """Whether each recommendation is a probe link."""
    users = np.arange(len(lists)).repeat(lists.shape[1])
    found = probe.links[users, lists.ravel()].reshape(lists.shape)
    return (found > 0) & (lists >= 0)


def precision(found: np.ndarray, length: int) -> float:
    """Eqs. (10) and (11), from `hits`: over all users, with or without probe links."""
    return float(found[:, :length].sum() / (len(found) * length))


def hamming_distance(lists: np.ndarray, length: int) -> float:
    """Eqs. (15) and (16). An object on c lists is shared by c(c - 1) ordered pairs of users."""
    users = len(lists)
    if users < 2:
        return 0.0
    top = lists[:, :length]
    counts = np.bincount(top[top >= 0]).astype(float)
    return float(1 - counts @ (counts - 1) / (users * (users - 1) * length))


def similarities(lists: np.ndarray, train: Network) -> np.ndarray:
    """A column with the summed cosine similarity, Eq. (8), of the pairs on each whole list.

    Pairs grow with the square of the length, so long lists pass through the network instead.
    """
    length = lists.shape[1]
    if length * (length - 1) / 2 <= max(_PAIRS_PER_LINK * train.links.nnz, _FEW_PAIRS):
        return similarities_by_place(lists, train).sum(axis=1, keepdims=True)
    by_user = sums_along(train.links, np.ones(len(train.users)), float)
    scales = power(train.item_degrees, -0.5)
    out = np.empty(len(lists))

    def fill(block: slice) -> None:
        tile = lanes.empty((len(scales), lanes.width(float)), float)
        tile[:] = 0
        similarity_within(by_user, scales, lists[block], tile, out[block])

    blocks, size = slices(len(lists), _LISTS_AT_ONCE), len(scales) * lanes.ROW_BYTES
    list(run_blocks(lambda: fill, blocks, "comparing lists", block_bytes=size))
    return out[:, None]


def similarities_by_place(lists: np.ndarray, train: Network) -> np.ndarray:
    """Each recommendation's summed similarity to those above it. It serves every shorter list."""
    items = len(train.items)
    flat = lists.ravel()
    filled = np.flatnonzero(flat >= 0)
    slots = csr_array((np.ones(len(filled), bool), (flat[filled], filled)), (items, len(flat)))
    network = (
        train.links.indptr,
        train.links.indices,
        train.by_item.indptr,
        train.by_item.indices,
    )
    out = np.zeros(len(flat))

    def fill(block: slice) -> None:
        similarity_to_earlier(
            *network, lists, slots.indptr, slots.indices, block.start, block.stop, out
        )

    blocks = slices(items, max(items // 64, 64))
    list(run_blocks(lambda: fill, blocks, "comparing lists", unit="objects"))
    return out.reshape(lists.shape)


def intra_similarity(similar: np.ndarray, length: int) -> float:
    """Eqs. (17) and (18), from `similarities` or `similarities_by_place`."""
    return float(2 * similar[:, :length].sum() / (len(similar) * max(length * (length - 1), 1)))


def popularity(lists: np.ndarray, train: Network, length: int) -> float:
    """The mean degree of the recommended objects."""
    top = lists[:, :length]
    return float(train.item_degrees[top[top >= 0]].mean())


def recall(found: np.ndarray, probe: Network) -> float:
    """The share of a user's probe links on their list, over the users who have any."""
    tested = probe.user_degrees > 0
    return float((found[tested].sum(axis=1) / probe.user_degrees[tested]).mean())


def ndcg(found: np.ndarray, probe: Network) -> float:
    """Hits worth 1 / log₂(place + 1), over the best total possible, for the same users."""
    return float(ndcg_by_user(found, probe).mean())


def ndcg_by_user(found: np.ndarray, probe: Network) -> np.ndarray:
    tested = probe.user_degrees > 0
    places = found.shape[1]
    worth = 1 / np.log2(np.arange(places) + 2)
    ideal = worth.cumsum()[np.minimum(probe.user_degrees[tested], places) - 1]
    return found[tested] @ worth / ideal


def coverage(lists: np.ndarray, train: Network) -> float:
    """The share of the catalogue that is on anyone's list."""
    return int(np.count_nonzero(np.bincount(lists[lists >= 0]))) / len(train.items)
