"""Messages about bad input: where it is, and what it holds."""

import lzma
import shlex
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from tarfile import TarError
from zipfile import BadZipFile

import pyarrow as pa

from renbi.errors import RenbiError, notices

_UNPACKING = (zlib.error, lzma.LZMAError, BadZipFile, TarError, pa.ArrowException)
_LONGEST_WORD = 200  # characters
RARE = 0.01  # of the rows; so few bad ones can be left out with little loss
_source: ContextVar[str] = ContextVar("source")


def shown(name: object) -> str:
    """A file's name, safe to print."""
    return str(name) if str(name).isprintable() else repr(str(name))


def quoted(text: object, most: int = 60) -> str:
    """The user's text, cut short and with control characters spelled out."""
    return repr(str(text)[:most]) + ("..." if len(str(text)) > most else "")


def as_typed(text: str) -> str:
    """The user's text as one word of an advised command."""
    return shlex.quote(text) if text.isprintable() and len(text) <= _LONGEST_WORD else quoted(text)


def listed(texts: Iterable[object], most: int = 12) -> str:
    names = [quoted(text) for text in texts]
    return ", ".join(names[:most]) + (", ..." if len(names) > most else "")


class Fault(Exception):
    """Bad input, from code that does not know the source's name. `blaming` adds it."""

    def __init__(self, cause: str, row: int | None = None) -> None:
        super().__init__(cause)
        self.row = row


class NoRows(Fault):
    """An empty table, which among a folder's parts is no fault."""


def doubt(text: str) -> None:
    """Warn about the source that `blaming` names."""
    notices.warning(f"{_source.get()}: {text}")


@contextmanager
def blaming(name: object) -> Iterator[None]:
    """Turn faults, and the errors of files and unpackers, into a RenbiError about `name`."""
    outer = _source.set(shown(name))
    try:
        yield
    except Fault as fault:
        place = "" if fault.row is None else f", row {fault.row}"
        raise RenbiError(f"{shown(name)}{place}: {fault}") from None
    except (OSError, EOFError, UnicodeError, *_UNPACKING) as error:
        if isinstance(error, OSError) and error.strerror:
            raise RenbiError(f"cannot read {shown(name)}: {error.strerror.lower()}") from None
        raise RenbiError(
            f"{shown(name)} is cut off or damaged ({quoted(error, 120)}): get a whole copy"
        ) from None
    finally:
        _source.reset(outer)
