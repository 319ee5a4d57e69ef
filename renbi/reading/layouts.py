"""Tell lists, baskets and matrices from a table with one user and one item in each row."""

import re
from collections import Counter
from itertools import chain, pairwise

from renbi.reading.cells import (
    TOP_RATING,
    count_up,
    entry_of,
    is_entry,
    is_number,
    is_time,
    largest,
    share,
)
from renbi.reading.faults import Fault, doubt
from renbi.reading.hints import Hints
from renbi.reading.names import (
    are_a_series,
    are_numbered,
    candidates,
    is_surely_a_name,
    names_both_ids,
    plain,
)
from renbi.reading.table import Table, filled_width, squared

_LOOKS = {
    "lists": "a user and then several items",
    "baskets": "several items and no user",
    "matrix": "a user's ratings, with a column for each item",
}


def recognise(table: Table, hints: Hints) -> str:
    """The layout, where it is beyond doubt. Any other that the table resembles is a question."""
    rows = [cells for _, cells in table.sample()]
    has_times = hints.time_column not in (None, "none")
    if hints.item_column or hints.rating_column or has_times or len(rows) < 2:
        return "rows"
    named = next(filter(names_both_ids, rows[:100]), None)
    if named and share(filled_width(cells) > len(named) for cells in rows) < 0.5:
        return "rows"
    body = rows[1:] if has_header(table, hints) else rows
    layout = _kind_of_lists(body)
    if layout is None and _is_matrix(rows[title_rows(rows) :]):
        layout = "matrix"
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
    first, *below = (cells for _, cells in table.sample())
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
    if len(rows) < 2 or max(map(len, rows)) < 3:
        return None
    if share("" in cells for cells in rows) > 0.1:  # a table has gaps, and a list has none
        return None
    if begin_with_counts(rows):
        return "baskets"
    written_widths = len(set(map(len, padded)))
    if all(cell.isdecimal() for cell in _from_column(rows, 1)):
        return _kind_of_number_lists(rows, written_widths)
    return _kind_of_word_lists(rows, written_widths)


def _from_column(rows: list[list[str]], start: int, stop: int | None = None) -> list[str]:
    return [cell for cells in rows for cell in cells[start:stop]]


def _seldom_repeat(rows: list[list[str]]) -> bool:
    """A list names an item once, where a row of ratings or counts repeats its values."""
    return share(len(set(cells[1:])) < len(cells[1:]) for cells in rows) <= 0.2


def _kind_of_word_lists(rows: list[list[str]], written_widths: int) -> str | None:
    widths = Counter(map(len, rows))
    no_usual_width = max(widths.values()) < len(rows) / 2
    are_ragged = no_usual_width and (written_widths > 3 or len(widths) > 4)
    # An item of a list may stand anywhere in it. A table keeps each word to its column.
    front = set(_from_column(rows, 0, 2))
    wandering = share(cell in front and not is_number(cell) for cell in _from_column(rows, 2))
    if not are_ragged and not (wandering >= 1 / 3 and _seldom_repeat(rows)):
        return None
    items, firsts = set(_from_column(rows, 1)), {cells[0] for cells in rows}
    begin_with_items = share(first in items for first in firsts) >= 0.25
    return "baskets" if begin_with_items else "lists"


def _kind_of_number_lists(rows: list[list[str]], written_widths: int) -> str | None:
    """Small numbers after an item may be ratings, and large ones times."""
    seconds, later = _from_column(rows, 1, 2), _from_column(rows, 2)
    if any(map(is_time, later)) and not any(map(is_time, seconds)):
        return None
    firsts = _from_column(rows, 0, 1)
    one_line_each = len(set(firsts)) == len(firsts)
    widths = set(map(len, rows))
    if len(widths) > 2 and (_seldom_repeat(rows) or written_widths > 2):
        return "lists" if one_line_each or not all(map(str.isdecimal, firsts)) else "baskets"
    if largest(later) <= TOP_RATING or not _seldom_repeat(rows):
        return None
    of_one_scale = largest(seconds) < 3 * largest(_from_column(rows, 2, 3))
    if of_one_scale and one_line_each and (max(widths) > 3 or written_widths > 1):
        return "lists"
    return "baskets" if min(widths) > 4 and all(map(_is_sorted, rows)) else None


def _is_sorted(numbers: list[str]) -> bool:
    return numbers == sorted(numbers, key=lambda cell: cell.zfill(20))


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
    """The signs are a column of distinct labels, and three or more columns of entries."""
    first = rows[0]
    headed = _heads_a_matrix(first)
    if headed and (names_both_ids(first) or candidates("rating", first)):
        return False
    body = squared(rows[1:] if headed else rows, len(first))
    label = next(iter(candidates("user", first)), 0)
    columns = [column for column in zip(*body, strict=True) if any(column)]
    if len(body) < 2 or len(columns) < max(3, label + 1):
        return False
    labels = set(columns.pop(label))
    cells = Counter(chain(*columns))
    unlabelled = labels <= cells.keys()  # the first column is like the others
    if not unlabelled and len(labels) < 0.9 * len(body):
        return False
    return _are_entries(cells, len(columns), first if headed else None, unlabelled)


def _heads_a_matrix(cells: list[str]) -> bool:
    corner, *tops = cells
    if not corner or candidates("user", [corner]) or candidates("item", [corner]):
        return True
    are_labels = not all(map(is_entry, tops)) or largest(tops) > TOP_RATING
    return are_labels and not is_number(corner)


def _are_entries(cells: Counter, width: int, names: list[str] | None, unlabelled: bool) -> bool:
    """Ticks are proof enough. Other numbers must fill several columns, and be sparse or small."""
    if not all(map(is_entry, cells)):
        return False
    are_ticks = list(filter(None, map(entry_of, cells))) in (["1"], ["1.0"])
    height = cells.total() // width
    if are_ticks and (names or (unlabelled and height > 4)):
        return True
    fewest_columns = 3 if names and not are_numbered(names) else 4
    are_sparse = sum(cells[cell] for cell in cells if not entry_of(cell)) >= cells.total() / 2
    return width >= fewest_columns and (are_sparse or largest(cells) <= TOP_RATING)
