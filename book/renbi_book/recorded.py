"""Results on data that may not be shipped, read from `data/recorded`."""

import json
from collections.abc import Callable
from typing import Any

import pandas as pd
from IPython import get_ipython
from IPython.display import display

from renbi.errors import RenbiError, notices
from renbi_book import sources
from renbi_book.recipes import recipe
from renbi_book.wording import listing, literal

RECORDED = sources.DATA / "recorded"
_said: set[tuple[int, str]] = set()  # by which run of a cell, so that none says a thing twice


class Recorded:
    is_drawn_as_in_paper = False

    def __init__(self, key: str) -> None:
        self.folder = RECORDED / key
        if not (self.folder / "provenance.json").is_file():
            known = sorted(path.parent.name for path in RECORDED.glob("*/provenance.json"))
            raise RenbiError(f"nothing was recorded on {key!r}, only on {listing(known)}")
        self.provenance = json.loads((self.folder / "provenance.json").read_text("utf-8"))
        self.name = self.provenance["name"]
        self.label = f"{self.name} (recorded)"
        self.checksum = self.provenance["sha256"]
        self.size = self.provenance["size"]
        self.parameters = self.provenance["parameters"]
        self.length = self.parameters["length"]
        self.lengths = self.parameters["lengths"]

    def read_record(self, experiment: Callable[..., pd.DataFrame]) -> pd.DataFrame:
        """What this function gave when it was recorded. If it has changed since, say so."""
        rows = self.result(experiment.__name__)
        for change in self.changes(experiment):
            _warn(change)
        return rows

    def changes(self, experiment: Callable[..., pd.DataFrame]) -> list[str]:
        """How the function or its parameters differ from those that made the record."""
        name = experiment.__name__
        try:
            now, then = recipe(experiment), self.provenance["recipes"][name]
        except (OSError, KeyError):  # such as a function typed at a bare prompt
            return [f"We cannot tell whether the record of {name} is up to date."]
        if now["code"] != then["code"]:
            return [
                f"The record of {name} is outdated: the function, or one that it calls, has "
                "changed. With the data at hand, renew it: python -m renbi_book.record "
                f"{self.folder.name} FILE {name}"
            ]
        differing = [
            key for key, value in then["values"].items() if now["values"].get(key) != value
        ]
        if not differing:
            return []
        settings = listing(f"{key} = {_brief(then['values'][key])}" for key in differing)
        return [f"The recorded results are outdated by this run's parameters: they had {settings}."]

    def result(self, experiment: str) -> pd.DataFrame:
        path = self.folder / f"{experiment}.csv"
        if not path.is_file():
            known = listing(sorted(path.stem for path in self.folder.glob("*.csv")))
            raise RenbiError(
                f"{self.name} has no record of a function named {experiment}, only of {known}. "
                "Its rows are not shipped: to run new code, load a copy of your own."
            )
        return pd.read_csv(path).rename(columns={"seed": "split"})

    def run(self, experiment: Callable[..., pd.DataFrame]) -> pd.DataFrame:
        """For older notebooks, whose functions are not those that were recorded last."""
        return self.result(experiment.__name__)


def _brief(value: Any) -> str:
    if isinstance(value, list) and len(value) > 3:
        return f"{len(value)} values from {value[0]:g} to {value[-1]:g}"
    return str(value)


def _warn(words: str) -> None:
    """On the page, where there is one: the site drops what goes to the log."""
    shell = get_ipython()
    if shell is None:
        notices.warning(words)
    elif (shell.execution_count, words) not in _said:
        _said.add((shell.execution_count, words))
        display({"text/markdown": f"> {literal(words)}", "text/plain": words}, raw=True)
