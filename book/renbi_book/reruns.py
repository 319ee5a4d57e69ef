"""Run a chapter's own experiment from elsewhere: for the verdicts, and to record its results."""

import ast
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jupytext
import pandas as pd

from renbi_book import sources
from renbi_book.study import Recorded, Study

_PROTOCOL = ("dataset", "min_rating", "hints", "runs", "seed", "probe_fraction")
# The function's name: its chapter, and the parameters that it uses besides the protocol's.
EXPERIMENTS = {
    "additions": ("nbi", ()),
    "table": ("netflix", ("length",)),
    "a_curve": ("accuracy", ("a_grid",)),
    "list_curves": ("accuracy", ("a_grid", "lengths")),
    "beta_curve": ("accuracy", ("beta_grid",)),
    "lda_race": ("accuracy", ("a",)),
    "plane": ("cubic", ("plane_a", "plane_b")),
    "greedy_line": ("cubic", ("a_grid", "plane_b")),
    "tail_hits": ("diversity", ("a", "length")),
    "ucf_without_zeros": ("errata", ()),
    "grm_readings": ("errata", ()),
    "equal_budget": ("spectral", ("length",)),
    "whole_field": ("time", ()),
    "rating_errors": ("ratings", ("a",)),
}


def definitions(chapter: str, parameters: dict[str, Any]) -> dict[str, Any]:
    """The imports and functions of a chapter's shown cells, under these parameters."""
    names, path = dict(parameters), sources.ROOT / "book" / f"{chapter}.md"
    for cell in sources.shown_cells(jupytext.read(path)):
        kinds = ast.Import | ast.ImportFrom | ast.FunctionDef
        kept: list[ast.stmt] = [
            node for node in ast.parse(cell.source).body if isinstance(node, kinds)
        ]
        exec(compile(ast.Module(kept, []), chapter, "exec"), names)
    return names


def result(experiment: str, data: Study | Recorded) -> pd.DataFrame:
    """An experiment's rows: recorded, already computed in this build, or computed now."""
    if isinstance(data, Recorded):
        return data.result(experiment)
    parameters = data.parameters | {"length": data.length, "lengths": data.lengths}
    function = definitions(EXPERIMENTS[experiment][0], parameters)[experiment]
    source = data.ratings if experiment == "rating_errors" else data.network
    return once(experiment, data, EXPERIMENTS[experiment][1], lambda: function(source))


def share(experiment: str, study: Study, rows: pd.DataFrame) -> None:
    """Spare the rest of this build a slow experiment that a chapter has just run."""
    once(experiment, study, EXPERIMENTS[experiment][1], lambda: rows)


def once(
    name: str, study: Study, uses: tuple[str, ...], compute: Callable[[], pd.DataFrame]
) -> pd.DataFrame:
    """Compute a result once in a build. Nothing is kept between builds, or outside one."""
    if sources.RESULTS_FOLDER not in os.environ:
        return compute()
    key = repr([name, study.sampled, *map(study.parameters.get, _PROTOCOL + uses)])
    path = Path(os.environ[sources.RESULTS_FOLDER], hashlib.sha256(key.encode()).hexdigest())
    if not path.exists():
        draft = path.with_suffix(f".{os.getpid()}")
        compute().to_pickle(draft)
        draft.replace(path)
    return pd.read_pickle(path)
