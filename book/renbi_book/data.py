"""The data that a chapter's shown code needs beyond `renbi.load`."""

from typing import Any

import pandas as pd

from renbi.errors import RenbiError
from renbi.network import Network
from renbi_book.inputs.plans import with_record_of
from renbi_book.inputs.recorded import Experiment, Recorded
from renbi_book.inputs.sampling import (
    affordable,
    compact,
    example_user,
    fitting_length,
    fitting_lengths,
    in_words,
    only_links,
    tested_users,
    why_no_cut,
)
from renbi_book.inputs.study import Study

__all__ = [
    "affordable",
    "compact",
    "example_user",
    "fitting_length",
    "fitting_lengths",
    "in_words",
    "load",
    "only_links",
    "ratings",
    "sample",
    "samples_with",
    "tested_users",
    "why_no_cut",
]


def load(dataset: Any, min_rating: Any, hints: Any, seed: int) -> Network:
    """`renbi.load` for the book's parameters. `seed` draws the sample of the Netflix Prize."""
    return Study(dataset=dataset, min_rating=min_rating, hints=hints, seed=seed).network


def sample(name: str, instead: Any = None, seed: int = 0) -> Study | Recorded:
    """The recorded sample of this name, or else the Netflix file or folder `instead`."""
    return Study(netflix=instead, seed=seed).sample(name)


def samples_with(experiment: Experiment) -> list[Recorded]:
    """All the data sets on which this function of a chapter was recorded."""
    keys = with_record_of(experiment.__name__)
    if not keys:
        raise RenbiError(f"no data set has a record of a function named {experiment.__name__}")
    return [Recorded(key) for key in keys]


def ratings(dataset: Any, min_rating: Any, hints: Any, seed: int) -> pd.DataFrame:
    """All the ratings, low ones too, or a sample of many: user, item, rating and level."""
    return Study(dataset=dataset, min_rating=min_rating, hints=hints, seed=seed).compact.ratings
