"""A chart of labelled points, with each label put where it covers least."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter
from matplotlib.transforms import Bbox

from renbi_book.showing.plots import BLUE, GREY, ORANGE, panel, styled

# Where a label may stand, in points from its marker. The first are preferred.
_PLACES = [(6, 0), (-6, 0), (5, 8), (-5, 8), (5, -8), (-5, -8), (5, 16), (-5, -16)]


@styled
def labelled(
    points: pd.DataFrame, path: pd.DataFrame, path_name: str, title: str, y: str, mark: float
) -> Figure:
    """`percent` against `votes`: points named by their index, a path, and a line at `mark`."""
    figure, axes = panel(title, "votes for a listed object", y, wide=True)
    figure.set(size_inches=(6.6, 3.9), label="full-width")
    axes.axhline(0, color=GREY, linewidth=1)
    axes.axvline(mark, color=GREY, linestyle="--", linewidth=0.9)
    axes.plot(path["votes"].clip(lower=1), path["percent"], ".-", color=ORANGE, label=path_name)
    axes.errorbar(
        points["votes"], points["percent"], points["half_width"], fmt="o", color=BLUE, ms=4, lw=1
    )
    most = max(points["votes"].max(), path["votes"].max())
    axes.set(xscale="log", xlim=(0.9, 2.5 * most))
    axes.set_xticks([tick for tick in (1, 2, 5, 10, 20, 50, 100, 200) if tick < 2.5 * most])
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.legend(loc="lower right")
    _label(figure, axes, points)
    return figure


def _label(figure: Figure, axes: Axes, points: pd.DataFrame) -> None:
    figure.draw_without_rendering()
    places = points[["votes", "percent"]].to_numpy()
    taken = [Bbox([at - 4, at + 4]) for at in axes.transData.transform(places)]
    for name, place in zip(points.index, places, strict=True):
        options = [
            axes.annotate(
                name,
                place,
                offset,
                textcoords="offset points",
                ha="left" if offset[0] > 0 else "right",
                va="center",
                fontsize=8,
            )
            for offset in _PLACES
        ]
        overlaps = [text.get_window_extent().count_overlaps(taken) for text in options]
        taken.append(options.pop(int(np.argmin(overlaps))).get_window_extent())
        for text in options:
            text.remove()
