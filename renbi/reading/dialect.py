"""What separates a text file's cells, and how to make its lines the plain CSV that Arrow reads."""

import re
from collections import Counter

import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.cells import share
from renbi.reading.faults import Fault
from renbi.reading.names import is_surely_a_name, names_both_ids
from renbi.reading.table import COMMENT

_DELIMITERS = ("\t", "::", ";", ",", "|")
_QUOTED = r'"(?:[^"]|"")*"'
_SPACED_LIST = re.compile(r"\w*\d \w*\d([,;|]\w*\d)*")  # u1 7,8,9
_SPACED_NUMBERS = re.compile(r"[^\s,;|]+ +[^\s,;|]+( +-?\d+(,\d+)?)+")  # ann tea 3,5


def find_delimiter(text: str, ragged: bool) -> str:
    """The delimiter that reveals a header, or else splits the lines most evenly.

    `ragged` lines have any number of cells, so many of them may hold no delimiter.
    """
    bare = re.sub(r'(?<![^\s,;|:])"(?:[^"]|"")*+"', lambda cell: re.sub(r"\W", "", cell[0]), text)
    lines = [line for line in bare.split("\n") if line.strip() and not COMMENT.match(line)] or [""]
    for delimiter in _DELIMITERS:
        if any(names_both_ids(line.split(delimiter)) for line in lines[:100]):
            return delimiter
    if names_both_ids(words := lines[0].split()) and all(map(is_surely_a_name, words)):
        return " "
    if ragged:
        best = max(_DELIMITERS, key=lambda mark: sum(mark in line for line in lines))
        is_quoted_whole = re.search(r'(?m)^"[^"]*[,;|][^"]*"$', text)
        return best if is_quoted_whole or share(best in line for line in lines) >= 0.05 else " "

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


def _has_match(text: str, pattern: str) -> bool:
    """Arrow's regular expressions scan a block many times faster than Python's."""
    return pc.match_substring_regex(pa.scalar(text), pattern).as_py()


def single_spaced(text: str) -> str:
    if not _has_match(text, r"(?m)^ | $|  |\t"):
        return text
    return re.sub(r'(?m)("[^"\n]*")|^ +| +$| +(?= )', r"\1", text.replace("\t", " "))


class Quotes:
    """Arrow takes a stray quote for the start of a cell, and would silently swallow later rows."""

    def __init__(self, mark: str) -> None:
        end = rf"\x{ord(mark):02x}\n"
        pad = "" if mark == " " else " *"
        bare = rf'{pad}(?:[^ "{end}][^{end}]*)?'
        self._sound = rf"^(?:(?:{_QUOTED}{pad}|{bare})[{end}])*$"
        any_cell = rf'{pad}{_QUOTED}(?:[^"{end}][^{end}]*)?|{bare}'
        self._open = rf'^(?:(?:{any_cell})[{end}])*{pad}"(?:[^"]|"")*$'
        self._cell = re.compile(
            rf'(?<![^{end}]){pad}(?:("(?:[^"]|"")*+"){pad}(?=[{end}])|'
            rf'((?:"[^"{end}]*"[^"{end}]*)+)(?=[{end}])|")'
        )

    def are_sound(self, text: str) -> bool:
        return '"' not in text or _has_match(text, self._sound)

    def end_open(self, text: str) -> bool:
        return _has_match(text, self._open)

    def mended(self, text: str, first_line: int) -> str:
        """Mend MySQL's \\", spaces before a quoted cell, and a name such as "Slim" Jim."""
        doubled = re.sub(r'\\([\\"])', lambda escape: escape[1].replace('"', '""'), text)
        if self.are_sound(doubled):
            return doubled

        def mend(cell: re.Match) -> str:
            if cell[1] or cell[2]:
                return cell[1] or '"' + cell[2].replace('"', '""') + '"'
            line = first_line + text.count("\n", 0, cell.start())
            raise Fault(
                f"a quote opens in line {line} and does not close at the end of a cell: close it, "
                'and write a quote inside a cell as ""'
            )

        return self._cell.sub(mend, text)
