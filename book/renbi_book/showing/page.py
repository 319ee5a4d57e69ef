"""What a notebook puts on its page: words, tables and figures, for the site and for Jupyter."""

import io
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib import import_module
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from renbi.errors import RenbiError
from renbi.evaluation import FEW_PROBE_LINKS
from renbi.runtime.text import printable
from renbi_book.inputs.sampling import fitting_length
from renbi_book.inputs.study import Study
from renbi_book.showing import exports, settings
from renbi_book.showing.metrics import Linked, Strong
from renbi_book.showing.plots import styled
from renbi_book.wording import minus

_NUMERIC = re.compile(r"[-−+]?\d[\d,.e±%×\s-]*(\(\S+ to \S+\))?$|—$|−?∞$")
_WITH_INTERVAL = re.compile(r"(\S+) (\(\S+ to \S+\))")


def check(notebook: Mapping[str, Any]) -> Study:
    """Check the parameters among a notebook's `globals()`, which stay as they are."""
    study = Study.of(notebook)
    for name, value in study.parameters.items():
        if isinstance(notebook.get(name), str) and isinstance(value, int | float):
            raise RenbiError(f"{name} must be a number, not the text {notebook[name]!r}")
    if "dataset" in notebook:
        banner(study)
    settings.follow(study)
    warnings.filterwarnings("ignore", "IProgress not found")  # from a library whose bars are off
    return study


def banner(study: Study) -> None:
    """Say so when this run is not the paper's experiment."""
    words = []
    if not study.is_movielens:
        words.append(f"This page was run on {study.label}, which is not the paper's data.")
    elif not study.follows_paper:
        words.append("This page was run with a threshold or a probe share other than the paper's.")
    if words:
        words.append("It gives no verdict on the paper's numbers.")
    hidden = max(round(study.size["links"] * study.parameters["probe_fraction"]), 1)
    if hidden < FEW_PROBE_LINKS:
        words.append(
            f"With a probe of size {hidden}, differences between methods are mostly chance."
        )
    if study.lengths != study.parameters["lengths"] or study.length != study.parameters["length"]:
        longest = fitting_length(len(study.network.items), study.network)
        words.append(f"The catalogue is small, so L is at most {longest}.")
    if words:
        note(" ".join(words))


def write(*paragraphs: str) -> None:
    """Show Markdown. Pass anyone's own text through `wording.literal` first."""
    words = minus("\n\n".join(filter(None, paragraphs)))
    display({"text/markdown": words, "text/plain": words}, raw=True)


def html(markup: str, plain: str) -> None:
    # MathJax must not read a dollar sign in a title as mathematics.
    markup = f'<div class="renbi tex2jax_ignore mathjax_ignore">{markup}</div>'
    display({"text/html": markup, "text/plain": printable(plain)}, raw=True)


def text(value: object) -> str:
    return escape(printable(value)).replace("$", "<span>&#36;</span>")


def note(words: str) -> None:
    html(f'<blockquote class="note">{text(words)}</blockquote>', words)


def _opening(name: str, recorded: bool) -> str:
    return f'<figure id="{name}"{" data-recorded" if recorded else ""}>'


def _caption(words: str, labels: Iterable[str], offers: Iterable[str], recorded: bool) -> str:
    """A caption that opens in bold up to its first full stop, and ends with its files."""
    if not recorded:
        words = f"{words} {settings.sentence([words, *labels])}".strip()
    lead, rest = re.split(r"(?<!Fig\.)(?<!Eq\.)(?<=\.) |$", minus(words), maxsplit=1)
    return f"<figcaption><strong>{text(lead)}</strong> {text(rest)} {' '.join(offers)}</figcaption>"


def _value(cell: object, side: str) -> str:
    """A cell's first line. A number's spread or interval is set smaller, and never in bold."""
    if side == "right" and (parts := _WITH_INTERVAL.fullmatch(str(cell))):
        return f'{text(parts[1])} <span class="spread interval">{text(parts[2])}</span>'
    mean, sign, rest = text(cell).partition(" ± ") if side == "right" else (text(cell), "", "")
    if isinstance(cell, Linked):  # the site and its downloads have their own endings for a chapter
        return f"<a href='{cell.chapter}.md'>{mean}</a>"
    mean = f"<strong>{mean}</strong>" if isinstance(cell, Strong) else mean
    return f'{mean} <span class="spread">±&nbsp;{rest}</span>' if sign else mean


def table(
    frame: pd.DataFrame | pd.Series,
    caption: str,
    name: str,
    data: pd.DataFrame | None = None,
    folded: str | None = None,
    recorded: bool = False,
) -> None:
    """Show a table. A tuple cell has small lines under its first; `data` has the rows behind it.

    With `folded`, the table opens from a line with those words. Results that are all `recorded`
    owe nothing to this run's parameters.
    """
    name, frame = exports.file_name(name), exports.flat(frame)
    sides = [
        "right"
        if all(_NUMERIC.match(str(cell[0] if isinstance(cell, tuple) else cell)) for cell in column)
        else "left"
        for _, column in frame.items()
    ]

    def row(tag: str, cells: Iterable[object]) -> str:
        markup = ""
        for cell, side in zip(cells, sides, strict=True):
            if isinstance(cell, float):
                cell = minus(f"{cell:.4g}")
            main, *small = cell if isinstance(cell, tuple) else (cell,)
            below = "".join(f"<br>\n<small>{text(line)}</small>" for line in small if line)
            # Inline, because Jupyter has none of the site's style sheets.
            look = f'class="{side}" style="text-align:{side}"'
            # The search index drops the tags, so a space must keep the cells' words apart.
            markup += f"<{tag} {look}>{_value(main, side)}{below}</{tag}> "
        return f"<tr>{markup}</tr>"

    body = "".join(row("td", cells) for cells in frame.itertuples(index=False))
    shown = frame.map(lambda cell: " ".join(cell) if isinstance(cell, tuple) else cell)
    as_shown = settings.naming_any_part(exports.one_number_a_cell(shown), caption)
    if data is None:
        offers = [exports.offer_as_shown(as_shown, name)]
    else:
        offers = [exports.offer_csv(settings.naming_any_part(exports.flat(data), caption), name)]
        offers.append(exports.offer_as_shown(as_shown, f"{name}-shown"))
    legend = _caption(caption, map(str, shown.to_numpy().ravel()), offers, recorded)
    markup = (
        f'{_opening(name, recorded)}{legend}<div class="scroll" tabindex="0"><table>'
        f"<thead>{row('th', frame.columns)}</thead><tbody>{body}</tbody></table></div></figure>"
    )
    html(_folded(markup, folded), caption)


@styled
def _image(panel: Figure, alt: str, name: str) -> str:
    svg = io.BytesIO()
    box = None if panel.get_layout_engine() else "tight"  # or a long label would be cut off
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text
        panel.savefig(svg, format="svg", metadata={"Date": None}, dpi=200, bbox_inches=box)
    title = " ".join(word for axes in panel.axes[:1] for word in axes.get_title("left").split())
    return (
        f'<img src="{exports.data_uri("image/svg+xml", svg.getvalue())}" data-name="{name}.svg"'
        f' class="{escape(str(panel.get_label()))}" width="{panel.get_figwidth() * 96:.0f}"'
        f' height="{panel.get_figheight() * 96:.0f}"'
        f' alt="{escape(printable(f"{alt} {title}".strip()))}">'
    )


def figure(
    figure: Figure | Axes | Iterable[Figure],
    caption: str,
    name: str,
    alt: str,
    data: pd.DataFrame | Mapping[str, pd.DataFrame] | None = None,
    folded: str | None = None,
    recorded: bool = False,
) -> None:
    """Show a Matplotlib figure, or several side by side. `data` has the rows behind it."""
    drawn: Iterable[Any] = figure if isinstance(figure, Iterable) else [figure]
    panels = list(dict.fromkeys(part.figure for part in drawn))  # a figure's is itself
    html(_folded(figure_markup(panels, caption, name, alt, data, recorded), folded), caption)
    for panel in panels:
        if panel.canvas.manager:  # pyplot has made it, and would show it again after the cell
            import_module("matplotlib.pyplot").close(panel)


def _folded(markup: str, summary: str | None) -> str:
    return f"<details><summary>{text(summary)}</summary> {markup}</details>" if summary else markup


def figure_markup(
    panels: Sequence[Figure],
    caption: str,
    name: str,
    alt: str,
    data: pd.DataFrame | Mapping[str, pd.DataFrame] | None = None,
    recorded: bool = False,
) -> str:
    """Each panel is an image of its own, so that panels stack on a narrow screen.

    Panels that have rows of their own give `data` as several frames, by their files' names.
    """
    name, images = exports.file_name(name), ""
    files = {name: data} if isinstance(data, pd.DataFrame | pd.Series) else data or {}
    offers = []
    for n, (file, rows) in enumerate(files.items(), 1):
        link = f"Download CSV {n}" if len(files) > 1 else "Download CSV"
        rows = settings.naming_any_part(exports.flat(rows), caption)
        offers.append(exports.offer_csv(rows, exports.file_name(file), link))
    for n, panel in enumerate(panels, 1):
        images += _image(panel, alt, f"{name}-{n}")
        offers.append(exports.offer_svg(f"{name}-{n}", f"SVG {n}" if len(panels) > 1 else "SVG"))
    titles = (str(axes.get_label()) for panel in panels for axes in panel.axes[:1])
    legend = _caption(caption, titles, offers, recorded)
    return f'{_opening(name, recorded)}<div class="panels">{images}</div>{legend}</figure>'
