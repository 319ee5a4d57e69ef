"""From a path to plain files of ratings: out of pipes, folders, archives and packing."""

import bz2
import gzip
import lzma
import re
import shutil
import sys
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import IO, Any, cast

from renbi.reading.faults import Fault
from renbi.reading.folders import File, catalogue_beside, partition_keys, ratings_in

BLOCK_BYTES = 2**22
MOST_BYTES = 32 * 2**30
MOST_RATIO = 200  # real ratings pack by 3 to 20 times
ANY_RATIO_BYTES = 64 * 2**20
_MOST_LAYERS = 8  # of packing and archives; an archive can hold itself

_UNPACKERS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}


@dataclass(frozen=True)
class Part:
    name: str  # for messages
    path: Path  # unpacked
    keys: dict[str, str]  # further columns, from folders such as `year=2024`


def check_size(unpacked: int, packed: int) -> None:
    if unpacked > MOST_BYTES:
        raise Fault(f"it holds more than the limit of {MOST_BYTES // 2**30} GiB: split it")
    if unpacked > max(ANY_RATIO_BYTES, MOST_RATIO * packed):
        raise Fault(
            f"it unpacks to over {MOST_RATIO} times its size, which is the limit: "
            "if you trust it, unpack it first"
        )


def first_bytes(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(512)


@contextmanager
def unpacked(path: Path | None, name: str) -> Iterator[tuple[list[Part], Path | None]]:
    """The parts of the ratings, and the file of titles. A path of None is standard input."""
    with ExitStack() as stack:
        unpacker = _Unpacker(cache(lambda: stack.enter_context(TemporaryDirectory())))
        if path is None or not (path.is_file() or path.is_dir()):
            path = unpacker.drained(path)
        parts = list(unpacker.parts(path, name, {}, 0))
        yield parts, unpacker.catalogue


class _Unpacker:
    """Unpacks into a temporary folder, since Parquet and archives need to be read out of order."""

    def __init__(self, folder: Callable[[], str]) -> None:
        self._folder = folder  # made only if it is needed
        self._packed = 0  # bytes, of the source's own files
        self._unpacked = 0
        self.catalogue: Path | None = None

    def drained(self, pipe: Path | None) -> Path:
        if pipe is not None:
            with pipe.open("rb") as stream:
                return self._copy(stream, "piped", is_pipe=True)
        if sys.stdin is None or sys.stdin.isatty():
            raise Fault("nothing is piped in: pipe a file in, or give its path")
        return self._copy(getattr(sys.stdin, "buffer", sys.stdin), "piped", is_pipe=True)

    def parts(self, file: File, name: str, keys: dict[str, str], layers: int) -> Iterator[Part]:
        if layers > _MOST_LAYERS:
            raise Fault(f"it is packed over {_MOST_LAYERS} times, one inside another: unpack it")
        if file.is_dir():
            files = ratings_in(file)
            for inner in files:
                within = str(inner).removeprefix(str(file)).replace("\\", "/").lstrip("/")
                own = keys | partition_keys(within) if len(files) > 1 else keys
                yield from self.parts(inner, f"{name}/{within}", own, layers)
            return
        if self.catalogue is None and (catalogue := catalogue_beside(file)):
            self.catalogue = self._on_disk(catalogue)
        path = self._on_disk(file)
        if not layers:
            self._packed += path.stat().st_size
        start = first_bytes(path)
        if unpack := next((way for mark, way in _UNPACKERS.items() if re.match(mark, start)), None):
            with unpack(path) as stream:
                copy = self._copy(stream, "unpacked")
            yield from self.parts(copy, name, keys, layers + 1)
        elif start[257:262] == b"ustar":
            folder = self._untarred(path)
            if layers:  # it is our own copy
                path.unlink()
            yield from self.parts(folder, name, keys, layers + 1)
        elif start.startswith((b"PK\3\4", b"PK\5\6")) and not _is_workbook(path):
            with zipfile.ZipFile(path) as archive:
                yield from self.parts(zipfile.Path(archive), name, keys, layers + 1)
        else:
            yield Part(name, path, keys)

    def _on_disk(self, file: File) -> Path:
        if isinstance(file, Path):
            return file
        try:
            with file.open("rb") as stream:
                return self._copy(stream, file.name)
        except RuntimeError:
            raise Fault("it has a password or a rare packing method: unpack it first") from None

    def _copy(self, stream: IO[Any], name: str, is_pipe: bool = False) -> Path:
        copy = Path(mkdtemp(dir=self._folder()), re.sub(r"[^\w.]", "_", name[-50:]))
        with copy.open("wb") as target:
            while block := stream.read(BLOCK_BYTES):
                # An endless source such as /dev/zero must not fill the disk first.
                if is_pipe and block == bytes(BLOCK_BYTES):
                    raise Fault("megabytes of zeros came: is this a table?")
                target.write(block.encode(errors="replace") if isinstance(block, str) else block)
                self._unpacked += len(block)
                check_size(self._unpacked, self._unpacked if is_pipe else self._packed)
        return copy

    def _untarred(self, path: Path) -> Path:
        folder = Path(mkdtemp(dir=self._folder()))
        with path.open("rb") as stream, tarfile.open(fileobj=stream, mode="r:") as archive:
            members = [member for member in archive if member.isfile()]
            # tarfile takes a lost or damaged header for the end, which in truth is all zeros.
            if set(stream.read(512)) != {0}:
                raise tarfile.ReadError("no end of archive")
            check_size(sum(member.size for member in members), self._packed)
            for member in members:
                # No name may lead out of the folder. extractall sees to that only from 3.11.4 on.
                steps = [step for step in re.split(r"[/\\:\0]", member.name) if step.strip(". ")]
                target = Path(folder, *steps)
                target.parent.mkdir(parents=True, exist_ok=True)
                with target.open("wb") as copy:
                    shutil.copyfileobj(cast(IO[bytes], archive.extractfile(member)), copy)
        return folder


def _is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            names = set(archive.namelist())
    except (NotImplementedError, ValueError) as error:
        raise zipfile.BadZipFile(error) from None
    return bool(names & {"xl/workbook.xml", "xl/workbook.bin", "content.xml"})
