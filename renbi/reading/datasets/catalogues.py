"""Titles from the file that a data set keeps beside its ratings."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from renbi.errors import RenbiError, notices
from renbi.reading.delimited import TextTable
from renbi.reading.faults import blaming
from renbi.reading.hints import Hints
from renbi.reading.names import candidates
from renbi.reading.rows import Rows
from renbi.reading.text import side_text

_TRAILING_ARTICLE = re.compile(r"^([^(]+), (The|An?|L[ae]|Les|Il|El|Das|Der|Die)(?= \(|$)")
# These have no header and quote nothing, and Netflix's titles hold bare commas.
_LINES = {
    "u.item": r"(?P<item>[^|\n]*)\|(?P<title>[^|\n]*)(?P<year>)",
    "movies.dat": r"(?P<item>.*?)::(?P<title>.*)::(?P<year>)",
    "movie_titles": r"(?P<item>[^,\n]*),(?P<year>[^,\n]*),(?P<title>.*)",
}


def with_catalogue(rows: Rows, catalogue: Path, encoding: str | None) -> Rows:
    try:
        with blaming(catalogue.name):
            entries = list(_entries(catalogue.name, side_text(catalogue, encoding)))
    except RenbiError as error:
        notices.warning(f"going on without titles: {error}")
        return rows
    titles = {
        item: _TRAILING_ARTICLE.sub(r"\2 \1", f"{title} ({year})" if year.isdecimal() else title)
        for item, title, year in entries
        if title not in ("", "unknown", "unkonwn")  # RecBole's copy spells it so
    }
    titles = {**rows.titles, **titles} if rows.described else {**titles, **rows.titles}
    return replace(rows, titles=titles)


def _entries(name: str, text: str) -> Iterator[tuple[str, str, str]]:
    """Each item with its title and its year."""
    for start, pattern in _LINES.items():
        if name.startswith(start):
            for line in re.finditer(f"(?m)^{pattern}", text):
                yield line["item"], line["title"].strip(), line["year"]
            return
    hints = Hints(delimiter="\t" if name.endswith(".item") else ",")
    table = (cells for _, cells in TextTable(lambda: io.StringIO(text), hints).records())
    names = next(table, [])
    item, title = candidates("item", names), candidates("title", names)
    for cells in table if item and title else ():
        if len(cells) == len(names):
            row = {name.partition(":")[0]: cell for name, cell in zip(names, cells, strict=True)}
            yield cells[item[0]], cells[title[0]], row.get("release_year", "")
