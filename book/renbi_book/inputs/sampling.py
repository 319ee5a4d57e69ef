"""Parts of a network that are small enough to show, or to put through a dense formula."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from renbi.errors import RenbiError
from renbi.ids import Ids
from renbi.network import Network
from renbi.runtime import memory
from renbi.splitting import split
from renbi_book.parameters import grid
from renbi_book.wording import listing

COMPACT_LINKS, COMPACT_USERS, COMPACT_ITEMS = 100_000, 4000, 2500
_MOST_PRODUCTS = 4e10  # in one product of dense matrices: about a second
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


def affordable(network: Network, seed: int = 0) -> Network:
    """The whole network if a dense W fits in memory and is quick to form; otherwise `compact`."""
    users, items = network.links.shape
    is_quick = users * items * max(users, items) <= _MOST_PRODUCTS
    fits = 8 * (6 * users * items + 4 * items**2) <= memory.budget() / 2
    return network if is_quick and fits else compact(network, seed)


def in_words(part: Network, whole: Network, name: str = "the data set") -> str:
    """What `compact` kept. Its objects are no random sample, and the words must say so."""
    kept = []
    if len(part.users) < np.count_nonzero(whole.user_degrees):
        kept.append(f"{len(part.users):,} random users")
    if len(part.items) < len(whole.items):
        kept.append(f"the {len(part.items):,} most collected objects")
    if not kept and len(part.users) < len(whole.users):
        kept.append("the users who have a link")
    return f"{listing(kept, 'all')} of {name}"


def fitting_length(length: int, network: Network) -> int:
    """`length`, unless lists that long would hold most of a small catalogue."""
    candidates = int(np.median(len(network.items) - network.user_degrees))
    return min(length, max(candidates // 2, 2))


def fitting_lengths(lengths: Any, network: Network) -> list[int]:
    """The same for a grid of lengths, such as "10,50,100"."""
    return sorted({fitting_length(length, network) for length in grid(lengths)})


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
