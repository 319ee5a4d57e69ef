"""Tell lists, baskets and matrices from a table with one user and one item in each row."""

import re
from collections import Counter
from itertools import pairwise

from renbi.reading.common.cells import count_up, entry_of, is_entry, is_number, is_time, largest
from renbi.reading.common.column_names import (
    are_a_series,
    are_numbered,
    candidates,
    is_surely_a_name,
    names_both_ids,
    plain,
)
from renbi.reading.common.faults import Fault, doubt
from renbi.reading.common.hints import Hints
from renbi.reading.formats.header import filled_width, squared
from renbi.reading.formats.table import Table

_LOOKS = {
    "lists": "a user and then several items",
    "baskets": "several items and no user",
    "matrix": "a user's ratings, with a column for each item",
}


def recognise(table: Table, hints: Hints) -> str:
    """The layout, where it is beyond doubt. Any other that the table resembles is a question."""
    rows = table.sample()
    if hints.item_column or hints.rating_column or len(rows) < 2:
        return "rows"
    named = next(filter(names_both_ids, rows[:100]), None)
    if named and 2 * sum(filled_width(cells) > len(named) for cells in rows) < len(rows):
        return "rows"
    body = rows[has_header(table, hints) :]
    layout = _kind_of_lists(body) or ("matrix" if _is_matrix(rows[title_rows(rows) :]) else None)
    if layout == "lists" and _are_benchmark_lists(body):
        doubt("each line is taken as a user and then their items: confirm with --layout lists")
        return layout
    if layout:
        raise Fault(
            f"a line seems to hold {_LOOKS[layout]}: pass --layout {layout}. If it does not, "
            f"name the layout as {' or '.join(sorted({*_LOOKS, 'rows'} - {layout}))}"
        )
    return "rows"


def has_header(table: Table, hints: Hints) -> bool:
    """Whether lists or baskets begin with a row of names, such as `user,item 1,item 2`."""
    if (said := hints.header if table.has_header is None else table.has_header) is not None:
        return said
    first, *below = table.sample()
    cells = {cell for row in below for cell in row}
    if are_numbered(first):
        return not first[0] or not any(map(is_number, cells))
    if any(map(is_number, first)) or cells & set(first) - {""}:
        return False
    return (
        any(are_a_series(first[skip:], cells) for skip in (0, 1))
        or any(map(is_surely_a_name, first))
        or plain(first[0]) in ("items", "products", "basket", "transaction")
        or (bool(cells) and all(map(is_number, cells - {""})))
    )


def title_rows(rows: list[list[str]]) -> int:
    """How many lines of a single phrase stand above a matrix."""
    is_title = (filled_width(cells) == 1 and not is_number(cells[0]) for cells in rows)
    return next((at for at, title in enumerate(is_title) if not title), 0)


def begin_with_counts(rows: list[list[str]]) -> bool:
    """Whether each basket first says how many items it has, as CiteULike's do."""
    sizes = [str(filled_width(cells) - 1) for cells in rows]
    return len(set(sizes)) > 2 and sizes == [cells[0] for cells in rows]


def _kind_of_lists(padded: list[list[str]]) -> str | None:
    """The signs are lines of many lengths, and later cells that are like the second."""
    rows = [cells[: filled_width(cells)] for cells in padded]
    later = [cell for cells in rows for cell in cells[2:]]
    if len(rows) < 2 or not later or 10 * sum("" in cells for cells in rows) > len(rows):
        return None
    if begin_with_counts(rows):
        return "baskets"
    firsts, widths = [cells[0] for cells in rows], Counter(map(len, rows))
    items = {cell for cells in rows for cell in cells[1:]}
    distinct = len(set(firsts)) == len(firsts)
    no_repeats = 5 * sum(len(set(cells[1:])) < len(cells[1:]) for cells in rows) <= len(rows)
    unpadded = Counter(map(len, padded))
    ragged = (len(unpadded) > 3 or len(widths) > 4) and 2 * max(widths.values()) < len(rows)
    front = {cell for cells in rows for cell in cells[:2]}
    if not all(map(str.isdecimal, items)):
        recurring = sum(cell in front and not is_number(cell) for cell in later)
        if not ragged and not (3 * recurring >= len(later) and no_repeats):
            return None
        return "baskets" if 4 * len(items & set(firsts)) >= len(set(firsts)) else "lists"
    # Small numbers after an item may be ratings, and large ones times.
    seconds = [cells[1] for cells in rows if len(cells) > 1]
    if any(map(is_time, later)) and not any(map(is_time, seconds)):
        return None
    if len(widths) > 2 and (no_repeats or len(unpadded) > 2):
        return "lists" if distinct or not all(map(str.isdecimal, firsts)) else "baskets"
    beyond_ratings = largest(later) > 10 and no_repeats
    thirds = [cells[2] for cells in rows if len(cells) > 2]
    alike = largest(seconds) < 3 * largest(thirds)
    if beyond_ratings and alike and distinct and (max(widths) > 3 or len(unpadded) > 1):
        return "lists"
    in_order = all(cells == sorted(cells, key=lambda cell: cell.zfill(20)) for cells in rows)
    return "baskets" if beyond_ratings and in_order and min(widths) > 4 else None


def _are_benchmark_lists(rows: list[list[str]]) -> bool:
    """Whole numbers in lines of many lengths, with the users in rising order."""
    if not all(re.fullmatch("[0-9]{0,18}", cell) for cells in rows for cell in cells):
        return False
    firsts = [cells[0] or "0" for cells in rows]
    rising = all(a < b for a, b in pairwise(map(int, firsts)))
    return len(set(map(filled_width, rows))) > 2 and (
        count_up(firsts) or (rising and len(rows) >= 30)
    )


def _is_matrix(rows: list[list[str]]) -> bool:
    first = rows[0]
    are_labels = not all(map(is_entry, first[1:])) or largest(first[1:]) > 10
    is_corner = not first[0] or any(candidates(role, first[:1]) for role in ("user", "item"))
    headed = is_corner or (are_labels and not is_number(first[0]))
    if headed and (names_both_ids(first) or candidates("rating", first)):
        return False
    body = squared(rows[headed:], len(first))
    label = (candidates("user", first) or [0])[0]
    columns = [column for column in zip(*body, strict=True) if any(column)]
    if len(body) < 2 or len(columns) < max(3, label + 1):
        return False
    labels = columns.pop(label)
    counts = Counter(cell for column in columns for cell in column)
    are_entries = set(labels) <= counts.keys()  # so the rows have no labels
    if not all(map(is_entry, counts)) or not (are_entries or len(set(labels)) >= 0.9 * len(body)):
        return False
    are_flags = [entry_of(cell) for cell in counts if entry_of(cell)] in (["1"], ["1.0"])
    if are_flags and (headed or (are_entries and len(body) > 4)):
        return True
    sparse = 2 * sum(counts[cell] for cell in counts if not entry_of(cell)) >= counts.total()
    enough = len(columns) >= (3 if headed and not are_numbered(first) else 4)
    return enough and (sparse or largest(counts) <= 10)
