"""What every recommender can do, given its scores."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from renbi import memory
from renbi.blocks import run_blocks, user_blocks
from renbi.diffusion import Array, Diffusion, Scorer
from renbi.errors import RenbiError, notices, whole
from renbi.kernels.ranking import top_lists
from renbi.network import Network, adjacency, require_network

TIE = 1e-13  # scores closer than this share of a user's resource are equal
_BYTES_PER_ROW = 120  # of a table of recommendations, while its blocks are joined


@dataclass(eq=False)
class Model(ABC):
    """A recommender. Its dataclass fields are its parameters."""

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):  # a new parameter outdates the fit
            self.__dict__.pop("_fitted_on", None)
        super().__setattr__(name, value)

    def fit(self, network: Network) -> Self:
        """Learn from the network's links, and return the model."""
        require_network("network", network)
        replace(self)  # checks any parameter that was set after the model was made
        self._learn(network)
        self._fitted_on = network
        return self

    def recommend(self, user: object, n: int = 10) -> pd.DataFrame:
        """The user's `n` best uncollected objects: rank, item, score, and title when known."""
        (frame,) = self._stream(self._network._users.locate([user]), n)
        del frame["user"]
        return frame

    def recommend_all(self, n: int = 10, *, client: Any = None) -> pd.DataFrame:
        """The same for every user, with a user column. `client` is a Dask client."""
        users, items = self._network.links.shape
        memory.require(
            users * min(whole("n", n), items) * _BYTES_PER_ROW,
            f"a table of {n:,} recommendations for {users:,} users",
            "ask for fewer, or let `renbi recommend` stream them to a file",
        )
        return pd.concat(self._stream(np.arange(users), n, client), ignore_index=True)

    def recommend_for(self, items: Iterable[object], n: int = 10) -> pd.DataFrame:
        """The `n` best objects for someone who is not in the data and likes `items`."""
        history = self._history_of(items)
        if not history.nnz:
            notices.warning("the history is empty, so the list holds the most popular items")
        frame = self._frame(*self._best(self._scorer(1), history, whole("n", n), members=False))
        _warn_if_unsupported(frame)
        return frame

    def similar_items(self, item: object, n: int = 10) -> pd.DataFrame:
        """The `n` objects that `item` recommends most strongly."""
        return self.recommend_for([item], n)

    def explain(self, user: object, item: object) -> pd.DataFrame:
        """Split the user's score for `item` among the objects that they collected.

        `direct` is an object's vote through W, `higher_order` is what the further terms add, and
        `contribution` is their sum. `removed` is the share of the direct vote taken as redundant.
        """
        history = self._network.links[self._network._users.locate([user])]
        if not history.nnz:
            notices.warning(f"user {str(user)!r} has no links, so there is nothing to explain")
        return self._explain(history, item, members=True)

    # What a method defines.

    @abstractmethod
    def _learn(self, network: Network) -> None: ...

    @abstractmethod
    def _scorer(self, users: int) -> Scorer:
        """A function from histories to dense scores, fit to be called for this many users."""

    def _votes(self, collected: Array, item: int) -> tuple[Array, Array]:
        """The direct and the whole vote of each collected object for `item`."""
        raise RenbiError(
            f"{type(self).__name__} cannot explain: its score is not a sum over a user's items"
        )

    def _tolerances(self, histories: csr_array) -> Array:
        return TIE * np.diff(histories.indptr)

    def _units(self, histories: csr_array, members: bool) -> Array:
        """A factor for each user's scores. It changes no ranking, so evaluation skips it."""
        return np.ones(histories.shape[0])

    # What the methods share.

    @property
    def _parameters(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def _network(self) -> Network:
        if not hasattr(self, "_fitted_on"):
            raise RenbiError(f"{self!r} is not fitted: call .fit(network) first")
        return self._fitted_on

    def _history_of(self, items: Iterable[object]) -> csr_array:
        if isinstance(items, str | bytes) or not isinstance(items, Iterable):
            raise RenbiError(f"items must be a list of ids, such as [{items!r}]")
        columns = self._network._items.locate(items)
        return adjacency(np.zeros(len(columns)), columns, (1, len(self._network.items)))

    def _stream(self, rows: Array, n: int, client: Any = None) -> Iterator[pd.DataFrame]:
        """Recommendations for the users in these rows, a block at a time."""
        network = self._network
        prepare = partial(self._lister, rows, whole("n", n))
        if len(idle := rows[network.user_degrees[rows] == 0]):
            others = f" and {len(idle) - 1:,} more" if len(idle) > 1 else ""
            notices.warning(
                f"no links for user {str(network.users[idle[0]])!r}{others}: "
                "recommending the most popular items instead"
            )
        blocks = user_blocks(len(rows), len(network.items))
        results = run_blocks(prepare, blocks, "recommending", client)
        warned = False
        for block, (lists, scores) in zip(blocks, results, strict=True):
            frame = self._frame(lists, scores)
            warned = warned or _warn_if_unsupported(frame)
            frame.insert(0, "user", network.users[rows[block].repeat((lists >= 0).sum(axis=1))])
            yield frame

    def _lister(self, rows: Array, n: int) -> Callable[[slice], tuple[Array, Array]]:
        scorer = self._scorer(len(rows))
        return lambda block: self._best(scorer, self._network.links[rows[block]], n, members=True)

    def _best(
        self, scorer: Scorer, histories: csr_array, n: int, members: bool
    ) -> tuple[Array, Array]:
        items = histories.shape[1]
        scores, units = candidate_scores(scorer, histories), self._units(histories, members)
        idle = np.diff(histories.indptr) == 0
        scores[idle, :items], units[idle] = self._network.item_degrees, 1
        lists = top_lists(scores, self._tolerances(histories), min(n, items))
        best = np.take_along_axis(scores, lists, axis=1)
        return lists, np.where(lists >= 0, best, 0) * units[:, None]

    def _frame(self, lists: Array, scores: Array) -> pd.DataFrame:
        filled = lists >= 0
        frame = self._network._item_frame(lists[filled], score=scores[filled])
        frame.insert(0, "rank", filled.nonzero()[1] + 1)
        return frame

    def _explain(self, history: csr_array, item: object, members: bool) -> pd.DataFrame:
        (column,) = self._network._items.locate([item])
        (unit,) = self._units(history, members)
        direct, total = (unit * votes for votes in self._votes(history.indices, column))
        frame = self._network._item_frame(
            history.indices,
            direct=direct,
            higher_order=total - direct,
            contribution=total,
            removed=np.divide(direct - total, direct, out=np.zeros(len(total)), where=direct != 0),
        )
        return frame.sort_values("contribution", ascending=False, kind="stable", ignore_index=True)


def _warn_if_unsupported(frame: pd.DataFrame) -> bool:
    if unsupported := bool((frame["score"].to_numpy() <= 0).any()):
        notices.warning("some listed items score zero or less: the history gives them no support")
    return unsupported


def candidate_scores(scorer: Scorer, histories: csr_array) -> Array:
    """Scores with -inf at each user's collected objects."""
    scores = scorer(histories)
    scores[histories.nonzero()] = -np.inf
    return scores


class DiffusionModel(Model):
    """A recommender that is one `Diffusion`."""

    @abstractmethod
    def _define(self, network: Network) -> Diffusion: ...

    def _learn(self, network: Network) -> None:
        self._diffusion = self._define(network)

    def _scorer(self, users: int) -> Scorer:
        return self._diffusion.scorer(users)

    def _votes(self, collected: Array, item: int) -> tuple[Array, Array]:
        direct, total = self._diffusion.votes(item)
        return direct[collected], total[collected]

    def _tolerances(self, histories: csr_array) -> Array:
        return TIE * (histories @ self._diffusion.output)
