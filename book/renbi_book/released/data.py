"""`renbi.book.data`, as 173af10's notebooks know it."""

from collections.abc import Mapping
from typing import Any

from renbi_book.data import compact, example_user, ratings  # noqa: F401
from renbi_book.released.study import Recorded, Study


def sample(name: str, instead: Any = None, seed: int = 0) -> Study | Recorded:
    return Study(netflix=instead, seed=seed).live_netflix or Recorded(name)


def genres(dataset: Any, hints: Any) -> Mapping[str, tuple[str, ...]]:
    return Study(dataset=dataset, hints=hints).rows.genres
