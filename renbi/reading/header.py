"""Where a table begins, and whether its first row is a header."""

import re
from collections import Counter
from itertools import chain

from renbi.reading.cells import count_up, is_missing, is_number, is_time
from renbi.reading.faults import Fault, NoRows, doubt, listed
from renbi.reading.hints import Hints
from renbi.reading.names import (
    are_a_series,
    are_numbered,
    is_surely_a_name,
    names_both_ids,
    plain,
)
from renbi.reading.table import COMMENT, Head, Record, filled_width, is_comment, squared


def find_head(records: list[Record], hints: Hints) -> Head:
    """Make sense of a table's first records, of which none is blank."""
    width = _usual_width(records)
    named = _named_header(records, hints, width)
    untitled = (at for at, (_, cells) in enumerate(records) if not _is_title(cells, width))
    start = next(untitled, 0) if named is None else named
    line, first = records[start]
    rest = [record for record in records[start + 1 :] if not is_comment(record[1], width)]
    below = [cells for _, cells in rest]
    has_header = hints.header if named is None else True
    if has_header is None:
        has_header = _is_header(line, first, below)
    if not has_header:
        return Head(None, squared([first, *below], width), line, start)
    if not rest:
        raise NoRows("it holds a header and no rows; if that is a row, pass --no-header", line)
    return _under_header(first, below, width, first_row=rest[0][0], above=start)


def _usual_width(records: list[Record]) -> int:
    body = [cells for _, cells in records if not COMMENT.match(cells[0])]
    if not body:
        raise NoRows("it holds no rows")
    widths = Counter(len(cells) for cells in body if filled_width(cells) > 1)
    if not widths:
        raise Fault(
            f"{listed(body[0][:1])} is one column, but a user and an item need two: "
            "name what separates them with --delimiter, or pass --layout baskets",
            records[0][0],
        )
    return widths.most_common(1)[0][0]


def _under_header(
    names: list[str], below: list[list[str]], width: int, first_row: int, above: int
) -> Head:
    if are_numbered(names):  # pandas's 0, 1, 2 name nothing
        return Head(None, squared(below, len(names)), first_row, above + 1, indexed=not names[0])
    if COMMENT.fullmatch(names[0]) and len(names) > width:
        names = names[1:]
    sample = squared([cells for cells in below if cells != names], len(names))
    return Head(names, sample, first_row, above)


def _is_title(cells: list[str], width: int) -> bool:
    filled = [cell for cell in cells if cell]
    if is_comment(cells, width) or (len(filled) == 1 and not is_number(filled[0])):
        return True
    return len(cells) < width and not any(map(is_number, cells)) and " " in cells[0]


def _named_header(records: list[Record], hints: Hints, width: int) -> int | None:
    """The record that names the user and the item, by the usual names or the given ones."""
    if hints.header is False:
        return None
    asked = {plain(name) for name in hints.named_columns.values() if not name.isdecimal()}
    asked -= {"none", ""}
    commented = None
    above: list[list[str]] = []
    for at, (line, cells) in enumerate(records[:100]):
        is_named = names_both_ids(cells) or (asked and asked <= set(map(plain, cells)))
        if COMMENT.match(cells[0]):
            if is_named and _fits_as_header(cells, width) and not above:
                commented = at  # it counts only if no other header follows
        elif is_named:
            if len(above) > 2 or not all(map(_is_prose, above)):
                raise Fault(
                    "this looks like a header, but rows of data lie above it: "
                    f"pass --skip-lines {line - 1} or --no-header",
                    line,
                )
            return at
        elif _may_be_data(cells, width):
            above.append(cells)
    return commented


def _fits_as_header(comment: list[str], width: int) -> bool:
    """In `# user item`, the mark is a cell too many."""
    return len(comment) == width or (len(comment) == width + 1 and comment[0].strip("#%/") == "")


def _may_be_data(cells: list[str], width: int) -> bool:
    return len(cells) == width and all(cells[:2]) and not cells[0].startswith(("#", "%"))


def _is_prose(cells: list[str]) -> bool:
    has_spaces = any(" " in cell for cell in cells)
    return cells[0].endswith(":") or (has_spaces and not any(map(is_number, cells[:3])))


def _is_header(line: int, first: list[str], below: list[list[str]]) -> bool:
    """Judge a first row whose names are not the usual ones, by how it differs from the rest."""
    others = squared([cells for cells in below if cells != first], len(first))
    columns = [[cells[at] for cells in others] for at in range(len(first))]
    if _is_generated(first, columns):
        return True
    question = f"{listed(first)} may be a header or a row"
    warning = f"{question}, and is taken as a row: pass --header or --no-header"
    if _may_number_columns(first, columns[0]):
        doubt(warning)
    if _recurs_as_id(first, columns):
        return False
    odd = [_stands_out(cell, column) for cell, column in zip(first, columns, strict=True)]
    if _are_names(first, odd):
        return True
    if len(below) > 2 and not re.search(r"\d", "".join(first)):
        if any(odd[:2]):
            raise Fault(f"{question}: pass --header or --no-header", line)
        if any(odd) or all(map(_mostly_repeats, columns[:2])):
            doubt(warning)
    return False


def _is_generated(first: list[str], columns: list[list[str]]) -> bool:
    """Whether a program made these names up: R's V1, V2, or pandas's 0, 1 and blank corner."""
    height = len(columns[0])
    tops_an_index = all(first[1:]) and height > 0 and count_up(columns[0])
    if not first[0] and (are_numbered(first) or tops_an_index):
        return True
    if height > 0 and are_a_series(first[:2], chain(*columns[:2])):
        return True
    # 0, 1 may also be a link, but not above a column that has no small number.
    return are_numbered(first) and height > 2 and not all(map(_has_small_number, columns))


def _has_small_number(column: list[str]) -> bool:
    return any(cell.isdecimal() and not is_time(cell) for cell in column)


def _may_number_columns(first: list[str], users: list[str]) -> bool:
    """As a row, 0, 1, 2 is suspect if user 0 has no other, and the users do not just count up."""
    is_lone = len(users) > 2 and "0" not in users and not count_up(users)
    return len(first) > 2 and are_numbered(first) and is_lone


def _recurs_as_id(first: list[str], columns: list[list[str]]) -> bool:
    return any(cell and cell in column for cell, column in zip(first[:2], columns, strict=False))


def _mostly_repeats(column: list[str]) -> bool:
    """In such a column, a first cell that never comes again is suspect."""
    return len(set(column)) <= len(column) / 2


def _are_names(first: list[str], odd: list[bool]) -> bool:
    """`odd` marks the cells that are unlike their columns."""
    has_known_name = any(map(is_surely_a_name, first))
    if any(map(is_number, first)):  # such as a year
        return has_known_name and sum(odd) > 1
    above_both_ids, above_ratings = all(odd[:2]), any(odd[2:3])
    return has_known_name or above_both_ids or above_ratings or sum(odd) > 2


def _stands_out(cell: str, column: list[str]) -> bool:
    """A word above codes or numbers, or a code above numbers."""
    values = [value for value in column if not is_missing(value)]
    if is_missing(cell) or is_number(cell) or not values:
        return False
    if re.search(r"\d", cell):
        return all(map(is_number, values))
    return all(re.search(r"\d", value) for value in values)
