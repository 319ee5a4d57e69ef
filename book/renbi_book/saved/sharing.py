"""How the summaries read what the other chapters found."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import pandas as pd
from IPython import get_ipython
from IPython.display import display
from nbformat import NotebookNode

from renbi.errors import RenbiError, notices
from renbi.runtime.cores import threads
from renbi_book import outputs
from renbi_book.inputs import contents, recorded
from renbi_book.inputs.recorded import Recorded, gathered
from renbi_book.inputs.sets import with_record_of
from renbi_book.inputs.study import Study
from renbi_book.saved import cache
from renbi_book.saved.kernels import Kernels
from renbi_book.saved.runs import Book, Run


def result(chapter: str, name: str, study: Study | Recorded) -> pd.DataFrame:
    """The rows that a chapter saved for this data. It runs now if no run of it is kept."""
    asking = study.asked_by or (study if isinstance(study, Study) else Study())
    notebook = _executed(chapter, asking)
    if isinstance(study, Recorded):
        if (doubt := outputs.saved(notebook, study.name_of_doubt(name))) is not None:
            recorded.warn(doubt["words"].item())
        return study.result(name)
    rows = outputs.saved(notebook, study.saved_name(name))
    if rows is None:
        raise RenbiError(f"the chapter {chapter} saves no result named {name}")
    return rows


def on_every_record(chapter: str, name: str, study: Study) -> pd.DataFrame:
    """The same for all the data sets that have a record of it, with their names in `data`."""
    sets = [Recorded(key, study) for key in with_record_of(name)]
    return gathered(sets, [result(chapter, name, data) for data in sets])


@lru_cache(maxsize=16)  # all that one study reads of a chapter comes from one run
def _executed(chapter: str, study: Study) -> NotebookNode:
    book = Book.current()
    run = Run(book, chapter, contents.read(chapter, book.root), study.given)
    if notebook := cache.kept(run):
        return notebook
    words = f"This page needs the results of {chapter}, which is running now."
    with _saying(words), Kernels(threads()) as kernels:
        return cache.executed(run, kernels)


@contextmanager
def _saying(words: str) -> Iterator[None]:
    """A line in the running cell, which is gone afterwards."""
    if get_ipython() is None:
        notices.info(words)
        yield
        return
    line = display({"text/plain": words}, raw=True, display_id=True)
    try:
        yield
    finally:
        line.update({}, raw=True)
