"""Files' bytes: from pipes, and out of gzip, bzip2, xz, zip and tar, within a limit."""

import bz2
import gzip
import lzma
import re
import shutil
import sys
import tarfile
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any, cast

from renbi.reading.common.faults import Fault

File = Path | zipfile.Path  # a zip archive is walked as a folder is

BLOCK_BYTES = 2**22
MOST_BYTES = 32 * 2**30
MOST_RATIO = 200  # real ratings pack by 3 to 20 times
ANY_RATIO_BYTES = 64 * 2**20

_UNPACKERS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}


def check_size(unpacked: int, packed: int) -> None:
    if unpacked > MOST_BYTES:
        raise Fault(f"it holds more than the limit of {MOST_BYTES // 2**30} GiB: split it")
    if unpacked > max(ANY_RATIO_BYTES, MOST_RATIO * packed):
        raise Fault(
            f"it unpacks to over {MOST_RATIO} times its size, which is the limit: "
            "if you trust it, unpack it first"
        )


@contextmanager
def opened(file: File) -> Iterator[IO[bytes]]:
    """The file's bytes as they are stored."""
    if isinstance(file, zipfile.Path):
        entry = file.root.getinfo(file.at)
        check_size(entry.file_size, entry.compress_size)
    try:
        stream = file.open("rb")
    except RuntimeError:
        raise Fault("it has a password or a rare packing method: unpack it first") from None
    with stream:
        yield stream


def first_bytes(file: File) -> bytes:
    with opened(file) as stream:
        return stream.read(16)


def byte_blocks(file: File, size: int | None = None) -> Iterator[bytes]:
    """The file's content in blocks. Packing is known by the first bytes, whatever the name."""
    start = first_bytes(file)
    unpack = next((way for mark, way in _UNPACKERS.items() if re.match(mark, start)), None)
    with opened(file) as stored:
        stream, total = unpack(stored) if unpack else stored, 0
        while block := stream.read(size or BLOCK_BYTES):
            total += len(block)
            check_size(total, stored.tell())
            yield block


def is_tar(file: File) -> bool:
    return next(byte_blocks(file, 512), b"")[257:262] == b"ustar"


@contextmanager
def untarred(file: File, packed: int) -> Iterator[Path]:
    """A temporary folder with the archive's plain files. Links are left out."""
    blocks, total = byte_blocks(file, 2**16), 0
    stream: Any = SimpleNamespace(read=lambda _: next(blocks, b""))
    with tempfile.TemporaryDirectory() as folder, tarfile.open(None, "r|", stream) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            check_size(total := total + member.size, packed)
            # No name may lead out of the folder.
            steps = [step for step in re.split(r"[/\\:\0]", member.name) if step.strip(". ")]
            target = Path(folder, *steps)
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("wb") as copy:
                shutil.copyfileobj(cast(IO[bytes], archive.extractfile(member)), copy)
        # tarfile takes a lost or damaged header for the end, which in truth is all zeros.
        if set(cast(IO[bytes], archive.fileobj).read(BLOCK_BYTES)) != {0}:
            raise tarfile.ReadError("no end of archive")
        yield Path(folder)


@contextmanager
def on_disk(path: Path | None) -> Iterator[Path]:
    """The path itself, or a temporary copy of a pipe or (for None) of standard input."""
    if path is not None and (path.is_file() or path.is_dir()):
        yield path
        return
    if path is None and (sys.stdin is None or sys.stdin.isatty()):
        raise Fault("nothing is piped in: pipe a file in, or give its path")
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "piped")
        with copy.open("wb") as target:
            if path is None:
                _drain(getattr(sys.stdin, "buffer", sys.stdin), target)
            else:
                with path.open("rb") as pipe:
                    _drain(pipe, target)
        yield copy


def _drain(pipe: IO[Any], target: IO[bytes]) -> None:
    while block := pipe.read(BLOCK_BYTES):
        data = block.encode(errors="surrogatepass") if isinstance(block, str) else block
        # An endless source such as /dev/zero must not fill the disk first.
        if len(data) == BLOCK_BYTES and b"\n" not in data and b"\r" not in data:
            raise Fault("megabytes came with no line end: is this a table? If so, give its path")
        target.write(data)
        check_size(target.tell(), target.tell())


def parent(file: File) -> File:
    return cast(File, file.parent)


def open_zip(source: Path | IO[bytes]) -> zipfile.Path:
    try:
        return zipfile.Path(source)
    except (NotImplementedError, ValueError) as error:
        raise zipfile.BadZipFile(error) from None
