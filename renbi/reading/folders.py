"""Which of a folder's or an archive's files hold the ratings, and which the titles."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from renbi.reading.faults import Fault, listed

NETFLIX = r"combined_data_\d+\.txt", r"mv_\d+\.txt"
_RATINGS = r"u\.data", r"ratings?\.(dat|csv|tsv|txt|parquet|xlsx)", r".+\.inter"
_KNOWN = *NETFLIX, *_RATINGS, r"user_artists\.dat", r"training_set\.tar"
_CATALOGUES = {
    r"u\.data|u[1-5ab]\.(base|test)": ["u.item", "ml-100k.item"],
    r"ratings?\.(dat|csv)": ["movies.dat", "movies.csv", "movie.csv"],
    r"(combined_data|mv)_\d+\.txt|training_set\.tar": ["movie_titles.csv", "movie_titles.txt"],
    r"(.+)\.inter": [r"\1.item"],
}
_CLUTTER = re.compile(
    r"(?i)\.|__MACOSX|~\$|(readme|licen[cs]e)(?!\w*=)|thumbs\.db|desktop\.ini|"
    r"_(success|(common_)?metadata|temporary)$|_(started|committed)_"
)
# As Spark, Dask, Hive, Arrow, DuckDB and BigQuery name them. What is left of the names must agree.
_PART = re.compile(
    r"(?i)(part|chunk|shard)[-_.]?\d.*|\d+\.part|^data_\d+(?=\.)|[0-9a-f]{32}-\d+|"
    r"(?<!\d)0{3}\d\d.*"
)

File = Any  # a Path, or a zipfile.Path, which is walked in the same way


def files_of(source: Path) -> list[Path]:
    """The files on disk that are read for a source."""
    files = ratings_in(source) if source.is_dir() else [source]
    catalogue = catalogue_beside(files[0])
    return [*files, catalogue] if catalogue else files


def partition_keys(path: str) -> dict[str, str]:
    pairs = re.findall(r"([^/=]+)=([^/]*)/", path.replace("__HIVE_DEFAULT_PARTITION__", ""))
    return {unquote(key): unquote(value) for key, value in pairs}


def catalogue_beside(file: File) -> File | None:
    folder = file.parent.parent if file.parent.name == "training_set" else file.parent
    for pattern, names in _CATALOGUES.items():
        if match := re.fullmatch(pattern, re.sub(r"\.(gz|bz2|xz)$", "", file.name)):
            options = (folder / match.expand(name) for name in names)
            return next((option for option in options if option.is_file()), None)
    return None


def ratings_in(folder: File, depth: int = 4) -> list[File]:
    """One file of ratings, or all the parts of a table."""
    entries = _entries(folder)
    if not entries:
        raise Fault("it holds no files")
    files = [entry for entry in entries if entry.is_file()]
    for pattern in _KNOWN:
        known = [file for file in files if re.fullmatch(rf"{pattern}(\.gz|\.bz2|\.xz)?", file.name)]
        if len(known) == 1 or (known and pattern in NETFLIX):
            return known
    folders = [entry for entry in entries if entry.is_dir()]
    inner = [entry for entry in folders if entry.name == "training_set" or len(entries) == 1]
    if inner and depth:
        return ratings_in(inner[0], depth - 1)
    if parts := _partitioned(folders) if folders else _parts_among(files):
        return parts
    raise Fault(
        f"cannot tell which of {listed(entry.name for entry in entries)} holds the ratings: "
        "give that file itself. If they are parts of one table, name them part-1, part-2 and so on"
    )


def _entries(folder: File) -> list[File]:
    entries = [entry for entry in folder.iterdir() if not _CLUTTER.match(entry.name)]
    if any(entry.name in ("_delta_log", "_spark_metadata") for entry in entries):
        raise Fault("a log decides which of its parts count: export the table as Parquet")
    return sorted(entries, key=lambda entry: re.sub(r"\d+", lambda n: n[0].zfill(20), entry.name))


def _parts_among(files: list[File]) -> list[File]:
    """The only file, or several whose names differ only in the number of the part."""
    if len(files) == 1:
        return files
    parts = [file for file in files if _PART.search(file.name)]
    stems = {_PART.sub("", file.name) for file in parts}
    return parts if len(parts) > 1 and len(stems) == 1 else []


def _partitioned(entries: list[File], depth: int = 9) -> list[File]:
    """The files among the entries, and within those that are named like `year=2024`."""
    files = []
    for entry in entries:
        if entry.is_file():
            files.append(entry)
        elif depth and "=" in entry.name:
            files += _partitioned(_entries(entry), depth - 1)
    return files
