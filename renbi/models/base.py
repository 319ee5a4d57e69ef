"""A model is its parameters and its formula. The calls here hand its scores on."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import pandas as pd

from renbi.engine.scoring import Scoring
from renbi.errors import RenbiError, notices
from renbi.lists import explaining, recommending
from renbi.lists.choosing import Labels, barred_columns, user_row, user_rows
from renbi.models import parameters
from renbi.network import Network, require_network

METHODS: dict[str, type["Model"]] = {}  # by name; a class enters when it is defined


@dataclass(eq=False)
class Model(ABC):
    """A recommender. Its dataclass fields are its parameters."""

    name: ClassVar[str]  # on the command line and in `tune`
    label: ClassVar[str]  # in tables
    uses_times: ClassVar[bool] = False

    def __init_subclass__(cls, name: str = "", label: str = "") -> None:
        if name:
            cls.name, cls.label, METHODS[name] = name, label, cls

    def __post_init__(self) -> None:
        parameters.check(self)

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):  # a new parameter outdates the fit
            self.__dict__.pop("_scoring", None)
        super().__setattr__(name, value)

    @abstractmethod
    def formula(self, network: Network) -> Scoring:
        """How the method scores on this network: all that a method has to define."""

    def fit(self, network: Network) -> Self:
        """Learn from the network's links, and return the model."""
        require_network("network", network)
        parameters.check(self)  # one may have been set since the model was made
        self._scoring = self.formula(network)
        return self

    @property
    def scoring(self) -> Scoring:
        if not hasattr(self, "_scoring"):
            raise RenbiError(f"{self!r} is not fitted: call .fit(network) first")
        return self._scoring

    def recommend(
        self,
        user: object,
        n: int = 10,
        *,
        only: Labels | None = None,
        exclude: Labels | None = None,
    ) -> pd.DataFrame:
        """The user's `n` best uncollected objects: rank, item, score, and title when known.

        The candidates are the ids in `only`, if it is given, less those in `exclude`.
        """
        network = self.scoring.network
        row, barred = user_row(network, user), barred_columns(network, only, exclude)
        (table,) = recommending.stream_lists(self.scoring, row, n, barred)
        del table["user"]
        return table

    def recommend_all(
        self,
        n: int = 10,
        *,
        users: Labels | None = None,
        only: Labels | None = None,
        exclude: Labels | None = None,
        client: Any = None,
    ) -> pd.DataFrame:
        """The same for these `users` or for all, with a user column. `client` is a Dask client."""
        network = self.scoring.network
        rows, barred = user_rows(network, users), barred_columns(network, only, exclude)
        return recommending.all_lists(self.scoring, rows, n, barred, client)

    def recommend_for(
        self,
        items: Labels,
        n: int = 10,
        *,
        only: Labels | None = None,
        exclude: Labels | None = None,
    ) -> pd.DataFrame:
        """The `n` best objects for someone who is not in the data and likes these ids or titles."""
        network = self.scoring.network
        history = recommending.history_of(network, items)
        barred = barred_columns(network, only, exclude)
        return recommending.newcomers_list(self.scoring, history, n, barred)

    def similar_items(
        self,
        item: object,
        n: int = 10,
        *,
        only: Labels | None = None,
        exclude: Labels | None = None,
    ) -> pd.DataFrame:
        """The `n` objects that `item` recommends most strongly."""
        return self.recommend_for([item], n, only=only, exclude=exclude)

    def explain(self, user: object, item: object) -> pd.DataFrame:
        """Split the user's score for `item` among the objects that they collected.

        `direct` is an object's vote through W, `higher_order` is what the further terms add, and
        `contribution` is their sum. `removed` is the share of the direct vote taken as redundant.
        """
        history = self.scoring.histories[self.scoring.network.user_ids.locate([user])]
        if not history.nnz:
            notices.warning(f"user {str(user)!r} has no links, so there is nothing to explain")
        return explaining.reasons(self.scoring, history, item)
