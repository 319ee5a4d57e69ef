"""Results on data that may not be shipped, read from `data/recorded`."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
from IPython import get_ipython
from IPython.display import display

from renbi.errors import RenbiError, notices
from renbi_book import outputs
from renbi_book.inputs import sources
from renbi_book.inputs.recipes import recipe
from renbi_book.inputs.study import Study
from renbi_book.wording import grid_in_brief, listing, literal

Experiment = Callable[..., pd.DataFrame]

RECORDED = sources.DATA / "recorded"
renewals: dict[tuple[str, str], Callable[[Experiment], None]] = {}  # which the recorder asks for
_said: set[tuple[int, str]] = set()  # by which run of a cell, so that none says a thing twice


class Recorded:
    is_drawn_as_in_paper = False

    def __init__(self, key: str, asked_by: Study | None = None) -> None:
        self.key = key
        self.asked_by = asked_by
        self.folder = RECORDED / key
        if not (self.folder / "provenance.json").is_file():
            known = sorted(path.parent.name for path in RECORDED.glob("*/provenance.json"))
            raise RenbiError(f"nothing was recorded on {key!r}, only on {listing(known)}")
        self.provenance = json.loads((self.folder / "provenance.json").read_bytes())
        self.name = self.provenance["name"]
        self.label = f"{self.name} (recorded)"
        self.checksum = self.provenance["sha256"]
        self.size = self.provenance["size"]
        self.parameters = self.provenance["parameters"]
        self.length = self.parameters["length"]
        self.lengths = self.parameters["lengths"]

    def read_record(self, experiment: Experiment) -> pd.DataFrame:
        """What this function gave when it was recorded. If it has changed since, say so."""
        name = experiment.__name__
        if renew := renewals.pop((self.key, name), None):
            renew(experiment)
        rows = self.result(name)
        if doubt := self._doubt(experiment):
            outputs.save(self.name_of_doubt(name), pd.DataFrame({"words": [doubt]}))
            warn(doubt)
        return rows

    def name_of_doubt(self, experiment: str) -> str:
        """Under this name a chapter tells the summaries that a record is outdated."""
        return f"doubt of {experiment} on {self.key}"

    def _doubt(self, experiment: Experiment) -> str:
        """How the function or its parameters differ from those that made the record."""
        name = experiment.__name__
        try:
            now, then = recipe(experiment), self.provenance["recipes"][name]
        except (OSError, KeyError):  # such as a function typed at a bare prompt
            return f"We cannot tell whether the record of {name} is up to date."
        if now["code"] != then["code"]:
            return (
                f"The record of {name} is outdated: the function, or one that it calls, has "
                "changed. The page “Data and records” says how to renew it."
            )
        differing = [
            key for key, value in then["values"].items() if now["values"].get(key) != value
        ]
        if not differing:
            return ""
        settings = listing(f"{key} = {_brief(then['values'][key])}" for key in differing)
        return f"The recorded results do not follow this run's parameters: they had {settings}."

    def result(self, experiment: str) -> pd.DataFrame:
        path = self.folder / f"{experiment}.csv"
        if not path.is_file():
            known = listing(sorted(path.stem for path in self.folder.glob("*.csv")))
            raise RenbiError(
                f"{self.name} has no record of a function named {experiment}, only of {known}. "
                "Its rows are not shipped: to run new code, load a copy of your own."
            )
        return pd.read_csv(path)

    def save(self, name: str, rows: pd.DataFrame) -> None:
        """Nothing to do: a summary reads the record itself."""


def sample_for(study: Study, name: str) -> Study | Recorded:
    """The data of the study's `netflix` parameter, or else the recorded sample of this name."""
    return study.live_netflix or Recorded(name, study)


def gathered(sets: Sequence[Recorded], frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One table, with each data set's name in `data`."""
    named = [rows.assign(data=data.name) for data, rows in zip(sets, frames, strict=True)]
    return pd.concat(named, ignore_index=True)


def _brief(value: Any) -> str:
    if isinstance(value, list) and len(value) > 3:
        return grid_in_brief(value)
    return str(value)


def warn(words: str) -> None:
    """On the page, where there is one: the site drops what goes to the log."""
    shell = get_ipython()
    if shell is None:
        notices.warning(words)
    elif (shell.execution_count, words) not in _said:
        _said.add((shell.execution_count, words))
        display({"text/markdown": f"> {literal(words)}", "text/plain": words}, raw=True)
