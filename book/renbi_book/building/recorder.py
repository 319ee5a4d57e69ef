"""Record aggregate results for data that may not be shipped, by running the real chapters.

python -m renbi_book.building.recorder netflix-3000 path/to/netflix-3000.txt.gz
"""

import argparse
import json
import logging
import platform
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd

from renbi import RenbiError, __version__, load
from renbi.runtime.cores import threads
from renbi_book import scratch
from renbi_book.inputs import contents, recorded
from renbi_book.inputs.plans import PLANS
from renbi_book.inputs.recipes import recipe
from renbi_book.inputs.study import Study
from renbi_book.saved import running
from renbi_book.saved.cache import Cache, Run
from renbi_book.saved.sharing import CHAPTERS

_USED = (
    "min_rating", "runs", "seed", "probe_fraction", "a", "length", "lengths", "a_grid", "beta_grid",
)  # fmt: skip
_OF_TWO_PARTS = ("contest", "ease", "hidden_shares")  # which take training and test links


@dataclass(frozen=True)
class Source:
    """A copy of a data set that has a plan. A benchmark's is a folder of two files."""

    key: str
    path: str

    def study(self) -> Study:
        plan = PLANS[self.key]
        if plan.is_benchmark:
            return Study(dataset=self._part("train"), hints={"layout": "lists"}, length=20)
        return Study(dataset=self.path, min_rating=plan.min_rating)

    def _part(self, part: str) -> Path:
        for path in sorted(Path(self.path).glob(f"{part}.txt*")):
            return path
        raise RenbiError(f"{self.path} must be a folder that holds {part}.txt, packed or not")

    def provenance(self) -> dict[str, Any]:
        study = self.study()
        facts = {
            "name": PLANS[self.key].name,
            "file": study.rows.name,
            "sha256": study.checksum,
            "rows": len(study.rows.users),
            "size": study.size,
            "parameters": {name: study.parameters[name] for name in _USED},
        }
        if PLANS[self.key].is_benchmark:
            facts["test_sha256"] = Study(
                dataset=self._part("test"), hints={"layout": "lists"}
            ).checksum
        return facts

    def rows_of(self, experiment: Callable[..., pd.DataFrame]) -> pd.DataFrame:
        study = self.study()
        if experiment.__name__ in _OF_TWO_PARTS:
            return experiment(study.network, load(self._part("test"), layout="lists"))
        if experiment.__name__ == "rating_errors":
            return experiment(study.ratings)
        return experiment(study.network)


def record(paths: Mapping[str, str], only: Sequence[str] = ()) -> None:
    """Renew the records of these data sets, each of which has its copy's path."""
    planned = dict.fromkeys(name for key in paths for name in PLANS[key].experiments)
    for unknown in set(only) - planned.keys():
        raise RenbiError(f"{', '.join(paths)} has no {unknown!r}; it has {', '.join(planned)}")
    chosen = list(only or planned)
    paths = {key: path for key, path in paths.items() if set(PLANS[key].experiments) & set(chosen)}
    for key, path in paths.items():
        _begin(Source(key, path), is_whole=not only)

    with scratch.folder() as folder:
        cache = Cache(folder)
        for chapter in dict.fromkeys(CHAPTERS[name] for name in chosen):
            names = [name for name in chosen if CHAPTERS[name] == chapter]
            running.run_chapters([_recording(cache.run_of(chapter, {}), paths, names)], cache)


def _recording(run: Run, paths: Mapping[str, str], names: Sequence[str]) -> Run:
    """The chapter's shown cells, between the calls that start and finish a recording."""
    first = f"from {__spec__.name} import finish, start\nstart({paths!r}, {names!r})"
    opening, closing = map(nbformat.v4.new_code_cell, (first, "finish()"))
    cells = [opening, *contents.shown_cells(run.notebook), closing]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=run.notebook.metadata)
    # The errata read their record only in a build on other data.
    changes = {"dataset": "other"} if run.chapter == "errata" else {}
    return replace(run, notebook=notebook, changes=changes)


def _begin(source: Source, is_whole: bool) -> None:
    """Write the provenance. The results that stay must come from the same files."""
    facts, earlier = source.provenance(), _provenance(source.key)
    if earlier and any(earlier.get(key) != facts.get(key) for key in ("sha256", "test_sha256")):
        if not is_whole:
            raise RenbiError(f"the rest of {source.key} is from another file: record all of it")
        earlier = {}
    _write_provenance(source.key, {"recipes": {}} | earlier | facts)


def start(paths: Mapping[str, str], experiments: Sequence[str]) -> None:
    """In a chapter's kernel: make `read_record` run these experiments, and store their rows."""
    for key, path in paths.items():
        for name in set(experiments) & set(PLANS[key].experiments):
            recorded.renewals[key, name] = partial(_store, Source(key, path))


def finish() -> None:
    for key, name in recorded.renewals:
        raise RenbiError(f"the chapter no longer reads a record of {name} on {key}")


def _store(source: Source, experiment: Callable[..., pd.DataFrame]) -> None:
    name = experiment.__name__
    # The first seed is 0, so a split's number is its seed.
    rows = source.rows_of(experiment).rename(columns={"split": "seed"})
    rows.to_csv(recorded.RECORDED / source.key / f"{name}.csv", index=False, float_format="%.7g")
    provenance = _provenance(source.key)
    provenance["recipes"][name] = {**recipe(experiment), "version": __version__}
    if name == "contest":  # the one that is timed
        provenance["machine"] = f"{threads()} cores ({platform.machine()})"
    _write_provenance(source.key, provenance)


def _provenance(key: str) -> dict[str, Any]:
    path = recorded.RECORDED / key / "provenance.json"
    return json.loads(path.read_text("utf-8")) if path.exists() else {}


def _write_provenance(key: str, provenance: Mapping[str, Any]) -> None:
    (folder := recorded.RECORDED / key).mkdir(parents=True, exist_ok=True)
    (folder / "provenance.json").write_text(json.dumps(provenance, indent=1) + "\n", "utf-8")


def _all_in(folder: str) -> dict[str, str]:
    paths = {key: str(Path(folder, plan.file)) for key, plan in PLANS.items()}
    return paths | {"movielens-100k": "movielens-100k"}


def main() -> None:
    parser = argparse.ArgumentParser(description="Record aggregate results into data/recorded.")
    parser.add_argument("name", choices=[*PLANS, "all"])
    parser.add_argument("file", help="for `all`, a folder laid out as data/README.md says")
    parser.add_argument("only", nargs="*", metavar="EXPERIMENT", help="default: all of them")
    arguments = parser.parse_args()
    logging.basicConfig(format="%(message)s")
    logging.getLogger("renbi").setLevel(logging.INFO)
    is_all = arguments.name == "all"
    paths = _all_in(arguments.file) if is_all else {arguments.name: arguments.file}
    try:
        record(paths, arguments.only)
    except RenbiError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
