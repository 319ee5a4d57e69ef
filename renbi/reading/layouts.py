"""Tell a table with one user and one item in each row from lists, baskets and matrices."""

from itertools import pairwise

from renbi.reading.cells import count_up, entry_of, is_entry, is_number, is_time, share
from renbi.reading.faults import Fault, doubt
from renbi.reading.hints import Hints
from renbi.reading.names import candidates, names_both_ids
from renbi.reading.table import Table, filled_width


def recognise(table: Table, hints: Hints) -> str:
    """The layout, where it is beyond doubt."""
    rows = [cells for _, cells in table.sample()]
    has_times = hints.time_column not in (None, "none")
    if hints.item_column or hints.rating_column or has_times or len(rows) < 2:
        return "rows"
    named = next(filter(names_both_ids, (cells for _, cells in table.opening[:100])), None)
    if named and share(filled_width(cells) > len(named) for cells in rows) < 0.5:
        return "rows"
    body = rows if is_number(rows[0][0]) or len(rows) < 3 else rows[1:]
    if _are_benchmark_lists(body):
        doubt("each line is taken as a user and then their items: confirm with --layout lists")
        return "lists"
    trimmed = [cells[: filled_width(cells)] for cells in rows]
    if _are_ragged(trimmed) or _have_wandering_words(trimmed) or _is_a_grid(rows[0], body):
        raise Fault(
            "a line seems to hold several items: pass --layout lists if a user comes first, "
            "pass --layout baskets if none does, or pass --layout matrix if items are columns. "
            "Otherwise pass --layout rows, or --user-column and --item-column"
        )
    return "rows"


def _are_benchmark_lists(rows: list[list[str]]) -> bool:
    """Whole numbers in lines of many lengths, with the users in rising order."""
    lists = [cells[: filled_width(cells)] for cells in rows]
    if not all(cell.isdecimal() and len(cell) < 19 for cells in lists for cell in cells):
        return False
    firsts = [cells[0] or "0" for cells in rows]
    rising = all(a < b for a, b in pairwise(map(int, firsts)))
    return len(set(map(len, lists))) > 2 and (count_up(firsts) or (rising and len(rows) >= 30))


def _are_ragged(rows: list[list[str]]) -> bool:
    """Lines of many lengths. A table whose last cells are optional has gaps too, or times."""
    widths = [len(cells) for cells in rows if len(cells) > 1 or is_number("".join(cells))]
    has_gaps = share("" in cells for cells in rows) > 0.1
    has_times = any(is_time(cell) for cells in rows for cell in cells[2:])
    ids_are_long = any(is_time(cell) for cells in rows for cell in cells[1:2])
    return len(set(widths)) > 2 and not has_gaps and (ids_are_long or not has_times)


def _have_wandering_words(rows: list[list[str]]) -> bool:
    """An item of a list may stand anywhere in it. A table keeps each word to its column."""
    front = {cell for cells in rows for cell in cells[:2] if cell and not is_number(cell)}
    repeats = share(len(set(cells)) < len(cells) for cells in rows)  # a list names an item once
    return repeats <= 0.2 and share(cell in front for cells in rows for cell in cells[2:]) >= 1 / 3


def _is_a_grid(first: list[str], body: list[list[str]]) -> bool:
    """Numbers or ticks across, in lines that have a user each or nothing but ticks."""
    cells = [cell for row in body for cell in row[1:]]
    width = max(map(filled_width, [first, *body]))
    if width < 3 or candidates("rating", first) or any(map(is_time, set(cells))):
        return False
    if not all(map(is_entry, set(cells))):
        return False
    one_line_each = len({row[0] for row in body}) == len(body)
    if [entry_of(cell) for cell in set(cells) if entry_of(cell)] in (["1"], ["1.0"]):
        return one_line_each or all(entry_of(row[0]) in ("", "1") for row in body)
    is_saved_frame = not first[0] and count_up([row[0] for row in body]) and all(cells)
    return one_line_each and width > 3 and not is_saved_frame
