"""The data that a chapter's shown code needs beyond `renbi.load`."""

from typing import Any

import pandas as pd

from renbi.errors import RenbiError
from renbi.network import Network
from renbi_book.inputs.recorded import Experiment, Recorded, sample_for
from renbi_book.inputs.sampling import (
    affordable,
    compact,
    example_user,
    fitting_length,
    fitting_lengths,
    in_words,
    tested_users,
    why_no_cut,
)
from renbi_book.inputs.sets import with_record_of
from renbi_book.inputs.study import Study

__all__ = [
    "affordable",
    "compact",
    "example_user",
    "fitting_length",
    "fitting_lengths",
    "in_words",
    "load",
    "ratings",
    "sample",
    "samples_with",
    "tested_users",
    "why_no_cut",
]


def load(dataset: Any, min_rating: Any = None, hints: Any = None, seed: int = 0) -> Network:
    """`renbi.load` that also knows the book's sets. `seed` draws the Netflix Prize's sample."""
    return Study(dataset=dataset, min_rating=min_rating, hints=hints, seed=seed).network


def sample(name: str, instead: Any = None, seed: int = 0) -> Study | Recorded:
    """The recorded sample of this name, or else the Netflix file or folder `instead`."""
    return sample_for(Study(netflix=instead, seed=seed), name)


def samples_with(experiment: Experiment) -> list[Recorded]:
    """All the data sets on which this function of a chapter was recorded."""
    keys = with_record_of(experiment.__name__)
    if not keys:
        raise RenbiError(f"no data set has a record of a function named {experiment.__name__}")
    return [Recorded(key) for key in keys]


def ratings(dataset: Any, min_rating: Any = None, hints: Any = None, seed: int = 0) -> pd.DataFrame:
    """All the ratings, low ones too, or a sample of many: user, item, rating and level."""
    return Study(dataset=dataset, min_rating=min_rating, hints=hints, seed=seed).compact.ratings
