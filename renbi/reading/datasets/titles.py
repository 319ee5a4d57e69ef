"""Titles from the file that a data set keeps beside its ratings."""

import re
from collections.abc import Iterator
from dataclasses import replace

from renbi.errors import RenbiError, notices
from renbi.reading.common.column_names import candidates
from renbi.reading.common.faults import Fault, blaming
from renbi.reading.common.rows import Rows
from renbi.reading.files.decoding import Block, Text
from renbi.reading.files.unpacking import File, parent
from renbi.reading.formats.delimiters import records

Entry = tuple[str, str]  # id, title

_BESIDE = {
    r"u\.data|u[1-5ab]\.(base|test)": ["u.item"],
    r"ratings?\.(dat|csv)": ["movies.dat", "movies.csv", "movie.csv"],
    r"(combined_data|mv)_\d+\.txt|training_set\.tar": ["movie_titles.csv", "movie_titles.txt"],
}
_TRAILING_ARTICLE = re.compile(r"^([^(]+), (The|An?|L[ae]|Les|Il|El|Das|Der|Die)(?= \(|$)")


def catalogue_beside(file: File) -> File | None:
    name = re.sub(r"\.(gz|bz2|xz)$", "", file.name)
    options = [name.removesuffix("inter") + "item"] if name.endswith(".inter") else []
    for pattern, beside in _BESIDE.items():
        options += beside if re.fullmatch(pattern, name) else []
    folder = parent(parent(file)) if parent(file).name == "training_set" else parent(file)
    return next((folder / option for option in options if (folder / option).is_file()), None)


def with_catalogue(rows: Rows, catalogue: File | None, encoding: str | None = None) -> Rows:
    if catalogue is None:
        return rows
    try:
        with blaming(catalogue.name):
            try:
                entries = list(_entries(catalogue, None))
            except Fault:
                entries = list(_entries(catalogue, encoding))
    except RenbiError as error:
        notices.warning(f"going on without titles: {error}")
        return rows
    titles = {
        item: _TRAILING_ARTICLE.sub(r"\2 \1", title)
        for item, title in entries
        if title not in ("", "unknown", "unkonwn")  # RecBole's copy spells it so
    }
    titles = {**rows.titles, **titles} if rows.described else {**titles, **rows.titles}
    return replace(rows, titles=titles)


def _dated(title: str, year: str) -> str:
    return f"{title} ({year})" if title and year.isdecimal() else title


def _entries(file: File, encoding: str | None) -> Iterator[Entry]:
    blocks = Text(file, encoding).blocks()
    if file.name == "u.item" or file.name.startswith(("movies.dat", "movie_titles")):
        return _unquoted(file.name, (line for _, text in blocks for line in text.split("\n")))
    return _tabled(blocks, "\t" if file.name.endswith(".item") else ",")


def _unquoted(name: str, lines: Iterator[str]) -> Iterator[Entry]:
    """These files have no header and quote nothing, and Netflix's titles hold bare commas."""
    for line in lines:
        if (name == "u.item" and len(cells := line.split("|")) > 1) or (
            name == "movies.dat" and len(cells := line.split("::")) == 3
        ):
            yield cells[0], cells[1].strip()
        elif name.startswith("movie_titles") and len(cells := line.split(",", 2)) == 3:
            yield cells[0], _dated(cells[2].strip(), cells[1])


def _tabled(blocks: Iterator[Block], delimiter: str) -> Iterator[Entry]:
    table = (cells for block in blocks for _, cells in records(block, blocks, delimiter))
    names = next(table, [])
    item, title = candidates("item", names), candidates("title", names)
    for cells in table if item and title else ():
        if len(cells) == len(names):
            row = {name.partition(":")[0]: cell for name, cell in zip(names, cells, strict=True)}
            dated = _dated(cells[title[0]], row.get("release_year", ""))
            yield cells[item[0]], dated
