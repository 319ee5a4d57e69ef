"""Drawings of tiny networks, made from the networks that they show."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from renbi_book.showing.plots import BLUE, GREY, ORANGE, styled

NAMES = "xyz"


def _canvas(title: str, height: float = 2.5) -> tuple[Figure, Axes]:
    figure = Figure((3.7, height), layout="constrained")
    axes = figure.subplots()
    axes.set(title=title, xlim=(-0.5, 3.5), ylim=(-1, 1.9))
    axes.axis("off")
    return figure, axes


def _label(axes: Axes, point: np.ndarray, words: str, colour: str = "black") -> None:
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    axes.text(point[0], point[1], words, ha="center", va="center", color=colour, bbox=box)


def _amount(shares: Sequence[Fraction]) -> str:
    """A sum such as "x/3 + 2z/3", a term to a line."""
    terms = [
        f"{'' if share.numerator == 1 else share.numerator}{name}"
        + ("" if share.denominator == 1 else f"/{share.denominator}")
        for share, name in zip(shares, NAMES, strict=True)
        if share
    ]
    return "\n+ ".join(terms)


@styled
def flow(a: np.ndarray, title: str, resource: np.ndarray) -> Figure:
    """The bipartite network, with `resource` written at the objects or at the users."""
    figure, axes = _canvas(title)
    objects, users = np.arange(len(a)) + 0.5, np.arange(a.shape[1])
    for i, j in zip(*a.nonzero(), strict=True):
        axes.plot([objects[i], users[j]], [1, 0], color=GREY, linewidth=1)
    axes.plot(objects, np.ones(len(objects)), "s", color=BLUE, markersize=12)
    axes.plot(users, np.zeros(len(users)), "o", color=ORANGE, markersize=12)
    on_top = len(resource) == len(objects)
    for place, shares in zip(objects if on_top else users, resource, strict=True):
        height, anchor = (1.17, "bottom") if on_top else (-0.17, "top")
        axes.text(place, height, _amount(shares), ha="center", va=anchor)
    return figure


@styled
def network(
    links: np.ndarray, names: Sequence[str], title: str, thick: Sequence[tuple[int, int]]
) -> Figure:
    """Users × objects `links`, with numbered users. `thick` has pairs of object and user."""
    figure, axes = _canvas(title, 1.9)
    axes.set_ylim(-0.3, 1.3)
    margin = 0.5 if len(names) < len(links) else 0
    users, objects = np.arange(len(links)), np.linspace(margin, 3 - margin, len(names))
    for user, column in zip(*links.nonzero(), strict=True):
        colour, width = ("black", 2.4) if (column, user) in thick else (GREY, 0.7)
        axes.plot([objects[column], users[user]], [1, 0], color=colour, linewidth=width)
    for places, height, marker, colour, labels in (
        (objects, 1, "s", BLUE, names),
        (users, 0, "o", ORANGE, list(map(str, users + 1))),
    ):
        axes.plot(places, np.full(len(places), height), marker, color=colour, markersize=18)
        for place, label in zip(places, labels, strict=True):
            axes.text(place, height, label, ha="center", va="center", color="white")
    return figure


@styled
def projection(w: np.ndarray, title: str, weighted: bool) -> Figure:
    """The objects alone, joined where they share a user; with weights, an arrow each way."""
    figure, axes = _canvas(title, 2.9)
    corners = np.array([[1.5, 1.4], [0.1, -0.5], [2.9, -0.5]])
    for i, j in zip(*w.nonzero(), strict=True):
        start, step = corners[j], corners[i] - corners[j]
        if not weighted:
            axes.plot(*corners[[i, j]].T, color=GREY, linewidth=1)
        elif i == j:
            _label(axes, np.add(start, [0, 0.36 if i == 0 else -0.36]), f"keeps {w[i, i]}", BLUE)
        else:
            bend = np.array([step[1], -step[0]]) * 0.07
            ends = tuple(start + bend + 0.12 * step), tuple(start + bend + 0.88 * step)
            axes.add_patch(FancyArrowPatch(*ends, arrowstyle="-|>", mutation_scale=11, color=GREY))
            _label(axes, start + bend + 0.36 * step, str(w[i, j]))
    for name, corner in zip(NAMES, corners, strict=True):
        axes.plot(*corner, "s", color=BLUE, markersize=17)
        axes.text(corner[0], corner[1], name, ha="center", va="center", color="white")
    return figure


@styled
def attributes(objects: Mapping[str, tuple[str, str]], title: str) -> Figure:
    """Two collected objects and a candidate, linked by the attributes that they share."""
    figure, axes = _canvas(title, 2.7)
    places = dict(zip(objects, np.array([[0.4, 1.2], [2.6, 1.2], [1.5, -0.4]]), strict=True))
    for one, other in combinations(objects, 2):
        for shared in set(objects[one]) & set(objects[other]):
            axes.plot(*np.array([places[one], places[other]]).T, color=GREY, linewidth=1.2)
            _label(axes, (places[one] + places[other]) / 2, shared)
    for name, (colour, shape) in objects.items():
        marker = {"square": "s", "circle": "o", "triangle": "^"}[shape]
        axes.plot(*places[name], marker, color={"blue": BLUE, "orange": ORANGE}[colour], ms=24)
        collected = places[name][1] > 0
        role = f"{name}, collected" if collected else f"{name}, candidate"
        _label(axes, places[name] + [0, 0.45 if collected else -0.45], role)
    return figure
