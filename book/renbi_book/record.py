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
from renbi_book.recipes import recipe
from renbi_book.recorded import RECORDED
from renbi_book.study import Study

_USED = (
    "min_rating", "runs", "seed", "probe_fraction", "a", "length", "lengths", "a_grid", "beta_grid",
)  # fmt: skip


@dataclass(frozen=True)
class Plan:
    name: str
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
    "movielens-100k": Plan("MovieLens-100K", None, ("same_information",)),
}
_CONTEST = ("contest", "hidden_shares")
BENCHMARKS = {
    "gowalla": Plan("Gowalla", None, _CONTEST),
    "yelp2018": Plan("Yelp2018", None, _CONTEST),
    "movielens1m-m1": Plan("Movielens1M_m1", None, (*_CONTEST, "ease")),
}


def record(name: str, source: str, folder: Path, only: Sequence[str] = ()) -> None:
    """Run the chapters' own experiments on `source`, and write their results and provenance.

    A benchmark's `source` is a folder with a train and a test file of users' lists.
    """
    plan = (PLANS | BENCHMARKS)[name]
    for unknown in set(only) - set(plan.experiments):
        raise RenbiError(f"{name} has no {unknown!r}; it has {', '.join(plan.experiments)}")
    if name in BENCHMARKS:
        hints: dict[str, Any] = {"layout": "lists"}
        study = Study(dataset=str(_part(source, "train")), hints=hints, length=20)
        test = _part(source, "test")
        provenance = _provenance(plan, study, ("seed", "length", "lengths"))
        provenance["test_sha256"] = checksum(test)
        if not only or "contest" in only:  # the one that is timed
            provenance["machine"] = f"{threads()} cores ({platform.machine()})"
    else:
        study = Study(dataset=source, min_rating=plan.min_rating)
        provenance = _provenance(plan, study, _USED)
    earlier = _earlier(folder, provenance) if only else {}
    recipes = earlier.get("recipes", {})

    results = {}
    for experiment in only or plan.experiments:
        function = reruns.function(experiment, study)
        recipes[experiment] = recipe(function)
        if name in BENCHMARKS:
            results[experiment] = function(study.network, load(test, **hints))
        else:
            results[experiment] = reruns.result(experiment, study)
    _write(folder, results, earlier | provenance | {"recipes": recipes})


def _part(source: str, part: str) -> Path:
    for path in sorted(Path(source).glob(f"{part}.txt*")):
        return path
    raise RenbiError(f"{source} must be a folder that holds {part}.txt, packed or not")


def _provenance(plan: Plan, study: Study, parameters: Sequence[str]) -> dict[str, Any]:
    return {
        "name": plan.name,
        "file": study.rows.name,
        "sha256": study.checksum,
        "rows": len(study.rows.users),
        "size": study.size,
        "version": __version__,
        "parameters": {name: study.parameters[name] for name in parameters},
    }


def _earlier(folder: Path, provenance: dict[str, Any]) -> dict[str, Any]:
    """The provenance of the results that stay, which must come from the same files."""
    if not (folder / "provenance.json").exists():
        return {}
    earlier = json.loads((folder / "provenance.json").read_text("utf-8"))
    if any(earlier.get(key) != provenance.get(key) for key in ("sha256", "test_sha256")):
        raise RenbiError(f"the rest of {folder.name} is from another file: record all of it")
    return earlier


def _write(folder: Path, results: dict[str, pd.DataFrame], provenance: dict[str, Any]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for experiment, rows in results.items():
        # The first seed is 0, so a split's number is its seed.
        rows = rows.rename(columns={"split": "seed"})
        rows.to_csv(folder / f"{experiment}.csv", index=False, float_format="%.7g")
    (folder / "provenance.json").write_text(json.dumps(provenance, indent=1) + "\n", "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Record aggregate results into data/recorded.")
    parser.add_argument("name", choices=[*PLANS, *BENCHMARKS])
    parser.add_argument("file")
    parser.add_argument("only", nargs="*", metavar="EXPERIMENT", help="default: all of them")
    arguments = parser.parse_args()
    try:
        record(arguments.name, arguments.file, RECORDED / arguments.name, arguments.only)
    except RenbiError as error:
        parser.exit(2, f"{error}\n")
