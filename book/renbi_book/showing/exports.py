"""The files that travel inside a result's markup, and how to get them out again."""

import base64
import io
import re
from collections import Counter
from collections.abc import Iterator

import pandas as pd
from pandas.api.types import is_integer_dtype

from renbi.runtime.text import inert

_FIGURE = re.compile(r'<figure id="([\w.-]+)"( data-recorded)?>.*?</figure>', re.DOTALL)
_CSV = re.compile(r'-columns="([\d ]*)" data-csv="[^",]*,([^"]*)" data-name="([^"]+)\.csv"')
_NUMBER = r"[-−]?(?:(?!0\d)[\d,]+(?:\.\d+)?|∞)%?"  # but 007 is an id
_UNPACKED = rf"{_NUMBER}|-?inf|"  # as `one_number_a_cell` leaves a number
_PACKED = (
    rf"^(?P<value>{_NUMBER}|—)(?: ± (?P<sd>{_NUMBER}))?"
    rf"(?: \((?:at least |(?=\S+ to ))(?P<low>{_NUMBER}))?"
    rf"(?:(?: to | \(at most )(?P<high>{_NUMBER}))?\)?"
    rf"(?: paper (?P<paper>{_NUMBER}))?$"
)


def file_name(name: object) -> str:
    return re.sub(r"[^\w.-]+", "-", str(name))


def data_uri(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def flat(rows: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """With one name for each column, and the index among them unless it only numbers the rows."""
    frame = pd.DataFrame(rows)
    if isinstance(frame.columns, pd.MultiIndex):
        frame = frame.set_axis([" ".join(map(str, name)).strip() for name in frame], axis=1)
    if not any(frame.index.names) and is_integer_dtype(frame.index):
        return frame
    labels = frame.index.to_frame(index=False)
    labels.columns = [name or "index" for name in frame.index.names]
    labels = labels.drop(columns=[name for name in frame.index.names if name in frame])
    return pd.concat([labels, frame.reset_index(drop=True)], axis=1)


def offer_csv(data: pd.DataFrame, name: str, words: str = "Download CSV") -> str:
    return _offer(data, name, words, [_is_text(cells) for _, cells in data.items()])


def offer_as_shown(table: pd.DataFrame, name: str) -> str:
    """Its numbers may have been written as text, to set their digits."""
    is_text = [
        _is_text(cells) and not cells.dropna().astype(str).str.fullmatch(_UNPACKED).all()
        for _, cells in table.items()
    ]
    return _offer(table, name, "Table as shown", is_text)


def _is_text(cells: pd.Series) -> bool:
    return all(isinstance(cell, str) for cell in cells.dropna())


def _offer(data: pd.DataFrame, name: str, words: str, is_text: list[bool]) -> str:
    """The site turns an offer into a link. Jupyter would block a link that holds its own data."""
    safe = data.map(_inert).rename(columns=_inert)
    uri = data_uri("text/csv", safe.to_csv(index=False, lineterminator="\r\n").encode())
    texts = " ".join(str(place) for place, own in enumerate(is_text) if own)
    return (
        f'<span data-text-columns="{texts}" data-csv="{uri}" data-name="{name}.csv" '
        f'data-offer="{words}"></span>'
    )


def _inert(cell: object) -> object:
    return inert(cell) if isinstance(cell, str) else cell


def offer_svg(name: str, words: str) -> str:
    return f'<span data-name="{name}.svg" data-offer="{words}"></span>'


def one_number_a_cell(shown: pd.DataFrame) -> pd.DataFrame:
    """A spread, an interval's ends and the paper's value each get a column after the table's."""
    table = shown.copy()
    for name, cells in shown.items():
        parts = cells.astype(str).str.strip().str.extract(_PACKED).dropna(axis=1, how="all")
        if "value" in parts and parts["value"].notna().all():
            for part, texts in parts.items():
                plain = texts.str.replace("−", "-").str.replace(",", "").str.replace("∞", "inf")
                table[name if part == "value" else f"{name} ({part})"] = plain.replace("—", "")
    return table


def with_distinct_names(markup: str) -> str:
    """On one page, a second result with the same name becomes `name_2`, and so do its files."""
    uses: Counter[str] = Counter()

    def renamed(figure: re.Match[str]) -> str:
        name = figure[1]
        uses[name] += 1
        if uses[name] == 1:
            return figure[0]
        start = rf'( id="| data-name="){re.escape(name)}'
        return re.sub(start, rf"\g<0>_{uses[name]}", figure[0])

    return _FIGURE.sub(renamed, markup)


def rows_in(markup: str) -> Iterator[tuple[str, pd.DataFrame, bool]]:
    """Each file of rows on a page: its name, its rows, and whether they were all recorded."""
    for figure in _FIGURE.finditer(with_distinct_names(markup)):
        for texts, content, name in _CSV.findall(figure[0]):
            if name != f"{figure[1]}-shown":
                rows = pd.read_csv(
                    io.BytesIO(base64.b64decode(content)),
                    dtype={int(place): str for place in texts.split()},
                    keep_default_na=False,
                    na_values=[""],
                )
                yield name, rows.map(_as_it_was).rename(columns=_as_it_was), bool(figure[2])


def _as_it_was(cell: object) -> object:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    is_guarded = isinstance(cell, str) and cell != cell[1:] and inert(cell[1:]) == cell
    return str(cell)[1:] if is_guarded else cell
