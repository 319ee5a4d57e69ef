"""Record aggregate results for data that may not be shipped, by running the real chapters.

`renbi records` takes the sets from the data folder. To record from a copy that lies elsewhere:

python -m renbi_book.building.recorder netflix-3000 path/to/netflix-3000.txt.gz
"""

import argparse
import json
import logging
import platform
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import chdir
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config

from renbi import RenbiError, __version__
from renbi.errors import notices
from renbi.runtime.cores import threads
from renbi_book.building.movement import movement
from renbi_book.inputs import contents, fetching, recorded, sources
from renbi_book.inputs.recipes import recipe
from renbi_book.inputs.sets import SETS
from renbi_book.inputs.study import Study

Wanted = dict[str, list[str]]  # experiments, by data set

_report = notices.getChild("records")  # which goes on where a chapter silences the notices
_report.setLevel(logging.INFO)

_USED = (
    "min_rating", "runs", "seed", "probe_fraction", "a", "length", "lengths", "a_grid", "beta_grid",
)  # fmt: skip
_OF_TWO_PARTS = ("contest", "ease")  # which take training and test links


@dataclass(frozen=True)
class Source:
    """A copy of a named data set. A benchmark's is a folder of two files."""

    key: str
    path: str

    @cached_property
    def parts(self) -> list[Study]:
        own = SETS[self.key]
        files = fetching.files_in(Path(self.path), own)
        length = {"length": 20} if own.is_benchmark else {}
        settings = {"hints": own.hints or None, "min_rating": own.min_rating, **length}
        return [Study(dataset=file, **settings) for file in files]

    def provenance(self) -> dict[str, Any]:
        study = self.parts[0]
        facts = {
            "name": SETS[self.key].name,
            "file": study.rows.name,
            "sha256": study.checksum,
            "rows": len(study.rows.users),
            "size": study.size,
            "parameters": {name: study.parameters[name] for name in _USED},
        }
        if SETS[self.key].is_benchmark:
            facts["test_sha256"] = self.parts[1].checksum
        return facts

    def rows_of(self, experiment: Callable[..., pd.DataFrame]) -> pd.DataFrame:
        study = self.parts[0]
        if experiment.__name__ in _OF_TWO_PARTS:
            return experiment(study.network, self.parts[1].network)
        if experiment.__name__ == "rating_errors":
            return experiment(study.ratings)
        return experiment(study.network)


def planned(keys: Sequence[str], only: Sequence[str]) -> Wanted:
    """These sets' experiments: those in `only`, or else all that they have."""
    known = dict.fromkeys(name for key in keys for name in SETS[key].records)
    for unknown in set(only) - known.keys():
        raise RenbiError(f"{', '.join(keys)} has no {unknown!r}; it has {', '.join(known)}")
    wanted = {key: [name for name in SETS[key].records if name in (only or known)] for key in keys}
    return {key: names for key, names in wanted.items() if names}


def chapter_of(experiment: str) -> str:
    """The first chapter that defines this function."""
    for chapter, notebook in contents.chapters().items():
        code = "\n".join(cell.source for cell in contents.shown_cells(notebook))
        if re.search(rf"^def {experiment}\(", code, re.MULTILINE):
            return chapter
    raise RenbiError(f"no chapter defines a function named {experiment}")


def record(wanted: Wanted, copies: Mapping[str, str]) -> None:
    """Renew these records, from the copies at these paths. Each is stored as soon as it is made."""
    experiments = dict.fromkeys(name for names in wanted.values() for name in names)
    chapters = {name: chapter_of(name) for name in experiments}
    sets = {key: Source(key, copies[key]) for key in wanted}
    for key, names in wanted.items():
        _begin(sets[key], is_whole=names == SETS[key].records)
    for chapter in dict.fromkeys(chapters.values()):
        _report.info(f"running {chapter}")
        recorded.renewals.clear()
        for key, names in wanted.items():
            for name in (name for name in names if chapters[name] == chapter):
                recorded.renewals[key, name] = partial(_store, sets[key])
        _run_shown_cells(chapter)
        for key, name in recorded.renewals:
            raise RenbiError(f"{chapter} does not read a record of {name} on {key}")


def _run_shown_cells(chapter: str) -> None:
    """In this process, so that no kernel can outlive a recording that is killed."""
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    shell.reset()
    for cell in contents.shown_cells(contents.read(chapter)):
        with chdir(sources.ROOT / "book"), capture_output(stderr=False):
            outcome = shell.run_cell(cell.source)
        error = outcome.error_before_exec or outcome.error_in_exec
        if isinstance(error, KeyboardInterrupt):
            raise error
        if error is not None:
            raise RenbiError(f"chapter {chapter} failed: {type(error).__name__}: {error}")
        if chapter == "errata" and contents.has_tag(cell, "parameters"):
            shell.user_ns["dataset"] = "other"  # only then do the errata read their record


def _begin(source: Source, is_whole: bool) -> None:
    """Write the provenance. The results that stay must come from the same files."""
    facts, earlier = source.provenance(), _provenance(source.key)
    if earlier and any(earlier.get(key) != facts.get(key) for key in ("sha256", "test_sha256")):
        if not is_whole:
            raise RenbiError(f"the rest of {source.key} is from other links: record all of it")
        earlier = {}
    _write_provenance(source.key, {"recipes": {}} | earlier | facts)


def _store(source: Source, experiment: Callable[..., pd.DataFrame]) -> None:
    name, provenance = experiment.__name__, _provenance(source.key)
    path = recorded.RECORDED / source.key / f"{name}.csv"
    before = pd.read_csv(path) if path.exists() else None
    rows = source.rows_of(experiment)
    _write_whole(path, rows.to_csv(index=False, float_format="%.7g", lineterminator="\n"))
    provenance["recipes"][name] = {**recipe(experiment), "version": __version__}
    if name == "contest":  # the one that is timed
        provenance["machine"] = f"{threads()} cores ({platform.machine()})"
    _write_provenance(source.key, provenance)
    _report.info(f"recorded {source.key} {name}: {movement(before, pd.read_csv(path))}")


def _provenance(key: str) -> dict[str, Any]:
    path = recorded.RECORDED / key / "provenance.json"
    return json.loads(path.read_text("utf-8")) if path.exists() else {}


def _write_provenance(key: str, provenance: Mapping[str, Any]) -> None:
    (folder := recorded.RECORDED / key).mkdir(parents=True, exist_ok=True)
    _write_whole(folder / "provenance.json", json.dumps(provenance, indent=1) + "\n")


def _write_whole(path: Path, text: str) -> None:
    """A recording may be killed at any moment."""
    draft = path.with_name(f".{path.name}.part")
    draft.write_text(text, "utf-8", newline="")
    draft.replace(path)


def main() -> None:
    parser = argparse.ArgumentParser(description="Record aggregate results into data/recorded.")
    parser.add_argument("name", choices=SETS)
    parser.add_argument("file")
    parser.add_argument("only", nargs="*", metavar="EXPERIMENT", help="default: all of them")
    arguments = parser.parse_args()
    logging.basicConfig(format="%(message)s")
    try:
        record(planned([arguments.name], arguments.only), {arguments.name: arguments.file})
    except RenbiError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
