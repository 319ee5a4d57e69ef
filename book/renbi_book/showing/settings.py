"""Name a run's own settings in the captions of its results, so that a quoted one stands alone.

A table or figure counts as the run's if it names the run's data. Made-up examples name none, and
so get no such sentence.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from renbi_book.inputs.study import Study
from renbi_book.parameters import DATA_PARAMETERS, checked
from renbi_book.wording import grid_in_brief, listing

_NOT_FOR_NETFLIX = ("min_rating", "hints")
_MOST_LISTED = 4  # values of a grid

_current: Study | None = None


def follow(study: Study) -> None:
    """From now on, the notebook's captions are those of this run."""
    global _current
    _current = study


def naming_any_part(rows: pd.DataFrame, caption: str) -> pd.DataFrame:
    """A file has no caption, so rows from only a part of the data say so in a column."""
    part = vars(_current).get("compact") if _current else None  # unless no cell has drawn one
    if part is None or not part.sampled or part.name not in caption or "data" in rows:
        return rows
    return rows.assign(data=part.name)


def sentence(texts: Sequence[str]) -> str:
    """What to add to a caption, if anything. `texts` are that caption, and its titles or cells."""
    if _current is None or not (changed := _changed(_current)):
        return ""
    runs = [(_current, changed)]
    on_netflix = {name: value for name, value in changed.items() if name not in _NOT_FOR_NETFLIX}
    if on_netflix and _current.live_netflix:
        runs.append((_current.live_netflix, on_netflix))
    return " ".join(
        f"On {data.name}, this run sets {listing(f'{name} = {own[name]}' for name in own)}."
        for data, own in runs
        if _is_named(data, texts)
    )


def _changed(study: Study) -> dict[str, str]:
    defaults = checked({})
    return {
        name: _shown(value)
        for name, value in study.public_parameters.items()
        if value != defaults[name] and name not in DATA_PARAMETERS
    }


def _is_named(data: Study, texts: Iterable[str]) -> bool:
    name = re.compile(rf"(?<![\w-]){re.escape(data.name)}(?![\w-]| \(recorded\))")
    return any(name.search(text) for text in texts)


def _shown(value: Any) -> str:
    if isinstance(value, list) and len(value) > _MOST_LISTED:
        return grid_in_brief(value)
    return f"{value:g}" if isinstance(value, float) else str(value)
