"""The data sets that have a name, as `data/sources.toml` describes them."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from renbi.reading.datasets.movielens import data_folder
from renbi_book.inputs.sources import DATA


@dataclass(frozen=True)
class DataSet:
    name: str
    credit: str
    links: list[str]
    records: list[str]
    file: str = ""  # none for MovieLens-100K, which renbi itself fetches
    preparation: str = ""
    layout: str = ""
    min_rating: float | None = None
    files: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def is_benchmark(self) -> bool:
        """It comes as a folder of training and test links."""
        return len(self.links) == 2

    @property
    def hints(self) -> dict[str, Any]:
        return {"layout": self.layout} if self.layout else {}

    @property
    def place(self) -> Path:
        """Its file or folder. A copy that was unpacked will do."""
        packed = data_folder() / self.file
        unpacked = data_folder() / self.file.removesuffix(".gz")
        return unpacked if unpacked.exists() and not packed.exists() else packed


_DESCRIPTIONS = tomllib.loads((DATA / "sources.toml").read_text("utf-8"))
SETS = {key: DataSet(**description) for key, description in _DESCRIPTIONS.items()}


def with_record_of(experiment: str) -> list[str]:
    return [key for key, own in SETS.items() if experiment in own.records]
