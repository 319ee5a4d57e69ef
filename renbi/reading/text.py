"""From a file's bytes to blocks of whole lines."""

import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO, TextIO

import chardet

from renbi.reading.faults import Fault, quoted

BLOCK = 2**21  # characters
LONGEST_LINE = 1_000_000
_USUAL = (
    "ascii utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 utf-32-le utf-32-be cp1252 cp1250 "
    "cp1251 cp1253 cp1254 cp1255 cp1256 cp874 koi8-r gb18030 big5 cp949 cp932"
)
# Text between delimiters and digits. The byte after a high one may be the same letter's.
_PHRASE = re.compile(rb"(?:[\x80-\xff].?|[^,;\t\r\n\d])+")


def guess_encoding(stream: BinaryIO) -> tuple[str, str]:
    """chardet's guess, and a word that is not ASCII as that encoding reads it."""
    chunks = iter(partial(stream.read, 200_000), b"")
    telling = (chunk for chunk in chunks if not chunk.isascii() or b"\0" in chunk)
    sample = next(telling, b"") + stream.read(4)  # the chunk may end within a letter
    # chardet judges prose, which a table's numbers and repeats would drown. UTF-16 has zeros.
    if b"\0" not in sample:
        sample = b" ".join(dict.fromkeys(_PHRASE.findall(sample)))
    guess = chardet.detect(sample, include_encodings=_USUAL.split(), compat_names=False)
    encoding = "utf-8" if guess["encoding"] in (None, "ascii") else guess["encoding"]
    word = re.search(r"[A-Za-z]{0,20}[^\0-\x7f]\w{0,20}", sample.decode(encoding, "replace"))
    return encoding, word[0] if word else ""


def side_text(path: Path, encoding: str | None) -> str:
    """A file that comes with the source. It is Unicode, or else in the source's encoding."""
    data = path.read_bytes()  # only once, since it may be a pipe
    guess, _ = guess_encoding(io.BytesIO(data))
    chosen = guess if guess.startswith("utf") else encoding or guess
    return "".join(blocks(io.TextIOWrapper(io.BytesIO(data), chosen)))


def blocks(stream: TextIO, skipped: int = 0) -> Iterator[str]:
    """The text below the skipped lines. Each block ends in a line break."""
    try:
        for _ in islice(stream, skipped):
            pass
        while block := stream.read(BLOCK):
            rest = stream.readline(LONGEST_LINE)
            if "\0" in block:
                raise Fault(
                    "it has a zero byte, so it is not a text table: give CSV, Parquet or xlsx, "
                    "or name the encoding with --encoding"
                )
            if len(rest) == LONGEST_LINE:
                raise Fault(f"a line has over {LONGEST_LINE:,} characters: is this a table?")
            # Joined files keep a byte-order mark at each seam, and DOS marks a file's end.
            block = (block + rest).replace("\ufeff", "").rstrip("\x1a")
            yield block if block.endswith("\n") else block + "\n"
    except UnicodeError as error:
        raise Fault(
            f"it is not all {stream.encoding} text ({quoted(error, 120)}): "
            "name its encoding with --encoding"
        ) from None
