"""A chart of labelled points, narrow enough that a phone shows it at full size."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from renbi_book.showing.labels import MARKER, Board
from renbi_book.showing.plots import BLUE, GREY, panel, styled

PATHS = "paths to a typical hidden object"
_BESIDE = 12  # pixels from a marker's centre; a point with no room that near gets no label


@styled
def labelled(points: pd.DataFrame, title: str, y: str, marks: Sequence[float]) -> Figure:
    """`percent` against `paths`: points named by their index, and a line at each of `marks`."""
    figure, axes = panel(title, PATHS, y)
    figure.set_figheight(4.4)
    axes.grid(False)  # its lines would run through the labels
    axes.axhline(0, color=GREY, linewidth=1)
    for mark in marks:
        axes.axvline(mark, color=GREY, linestyle="--", linewidth=0.9)
    for point in points.itertuples():
        axes.plot([point.paths] * 2, [point.low, point.high], color=BLUE, linewidth=1)
    axes.scatter(points["paths"], points["percent"], s=16, color=BLUE, zorder=3)
    axes.set_xscale("log")
    axes.set_xlim(0.2 * points["paths"].min(), 10 * points["paths"].max())  # room for the labels
    axes.xaxis.set_major_formatter("{x:,.10g}")
    axes.xaxis.set_major_locator(LogLocator(numticks=5))  # more would run into each other
    axes.set_ymargin(0.13)  # room for the labels
    _label(figure, axes, points)
    return figure


def _label(figure: Figure, axes: Axes, points: pd.DataFrame) -> None:
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # the labels are placed for this very frame
    corner = axes.bbox.p0
    to_data = axes.transData.inverted().transform
    board = Board(*axes.bbox.size)
    for line in axes.lines:
        board.add_line(line.get_transform().transform(line.get_xydata()) - corner)
    markers = axes.transData.transform(points[["paths", "percent"]].to_numpy(float)) - corner
    is_drawn = np.isfinite(markers).all(axis=1)
    names, markers = points.index[is_drawn], markers[is_drawn]
    for marker in markers:
        board.add_box(marker, np.array([MARKER, MARKER]))

    # Crowded points have the fewest good places, so they choose first.
    distances = np.linalg.norm(markers[:, None] - markers, axis=2)
    for n in np.argsort(-np.exp(-distances / 30).sum(axis=1), kind="stable"):
        text = axes.text(1, 0, names[n], ha="center", va="center", fontsize=8.5)
        size = np.array(text.get_window_extent().size)
        centre = board.place(size, markers[n], np.delete(markers, n, 0), _BESIDE)
        if centre is None:
            text.remove()
        else:
            text.set_position(tuple(to_data(centre + corner)))
