"""Find the ratings in a folder or an archive."""

import re
from urllib.parse import unquote

from renbi.reading.common.faults import Fault, listed
from renbi.reading.files.unpacking import File, parent

NETFLIX = (r"combined_data_\d+\.txt", r"mv_\d+\.txt")
_RATINGS = (
    r"u\.data",
    r"ratings?\.(dat|csv|tsv|txt|parquet|xlsx)",
    r".+\.inter",
    r"user_artists\.dat",
)
_CLUTTER = re.compile(
    r"\.|__MACOSX|~\$|(readme|licen[cs]e)(?!\w*=)|thumbs\.db|desktop\.ini|"
    r"_(success|(common_)?metadata|temporary)$|_(started|committed)_",
    re.I,
)
# As Spark, Dask, Hive, Arrow, DuckDB and BigQuery name them. What is left of the names must agree.
_PART = re.compile(
    r"(part|chunk|shard)[-_.]?\d.*|\d+\.part|^data_\d+(?=\.)|[0-9a-f]{32}-\d+|(?<!\d)0{3}\d\d.*",
    re.I,
)
_PARTITION = re.compile(r"([^=]+)=(.*)")


def _entries(folder: File) -> list[File]:
    entries: list[File] = [entry for entry in folder.iterdir() if not _CLUTTER.match(entry.name)]
    if any(entry.name in ("_delta_log", "_spark_metadata") for entry in entries):
        raise Fault("a log decides which of its parts count: export the table as Parquet")
    return sorted(entries, key=lambda entry: re.sub(r"\d+", lambda n: n[0].zfill(20), entry.name))


def _with_known_name(files: list[File]) -> list[File]:
    for pattern in (*NETFLIX, *_RATINGS):
        packed_or_not = re.compile(rf"({pattern})(\.gz|\.bz2|\.xz)?")
        found = [file for file in files if packed_or_not.fullmatch(file.name)]
        if len(found) == 1 or (found and pattern in NETFLIX):
            return found
    return []


def _parts_among(files: list[File]) -> list[File]:
    """The only file, or several whose names differ only in the number of the part."""
    if len(files) == 1:
        return files
    parts = [file for file in files if _PART.search(file.name)]
    stems = {_PART.sub("", file.name) for file in parts}
    return parts if len(parts) > 1 and len(stems) == 1 else []


def _partitioned(entries: list[File], depth: int = 9) -> list[File]:
    """The files among the entries, and within those that are named like `year=2024`."""
    files: list[File] = []
    for entry in entries:
        if entry.is_file():
            files.append(entry)
        elif depth and _PARTITION.fullmatch(entry.name):
            files += _partitioned(_entries(entry), depth - 1)
    return files


def partition_keys(file: File) -> dict[str, str]:
    """The columns that a partitioned table keeps in its folders' names, as in `year=2024`."""
    if not (key := _PARTITION.fullmatch(parent(file).name)):
        return {}
    value = unquote(key[2]).replace("__HIVE_DEFAULT_PARTITION__", "")
    return {**partition_keys(parent(file)), unquote(key[1]): value}


def ratings_in(folder: File, depth: int = 4) -> list[File]:
    """One file of ratings, or all the parts of a table."""
    entries = _entries(folder)
    if not entries:
        raise Fault("it holds no files")
    files = [entry for entry in entries if entry.is_file()]
    if known := _with_known_name(files):
        return known
    folders = [entry for entry in entries if entry.is_dir()]
    inner = [entry for entry in folders if entry.name == "training_set" or len(entries) == 1]
    if inner and depth:
        return ratings_in(inner[0], depth - 1)
    if (prize := folder / "training_set.tar").is_file():
        return [prize]
    if parts := _partitioned(folders) if folders else _parts_among(files):
        return parts
    raise Fault(
        f"cannot tell which of {listed(entry.name for entry in entries)} holds the ratings: "
        "give that file itself. If they are parts of one table, name them part-1, part-2 and so on"
    )
