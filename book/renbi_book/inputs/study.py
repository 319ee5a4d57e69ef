"""One data set under the book's parameters: its network, its splits and what to call it."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from renbi.errors import RenbiError
from renbi.network import Network
from renbi.reading import Hints, Rows, read
from renbi.reading.loading import threshold, to_network
from renbi.runtime.text import printable
from renbi.splitting import Split, splits
from renbi_book import outputs, paper
from renbi_book.inputs import fetching, identity, sampling
from renbi_book.inputs.sets import SETS
from renbi_book.parameters import PARAMETERS, checked

MOST_LEVELS = 10  # of ratings; more are grouped
_RENBIS_NAMES = ". renbi itself knows only"  # how its advice on a missing file begins
_WITHHELD = "(a condition with a user's id, left out of the site)"
_names: dict[tuple[int, ...], str] = {}  # of the networks that have been loaded, by their size


class Study:
    """A data set that is at hand, so that experiments run on it."""

    def __init__(self, **parameters: Any) -> None:
        self.parameters = checked(parameters)
        self.given = {name: self.parameters[name] for name in parameters}
        self.whole: Study | None = None  # what this is a sample of
        self.asked_by: Study | None = None  # the study whose `netflix` parameter names this one

    @classmethod
    def of(cls, notebook: Mapping[str, Any]) -> Self:
        """The study that a notebook's parameters describe: pass its `globals()`."""
        return cls(**{name: notebook[name] for name in PARAMETERS if name in notebook})

    @cached_property
    def rows(self) -> Rows:
        dataset, hints, seed = (self.parameters[name] for name in ("dataset", "hints", "seed"))
        if self.is_named:
            return fetching.rows_of(dataset, hints)
        try:
            return read(dataset, Hints(**hints or {}), with_times=True, seed=seed)
        except RenbiError as error:  # the book knows more names than renbi does
            cause, advice, _ = str(error).partition(_RENBIS_NAMES)
            if not advice:
                raise
            raise RenbiError(f"{cause}; the named data sets are {', '.join(SETS)}") from None

    @cached_property
    def is_named(self) -> bool:
        """Whether the data is one of the sets that the book can fetch."""
        return fetching.is_named(self.parameters["dataset"])

    @cached_property
    def network(self) -> Network:
        network = to_network(self.rows, self.parameters["min_rating"])
        _names[(*network.links.shape, network.links.nnz)] = self._source
        return network

    def name_of(self, size: Sequence[int] | None) -> str:
        """What to call data of so many users, objects and links, as `renbi.compare` notes them.

        A reader may hand a presenter the rows of other data than the chapter's.
        """
        if size is None or list(size) == list(self.size.values()):
            return self.name
        if list(size) == list(self.compact.size.values()):
            return self.compact.name
        users, objects, links = size
        unknown = f"other data ({users:,} users, {objects:,} objects and {links:,} links)"
        name = _names.get(tuple(size), unknown)
        return f"{name} with {links:,} links" if name == self.name else name

    @cached_property
    def checksum(self) -> str:
        return identity.checksum(self.rows)

    @property
    def rule(self) -> str:
        """Which rows are links, in words."""
        return threshold(self.rows, self.parameters["min_rating"])[1]

    @property
    def size(self) -> dict[str, int]:
        users, objects = self.network.links.shape
        return {"users": users, "objects": objects, "links": self.network.links.nnz}

    @property
    def sampled(self) -> bool:
        return self.whole is not None

    @property
    def name(self) -> str:
        if self.whole is not None:
            return sampling.in_words(self.network, self.whole.network, self.whole.name)
        if self.is_prize_draw:
            return f"a {len(self.network.users):,}-user sample of {self._source}"
        return self._source

    @property
    def _source(self) -> str:
        if self.is_movielens or self.is_named:
            return SETS[self.parameters["dataset"]].name
        return printable(self.rows.name)

    @property
    def label(self) -> str:
        """The name, for a caption. That of recorded data also says that it is."""
        return self.name

    @property
    def is_movielens(self) -> bool:
        return bool(self.parameters["dataset"] == "movielens-100k")

    @property
    def is_prize_draw(self) -> bool:
        # No other file brings a threshold of its own.
        return self.rows.min_rating is not None and not (self.is_movielens or self.is_named)

    @property
    def follows_paper(self) -> bool:
        """Whether the data, threshold and split are the paper's, so that numbers compare."""
        return (
            self.is_movielens
            and self.parameters["min_rating"] in (None, paper.PRINTED["min_rating"])
            and self.parameters["probe_fraction"] == paper.PRINTED["probe_fraction"]
        )

    @property
    def is_drawn_as_in_paper(self) -> bool:
        """Whether this is a draw from the Netflix Prize files with the paper's users and films.

        Its links are left out of it: their number differs from one draw to the next.
        """
        shape = paper.NETFLIX["users"], paper.NETFLIX["objects"]
        return self.is_prize_draw and self.network.links.shape == shape

    @property
    def seeds(self) -> range:
        return range(self.parameters["seed"], self.parameters["seed"] + self.parameters["runs"])

    @property
    def parts(self) -> Sequence[Split]:
        share = self.parameters["probe_fraction"]
        return splits(self.network, len(self.seeds), share, self.seeds[0])

    @property
    def length(self) -> int:
        return sampling.fitting_length(self.parameters["length"], self.network)

    @property
    def lengths(self) -> list[int]:
        return sampling.fitting_lengths(self.parameters["lengths"], self.network)

    @property
    def middle_length(self) -> int:
        return self.lengths[len(self.lengths) // 2]

    def example_user(self, train: Network) -> Any:
        return sampling.example_user(train, self.parameters["user"])

    def user_name(self, user: Any) -> str:
        """What a page may call a user. A site is published, and a reader's ids may be personal.

        The number is the user's place by activity, since a place among the ids could be the id.
        """
        network, asked_for = self.network, self.parameters["user"]
        is_asked_for = asked_for is not None and user == self.example_user(network)
        if self.is_movielens or self.is_named or is_asked_for:
            return f"user {user}"
        by_activity = network.users[np.argsort(-network.user_degrees, kind="stable")]
        return f"user #{by_activity.get_loc(user) + 1}"

    @property
    def public_parameters(self) -> dict[str, Any]:
        """As a page may show them. A notebook that is run with these stops at what was withheld."""
        hints = self.parameters["hints"]
        if not (hints and "where" in hints and self.rows.where_on_users):
            return self.parameters
        conditions = [condition.text for condition in Hints(**hints).conditions]
        shown = [_WITHHELD if text in self.rows.where_on_users else text for text in conditions]
        return self.parameters | {"hints": hints | {"where": shown}}

    @property
    def ratings(self) -> pd.DataFrame:
        """One rating for each user and object, by matrix index, with its level."""
        rows, network = self.rows, self.network
        table = pd.DataFrame(
            {
                "user": network.user_ids.find(rows.users.categories.tolist())[rows.users.codes],
                "item": network.item_ids.find(rows.items.categories.tolist())[rows.items.codes],
                "rating": np.nan if rows.ratings is None else rows.ratings.astype(float),
            }
        )
        in_sample = (table["user"] >= 0) & (table["item"] >= 0)
        table = table[in_sample].dropna().groupby(["user", "item"], as_index=False).mean()
        ratings = table["rating"]
        if ratings.nunique() <= MOST_LEVELS:
            return table.assign(level=ratings)
        groups = MOST_LEVELS * (ratings.rank(method="min") - 1) // len(ratings)
        return table.assign(level=ratings.groupby(groups).transform("mean"))

    @cached_property
    def compact(self) -> Self:
        """This study if it is small; otherwise that of `sampling.compact`'s sample."""
        small = sampling.compact(self.network, self.seeds[0])
        if small is self.network:
            return self
        sample = type(self)(**self.given)
        sample.whole = self
        sample.asked_by = self.asked_by
        sample.rows = self.rows
        sample.network = small
        return sample

    @cached_property
    def live_netflix(self) -> Self | None:
        """The data that the `netflix` parameter names, if any."""
        if self.parameters["netflix"] is None:
            return None
        changes = {"dataset": self.parameters["netflix"], "min_rating": None, "hints": None}
        study = type(self)(**self.parameters | changes)
        study.asked_by = self
        stars = paper.PRINTED["min_rating"]
        if study.rows.ratings is not None and (study.rows.ratings >= stars).any():
            study.parameters["min_rating"] = stars
        return study

    def saved_name(self, name: str) -> str:
        return f"{name} on netflix" if self.asked_by else name

    def save(self, name: str, rows: pd.DataFrame) -> None:
        """Keep what an experiment found on this data, for the chapters that sum the book up."""
        outputs.save(self.saved_name(name), rows)
