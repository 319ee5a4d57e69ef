"""The bipartite network of users and the objects that they collected."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import coo_array, csr_array

from renbi.errors import RenbiError
from renbi.ids import Ids


def adjacency(users: np.ndarray, items: np.ndarray, shape: tuple[int, int]) -> csr_array:
    """A matrix of ones at the given pairs. A repeated pair is one link."""
    pairs = (np.asarray(users, np.int32), np.asarray(items, np.int32))
    links = coo_array((np.ones(len(users), bool), pairs), shape=shape).tocsr()
    links.data = np.ones(links.nnz, np.float32)
    return links


def _at_most(values: np.ndarray) -> np.ndarray:
    """For each value, how many are no larger. Equal values get the same count."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return counts.cumsum()[which]


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Who collected what: users, objects (the items), and a link for each such pair.

    `renbi.load` makes one, `renbi.split` divides its links, and a method's `fit` takes it.

    `links` is a SciPy sparse matrix of ones, with a row for each of `users` and a column for each
    of `items`, which hold the data's own ids in sorted order. `user_degrees` and `item_degrees`
    count the links of each row and column. `times` has a number for each link, which is larger for
    a later one, or is None if the data has no usable times.
    """

    links: csr_array  # users × objects: the transpose of the paper's a
    user_ids: Ids
    item_ids: Ids
    titles: Mapping[str, str] = field(default_factory=dict)  # by the object's id as text
    times: np.ndarray | None = None  # when each link was first made, in the order of `links`
    why_no_times: str = ""  # if the source seems to have dates, why they were not read
    rated_low: csr_array | None = None  # like `links`: the pairs only rated low, or sent back
    times_in_doubt: bool = False  # the source has times for its rows, but unclear or broken ones
    hidden_by_time: bool = False  # it is the probe of a split by "time" or "latest"

    def __repr__(self) -> str:
        users, items = self.links.shape
        return f"Network({users:,} users, {items:,} objects, {self.links.nnz:,} links)"

    @property
    def users(self) -> pd.Index:
        """The id of each row."""
        return self.user_ids.labels

    @property
    def items(self) -> pd.Index:
        """The id of each column."""
        return self.item_ids.labels

    @cached_property
    def user_degrees(self) -> np.ndarray:
        return np.diff(self.links.indptr)

    @cached_property
    def item_degrees(self) -> np.ndarray:
        return np.bincount(self.links.indices, minlength=len(self.items))

    @cached_property
    def by_item(self) -> csr_array:
        """The same links with a row for each object."""
        return self.links.astype(bool).T.tocsr()

    @cached_property
    def ages(self) -> np.ndarray:
        """For each link, the share of all links that came later."""
        return 1 - _at_most(require_times(self, "an age")) / self.links.nnz

    @cached_property
    def later_links(self) -> np.ndarray:
        """For each link, how many of its user's links came later."""
        moments = _at_most(require_times(self, "an order of links")) - 1
        users = np.arange(len(self.users)).repeat(self.user_degrees)
        return self.links.indptr[users + 1] - _at_most(users * self.links.nnz + moments)

    @cached_property
    def item_titles(self) -> pd.Index:
        """The title of each column, or nothing."""
        return pd.Index([self.titles.get(str(item), "") for item in self.items.tolist()])


def item_table(network: Network, columns: np.ndarray, **values: np.ndarray) -> pd.DataFrame:
    """A table of objects by id, with the given values, and their titles when known."""
    titles = {"title": network.item_titles[columns]} if network.titles else {}
    items = network.items.values[columns]  # a RangeIndex would take several passes over them
    return pd.DataFrame({"item": items, **values, **titles}, copy=False)


def require_network(name: str, value: object) -> None:
    if not isinstance(value, Network):
        raise RenbiError(f"{name} must come from renbi.load, but is a {type(value).__name__}")


def require_times(network: Network, job: str) -> np.ndarray:
    """The links' times, if they put the links in some order."""
    if network.times is None:
        reason = network.why_no_times or "none were read: if there are any, pass --time-column"
        raise RenbiError(f"{job} needs a usable time on every row, but {reason}")
    if not len(network.times) or network.times.min() == network.times.max():
        raise RenbiError(f"{job} needs usable times, but all the links have the same one")
    return network.times
