"""A chart of labelled points, with each label put where it covers least."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.ticker import ScalarFormatter
from matplotlib.transforms import Bbox

from renbi_book.showing.plots import BLUE, GREY, ORANGE, panel, styled

# Where a label may stand, in points from its marker. The first are preferred.
_PLACES = [(x, y) for y in (0, 7, -7, 16, -16, 25, -25) for x in (6, -6)]
_NEAR = 10  # points; a label further off gets a line to its marker
_HIDING = 5  # how much worse it is to cover a label or a marker than to cross a line
_LINE_TO_LABEL = {"arrowstyle": "-", "color": GREY, "linewidth": 0.6, "shrinkA": 0}


@styled
def labelled(
    points: pd.DataFrame, path: pd.DataFrame, path_name: str, title: str, y: str, mark: float
) -> Figure:
    """`percent` against `votes`: points named by their index, a path, and a line at `mark`."""
    figure, axes = panel(title, "votes for a listed object", y, wide=True)
    figure.set(size_inches=(6.6, 4.2), label="full-width")
    axes.axhline(0, color=GREY, linewidth=1)
    axes.axvline(mark, color=GREY, linestyle="--", linewidth=0.9)
    axes.plot(path["votes"].clip(lower=1), path["percent"], ".-", color=ORANGE, label=path_name)
    axes.errorbar(
        points["votes"], points["percent"], points["half_width"], fmt="o", color=BLUE, ms=4, lw=1
    )
    votes = pd.concat([points["votes"], path["votes"]]).clip(lower=1)
    least, most = votes.min(), votes.max()
    axes.set_xscale("log")
    axes.set_xticks([1, 2, 5, 10, 20, 50, 100, 200, 500])
    axes.set_xlim(0.7 * least, 2.5 * most)
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.legend(loc="lower right")
    axes.set_ymargin(0.13)  # room for the labels
    _label(figure, axes, points)
    return figure


def _label(figure: Figure, axes: Axes, points: pd.DataFrame) -> None:
    figure.draw_without_rendering()
    places = points[["votes", "percent"]].to_numpy()
    taken = [Bbox([at - 4, at + 4]) for at in axes.transData.transform(places)]
    lines = [line.get_transform().transform_path(line.get_path()) for line in axes.lines[:3]]

    def clutter(text: Annotation) -> float:
        box = text.get_window_extent()
        crossed = sum(line.intersects_bbox(box, filled=False) for line in lines)
        return _HIDING * box.count_overlaps(taken) + crossed + abs(text.xyann[1]) / _NEAR

    for name, place in zip(points.index, places, strict=True):
        options = [_text(axes, name, place, offset) for offset in _PLACES]
        chosen = min(options, key=clutter)
        taken.append(chosen.get_window_extent())
        if abs(chosen.xyann[1]) > _NEAR:
            _text(axes, "", place, chosen.xyann, arrowprops=_LINE_TO_LABEL)
        for text in options:
            text.set_visible(text is chosen)


def _text(axes: Axes, name: str, place: Any, offset: Any, **more: Any) -> Annotation:
    side = "left" if offset[0] > 0 else "right"
    return axes.annotate(
        name, place, offset, textcoords="offset points", ha=side, va="center", fontsize=8, **more
    )
