"""A table that is a matrix: users down the side and items along the top."""

from operator import eq

import numpy as np
import pyarrow as pa

from renbi.reading.common.cells import (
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
from renbi.reading.common.column_names import candidates, plain
from renbi.reading.common.faults import Fault, NoRows, doubt, listed, quoted
from renbi.reading.common.hints import Hints
from renbi.reading.formats.header import Record, filled_width, squared
from renbi.reading.formats.table import Batch, Table
from renbi.reading.layouts.columns import locate
from renbi.reading.layouts.recognition import title_rows
from renbi.reading.layouts.selection import Selection


def select_matrix(table: Table, hints: Hints, prefix: str) -> Selection:
    """Rows and columns that have no labels are numbered from 0, as in an array."""
    names, body, skip = _top(table, hints)
    width = filled_width(names) if names else len(body[0])
    label = _label_column(names, body, hints, table.index_column)
    columns = _entry_columns(squared(body, width), label, hints)
    tops = [names[column] if names else str(at) for at, column in enumerate(columns)]
    turned = names and label == 0 and candidates("item", names[:1]) and not hints.user_column
    down, across = ("item", "user") if turned else ("user", "item")
    sides: list[str] = []

    def batch(chunk: list[Record]) -> Batch:
        for line, cells in chunk:
            if len(cells) < width or any(cells[width:]):
                raise Fault(f"expected {width} cells but found {len(cells)}: correct it", line)
            sides.append(f"{prefix}{len(sides)}" if label is None else cells[label])
        lines = np.array([line for line, _ in chunk])
        grid = np.array(squared([cells for _, cells in chunk], width), object)[:, columns]
        row, column, ratings = _entries(grid, lines, tops, hints.markers)
        return lines[row], {
            down: pa.array(sides[-len(chunk) :]).take(row),
            across: pa.array(tops).take(column),
            "rating": ratings,
        }

    return Selection(
        map(batch, table.chunks(skip)),
        {across: None} if label is None else {across: None, down: label},
        f"matrix, {down} = row, {across} = column, rating = value",
        spare={across: tops, down: sides},
    )


def _top(table: Table, hints: Hints) -> tuple[list[str] | None, list[list[str]], int]:
    """The header if there is one, the first rows below it, and how many records lie above them."""
    titles = title_rows(table.sample()) if table.has_header is None else 0
    first, *below = table.sample()[titles:]
    if below and all(len(cells) == len(first) + 1 for cells in below):
        first = ["", *first]  # R leaves out the corner
    headed = hints.header if table.has_header is None else table.has_header
    if headed is None:
        headed = _holds_labels(first, below, hints)
        if headed and below and _may_be_a_user(first, below, hints):
            doubt(
                f"the first row ({listed(first, 4)}) is taken as the items' names: confirm with "
                "--header, or pass --no-header if it is a user's ratings. The first column is then "
                + _fate_of_first_column([first, *below], hints)
            )
    if headed and not below:
        raise NoRows("it holds a header and no rows")
    return (first, below, titles + 1) if headed else (None, [first, *below], titles)


def _may_be_a_user(first: list[str], below: list[list[str]], hints: Hints) -> bool:
    """Whether a row that begins with a number goes on with some that could be ratings."""
    if not is_number(first[0]) or count_up(first):
        return False
    cells = set(first[1:]) - hints.markers
    top = _top_rating(below, hints)
    return all(map(is_entry, cells)) and any(largest([cell]) <= top for cell in cells)


def _fate_of_first_column(body: list[list[str]], hints: Hints) -> str:
    if hints.user_column:
        holds_users = str(hints.user_column) == "1"
    else:
        holds_users = _label_column(None, body, hints, None) == 0
    if holds_users:
        return "read as the users' ids"
    if _begin_with_counts(body, hints):
        return "skipped, as a count of each row's entries"
    return "read as an item's ratings: if it is none, delete it, or for ids pass --user-column 1"


def _entries(
    grid: np.ndarray, lines: np.ndarray, tops: list[str], markers: set[str]
) -> tuple[np.ndarray, np.ndarray, pa.Array]:
    """The row, the column and the rating of each cell that has one."""
    cells = pa.array(grid.ravel(), pa.string()).dictionary_encode()
    codes = cells.indices.to_numpy().reshape(grid.shape)
    spellings = ["" if cell in markers else cell for cell in cells.dictionary.to_pylist()]
    for code, cell in enumerate(spellings):
        if not is_entry(cell):
            row, column = np.argwhere(codes == code)[0]
            raise Fault(
                f"{quoted(cell)} under {quoted(tops[column])} is not a number: a matrix has "
                "labels in one column, which --user-column names, and ratings in the others",
                lines[row],
            )
    ratings = [entry_of(cell) for cell in spellings]
    row, column = np.array(list(map(bool, ratings)))[codes].nonzero()
    return row, column, pa.array(ratings).take(codes[row, column])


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


def _label_column(
    names: list[str] | None, body: list[list[str]], hints: Hints, index: int | None
) -> int | None:
    if hints.user_column:
        return locate("--user-column", str(hints.user_column), names, len(names or body[0]))
    if names and (plain(names[0]) in ("", "id") or candidates("item", names[:1])):
        return 0
    if found := candidates("user", names or []):
        return found[0]
    if index is not None or _begin_with_counts(body, hints):
        return index
    return 0 if _holds_labels([cells[0] for cells in body], body, hints) else None


def _entry_columns(body: list[list[str]], label: int | None, hints: Hints) -> list[int]:
    columns = [column for column in range(len(body[0])) if column != label]
    if not columns:
        raise Fault("it has one column: name what separates the cells with --delimiter")
    unlabelled = [[cells[column] for column in columns] for cells in body]
    return columns[1:] if _begin_with_counts(unlabelled, hints) else columns


def _begin_with_counts(rows: list[list[str]], hints: Hints) -> bool:
    """Whether each row first says how many entries it has, as Jester's do."""
    markers = hints.markers
    sizes = [sum(not is_missing(c) and c not in markers for c in cells[1:]) for cells in rows]
    stated = [as_number(cells[0]) if is_number(cells[0]) else None for cells in rows]
    # Ratings could match by chance, but hardly in several sizes.
    return len(set(sizes)) > (1 if markers else 2) and share(map(eq, sizes, stated)) >= 0.9
