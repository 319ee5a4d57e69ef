"""Find the ratings in a folder or a zip archive."""

import re

from renbi.reading.faults import Fault, listed
from renbi.reading.packing import File

_NETFLIX = (r"combined_data_\d+\.txt", r"mv_\d+\.txt")
_RATINGS = (
    r"u\.data",
    r"ratings?\.(dat|csv|tsv|txt|parquet|xlsx)",
    r".+\.inter",
    r"user_artists\.dat",
)
_CLUTTER = re.compile(r"\.|__MACOSX|~\$|readme|licen[cs]e|thumbs\.db|desktop\.ini", re.I)


def ratings_in(folder: File, depth: int = 4) -> list[File]:
    """One file of ratings, or all the parts of the Netflix Prize."""
    entries: list[File] = [entry for entry in folder.iterdir() if not _CLUTTER.match(entry.name)]
    entries.sort(key=lambda entry: entry.name)
    files = [entry for entry in entries if entry.is_file()]
    for pattern in (*_NETFLIX, *_RATINGS):
        found = [
            file for file in files if re.fullmatch(rf"({pattern})(\.gz|\.bz2|\.xz)?", file.name)
        ]
        if len(found) == 1 or (found and pattern in _NETFLIX):
            return found
    folders = [entry for entry in entries if entry.is_dir()]
    inner = [entry for entry in folders if entry.name == "training_set" or len(entries) == 1]
    if inner and depth:
        return ratings_in(inner[0], depth - 1)
    if len(files) == 1 and not folders:
        return files
    if not entries:
        raise Fault("it holds no files")
    names = listed(entry.name for entry in entries)
    raise Fault(f"cannot tell which of {names} holds the ratings: give that file itself")
