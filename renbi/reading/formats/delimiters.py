"""How a text file's lines fall into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator

from renbi.reading.common.cells import share
from renbi.reading.common.column_names import is_surely_a_name, names_both_ids
from renbi.reading.common.faults import Fault
from renbi.reading.files.decoding import LONGEST_LINE, Block
from renbi.reading.formats.header import COMMENT, Record

_DELIMITERS = ("\t", "::", ";", ",", "|")
_STAND_IN = "\x1f"  # parsers split at one ASCII character only
_QUOTED_CELL = re.compile(r'(?<![^\n,;\t|])"(?:[^"]|"")*+"(?![^\n,;\t|])')
_SPACED_LIST = re.compile(r"\w*\d \w*\d([,;|]\w*\d)*")  # u1 7,8,9
_SPACED_NUMBERS = re.compile(r"[^\s,;|]+ +[^\s,;|]+( +-?\d+(,\d+)?)+")  # ann tea 3,5


def parser_mark(delimiter: str) -> str:
    return delimiter if len(delimiter.encode(errors="replace")) == 1 else _STAND_IN


def find_delimiter(text: str, ragged: bool) -> str:
    """The delimiter that reveals a header, or else splits the lines most evenly.

    `ragged` lines have any number of cells, so many of them may hold no delimiter.
    """
    lines = _bare_lines(text)
    for delimiter in _DELIMITERS:
        if any(names_both_ids(line.split(delimiter)) for line in lines[:100]):
            return delimiter
    if names_both_ids(words := lines[0].split()) and all(map(is_surely_a_name, words)):
        return " "
    if not ragged:
        return _most_even(lines)
    best = max(_DELIMITERS, key=lambda mark: sum(mark in line for line in lines))
    is_quoted_whole = re.search(r'(?m)^"[^"]*[,;|][^"]*"$', text)
    return best if is_quoted_whole or share(best in line for line in lines) >= 0.05 else " "


def _bare_lines(text: str) -> list[str]:
    """The lines that are no comments, with no marks left inside quotes."""
    lines = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), text).split("\n")
    lines = [re.sub(r'"[^"]*"', lambda cell: re.sub(r"\W", "", cell[0]), line) for line in lines]
    return [line for line in lines if line.strip() and not COMMENT.match(line)] or [""]


def _most_even(lines: list[str]) -> str:
    def merit(delimiter: str) -> tuple[int, bool, int]:
        counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
        marks, agreeing = counts.most_common(1)[0] if counts else (0, 0)
        return agreeing, delimiter in ("\t", "::"), marks

    best = max(_DELIMITERS, key=merit)
    if share(best in line for line in lines) < 0.5:
        return " " if share(" " in line.strip() for line in lines) >= 0.5 else best
    if merit(best)[0] < len(lines) and all(map(_SPACED_LIST.fullmatch, lines)):
        return " "
    spaced = all(_SPACED_NUMBERS.fullmatch(line.strip()) for line in lines[1:] or lines)
    return " " if spaced and best == "," else best  # its commas are decimal commas


def _with_doubled_quotes(line: str, delimiter: str) -> str:
    """MySQL and PHP write a quote in a cell as \\". A line that is sound CSV is left alone."""
    between = f"(?:{re.escape(delimiter)}|$)"
    sound = rf'(?:(?: *"(?:[^"]|"")*+" *|(?:(?!{between})[^"])*+){between})*+'
    doubled = re.sub(r'\\([\\"])', lambda escape: escape[1].replace('"', '""'), line)
    return doubled if re.fullmatch(sound, doubled) and not re.fullmatch(sound, line) else line


def records(block: Block, later: Iterator[Block], delimiter: str) -> Iterator[Record]:
    """The block's records that are not blank. An open quote reads on into `later` blocks."""
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
    number, text = block
    waiting = text.split("\n")[-2::-1]
    mark = parser_mark(delimiter)

    def continued(line: str) -> Iterator[str]:
        nonlocal number
        while True:
            line = line.strip() if delimiter == " " else line.replace(delimiter, mark)
            # Spaces may pad a quoted cell, which the strict parser would not allow.
            yield re.sub(rf'(?<=[^"{re.escape(mark)} ]") +(?={re.escape(mark)}|$)', "", line) + "\n"
            if not waiting:
                waiting.extend(next(later, (0, ""))[1].split("\n")[-2::-1])
            if not waiting:
                return
            line, number = waiting.pop(), number + 1

    while waiting:
        line, start = waiting.pop(), number
        cells = line.split() if delimiter == " " else line.split(delimiter)
        if '"' in line and not COMMENT.match(line):
            line = _with_doubled_quotes(line, delimiter) if '\\"' in line else line
            reader = csv.reader(continued(line), delimiter=mark, skipinitialspace=True, strict=True)
            try:
                cells = [cell.replace(mark, delimiter) for cell in next(reader)]
            except csv.Error:
                # A name such as "Slim" Jim is left as it stands, if its quotes pair up.
                if number > start or any(cell.count('"') % 2 for cell in cells):
                    raise Fault(
                        "a quote opens here and does not close at the end of a cell: close it, "
                        'and write a quote inside a cell as ""',
                        start,
                    ) from None
                cells = [re.sub(r'^\s*"([^"]*)"\s*$', r"\1", cell) for cell in cells]
        number += 1
        if any(cells := list(map(str.strip, cells))):
            yield start, cells
