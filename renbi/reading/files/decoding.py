"""From bytes in any usual encoding, with any line ending, to blocks of whole lines."""

import codecs
import io
from collections.abc import Iterator
from itertools import chain

from renbi.reading.common.faults import Fault
from renbi.reading.files.codepages import is_western, suggestion
from renbi.reading.files.unpacking import File, byte_blocks

LONGEST_LINE = 1_000_000

Block = tuple[int, str]  # the number of the first line, and lines that each end in "\n"

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


def _evident_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0:4096:2].count(0), start[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(start[:4096]) / 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_mostly_utf8(block: bytes) -> bool:
    text = block.decode(errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    return beyond_ascii >= 2 * text.count("\ufffd")


class Text:
    """A text file. `guessed` is the first block that was taken for Windows-1252, if any."""

    def __init__(self, file: File, encoding: str | None = None) -> None:
        self.file, self.encoding, self.guessed = file, encoding, b""
        self._line = 1

    def blocks(self) -> Iterator[Block]:
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        self._line, rest = 1, ""
        for piece in self._decoded():
            # Files that were joined keep a byte-order mark at each seam.
            text = rest + newlines.decode(piece.replace("\ufeff", ""))
            self._check(text)
            end = text.rfind("\n") + 1
            if end:
                yield self._line, text[:end]
            self._line, rest = self._line + text.count("\n"), text[end:]
        if rest := rest.rstrip("\x1a"):  # the end-of-file mark of DOS
            yield self._line, rest + "\n"

    def from_line(self, first: int) -> Iterator[Block]:
        """The blocks from that line on, less those that are blank."""
        for number, lines in self.blocks():
            if lines.isspace():
                continue
            if number >= first:
                yield number, lines
            elif number + lines.count("\n") > first:
                yield first, lines.split("\n", first - number)[-1]

    def _decoded(self) -> Iterator[str]:
        blocks = byte_blocks(self.file)
        start = next(blocks, b"")
        known = self.encoding or _evident_encoding(start)
        encoding, all_ascii = known or "utf-8", True
        decoder = codecs.getincrementaldecoder(encoding)()
        for block in chain([start], blocks, [b""]):
            while True:
                try:
                    piece = decoder.decode(block, final=not block)
                    break
                except UnicodeDecodeError as error:
                    before, block = error.object[: error.start], error.object
                except UnicodeError:
                    before, known = b"", encoding
                # A bad byte amid real UTF-8 is damage, not a sign of a code page.
                damaged = known or not all_ascii or _is_mostly_utf8(block)
                if damaged or encoding != "utf-8" or not is_western(block):
                    raise Fault(
                        f"this is not {known or 'UTF-8 or Western'} text: "
                        + ("name its encoding with --encoding" if damaged else suggestion(block)),
                        self._line + before.count(b"\n"),
                    )
                encoding, self.guessed = "cp1252", block
                decoder = codecs.getincrementaldecoder(encoding)()
            all_ascii = all_ascii and piece.isascii()
            yield piece

    def _check(self, text: str) -> None:
        if (zero := text.find("\0")) >= 0:
            raise Fault(
                "a zero byte, so this is not a text table: give CSV, Parquet or xlsx, "
                "or name the encoding with --encoding",
                self._line + text.count("\n", 0, zero),
            )
        start = 0
        while len(text) - start > LONGEST_LINE:
            end = text.rfind("\n", start, start + LONGEST_LINE + 1)
            if end < 0:
                raise Fault(
                    f"longer than the limit of {LONGEST_LINE:,} characters: is this a table?",
                    self._line + text.count("\n", 0, start),
                )
            start = end + 1
