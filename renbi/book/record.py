"""Record aggregate results for data that may not be shipped.

python -m renbi.book.record netflix-5k5k path/to/netflix-5k5k.tsv.gz
"""

import argparse
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from renbi import RenbiError, __version__
from renbi.book import experiments
from renbi.book.study import RECORDED, Study


@dataclass(frozen=True)
class Plan:
    label: str
    min_rating: float | None
    experiments: tuple[Callable[[Study], pd.DataFrame], ...]


PLANS = {
    "netflix-5k5k": Plan(
        "Netflix 5K5K (recorded; a different, smaller sample than the paper's)",
        None,
        (
            experiments.a_curve,
            experiments.beta_curve,
            experiments.list_curves,
            experiments.table_at_optimum,
            experiments.duel,
        ),
    ),
    "movielens-1m": Plan("MovieLens-1M (recorded)", 3, (experiments.a_curve, experiments.duel)),
}


def record(name: str, source: str, folder: Path) -> None:
    """Run the book's own experiments on `source`, and write their results and provenance."""
    plan = PLANS[name]
    study = Study(dataset=source, min_rating=plan.min_rating)
    results = {run.__name__: run(study) for run in plan.experiments}
    folder.mkdir(parents=True, exist_ok=True)
    for experiment, rows in results.items():
        rows.to_csv(folder / f"{experiment}.csv", index=False, float_format="%.7g")
    used = (
        "min_rating",
        "runs",
        "seed",
        "probe_fraction",
        "length",
        "lengths",
        "a_grid",
        "beta_grid",
    )
    provenance = {
        "label": plan.label,
        "file": study.rows.name,
        "sha256": study.checksum,
        "size": study.size,
        "version": __version__,
        "parameters": {parameter: study.parameters[parameter] for parameter in used},
    }
    (folder / "provenance.json").write_text(json.dumps(provenance, indent=1) + "\n", "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Record aggregate results into data/recorded.")
    parser.add_argument("name", choices=PLANS)
    parser.add_argument("file")
    arguments = parser.parse_args()
    try:
        record(arguments.name, arguments.file, RECORDED / arguments.name)
    except RenbiError as error:
        parser.exit(2, f"{error}\n")
