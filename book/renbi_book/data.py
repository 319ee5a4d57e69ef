"""The data that a chapter's shown code needs beyond `renbi.load`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from renbi.network import Network
from renbi_book.recorded import Recorded
from renbi_book.sampling import compact, example_user, fitting_length, fitting_lengths, only_links
from renbi_book.study import Study

__all__ = [
    "compact",
    "example_user",
    "fitting_length",
    "fitting_lengths",
    "genres",
    "load",
    "only_links",
    "ratings",
    "sample",
]


def load(dataset: Any, min_rating: Any, hints: Any, seed: int) -> Network:
    """`renbi.load` for the book's parameters. `seed` draws the sample of the Netflix Prize."""
    return Study(dataset=dataset, min_rating=min_rating, hints=hints, seed=seed).network


def sample(name: str, instead: Any = None, seed: int = 0) -> Study | Recorded:
    """The recorded sample of this name, or else the Netflix file or folder `instead`."""
    return Study(netflix=instead, seed=seed).sample(name)


def ratings(dataset: Any, min_rating: Any, hints: Any, seed: int) -> pd.DataFrame:
    """All the ratings, low ones too, or a sample of many: user, item, rating and level."""
    return Study(dataset=dataset, min_rating=min_rating, hints=hints, seed=seed).compact.ratings


def genres(dataset: Any, hints: Any) -> Mapping[str, tuple[str, ...]]:
    """For older notebooks: each object's genres by its id, where the data set has them."""
    return Study(dataset=dataset, hints=hints).rows.genres
