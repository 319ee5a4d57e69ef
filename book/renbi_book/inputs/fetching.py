"""The data sets that have a name: found in the data folder, or else fetched and prepared."""

import gzip
import os
import tempfile
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from renbi.errors import RenbiError, notices
from renbi.reading import Hints, Rows, read
from renbi.reading.datasets import movielens
from renbi.reading.datasets.movielens import data_folder
from renbi.runtime.progress import progress
from renbi_book.inputs import identity, preparing
from renbi_book.inputs.sets import SETS, DataSet

TERMS = "These data sets are for research, under their makers' terms. Do not pass them on."


def is_named(dataset: str) -> bool:
    """Whether this is a set's key, and no file has that name. renbi itself knows MovieLens-100K."""
    return dataset in SETS and dataset != movielens.NAME and not os.path.exists(dataset)  # noqa: PTH110


def rows_of(key: str, hints: dict[str, Any] | None = None) -> Rows:
    """A set's rows, with its threshold. Those of a benchmark are its training part."""
    own = SETS[key]
    if not own.place.exists():
        notices.warning(f"fetching {own.name}. Credit: {own.credit}. {TERMS}")
    rows = obtain(key)[0]
    if hints:
        rows = _read(own, files_in(own.place, own)[0], hints)
    return replace(rows, name=key, min_rating=None if rows.ratings is None else own.min_rating)


def obtain(key: str) -> list[Rows]:
    """The rows of each of a set's files, once their links are known to be right."""
    if key == movielens.NAME:
        return [read(key, with_times=True)]
    own = SETS[key]
    if own.place.exists():
        try:
            return _checked(own, own.place, "its links are not those that the book used")
        except RenbiError as error:
            raise RenbiError(f"{key}: {error}. Move {own.place} away, and run this again") from None
    try:
        return _prepare(own)
    except OSError as error:
        raise RenbiError(
            f"{key}: cannot write to {data_folder()} ({error.strerror or error}). Make room there, "
            "or set RENBI_DATA to another folder"
        ) from None
    except RenbiError as error:
        raise type(error)(
            f"{key}: {error}. You can also name another server in RENBI_MIRROR, or copy the "
            f"prepared set from another machine to {own.place}"
        ) from None


def files_in(place: Path, own: DataSet) -> list[Path]:
    """The set's file, or the two in a benchmark's folder."""
    if not own.is_benchmark:
        return [place]
    parts = [min(place.glob(f"{part}.txt*"), default=None) for part in ("train", "test")]
    if None in parts:
        raise RenbiError(
            f"{place} must be a folder that holds train.txt and test.txt, packed or not"
        )
    return list(filter(None, parts))


def _read(own: DataSet, file: Path, hints: dict[str, Any]) -> Rows:
    return read(file, Hints(**own.hints | hints), with_times=True)


def _checked(own: DataSet, place: Path, complaint: str) -> list[Rows]:
    parts = [_read(own, file, {}) for file in files_in(place, own)]
    if list(map(identity.checksum, parts)) != own.links:
        raise RenbiError(complaint)
    return parts


def _prepare(own: DataSet) -> list[Rows]:
    """The set appears whole and checked, or not at all."""
    texts = getattr(preparing, own.preparation)(*_downloads(own))
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=data_folder()) as folder:
        draft = Path(folder, own.place.name)
        files = [draft]
        if own.is_benchmark:
            draft.mkdir()
            files = [draft / "train.txt.gz", draft / "test.txt.gz"]
        for file, text in zip(files, texts, strict=True):
            file.write_bytes(gzip.compress(text.encode(), compresslevel=6, mtime=0))
        # NumPy does not promise the random stream by which a log's ids are drawn.
        complaint = (
            f"its files are right, but NumPy {version('numpy')} and pandas {version('pandas')} "
            "make other links of them than the book used. Install the versions in requirements.txt"
        )
        parts = _checked(own, draft, complaint)
        own.place.parent.mkdir(exist_ok=True)
        if not own.place.exists():  # another process may have been quicker
            draft.replace(own.place)
    return parts


def _downloads(own: DataSet) -> list[Path]:
    from renbi_book.inputs.downloading import download  # slow to import, and seldom needed

    wanted = {
        folder + name: sha256
        for folder, files in own.files.items()
        for name, sha256 in files.items()
    }
    paths = []
    with progress(len(wanted), f"fetching {own.name}", "files") as bar:
        for address, sha256 in wanted.items():
            paths.append(download(address, sha256))
            bar.update()
    return paths
