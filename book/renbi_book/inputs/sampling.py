"""Parts of a network that are small enough to show, or to put through a dense formula."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from renbi.errors import RenbiError
from renbi.ids import Ids
from renbi.network import Network
from renbi.splitting import split
from renbi_book.parameters import grid
from renbi_book.wording import listing

COMPACT_LINKS, COMPACT_USERS, COMPACT_ITEMS = 100_000, 4000, 2500
_READABLE_HISTORY = 16
_MOST_TESTED, _DENSE_CELLS = 1000, 40_000_000


def compact(network: Network, seed: int = 0) -> Network:
    """The network if it is small; otherwise its top objects and a seeded sample of their users."""
    (users, items), links = network.links.shape, network.links
    if links.nnz <= COMPACT_LINKS and users <= COMPACT_USERS and items <= COMPACT_ITEMS:
        return network
    columns = np.sort(np.argsort(-network.item_degrees, kind="stable")[:COMPACT_ITEMS])
    # Each link carries its own place, so that its time can follow it.
    places = csr_array((np.arange(links.nnz), links.indices, links.indptr), links.shape)[:, columns]
    degrees = np.diff(places.indptr)
    drawn = np.random.default_rng(seed).permutation(np.flatnonzero(degrees))
    count = np.clip(np.searchsorted(degrees[drawn].cumsum(), COMPACT_LINKS), 2, COMPACT_USERS)
    rows = np.sort(drawn[:count])
    return replace(
        network,
        links=links[rows][:, columns],
        rated_low=None,
        user_ids=Ids("user", network.users[rows]),
        item_ids=Ids("item", network.items[columns]),
        times=None if network.times is None else network.times[places[rows].data],
    )


def kept(sample: Network, whole: Network) -> str:
    """Which side `compact` cut, and to how many."""
    parts = []
    if len(sample.users) < np.count_nonzero(whole.user_degrees):
        parts.append(f"{len(sample.users):,} of its {len(whole.users):,} users")
    if len(sample.items) < len(whole.items):
        parts.append(f"{len(sample.items):,} of its {len(whole.items):,} objects")
    return listing(parts, "the users who have a link")


def fitting_length(length: int, network: Network) -> int:
    """`length`, unless lists that long would hold most of a small catalogue."""
    candidates = int(np.median(len(network.items) - network.user_degrees))
    return min(length, max(candidates // 2, 2))


def fitting_lengths(lengths: Any, network: Network) -> list[int]:
    """The same for a grid of lengths, such as "10,50,100"."""
    return sorted({fitting_length(length, network) for length in grid(lengths)})


def only_links(network: Network, users: Any = None, objects: Any = None) -> Network:
    """The same users and objects, with only the links of those that a mask marks."""
    links = network.links
    if users is not None:
        links = links.multiply(users[:, None])
    if objects is not None:
        links = links.multiply(objects)
    links = csr_array(links)
    links.eliminate_zeros()
    return replace(network, links=links, times=None)


def example_user(train: Network, user: Any = None) -> Any:
    """That user's id, or else the id of someone with a history short enough to read."""
    if user not in (None, "", "None"):
        return train.users[train.user_ids.locate([user])[0]]
    degrees = train.user_degrees
    usable = (degrees > 0) & (degrees < len(train.items))
    return train.users[np.where(usable, np.abs(degrees - _READABLE_HISTORY), np.inf).argmin()]


def tested_users(probe: Network, seed: int) -> np.ndarray:
    """The rows of users with probe links: a seeded sample, if their dense scores would be large."""
    count = min(_MOST_TESTED, _DENSE_CELLS // max(probe.links.shape) + 1)
    drawn = np.random.default_rng(seed).permutation(np.flatnonzero(probe.user_degrees))
    return np.sort(drawn[:count])


def why_no_cut(network: Network, probe_fraction: float) -> str:
    """What keeps the data from a cut in time and an earlier one for validation, if anything."""
    try:
        past, _ = split(network, probe_fraction, by="time")
        split(past, by="time")
    except RenbiError as refusal:
        return str(refusal)
    return ""
