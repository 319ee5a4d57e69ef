"""The data sets that have a name: found in the data folder, or else fetched and prepared."""

import gzip
import os
import time
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from renbi.errors import RenbiError, notices
from renbi.reading import Hints, Rows, read
from renbi.reading.datasets import movielens
from renbi.reading.datasets.movielens import data_folder
from renbi_book import scratch
from renbi_book.inputs import identity, preparing, sources
from renbi_book.inputs.plans import PLANS

SOURCES = tomllib.loads((sources.DATA / "sources.toml").read_text("utf-8"))
TERMS = "These data sets are for research, under their makers' terms. Do not pass them on."
_REPORT_SECONDS = 5


def is_named(dataset: str) -> bool:
    """Whether this is a set's key, and no file has that name. renbi itself knows MovieLens-100K."""
    return dataset in preparing.PREPARATIONS and not os.path.exists(dataset)  # noqa: PTH110


def rows_of(key: str, hints: dict[str, Any] | None = None) -> Rows:
    """A set's rows, with its threshold. Those of a benchmark are its training part."""
    if not is_here(key):
        notices.warning(f"fetching {PLANS[key].name}. Credit: {SOURCES[key]['credit']}. {TERMS}")
    rows = obtain(key)[0]
    if hints:
        rows = _read(key, files_in(PLANS[key].place(data_folder()), key)[0], hints)
    least = None if rows.ratings is None else PLANS[key].min_rating
    return replace(rows, name=key, min_rating=least)


def is_here(key: str) -> bool:
    return PLANS[key].place(data_folder()).exists()


def obtain(key: str) -> list[Rows]:
    """The rows of each of a set's files, once their links are known to be right."""
    if key == movielens.NAME:
        return [read(key, with_times=True)]
    place = PLANS[key].place(data_folder())
    try:
        if not place.exists():
            return _prepare(key, place)
        parts = _checked(key, place)
    except OSError as error:
        raise RenbiError(
            f"{key}: cannot write to {data_folder()} ({error.strerror}). Make room there, or set "
            "RENBI_DATA to another folder"
        ) from None
    except RenbiError as error:
        if place.exists():
            raise RenbiError(f"{key}: {error}. Move {place} away, and run this again") from None
        raise RenbiError(
            f"{key}: {error}. Run this again later, name another server in RENBI_MIRROR, or copy "
            f"the prepared set from another machine to {place}"
        ) from None
    return parts


def files_in(place: Path, key: str) -> list[Path]:
    """The set's file, or the two in a benchmark's folder."""
    if not PLANS[key].is_benchmark:
        return [place]
    parts = [min(place.glob(f"{part}.txt*"), default=None) for part in ("train", "test")]
    if None in parts:
        raise RenbiError(
            f"{place} must be a folder that holds train.txt and test.txt, packed or not"
        )
    return list(filter(None, parts))


def _read(key: str, file: Path, hints: dict[str, Any]) -> Rows:
    return read(file, Hints(**PLANS[key].hints | hints), with_times=True)


def _checked(key: str, place: Path) -> list[Rows]:
    parts = [_read(key, file, {}) for file in files_in(place, key)]
    if list(map(identity.checksum, parts)) != SOURCES[key]["links"]:
        raise RenbiError("its links are not those that the book used")
    return parts


def _prepare(key: str, place: Path) -> list[Rows]:
    """The set appears whole and checked, or not at all."""
    texts = preparing.PREPARATIONS[key](*_downloads(key))
    with scratch.folder(data_folder()) as folder:
        draft = folder / place.name
        files = [draft]
        if PLANS[key].is_benchmark:
            draft.mkdir()
            files = [draft / "train.txt.gz", draft / "test.txt.gz"]
        for file, text in zip(files, texts, strict=True):
            file.write_bytes(gzip.compress(text.encode(), compresslevel=6, mtime=0))
        parts = _checked(key, draft)
        place.parent.mkdir(exist_ok=True)
        if not place.exists():  # another process may have been quicker
            draft.replace(place)
    return parts


def _downloads(key: str) -> list[Path]:
    from renbi_book.inputs.downloading import download  # slow to import, and seldom needed

    wanted = {
        folder + name: sha256
        for folder, files in SOURCES[key]["files"].items()
        for name, sha256 in files.items()
    }
    paths: list[Path] = []
    reported = time.monotonic()
    for address, sha256 in wanted.items():
        paths.append(download(address, sha256))
        if time.monotonic() - reported > _REPORT_SECONDS:
            notices.info(f"    {len(paths)} of {len(wanted)} files")
            reported = time.monotonic()
    return paths
