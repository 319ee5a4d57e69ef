"""Record aggregate results for data that may not be shipped.

python -m renbi_book.record netflix-3000 path/to/netflix-3000.txt.gz
"""

import argparse
import json
import platform
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from renbi import RenbiError, __version__, load
from renbi.reading import checksum
from renbi.runtime.cores import threads
from renbi_book import reruns
from renbi_book.study import RECORDED, Study

_USED = ("min_rating", "runs", "seed", "probe_fraction", "a", "length", "lengths")
_USED_GRIDS = ("a_grid", "beta_grid")


@dataclass(frozen=True)
class Plan:
    label: str
    min_rating: float | None
    experiments: tuple[str, ...]  # functions that the chapters show


_CURVES = ("a_curve", "beta_curve", "list_curves")
PLANS = {
    "netflix-3000": Plan(
        "Netflix-3000", 3, (*_CURVES, "table", "additions", "tail_hits", "rating_errors")
    ),
    "netflix-1001": Plan("Netflix-1001", None, ("a_curve", "table", "grm_readings")),
    "netflix-5k5k": Plan("Netflix 5K5K", None, (*_CURVES, "table", "equal_budget")),
    "movielens-1m": Plan("MovieLens-1M", 3, ("a_curve", "equal_budget")),
    "movielens-100k": Plan("MovieLens-100K", None, ("whole_field",)),
}
BENCHMARKS = {"gowalla": "Gowalla", "yelp2018": "Yelp2018", "movielens1m-m1": "Movielens1M_m1"}


def record(name: str, source: str, folder: Path, only: Sequence[str] = ()) -> None:
    """Run the chapters' own experiments on `source`, and write their results and provenance."""
    plan = PLANS[name]
    for unknown in set(only) - set(plan.experiments):
        raise RenbiError(f"{name} has no {unknown!r}; it has {', '.join(plan.experiments)}")
    study = Study(dataset=source, min_rating=plan.min_rating)
    if only and (folder / "provenance.json").exists():
        earlier = json.loads((folder / "provenance.json").read_text("utf-8"))
        if earlier["sha256"] != study.checksum:
            raise RenbiError(f"the rest of {name} is from another file: record all of it")
    results = {each: reruns.result(each, study) for each in only or plan.experiments}
    _write(folder, plan.label, study, results, _USED + _USED_GRIDS)


def record_benchmark(name: str, source: str, folder: Path) -> None:
    """The same for a public benchmark: a folder with a train and a test file of users' lists."""
    hints: dict[str, Any] = {"layout": "lists"}
    train, test = (_part(source, part) for part in ("train", "test"))
    study, probe = Study(dataset=str(train), hints=hints, length=20), load(test, **hints)
    functions = reruns.definitions("benchmarks", {})
    results = {each: functions[each](study.network, probe) for each in ("contest", "hidden_shares")}
    machine = f"{threads()} cores ({platform.machine()})"
    notes = {"test_sha256": checksum(test), "machine": machine}
    _write(folder, BENCHMARKS[name], study, results, ("seed", "length", "lengths"), **notes)


def _part(source: str, part: str) -> Path:
    for path in sorted(Path(source).glob(f"{part}.txt*")):
        return path
    raise RenbiError(f"{source} must be a folder that holds {part}.txt, packed or not")


def _write(
    folder: Path,
    label: str,
    study: Study,
    results: dict[str, pd.DataFrame],
    parameters: Sequence[str],
    **notes: str,
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for experiment, rows in results.items():
        # The first seed is 0, so a split's number is its seed.
        rows = rows.rename(columns={"split": "seed"})
        rows.to_csv(folder / f"{experiment}.csv", index=False, float_format="%.7g")
    provenance = {
        "label": f"{label} (recorded)",
        "file": study.rows.name,
        "sha256": study.checksum,
        "rows": len(study.rows.users),
        "size": study.size,
        "version": __version__,
        "parameters": {name: study.parameters[name] for name in parameters},
        **notes,
    }
    (folder / "provenance.json").write_text(json.dumps(provenance, indent=1) + "\n", "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Record aggregate results into data/recorded.")
    parser.add_argument("name", choices=[*PLANS, *BENCHMARKS])
    parser.add_argument("file")
    parser.add_argument("only", nargs="*", metavar="EXPERIMENT", help="default: all of them")
    arguments = parser.parse_args()
    place = arguments.name, arguments.file, RECORDED / arguments.name
    try:
        if arguments.name in BENCHMARKS:
            record_benchmark(*place)
        else:
            record(*place, arguments.only)
    except RenbiError as error:
        parser.exit(2, f"{error}\n")
