"""A table that is a matrix: users down the side and items along the top."""

from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from operator import eq
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csc_array, csr_array

from renbi.reading.arrow import TEXT, Column, as_text, encoded, holds_numbers, whole
from renbi.reading.cells import (
    TOP_RATING,
    as_number,
    count_up,
    entry_of,
    is_entry,
    is_missing,
    is_number,
    largest,
    share,
)
from renbi.reading.columns import locate
from renbi.reading.faults import Fault, NoRows, listed, quoted
from renbi.reading.hints import Hints
from renbi.reading.log import Piece
from renbi.reading.names import candidates, plain
from renbi.reading.ratings import exact_floats, is_marked, rating_of
from renbi.reading.table import Head, Table, filled_width, squared

_SUMS = ("total", "grandtotal")
Entries = tuple[np.ndarray, np.ndarray]  # of a column: the rows that have one, and their ratings


def of_matrix(table: Table, hints: Hints, prefix: str) -> Piece:
    """Rows and columns that have no labels are numbered from 0, as in an array."""
    head = _head(table, hints)
    label = _label_column(head, hints, table.has_index)
    wanted = [column for column in range(head.width) if column != label]
    if not wanted:
        raise Fault("it has one column: name what separates the cells with --delimiter")
    if _begin_with_counts([[cells[at] for at in wanted] for cells in head.sample], hints):
        del wanted[0]
    tops = [head.name(column) if head.names else str(at) for at, column in enumerate(wanted)]
    dense = [at for at in range(head.width) if at == label or at not in table.sparse]
    numbers, loaded = table.columns(head, dense, head.width, Counter())
    filled = _filled_rows(loaded) if table.has_header is None else np.ones(len(numbers), bool)
    columns = dict(zip(dense, loaded, strict=True))
    loaded.clear()  # so that a column is freed once it is read
    if label is None:
        sides = pa.array([f"{prefix}{at}" for at in range(filled.sum())], TEXT)
    else:
        sides = whole(as_text(columns[label])).filter(filled)
    rows = np.flatnonzero(filled)
    # A spreadsheet's pivot ends in a row of sums, and often in a column of them too.
    has_sums = len(sides) > 0 and plain(sides[-1].as_py()) in _SUMS
    if has_sums:
        numbers, rows, sides = numbers[: rows[-1]], rows[:-1], sides[:-1]
        if len(tops) > 1 and plain(tops[-1]) in _SUMS:
            del wanted[-1], tops[-1]
    rate = cache(partial(_rating, markers=hints.markers, decimal=hints.decimal))
    entries = []
    for column, top in zip(wanted, tops, strict=True):
        if column in table.sparse:
            entries.append(_sparse_entries(table.sparse[column], hints))
        else:
            entries.append(_entries(columns.pop(column)[: len(numbers)], top, numbers, rate, hints))
    links = _stacked(entries, len(filled))[rows].tocoo()
    is_turned = label == 0 and candidates("item", [head.name(0)]) and not hints.user_column
    down, across = ("item", "user") if is_turned else ("user", "item")
    cells = {
        down: pa.DictionaryArray.from_arrays(links.row, sides),
        across: pa.DictionaryArray.from_arrays(links.col, pa.array(tops, TEXT)),
        "rating": pa.array(links.data),
    }
    report = f"matrix, {down} = row, {across} = column, rating = value"
    integers = table.integer_roles({across: None} if label is None else {down: label, across: None})
    dropped = Counter({"of sums": int(has_sums)})
    return Piece(numbers[rows][links.row], cells, report, integers, dropped)


def _filled_rows(columns: list[Column]) -> np.ndarray:
    """A blank line is no user."""
    filled = np.zeros(len(columns[0]), bool)
    for cells in columns:
        if not filled.all():
            filled |= np.asarray(pc.not_equal(pc.utf8_trim_whitespace(cells), ""))
    return filled


def _stacked(columns: list[Entries], height: int) -> csr_array:
    rows, ratings = map(np.concatenate, zip(*columns, strict=True))
    starts = np.cumsum([0, *(len(own) for own, _ in columns)])
    return csc_array((ratings, rows, starts), (height, len(columns))).tocsr()


def _numeric_entries(cells: Column, hints: Hints) -> Entries:
    ratings = exact_floats(cells)
    rows = np.flatnonzero(~np.isnan(ratings) & (ratings != 0) & ~is_marked(ratings, hints))
    return rows, ratings[rows]


def _sparse_entries(cells: Any, hints: Hints) -> Entries:
    rows, ratings = _numeric_entries(pa.array(cells.sp_values), hints)
    return cells.sp_index.indices[rows], ratings


def _entries(
    cells: Column, top: str, numbers: np.ndarray, rate: Callable[[str], float], hints: Hints
) -> Entries:
    if holds_numbers(cells) or pa.types.is_boolean(cells.type):
        return _numeric_entries(cells, hints)
    if pa.types.is_nested(cells.type):
        raise Fault(f"the column {quoted(top)} must hold plain text or numbers")
    texts, codes = encoded(as_text(cells))
    values = np.empty(len(texts))
    for code, cell in enumerate(texts.to_pylist()):
        try:
            values[code] = rate(cell.strip())
        except Fault as fault:
            raise Fault(f"under {quoted(top)}, {fault}", numbers[codes == code][0]) from None
    rows = np.flatnonzero(~np.isnan(values)[codes])
    return rows, values[codes[rows]]


def _rating(cell: str, markers: set[str], decimal: str | None) -> float:
    if cell not in markers and not is_entry(cell):
        raise Fault(
            f"{quoted(cell)} is not a number: a matrix has labels in one column, which "
            "--user-column names, and ratings in the others"
        )
    return np.nan if cell in markers else rating_of(entry_of(cell), decimal)


def _head(table: Table, hints: Hints) -> Head:
    records = table.sample()
    if table.has_header is None:  # lines of a single phrase are titles
        is_title = [filled_width(cells) == 1 and not is_number(cells[0]) for _, cells in records]
        records = records[np.argmin(is_title) :]
    first, *below = (cells for _, cells in records)
    if below and all(len(cells) == len(first) + 1 for cells in below):
        first = ["", *first]  # R leaves out the corner
    headed = hints.header if table.has_header is None else table.has_header
    if headed is None:
        headed = _holds_labels(first, below, hints)
        if headed and below and _may_be_a_user(first, below, hints):
            raise Fault(
                f"the first row ({listed(first, 4)}) may be the items' names: confirm with "
                "--header, or pass --no-header if it is a user's ratings. --user-column names "
                "a column of ids"
            )
    if not headed:
        return Head(None, squared([first, *below], len(first)), records[0][0])
    if not below:
        raise NoRows("it holds a header and no rows")
    names = first[: filled_width(first) or 1]
    return Head(names, squared(below, len(names)), records[1][0])


def _may_be_a_user(first: list[str], below: list[list[str]], hints: Hints) -> bool:
    """Whether a row that begins with a number goes on with some that could be ratings."""
    if not is_number(first[0]) or count_up(first):
        return False
    cells = set(first[1:]) - hints.markers
    top = _top_rating(below, hints)
    return all(map(is_entry, cells)) and any(largest([cell]) <= top for cell in cells)


def _holds_labels(cells: list[str], others: list[list[str]], hints: Hints) -> bool:
    """Whether a row or a column holds labels, where the others hold ratings."""
    unmarked = set(cells) - hints.markers
    if not all(map(is_entry, unmarked)):
        return True
    exceed_ratings = largest(unmarked) > _top_rating(others, hints)
    are_ids = count_up(cells) or count_up(cells[1:]) or exceed_ratings
    return len(set(cells)) == len(cells) > 2 and are_ids


def _top_rating(rows: list[list[str]], hints: Hints) -> float:
    entries = {cell for cells in rows for cell in cells[1:]} - hints.markers
    return max(TOP_RATING, largest(entries))


def _label_column(head: Head, hints: Hints, has_index: bool) -> int | None:
    if hints.user_column:
        return locate("--user-column", str(hints.user_column), head)
    if head.names and (plain(head.name(0)) in ("", "id") or candidates("item", head.names[:1])):
        return 0
    if found := candidates("user", head.names or []):
        return found[0]
    if has_index:
        return 0
    if _begin_with_counts(head.sample, hints):
        return None
    return 0 if _holds_labels([cells[0] for cells in head.sample], head.sample, hints) else None


def _begin_with_counts(rows: list[list[str]], hints: Hints) -> bool:
    """Whether each row first says how many entries it has, as Jester's do."""
    markers = hints.markers
    sizes = [sum(not is_missing(c) and c not in markers for c in cells[1:]) for cells in rows]
    stated = [as_number(cells[0]) if is_number(cells[0]) else None for cells in rows]
    # Ratings could match by chance, but hardly in several sizes.
    return len(set(sizes)) > (1 if markers else 2) and share(map(eq, sizes, stated)) >= 0.9
