"""Take a table, or the parts of one, through the stages."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial

import pandas as pd

from renbi.reading.common.faults import NoRows, blaming, doubt
from renbi.reading.common.hints import Hints
from renbi.reading.common.rows import Rows
from renbi.reading.files.codepages import suggestion
from renbi.reading.files.decoding import Text
from renbi.reading.files.folders import partition_keys
from renbi.reading.files.unpacking import File, byte_blocks
from renbi.reading.formats.arrays import read_matrix_market
from renbi.reading.formats.detection import open_table
from renbi.reading.formats.table import Table
from renbi.reading.layouts.columns import refuse_column_hints
from renbi.reading.layouts.lists import select_lists
from renbi.reading.layouts.matrix import select_matrix
from renbi.reading.layouts.recognition import recognise
from renbi.reading.layouts.rows import RowLayout
from renbi.reading.plausibility import fuller_item_column, with_doubts
from renbi.reading.values.gatherer import Gatherer
from renbi.reading.values.ids import check_for_lists, doubt_order

Part = tuple[str, Callable[[Hints], Table]]  # its name, and how to open it


def read_files(files: dict[str, File], hints: Hints, with_times: bool) -> Rows:
    """Read one file, or the parts of one table."""
    name, first = next(iter(files.items()))
    with blaming(name):
        banner = next(byte_blocks(first, 64), b"").replace(b"\0", b"").lower()
        if b"%%matrixmarket" in banner and not hints.skip_lines and len(files) == 1:
            refuse_column_hints(hints, "a matrix")
            return read_matrix_market(Text(first, hints.encoding), hints.missing)
    texts = [Text(file, hints.encoding) for file in files.values()]
    parts = [
        (name, partial(open_table, text, partition_keys(text.file) if "/" in name else {}))
        for name, text in zip(files, texts, strict=True)
    ]
    rows = read_parts(list(parts), hints, with_times)
    if guessed := next((text.guessed for text in texts if text.guessed), None):
        choices = suggestion(guessed, "cp1252")
        doubt(f"it is not UTF-8, and is taken as Windows-1252: to be sure, {choices}")
        return replace(rows, columns=f"{rows.columns}, taken as Windows-1252")
    return rows


def read_parts(parts: list[Part], hints: Hints, with_times: bool, unit: str = "line") -> Rows:
    """The first part that has rows decides the layout and the columns for all."""
    gatherer = Gatherer(hints)
    several = len(parts) > 1
    by_row: RowLayout | None = None
    report = ""
    for number, (name, opener) in enumerate(parts, 1):
        with blaming(name, unit), suppress(NoRows) if several else nullcontext():
            table = opener(hints)
            layout = hints.layout or recognise(table, hints)
            if layout == "rows":
                by_row = by_row or RowLayout(table, hints, with_times)
                selection = by_row.select(table)
            else:
                refuse_column_hints(hints, f"--layout {layout}")
                select = select_matrix if layout == "matrix" else select_lists
                prefix = f"{number}-" if several else ""
                selection = select(table, replace(hints, layout=layout), prefix)
            gatherer.add(selection)
            report = selection.report
            hints = replace(hints, layout=layout, delimiter=table.delimiter)
    report = (f"{len(parts):,} parts, " if several else table.place) + report
    if by_row:
        by_row.filter.require_rows()
    rows = gatherer.rows(report, fuller_item_column(by_row) if by_row else None)
    _check_ids(rows, hints, by_row)
    if by_row:
        names = tuple(by_row.head.names or ())
        rows = replace(rows, described=by_row.columns.described, names=names)
    # A probe is no whole log: it may well have no item with two users.
    if by_row and not hints.of_probe:
        rows = with_doubts(rows, gatherer, by_row, hints)
    return rows if several else _with_integer_ids(rows, table, selection.origin)


def _check_ids(rows: Rows, hints: Hints, by_row: RowLayout | None) -> None:
    """Some wrong guesses show only once all the ids are known."""
    if hints.item_separator is not None or hints.layout == "matrix":
        return
    check_for_lists(rows.items.categories)
    if by_row and by_row.columns.by_position:
        at = by_row.columns.at
        doubt_order(rows, at["user"], at["item"], by_row.head.sample[0])


def _with_integer_ids(rows: Rows, table: Table, origin: dict[str, int | None]) -> Rows:
    if "user" in origin and table.holds_integers(origin["user"]):
        rows = replace(rows, users=_as_integers(rows.users))
    if "item" in origin and table.holds_integers(origin["item"]):
        rows = replace(rows, items=_as_integers(rows.items))
    return rows


def _as_integers(ids: pd.Categorical) -> pd.Categorical:
    """Give back as integers the ids that came as integers. Lists may have mixed in others."""
    with suppress(ValueError):
        return ids.rename_categories(pd.Index([int(label) for label in ids.categories.tolist()]))
    return ids
