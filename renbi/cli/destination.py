"""Where results go: standard output, or a file that is never the input and never half written."""

import errno
import io
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO
from uuid import uuid4

from renbi.errors import RenbiError
from renbi.reading.faults import blaming
from renbi.reading.folders import files_of


@contextmanager
def destination(path: str | None, sources: Sequence[str | None]) -> Iterator[TextIO]:
    """Standard output, or a file that appears only once it is whole."""
    if path in (None, "-"):
        if sys.stdout is None:  # as in a windowed program
            raise RenbiError("there is no standard output; name a file with --output")
        if isinstance(sys.stdout, io.TextIOWrapper):
            encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
            sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
        with as_pipe():
            yield sys.stdout
            sys.stdout.flush()
        return
    target = Path(str(path))
    if target.is_dir():
        raise RenbiError(f"--output {path} is a folder; name a file")
    if target.is_file() and any(_is_input(target, source) for source in sources if source):
        raise RenbiError(f"--output {path} would overwrite the input; choose another file")
    if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
        with as_pipe(), target.open("w", encoding="utf-8", newline="") as stream:
            yield stream
        return
    target = target.resolve()
    draft = target.with_name(f".renbi-{uuid4().hex}.part")
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise RenbiError(f"cannot write {path}: {error.strerror}") from None
    try:
        if target.exists():
            shutil.copymode(target, draft)
        with draft.open("w", encoding="utf-8", newline="") as stream:
            yield stream
    except BaseException:
        draft.unlink(missing_ok=True)
        raise
    _put_in_place(draft, target)


@contextmanager
def as_pipe() -> Iterator[None]:
    """Windows reports a closed pipe as an invalid argument."""
    try:
        yield
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None:
            raise BrokenPipeError from None
        raise


def _put_in_place(draft: Path, target: Path) -> None:
    """A finished result is kept, even if the target is locked."""
    try:
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft = draft.rename(target.with_stem(f"{target.stem}-{uuid4().hex[:8]}"))
        raise RenbiError(
            f"cannot replace {target}: {error.strerror}. Another program may have it open. "
            f"The finished result is in {draft}"
        ) from None


def _is_input(target: Path, source: str) -> bool:
    if source == "-":
        if sys.stdin is None:
            return False
        try:
            return os.path.samestat(target.stat(), os.fstat(sys.stdin.fileno()))
        except OSError:
            return False
    path = Path(source).expanduser()
    if not path.exists():
        return False
    with blaming(source):
        return any(map(target.samefile, files_of(path)))
