"""Rows that a chapter leaves, unseen, among its outputs, for the pages that sum the book up."""

import base64
import io
from typing import Any

import pandas as pd
from IPython import get_ipython
from IPython.display import publish_display_data

_KEY = "renbi_rows"  # in the metadata of an output that shows nothing


def save(name: str, rows: pd.DataFrame) -> None:
    if get_ipython() is None:
        return
    # A reader may name one method with a number, and Parquet has no mixed columns.
    mixed = {column: str for column in rows if rows[column].dtype == object}
    packed = base64.b64encode(rows.astype(mixed).to_parquet()).decode()
    publish_display_data({}, {_KEY: {name: packed}})


def saved(notebook: Any, name: str) -> pd.DataFrame | None:
    """The rows that an executed notebook saved last under this name."""
    packed: dict[str, str] = {}
    for cell in notebook["cells"]:
        for output in filter(holds_rows, cell.get("outputs", [])):
            packed |= output["metadata"][_KEY]
    if name not in packed:
        return None
    return pd.read_parquet(io.BytesIO(base64.b64decode(packed[name])))


def holds_rows(output: Any) -> bool:
    return _KEY in output.get("metadata", {})
