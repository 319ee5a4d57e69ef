"""How the summaries read what the other chapters found."""

import json
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from IPython import get_ipython
from IPython.display import display
from platformdirs import user_cache_path

from renbi.errors import RenbiError, notices
from renbi_book import trace
from renbi_book.inputs import recorded, sources
from renbi_book.inputs.plans import with_record_of
from renbi_book.inputs.recorded import Recorded, gathered
from renbi_book.inputs.study import Study
from renbi_book.parameters import nearest, with_whole_paths
from renbi_book.saved import running
from renbi_book.saved.cache import FOLDER_NAME, FOLDER_VARIABLE, OWN_VARIABLE, Cache, undisturbed

# Each result, and the chapter that saves it or reads its record.
CHAPTERS = {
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
    "growing_series": "echo",
    "harm_of_repeats": "echo",
    "standing": "where",
    "thinned_curve": "where",
    "one_at_a_time": "where",
    "popularity_alone": "spectrum",
    "tuned_gains": "where",
    "gains": "where",  # only older notebooks read it
    "with_floor": "where",
    "tuned_rivals": "comparison",
    "equal_budget": "spectral",
    "future_race": "time",
    "switched_off": "time",
    "earlier_race": "time",
    "rating_errors": "ratings",
    "contest": "benchmarks",
    "ease": "benchmarks",
    "hidden_shares": "benchmarks",
}
SUMMARIES = ("verdicts", "index", "conclusion")  # the chapters that read those of the others


def result(name: str, study: Study | Recorded) -> pd.DataFrame:
    """The rows that a chapter found on this data. The chapter runs now if no run of it is kept."""
    if name == "thinning":  # only older notebooks read it
        return import_module("renbi_book.released.thinning").rows(study)
    if name not in CHAPTERS:
        raise nearest("result", name, CHAPTERS)
    chapter = CHAPTERS[name]
    asking = study.asked_by or (study if isinstance(study, Study) else Study())
    folder = _finished(chapter, asking)
    if isinstance(study, Recorded):
        return _record(name, study, folder)
    path = folder / f"{study.saved_name(name)}.parquet"
    if not path.exists():
        raise RenbiError(f"the book needs the result {name}, which {chapter}.md no longer saves")
    return pd.read_parquet(path)


def on_every_record(name: str, study: Study) -> pd.DataFrame:
    """The same for all the data sets that have a record of it, with their names in `data`."""
    sets = [Recorded(key, study) for key in with_record_of(name)]
    folder = _finished(CHAPTERS[name], study)
    return gathered(sets, [_record(name, data, folder) for data in sets])


def _record(name: str, data: Recorded, folder: Path) -> pd.DataFrame:
    """Its rows, with whatever the chapter's run in this folder had to say of their age."""
    for key, experiment, words in trace.notes(folder, "outdated"):
        if (key, experiment) == (data.key, name):
            recorded.warn(words)
    return data.result(name)


def _finished(chapter: str, study: Study) -> Path:
    def run_if_outdated(kept: Cache) -> Path:
        run = kept.run_of(chapter, study.given)
        if not kept.stamp(run):
            logging.getLogger("renbi.steps").debug("running %s", chapter)
            with _progress_line() as report:
                running.run_chapters([run], kept, report=report)
            kept.prune(chapter)
        trace.note("run", [chapter, with_whole_paths(study.given), kept.stamp(run)])
        return run.folder

    own = json.loads(os.environ.get(OWN_VARIABLE, "{}"))
    with trace.unwatched():  # the note of that run covers all that the cache opens
        return undisturbed(run_if_outdated, _cache_folder(), own)


@contextmanager
def _progress_line() -> Iterator[Callable[[str], None]]:
    """A line in the running cell, which is gone afterwards. A build reports for itself."""
    if FOLDER_VARIABLE in os.environ or get_ipython() is None:
        yield notices.info
        return
    line = display({"text/plain": ""}, raw=True, display_id=True)

    def report(words: str) -> None:
        words = f"This page needs other chapters' results, which are then kept: {words.strip()}"
        line.update({"text/plain": words}, raw=True)

    try:
        yield report
    finally:
        line.update({}, raw=True)


def _cache_folder() -> Path:
    """That of the build that is running, or else the checkout's, or else one of the user's."""
    if FOLDER_VARIABLE in os.environ:
        return Path(os.environ[FOLDER_VARIABLE])
    places = [user_cache_path("renbi") / "chapters"]
    if not sources.ROOT.is_relative_to(sources.PACKAGE):
        places.insert(0, sources.ROOT / "_build" / FOLDER_NAME)
    for folder in places:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return Path(_passing_folder().name)


@cache
def _passing_folder() -> TemporaryDirectory:
    return TemporaryDirectory(prefix="renbi-")
