"""Record aggregate results for data that may not be shipped, by running the real chapters.

`make records` takes the sets from the data folder. To record from a copy that lies elsewhere:

python -m renbi_book.building.recorder netflix-3000 path/to/netflix-3000.txt.gz
"""

import argparse
import json
import logging
import platform
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd

from renbi import RenbiError, __version__
from renbi.errors import notices
from renbi.runtime.cores import threads
from renbi_book import scratch, trace
from renbi_book.building import journal
from renbi_book.inputs import contents, fetching, recorded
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

    @cached_property
    def parts(self) -> list[Study]:
        plan = PLANS[self.key]
        files = fetching.files_in(Path(self.path), self.key)
        length = {"length": 20} if plan.is_benchmark else {}
        settings = {"hints": plan.hints or None, "min_rating": plan.min_rating, **length}
        return [Study(dataset=file, **settings) for file in files]

    def provenance(self) -> dict[str, Any]:
        study = self.parts[0]
        facts = {
            "name": PLANS[self.key].name,
            "file": study.rows.name,
            "sha256": study.checksum,
            "rows": len(study.rows.users),
            "size": study.size,
            "parameters": {name: study.parameters[name] for name in _USED},
        }
        if PLANS[self.key].is_benchmark:
            facts["test_sha256"] = self.parts[1].checksum
        return facts

    def rows_of(self, experiment: Callable[..., pd.DataFrame]) -> pd.DataFrame:
        study = self.parts[0]
        if experiment.__name__ in _OF_TWO_PARTS:
            return experiment(study.network, self.parts[1].network)
        if experiment.__name__ == "rating_errors":
            return experiment(study.ratings)
        return experiment(study.network)


def require_planned(keys: Collection[str], only: Sequence[str]) -> list[str]:
    """The experiments to record: those in `only`, or else all that the sets have."""
    planned = dict.fromkeys(name for key in keys for name in PLANS[key].experiments)
    for unknown in set(only) - planned.keys():
        raise RenbiError(f"{', '.join(keys)} has no {unknown!r}; it has {', '.join(planned)}")
    return list(only or planned)


def record(paths: Mapping[str, str], only: Sequence[str] = ()) -> None:
    """Renew the records of these data sets, each of which has its copy's path.

    What a run that was stopped has finished is not made again.
    """
    chosen = require_planned(paths, only)
    paths = {key: path for key, path in paths.items() if set(PLANS[key].experiments) & set(chosen)}
    for key, path in paths.items():
        _begin(Source(key, path), is_whole=not only)
    wanted = [f"{key} {name}" for key in paths for name in PLANS[key].experiments if name in chosen]
    told = journal.entries()

    def report(progress: str) -> None:
        for name, entry in journal.entries().items():
            if told.get(name) != entry:
                told[name] = entry
                notices.info(f"recorded {name}: {entry['words']}")
        notices.info(progress)

    with scratch.folder() as folder:
        for chapter in dict.fromkeys(CHAPTERS[name] for name in chosen):
            cache = Cache(folder)  # anew, since the last chapter has changed the records
            names = [name for name in chosen if CHAPTERS[name] == chapter]
            run = _recording(cache.run_of(chapter, {}), paths, names)
            running.run_chapters([run], cache, report=report)
    finished = journal.entries()
    notices.info("Against the committed records:")
    for name in wanted:
        notices.info(f"  {name}: {finished[name]['words']}")
    journal.forget(wanted)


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
            raise RenbiError(f"the rest of {source.key} is from other links: record all of it")
        earlier = {}
    _write_provenance(source.key, {"recipes": {}} | earlier | facts)


def start(paths: Mapping[str, str], experiments: Sequence[str]) -> None:
    """In a chapter's kernel: make `read_record` run these experiments, and store their rows."""
    trace.log_steps()
    for key, path in paths.items():
        for name in set(experiments) & set(PLANS[key].experiments):
            recorded.renewals[key, name] = partial(_store, key, path)


def finish() -> None:
    for key, name in recorded.renewals:
        raise RenbiError(f"the chapter no longer reads a record of {name} on {key}")


def _store(key: str, copy: str, experiment: Callable[..., pd.DataFrame]) -> None:
    name, provenance = experiment.__name__, _provenance(key)
    path = recorded.RECORDED / key / f"{name}.csv"

    def stamp() -> str:
        rows = path.read_text("utf-8") if path.exists() else ""
        return journal.stamp(recipe(experiment), provenance["sha256"], rows)

    if journal.entries().get(f"{key} {name}", {}).get("stamp") == stamp():
        return
    logging.getLogger("renbi.steps").debug("%s on %s", name, key)
    before = journal.committed(path)
    # The first seed is 0, so a split's number is its seed.
    rows = Source(key, copy).rows_of(experiment).rename(columns={"split": "seed"})
    journal.write_whole(path, rows.to_csv(index=False, float_format="%.7g", lineterminator="\n"))
    provenance["recipes"][name] = {**recipe(experiment), "version": __version__}
    if name == "contest":  # the one that is timed
        provenance["machine"] = f"{threads()} cores ({platform.machine()})"
    _write_provenance(key, provenance)
    journal.add(f"{key} {name}", stamp(), journal.movement(before, pd.read_csv(path)))


def _provenance(key: str) -> dict[str, Any]:
    path = recorded.RECORDED / key / "provenance.json"
    return json.loads(path.read_text("utf-8")) if path.exists() else {}


def _write_provenance(key: str, provenance: Mapping[str, Any]) -> None:
    (folder := recorded.RECORDED / key).mkdir(parents=True, exist_ok=True)
    journal.write_whole(folder / "provenance.json", json.dumps(provenance, indent=1) + "\n")


def all_in(folder: Path) -> dict[str, str]:
    paths = {key: str(plan.place(folder)) for key, plan in PLANS.items()}
    return paths | {"movielens-100k": "movielens-100k"}


def main() -> None:
    parser = argparse.ArgumentParser(description="Record aggregate results into data/recorded.")
    parser.add_argument("name", choices=[*PLANS, "all"])
    parser.add_argument("file", help="for `all`, a folder laid out as plans.py says")
    parser.add_argument("only", nargs="*", metavar="EXPERIMENT", help="default: all of them")
    arguments = parser.parse_args()
    logging.basicConfig(format="%(message)s")
    logging.getLogger("renbi").setLevel(logging.INFO)
    is_all = arguments.name == "all"
    paths = all_in(Path(arguments.file)) if is_all else {arguments.name: arguments.file}
    try:
        record(paths, arguments.only)
    except RenbiError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
