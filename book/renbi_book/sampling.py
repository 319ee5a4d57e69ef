"""Parts of a network that are small enough to show, or to put through a dense formula."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from renbi.ids import Ids
from renbi.network import Network

COMPACT_LINKS, COMPACT_USERS, COMPACT_ITEMS = 100_000, 4000, 2500
_READABLE_HISTORY = 16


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
    return Network(
        links[rows][:, columns],
        Ids("user", network.users[rows]),
        Ids("item", network.items[columns]),
        network.titles,
        None if network.times is None else network.times[places[rows].data],
        network.why_no_times,
    )


def example_user(train: Network, user: Any = None) -> Any:
    """That user's id, or else the id of someone with a history short enough to read."""
    if user is not None:
        return train.users[train.user_ids.locate([user])[0]]
    degrees = train.user_degrees
    usable = (degrees > 0) & (degrees < len(train.items))
    return train.users[np.where(usable, np.abs(degrees - _READABLE_HISTORY), np.inf).argmin()]
