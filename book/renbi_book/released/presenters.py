"""The presenters that no chapter calls any more. Each just shows the rows that it is given."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

import pandas as pd
from IPython.display import display

_RETIRED = {
    "accuracy": "ranking lda",
    "benchmarks": "searches",
    "conclusion": "limits advice replicated why reach own_answer outcomes what_to_use",
    "cubic": "plane",
    "errata": "movielens_links ocf ucf ucf_readings grm optima",
    "index": "result answer slider in_brief own_answer",
    "nbi": "costs",
    "netflix": "samples",
    "spectrum": "genres story",
    "speed": "dense rates sparse",
    "table1": "ocf",
    "time": "results whole_field gain_in_time weightings fair_rivals second_power earlier",
    "verdicts": "claims",
    "where": "thinning trims thinned every_data_set placed tuned filter_race trimmed",
    "your_data": "served",
}


def presenter(chapter: str) -> ModuleType:
    """What `from renbi_book.chapters import chapter` gives: the module, with its retired names."""
    name = f"renbi_book.chapters.{chapter}"
    if not find_spec(name):
        raise AttributeError(chapter)
    module = import_module(name)
    for retired in _RETIRED.get(chapter, "").split():
        setattr(module, retired, _just_rows)
    return module


def _just_rows(*arguments: Any) -> None:
    for argument in arguments:
        for part in argument if isinstance(argument, list | tuple) else [argument]:
            if isinstance(part, pd.DataFrame):
                display(part)
