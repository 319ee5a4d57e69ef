"""Charts, in one colour-blind-safe style."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import FuncNorm
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

# Okabe and Ito's palette. Markers differ as well, so colour is never the only cue.
BLUE, ORANGE, GREEN, PINK, SKY, YELLOW, GREY = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00", "#555555",
)  # fmt: skip
COLOURS, MARKERS = [BLUE, ORANGE, GREEN, PINK, SKY, YELLOW, GREY, "black"], "o^vsDPX*"
STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "renbi",
    "text.parse_math": False,  # a dollar sign in a file's name is only text
    "axes.prop_cycle": cycler(color=COLOURS),
    "font.size": 9.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "legend.fontsize": 8.5,
    "legend.edgecolor": "none",
}
# Over Matplotlib's own defaults, so that nothing of a reader's matplotlibrc gets through.
styled = matplotlib.style.context(STYLE, after_reset=True)

AXIS = {
    "a": "a, the weight of W²",
    "b": "b, the weight of W³",
    "beta": "β, the exponent of the initial resource",
    "ranking_score": "ranking score (lower is better)",
    "precision": "precision (higher is better)",
    "intra_similarity": "intra-similarity (lower is better)",
    "hamming_distance": "Hamming distance (higher is better)",
    "popularity": "popularity (lower is better)",
}
Curve = Callable[[np.ndarray], np.ndarray]
_MODES_SHOWN = 200
_FAR_BEHIND = -15  # per cent, where the frame of the standings ends
_PLAIN = FuncFormatter(lambda value, _: f"{value:g}")


@styled
def panel(title: str, x: str, y: str, wide: bool = False) -> tuple[Figure, Axes]:
    figure = Figure((4.3, 3.5) if wide else (3.8, 3.3), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=AXIS.get(x, x), ylabel=AXIS.get(y, y), axisbelow=True, label=title)
    axes.set_title(textwrap.fill(title, 44 if wide else 38, max_lines=3))
    axes.grid(True)
    axes.locator_params("x", nbins=7 if wide else 5)
    return figure, axes


def _log_ticks(axis: Any, values: pd.Series) -> None:
    span = values.max() / values[values > 0].min()
    steps = (1, 1.5, 2, 3, 5, 7) if span < 30 else (1, 3) if span < 150 else (1,)
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(_PLAIN)
    axis.set_minor_formatter(NullFormatter())


@styled
def curves(
    rows: pd.DataFrame,
    x: str,
    y: str,
    title: str,
    by: str | None = None,
    legend: str = "{}",
    mark: float | None = None,
    points: Mapping[str, tuple[float, float]] | None = None,
    log: str = "",
    wide: bool = False,
    ceiling: float | None = None,
    papers: Sequence[tuple[float, float]] = (),
    papers_x: float | None = None,
    papers_label: str = "the paper",
    level: float | None = None,
) -> Figure:
    """The mean of `y` against `x` with a band of one standard deviation, a line for each `by`.

    `mark` is a vertical line, and `level` a horizontal one. `points` are labelled rings, and `log`
    names the logarithmic axes. The frame ends at `ceiling`. `papers` are the paper's points, and
    `papers_x` is only its place.
    """
    figure, axes = panel(title, x, y, wide)
    for index, (name, group) in enumerate(rows.groupby(by, sort=False) if by else [("", rows)]):
        mean, sd = group.groupby(x)[y].mean(), group.groupby(x)[y].std().fillna(0)
        colour, marker = COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)]
        label = legend.format(name).replace(" -", " −") if by else None
        size = 3 if len(mean) < 80 else 0
        axes.plot(mean, color=colour, marker=marker, markersize=size, linewidth=1.4, label=label)
        axes.fill_between(mean.index, mean - sd, mean + sd, color=colour, alpha=0.2, linewidth=0)
    if level is not None:
        axes.axhline(level, color=GREY, linewidth=1)
    if mark is not None:
        axes.axvline(mark, color=GREY, linestyle="--", linewidth=0.9)
    for marker, (name, point) in zip("osD", (points or {}).items(), strict=False):
        axes.plot(*point, marker, markersize=9, color=ORANGE, fillstyle="none", mew=1.6, label=name)
    if papers:
        axes.plot(*zip(*papers, strict=True), "x", color="black", ms=7, mew=1.6, label=papers_label)
    if papers_x is not None:
        axes.axvline(
            papers_x, color="black", linestyle=":", linewidth=1.3, label="the paper's best"
        )
    if ceiling is not None and rows[y].max() > ceiling > rows[y].min():
        floor = min([rows[y].min(), *(value for _, value in papers)])
        axes.set_ylim(floor - 0.08 * (ceiling - floor), ceiling)
        inside = rows.loc[rows[y] <= ceiling, x]
        if margin := 0.08 * (inside.max() - inside.min()):
            axes.set_xlim(inside.min() - margin, inside.max() + margin)
    if "x" in log:
        axes.set_xscale("log")
        _log_ticks(axes.xaxis, rows[x])
    if "y" in log and rows[y].max() > 3 * rows[y].min():
        axes.set_yscale("log")
        _log_ticks(axes.yaxis, rows[y])
    if axes.get_legend_handles_labels()[0]:
        axes.legend()
    return figure


@styled
def heat_map(
    means: pd.DataFrame,
    title: str,
    lowest: tuple[float, float],
    papers: tuple[float, float] | None = None,
) -> Figure:
    """The ranking score over the plane, with its valley. `means` has a row for each b."""
    figure, axes = panel(title, "a", "b")
    figure.set(figheight=4.2, label="own-colours")  # the dark theme must not invert it
    values = means.to_numpy()
    low, high = values.min(), values.max() * 1.001
    # Colour follows the logarithm of the distance from the minimum, which resolves the floor.
    base = 0.99 * low
    scale: Any = (lambda v: np.log(np.maximum(v - base, 1e-12)), lambda v: np.exp(v) + base)
    norm = FuncNorm(scale, low, high)
    mesh = axes.pcolormesh(
        means.columns, means.index, values, norm=norm, cmap="viridis_r", rasterized=True
    )
    ticks = sorted({round(float(tick), 3) for tick in norm.inverse(np.linspace(0.1, 0.95, 6))})
    figure.colorbar(mesh, label=AXIS["ranking_score"], ticks=ticks, format=_PLAIN)
    axes.plot(means.idxmin(), color=ORANGE, linewidth=1, label="the valley, b*(a)")
    axes.plot(*lowest, "o", color=ORANGE, ms=9, mew=1.8, fillstyle="none", label="our minimum")
    if papers:
        axes.plot(*papers, "x", color="black", ms=7, mew=1.6, label="the paper's")
    axes.grid(False)
    figure.legend(loc="outside lower center", ncols=2)
    return figure


@styled
def intervals(means: pd.Series, lows: pd.Series, highs: pd.Series, title: str, x: str) -> Figure:
    """A point and its interval for each name, the first on top, beside a line at zero."""
    figure, axes = panel(title, x, "")
    figure.set_figheight(1.2 + 0.24 * len(means))
    places = np.arange(len(means))[::-1]
    axes.axvline(0, color=GREY, linewidth=1)
    below, above = (side.clip(lower=0).fillna(0) for side in (means - lows, highs - means))
    finite = [side.replace(np.inf, 0) for side in (below, above)]
    axes.errorbar(means, places, xerr=finite, fmt="o", color=BLUE, ms=4, capsize=3)
    edges = axes.set_xlim(axes.get_xlim())  # an endless interval runs to these
    for side, edge in zip((below, above), edges, strict=True):
        endless = np.isinf(side).to_numpy()
        axes.hlines(places[endless], means[endless], edge, color=BLUE)
    axes.set_yticks(places, means.index)
    axes.set_ylim(-0.6, len(means) - 0.4)
    return figure


@styled
def filters(shapes: Mapping[str, Curve], eigenvalues: np.ndarray, title: str, y: str) -> Figure:
    """Each filter over [0, 1], with a dot where it meets each of the largest eigenvalues."""
    figure, axes = panel(title, "eigenvalue x", y, wide=True)
    grid, largest = np.linspace(0, 1, 201), np.sort(eigenvalues)[-_MODES_SHOWN:].clip(0, 1)
    for (name, shape), colour, marker in zip(shapes.items(), COLOURS, MARKERS, strict=False):
        axes.plot(grid, shape(grid), color=colour, linewidth=1.2)
        label = name.replace(" -", " −")
        axes.plot(largest, shape(largest), marker, color=colour, markersize=4, label=label)
    axes.axvline(largest[-1], color=GREY, linestyle=":", linewidth=1)
    beside_line: Any = {"transform": axes.get_xaxis_transform(), "rotation": 90, "ha": "right"}
    axes.text(largest[-1] - 0.01, 0.45, "popularity", color=GREY, **beside_line)
    axes.legend()
    return figure


@styled
def standings(gaps: pd.DataFrame, ours: Sequence[bool], title: str, tie: float) -> Figure:
    """Each method's per cent from the record, a marker for each column. Ours are in bold."""
    figure, axes = panel(title, "% from the best published", "")
    figure.set_figheight(1.5 + 0.2 * len(gaps))
    places = np.arange(len(gaps))[::-1]
    axes.axvspan(-tie, tie, color=GREY, alpha=0.15, linewidth=0)
    for (measure, gap), colour, marker in zip(gaps.items(), COLOURS, MARKERS, strict=False):
        axes.plot(gap, places, marker, color=colour, markersize=4.5, label=measure)
    for place, (_, gap) in zip(places, gaps.iterrows(), strict=True):
        if gap.max() < _FAR_BEHIND:
            words = " and ".join(f"{value:.0f}%" for value in gap).replace("-", "−")
            axes.text(_FAR_BEHIND, place, f" ← {words}", va="center", color=GREY, fontsize=8.5)
    axes.set_yticks(places, gaps.index)
    for label, is_ours in zip(axes.get_yticklabels(), ours, strict=True):
        label.set_fontweight("bold" if is_ours else "normal")
    axes.set(xlim=(_FAR_BEHIND, 2 * tie), ylim=(-0.6, len(gaps) - 0.4))
    figure.legend(loc="outside lower center", ncols=2)
    return figure
