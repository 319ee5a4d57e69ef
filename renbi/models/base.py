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
    """A recommender: make it with its parameters, `fit` it, and then ask it for lists.

    Its dataclass fields are its parameters. A subclass that gives `name=` and `label=` is a method
    that every command and `renbi.tune` know.
    """

    name: ClassVar[str]  # on the command line and in `tune`
    label: ClassVar[str]  # in tables
    uses_times: ClassVar[bool] = False

    def __init_subclass__(cls, name: str = "", label: str = "") -> None:
        if name:
            cls.name = name
            cls.label = label
            METHODS[name] = cls

    def __post_init__(self) -> None:
        self._check_parameters()

    def _check_parameters(self) -> None:
        parameters.check(self)

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):  # a new parameter outdates the fit
            self.__dict__.pop("_scoring", None)
        super().__setattr__(name, value)

    @abstractmethod
    def formula(self, network: Network) -> Scoring:
        """How the method scores on this network: all that a method has to define."""

    def fit(self, network: Network) -> Self:
        """Learn from the links of `network`, which `renbi.load` or `renbi.split` made.

        Returns the model itself. Fit it again after changing a parameter.
        """
        require_network("network", network)
        self._check_parameters()  # one may have been set since the model was made
        self._scoring = self.formula(network)
        return self

    @property
    def scoring(self) -> Scoring:
        """What `fit` made of the formula."""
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
        include_rated: bool = False,
    ) -> pd.DataFrame:
        """The `n` best objects that the user with the id `user` has not collected.

        `only` lists the ids or titles that may be recommended (by default all), and `exclude` those
        that may not. What the user rated below the threshold is left out, unless `include_rated`.
        A user with no links gets the most popular objects.

        Returns a DataFrame of rank, item and score, with title when titles are known.
        """
        network = self.scoring.network
        row = user_row(network, user)
        barred = barred_columns(network, only, exclude)
        (table,) = recommending.stream_lists(
            self.scoring, row, n, barred, include_rated=include_rated
        )
        del table["user"]
        return table

    def recommend_all(
        self,
        n: int = 10,
        *,
        users: Labels | None = None,
        only: Labels | None = None,
        exclude: Labels | None = None,
        include_rated: bool = False,
        client: Any = None,
    ) -> pd.DataFrame:
        """The `n` best uncollected objects for each id in `users`, or for every user.

        `only` lists the ids or titles that may be recommended (by default all), and `exclude` those
        that may not. What a user rated below the threshold is left out, unless `include_rated`.
        `client` is a Dask client, to spread the work over a cluster.

        Returns a DataFrame of user, rank, item and score, with title when titles are known.
        """
        network = self.scoring.network
        rows = user_rows(network, users)
        barred = barred_columns(network, only, exclude)
        return recommending.all_lists(self.scoring, rows, n, barred, client, include_rated)

    def recommend_for(
        self,
        items: Labels,
        n: int = 10,
        *,
        only: Labels | None = None,
        exclude: Labels | None = None,
    ) -> pd.DataFrame:
        """The `n` best objects for a newcomer who likes `items`, a list of ids or titles.

        `only` lists the ids or titles that may be recommended (by default all), and `exclude` those
        that may not. With no items, the list holds the most popular objects.

        Returns a DataFrame of rank, item and score, with title when titles are known.
        """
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
        """The `n` best objects for someone who has only `item`, an id or a title.

        `only` lists the ids or titles that may be recommended (by default all), and `exclude` those
        that may not. A method's `trend` plays no part.

        Returns a DataFrame of rank, item and score, with title when titles are known.
        """
        return self._for_likeness().recommend_for([item], n, only=only, exclude=exclude)

    def _for_likeness(self) -> "Model":
        """The fitted model whose scores say how alike two objects are."""
        return self

    def explain(self, user: object, item: object) -> pd.DataFrame:
        """Split the score of `item` (an id or a title) for `user` among the user's own objects.

        Returns a DataFrame with a row for each collected `item`, the largest contribution first.
        `direct` is its vote through W, `higher_order` is what the further terms add, and
        `contribution` is their sum; that column adds up to the score. `removed` is the share of the
        direct vote taken as redundant. GRM, RecentPopularity and LDA cannot explain.
        """
        history = self.scoring.histories[self.scoring.network.user_ids.locate([user])]
        if not history.nnz:
            notices.warning(f"user {str(user)!r} has no links, so there is nothing to explain")
        return explaining.reasons(self.scoring, history, item)
