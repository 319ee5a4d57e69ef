"""The slider's charts, laid out for `slider.js`: every place is a share of the frame's side."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from renbi_book.showing import metrics
from renbi_book.showing.curves import ceiling
from renbi_book.showing.labels import Board
from renbi_book.wording import minus

# In pixels, on a small phone. Labels that are clear of the curves there are so in a larger frame.
_FRAME = np.array([280, 200])
_LETTER, _LINE = 7.5, 20
_BESIDE = 12  # from a label to its point
ROOM_FOR_A_LOSS = 50  # per cent
_MARGIN = 0.14  # of the frame's height, under the lowest point


def single(means: pd.Series) -> dict[str, Any]:
    """One metric's mean at each a."""
    metric = str(means.name)
    name, _, sign = metrics.MEASURES[metric]
    top, marks = means.max() + _MARGIN * np.ptp(means), {}
    if metric == "ranking_score":
        top = min(top, ceiling(means[0], means.min()))
        marks = _landmarks(means)
    title = f"{name} ({'lower' if sign > 0 else 'higher'} is better)"
    return _chart(title, {"": means}, {"": means}, top, marks, lambda tick: f"{tick:g}")


def with_a_quarter(whole: pd.Series, quarter: pd.Series) -> dict[str, Any]:
    """Two curves of the ranking score, each as a change from its own value at a = 0."""
    curves = {"all the data": whole, "a quarter of the data": quarter}
    changes = {name: 100 * (curve / curve[0] - 1) for name, curve in curves.items()}
    return _chart(
        "Change in ranking score (lower is better)",
        curves,
        changes,
        ROOM_FOR_A_LOSS,
        _landmarks(changes["all the data"]),
        lambda tick: f"{tick:+g}%" if tick else "0%",
    )


def _landmarks(curve: pd.Series) -> dict[str, tuple[float, float]]:
    lowest = curve.idxmin()
    marks = {"NBI": 0, "best": lowest} if lowest else {"NBI": 0}
    return {words: (a, curve[a]) for words, a in marks.items()}


def _chart(
    title: str,
    curves: Mapping[str, pd.Series],
    heights: Mapping[str, pd.Series],
    top: float,
    marks: Mapping[str, tuple[float, float]],
    tick_words: Callable[[float], str],
) -> dict[str, Any]:
    """`curves` are read out and `heights` are drawn. Whatever is above `top` leaves the frame."""
    first = next(iter(heights.values()))
    lowest = min(curve.min() for curve in heights.values())
    bottom = lowest - (_MARGIN * (top - lowest) or 1)
    left, right = first.index[0], first.index[-1]

    def shares(a: Any, height: Any) -> np.ndarray:
        across = (np.asarray(a) - left) / (right - left or 1)
        return np.column_stack([across, (np.asarray(height) - bottom) / (top - bottom)]).round(4)

    lines = {name: shares(curve.index, curve) for name, curve in heights.items()}
    level = shares([left, right], [first[0]] * 2)
    board = Board(*_FRAME + 1)
    for line in [level, *lines.values()]:
        board.add_line(line * _FRAME)

    def label(words: str, targets: np.ndarray) -> list[float]:
        """Beside the first of the targets that has room, or else as near the first as can be."""
        size = np.array([_LETTER * len(words) + 8, _LINE])
        for target in targets * _FRAME:
            if (centre := board.place(size, target, within=_BESIDE)) is not None:
                return list(centre / _FRAME)
        return list(np.asarray(board.place(size, targets[0] * _FRAME)) / _FRAME)

    _, digits, sign = metrics.MEASURES[str(first.name)]
    return {
        "title": title,
        "digits": digits,
        "sign": sign,
        "level": level[0, 1],
        "marks": {words: label(words, shares(*point)) for words, point in marks.items()},
        "curves": [
            {
                "name": name,
                "values": curves[name].tolist(),
                "points": line.tolist(),
                "label": label(name, _most_its_own(name, lines)) if name else None,
            }
            for name, line in lines.items()
        ],
        "xTicks": [(minus(f"{a:g}"), shares(a, top)[0, 0]) for a in _ticks(left, right)],
        "yTicks": [(minus(tick_words(y)), shares(left, y)[0, 1]) for y in _ticks(bottom, top)],
    }


def _most_its_own(name: str, lines: Mapping[str, np.ndarray]) -> np.ndarray:
    """A curve's points, starting with those that can least be taken for points of another."""
    own = lines[name][lines[name][:, 1] < 0.9]
    others = np.concatenate([line for other, line in lines.items() if other != name])
    distances = np.linalg.norm((own[:, None] - others) * _FRAME, axis=2).min(axis=1)
    return own[np.argsort(-distances, kind="stable")]


def _ticks(low: float, high: float) -> list[float]:
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
    return sorted({round(float(tick), 9) + 0.0 for tick in ticks if low <= round(tick, 9) <= high})
