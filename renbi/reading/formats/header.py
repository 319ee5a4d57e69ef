"""Where a table begins, and whether its first row is a header."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import chain

from renbi.reading.common.cells import count_up, is_missing, is_number, is_time
from renbi.reading.common.column_names import (
    are_a_series,
    are_numbered,
    is_surely_a_name,
    names_both_ids,
    plain,
)
from renbi.reading.common.faults import Fault, NoRows, doubt, listed
from renbi.reading.common.hints import Hints

SAMPLE_ROWS = 1000
COMMENT = re.compile(r"(#+|%+|//)(\s|$)")  # "#1" may be an id; "# 1" is not

Record = tuple[int, list[str]]  # a line's number and its cells


@dataclass(frozen=True)
class Head:
    names: list[str] | None
    sample: list[list[str]]  # the first rows of data, all of one width
    first_line: int = 1  # of data
    above: int = 0  # lines of titles and comments
    indexed: bool = False  # the first column is pandas's index

    @property
    def width(self) -> int:
        return len(self.names or self.sample[0])


def filled_width(cells: list[str]) -> int:
    return max((column + 1 for column, cell in enumerate(cells) if cell), default=0)


def is_comment(cells: list[str], width: int) -> bool:
    marked = cells[0].startswith(("#", "%"))
    return bool(COMMENT.match(cells[0])) or (marked and len(cells) != width)


def find_head(records: list[Record], hints: Hints) -> Head:
    """Make sense of a table's first records, of which none is blank."""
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
    width = widths.most_common(1)[0][0]
    start = _named_header(records, hints, width)
    has_header = start is not None
    if start is None:
        start = next(
            (at for at, (_, cells) in enumerate(records) if not _is_title(cells, width)), 0
        )
    line, first = records[start]
    rest = [
        (number, cells) for number, cells in records[start + 1 :] if not is_comment(cells, width)
    ]
    if not has_header:
        below = [cells for _, cells in rest]
        has_header = _is_header(line, first, below) if hints.header is None else hints.header
    if not has_header:
        return Head(None, squared([first, *(cells for _, cells in rest)], width), line, start)
    if not rest:
        raise NoRows("it holds a header and no rows; if that is a row, pass --no-header", line)
    if are_numbered(first):
        sample = squared([cells for _, cells in rest], len(first))
        return Head(None, sample, rest[0][0], start + 1, indexed=not first[0])
    if COMMENT.fullmatch(first[0]) and len(first) > width:
        first = first[1:]
    sample = squared([cells for _, cells in rest if cells != first], len(first))
    return Head(first, sample, rest[0][0], start)


def squared(rows: list[list[str]], width: int) -> list[list[str]]:
    return [(cells + [""] * width)[:width] for cells in rows]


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
            fits = width in (len(cells), len(cells) - bool(COMMENT.fullmatch(cells[0])))
            if is_named and fits and not above:
                commented = at  # it counts only if no other header follows
        elif is_named:
            if len(above) > 2 or not all(map(_is_prose, above)):
                raise Fault(
                    "this looks like a header, but rows of data lie above it: "
                    f"pass --skip-lines {line - 1} or --no-header",
                    line,
                )
            return at
        elif len(cells) == width and all(cells[:2]) and not cells[0].startswith(("#", "%")):
            above.append(cells)
    return commented


def _is_prose(cells: list[str]) -> bool:
    has_spaces = any(" " in cell for cell in cells)
    return cells[0].endswith(":") or (has_spaces and not any(map(is_number, cells[:3])))


def _is_header(line: int, first: list[str], below: list[list[str]]) -> bool:
    """Judge a first row whose names are not the usual ones, by how it differs from the rest."""
    others = squared([cells for cells in below if cells != first], len(first))
    columns = [[cells[at] for cells in others] for at in range(len(first))]
    question = f"{listed(first)} may be a header or a row"
    if not first[0] and (are_numbered(first) or (all(first[1:]) and count_up(columns[0] or [""]))):
        return True
    if others and are_a_series(first[:2], chain(*columns[:2])):
        return True
    if are_numbered(first) and len(others) > 2:
        if any(not any(cell.isdecimal() and not is_time(cell) for cell in c) for c in columns):
            return True
        if len(first) > 2 and "0" not in columns[0] and not count_up(columns[0]):
            doubt(f"{question}, and is taken as a row: pass --header or --no-header")
    if any(cell and cell in column for cell, column in zip(first[:2], columns, strict=False)):
        return False
    odd = [_stands_out(cell, column) for cell, column in zip(first, columns, strict=True)]
    if any(map(is_number, first)):  # such as a year
        return sum(odd) > 1 and any(map(is_surely_a_name, first))
    if any(map(is_surely_a_name, first)) or all(odd[:2]) or any(odd[2:3]) or sum(odd) > 2:
        return True
    if len(below) > 2 and not any(re.search(r"\d", cell) for cell in first):
        if any(odd[:2]):
            raise Fault(f"{question}: pass --header or --no-header", line)
        if any(odd) or all(2 * len(set(column)) <= len(column) for column in columns[:2]):
            doubt(f"{question}, and is taken as a row: pass --header or --no-header")
    return False


def _stands_out(cell: str, column: list[str]) -> bool:
    values = [value for value in column if not is_missing(value)]
    if is_missing(cell) or is_number(cell) or not values:
        return False
    if re.search(r"\d", cell):
        return all(map(is_number, values))
    return all(re.search(r"\d", value) for value in values)
