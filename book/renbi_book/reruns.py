"""A chapter's own experiment, run from elsewhere: to sum the book up, and to record its results."""

import os
from collections.abc import Callable
from pathlib import Path

import joblib
import pandas as pd

from renbi.errors import RenbiError
from renbi_book import slicing, sources
from renbi_book.recipes import recipe
from renbi_book.recorded import Recorded
from renbi_book.study import Study

# Each is a function in that chapter, from a network to rows of results.
EXPERIMENTS = {
    "additions": "nbi",
    "table_1": "table1",
    "ucf_without_zeros": "table1",
    "table": "netflix",
    "grm_readings": "netflix",
    "a_curve": "accuracy",
    "list_curves": "accuracy",
    "beta_curve": "accuracy",
    "lda_race": "accuracy",
    "plane": "cubic",
    "greedy_line": "cubic",
    "tail_hits": "diversity",
    "ocf_versions": "errata",
    "three_terms": "spectrum",
    "tuned_rivals": "comparison",
    "equal_budget": "spectral",
    "curves_in_time": "time",
    "race": "time",
    "same_information": "time",
    "rating_errors": "ratings",  # from ratings
    "contest": "benchmarks",  # these three, from training and test links
    "ease": "benchmarks",
    "hidden_shares": "benchmarks",
}
SUMMARIES = ("index", "verdicts", "conclusion")  # the chapters that read those of the others


def function(experiment: str, data: Study | Recorded) -> Callable[..., pd.DataFrame]:
    return slicing.function(EXPERIMENTS[experiment], experiment, data.parameters)


def result(experiment: str, data: Study | Recorded) -> pd.DataFrame:
    """An experiment's rows: recorded, already computed in this build, or computed now."""
    if isinstance(data, Recorded):
        return data.result(experiment)
    run = function(experiment, data)
    source = data.ratings if experiment == "rating_errors" else data.network
    return _once(run, data, lambda: run(source))


def result_in_time(experiment: str, study: Study) -> pd.DataFrame | None:
    """The same for an experiment that needs times; None if the data cannot be split by them."""
    try:
        return result(experiment, study)
    except RenbiError:
        return None


def share(experiment: str, study: Study, rows: pd.DataFrame) -> None:
    """Spare the rest of this build a slow experiment that a chapter has just run."""
    if sources.RESULTS_FOLDER in os.environ:
        _once(function(experiment, study), study, lambda: rows)


def _once(
    experiment: Callable[..., pd.DataFrame], study: Study, compute: Callable[[], pd.DataFrame]
) -> pd.DataFrame:
    """Compute a result once in a build. Nothing is kept between builds, or outside one."""
    if sources.RESULTS_FOLDER not in os.environ:
        return compute()
    links = study.network.links
    key = [repr(recipe(experiment)), links.shape, links.indptr, links.indices, study.network.times]
    path = Path(os.environ[sources.RESULTS_FOLDER], joblib.hash(key))
    if not path.exists():
        draft = path.with_suffix(f".{os.getpid()}")
        compute().to_pickle(draft)
        draft.replace(path)
    return pd.read_pickle(path)
