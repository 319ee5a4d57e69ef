"""The bipartite network of users and the objects that they collected."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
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


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Users, objects and links. Made by `renbi.load` and `renbi.split`."""

    links: csr_array  # users × objects: the transpose of the paper's a
    _users: Ids
    _items: Ids
    _titles: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        users, items = self.links.shape
        return f"Network({users:,} users, {items:,} objects, {self.links.nnz:,} links)"

    @property
    def users(self) -> pd.Index:
        """The id of each row."""
        return self._users.labels

    @property
    def items(self) -> pd.Index:
        """The id of each column."""
        return self._items.labels

    @cached_property
    def user_degrees(self) -> np.ndarray:
        return np.diff(self.links.indptr)

    @cached_property
    def item_degrees(self) -> np.ndarray:
        return np.bincount(self.links.indices, minlength=len(self.items))

    @cached_property
    def _by_item(self) -> csr_array:
        return self.links.astype(bool).T.tocsr()

    @cached_property
    def _title_of_column(self) -> pd.Index:
        return pd.Index([self._titles.get(str(item), "") for item in self.items.tolist()])

    def _item_frame(self, columns: np.ndarray, **values: np.ndarray) -> pd.DataFrame:
        """A table of objects by id, with the given values, and their titles when known."""
        titles = {"title": self._title_of_column[columns]} if self._titles else {}
        return pd.DataFrame({"item": self.items[columns], **values, **titles})

    def _keep(self, mask: np.ndarray) -> "Network":
        """The same users and objects, with the links that `mask` selects in row order."""
        pairs = self.links.tocoo()
        return replace(self, links=adjacency(pairs.row[mask], pairs.col[mask], pairs.shape))

    def _widen(self, other: "Network") -> "Network":
        """The same links among the users and objects of both networks."""
        users, items = self._users.union(other._users), self._items.union(other._items)
        if (len(users), len(items)) == self.links.shape:
            return self
        pairs = self.links.tocoo()
        rows, columns = users.locate(self.users)[pairs.row], items.locate(self.items)[pairs.col]
        links = adjacency(rows, columns, (len(users), len(items)))
        return Network(links, users, items, {**other._titles, **self._titles})


def require_network(name: str, value: object) -> None:
    if not isinstance(value, Network):
        raise RenbiError(f"{name} must come from renbi.load, but is a {type(value).__name__}")
