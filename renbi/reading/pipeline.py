"""From a table, or the parts of one, to Rows."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import pandas as pd

from renbi.reading.common.faults import Fault, NoRows, blaming, doubt, listed
from renbi.reading.common.hints import Hints
from renbi.reading.common.rows import Rows
from renbi.reading.files.codepages import suggestion
from renbi.reading.files.decoding import Text
from renbi.reading.files.folders import partition_keys
from renbi.reading.files.unpacking import File, byte_blocks
from renbi.reading.formats.arrays import read_matrix_market
from renbi.reading.formats.detection import open_table
from renbi.reading.formats.header import Head
from renbi.reading.formats.table import Origin, Table
from renbi.reading.layouts.columns import Columns, choose_columns
from renbi.reading.layouts.lists import add_lists
from renbi.reading.layouts.matrix import add_grid
from renbi.reading.layouts.recognition import recognise
from renbi.reading.values.gatherer import Gatherer
from renbi.reading.values.ids import check_for_lists, doubt_order

Part = tuple[str, Callable[[Hints], Table]]  # its name, and how to open it


def read_files(files: dict[str, File], hints: Hints, with_times: bool) -> Rows:
    """Read one file, or the parts of one table."""
    name, first = next(iter(files.items()))
    with blaming(name):
        banner = next(byte_blocks(first, 64), b"").replace(b"\0", b"").lower()
        if b"%%matrixmarket" in banner and not hints.skip_lines and len(files) == 1:
            return read_matrix_market(Text(first, hints.encoding))
    texts = [Text(file, hints.encoding) for file in files.values()]
    parts = [
        (name, partial(open_table, text, partition_keys(text.file) if "/" in name else {}))
        for name, text in zip(files, texts, strict=True)
    ]
    rows = assemble(list(parts), hints, with_times)
    if guessed := next((text.guessed for text in texts if text.guessed), None):
        choices = suggestion(guessed, "cp1252")
        doubt(f"it is not UTF-8, and is taken as Windows-1252: to be sure, {choices}")
        return replace(rows, columns=f"{rows.columns}, taken as Windows-1252")
    return rows


def assemble(parts: list[Part], hints: Hints, with_times: bool, unit: str = "line") -> Rows:
    """The first part that has rows decides the layout and the columns for all."""
    gatherer, several = Gatherer(hints), len(parts) > 1
    first: tuple[Head, Columns] | None = None
    origin: Origin = {}
    report = ""
    for number, (name, opener) in enumerate(parts, 1):
        with blaming(name, unit), suppress(*[NoRows] * several):
            table = opener(hints)
            layout = hints.layout or recognise(table, hints)
            if layout != "rows":
                add = add_grid if layout == "matrix" else add_lists
                prefix = f"{number}-" * several
                origin, report = add(table, replace(hints, layout=layout), gatherer, prefix)
            else:
                head = _later_head(table, hints, first[0]) if first else table.head(hints)
                first = first or (head, choose_columns(head, hints, with_times))
                _add_rows(table, head, *first, gatherer)
                origin, report = dict(first[1].at), first[1].report
            hints = replace(hints, layout=layout, delimiter=table.delimiter)
    rows = gatherer.rows((f"{len(parts):,} parts, " if several else table.place) + report)
    if hints.item_separator is None and hints.layout != "matrix":
        check_for_lists(rows.items.categories)
    if first and first[1].by_position and hints.item_separator is None:
        doubt_order(rows, first[1].at["user"], first[1].at["item"], first[0].sample[0])
    for role in () if several else origin.keys() & {"user", "item"}:
        if table.holds_integers(origin[role]):
            rows = replace(rows, **{f"{role}s": _as_integers(getattr(rows, f"{role}s"))})
    return rows


def _later_head(table: Table, hints: Hints, first: Head) -> Head:
    """A later part may repeat the header, in any order, or go straight on."""
    opening = table.opening[0][1] if table.opening else []
    repeats = first.names and sorted(opening) == sorted(first.names)
    header = True if repeats else None if first.names or first.above else False
    head = table.head(replace(hints, header=header))
    if head.names is None and head.width != first.width:
        raise Fault(f"it has {head.width} columns, but the first part has {first.width}")
    return head


def _add_rows(table: Table, head: Head, first: Head, columns: Columns, gatherer: Gatherer) -> None:
    at = columns.at
    if head.names and head.names != first.names:
        wanted = {role: first.names[at[role]] if first.names else None for role in at}
        if not set(wanted.values()) <= set(head.names):
            raise Fault(f"its columns, {listed(head.names)}, are not those of the first part")
        at = {role: head.names.index(str(name)) for role, name in wanted.items()}
    gatherer.dropped["above the table"] += head.above
    names = head.names or [""] * head.width
    gatherer.add(table.batches(head, at, gatherer.dropped), (names[at["user"]], names[at["item"]]))


def _as_integers(ids: pd.Categorical) -> pd.Categorical:
    """Give back as integers the ids that came as integers. Lists may have mixed in others."""
    with suppress(ValueError):
        return ids.rename_categories(pd.Index([int(label) for label in ids.categories.tolist()]))
    return ids
