"""The files that travel inside a result's markup, and how to get them out again."""

import base64
import io
import re
from collections import Counter
from collections.abc import Iterator

import pandas as pd

from renbi.runtime.text import inert

AS_SHOWN = "Table as shown"
_FIGURE = re.compile(r'<figure id="([\w.-]+)"( data-recorded)?>.*?</figure>', re.DOTALL)
_NUMBER = r"[-−]?(?:[\d,]+(?:\.\d+)?|∞)%?"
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


def offer_csv(data: pd.DataFrame, name: str, words: str = "Download CSV") -> str:
    """The site turns an offer into a link. Jupyter would block a link that holds its own data."""
    safe = data.map(lambda cell: inert(cell) if isinstance(cell, str) else cell)
    uri = data_uri("text/csv", safe.to_csv(index=False, lineterminator="\r\n").encode())
    return f'<span data-csv="{uri}" data-name="{name}.csv" data-offer="{words}"></span>'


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
        for content, name in re.findall(r'csv;base64,([^"]*)" data-name="([^"]+)\.csv"', figure[0]):
            if name != f"{figure[1]}-shown":
                file = io.BytesIO(base64.b64decode(content))
                rows = pd.read_csv(file, keep_default_na=False, na_values=[""])
                yield name, rows.map(_as_it_was), bool(figure[2])


def _as_it_was(cell: object) -> object:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    is_guarded = isinstance(cell, str) and cell != cell[1:] and inert(cell[1:]) == cell
    return str(cell)[1:] if is_guarded else cell
