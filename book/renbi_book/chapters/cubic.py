"""Figs. 6 and 7."""

import pandas as pd

from renbi_book import curves, page, paper, plots, reruns
from renbi_book.checks import valley_correlation
from renbi_book.results import at, averaged, best, gain
from renbi_book.study import Study
from renbi_book.wording import spread


def _minimum(points: pd.DataFrame) -> tuple[float, float]:
    a, b = points.groupby(["a", "b"])["ranking_score"].mean().idxmin()
    return a, b


def plane(study: Study, points: pd.DataFrame) -> None:
    reruns.share("plane", study, points)
    means, (a, b) = points.pivot_table("ranking_score", index="b", columns="a"), _minimum(points)
    lowest, printed = at(points, a=a, b=b), paper.MOVIELENS
    theirs = printed["plane_a"], printed["plane_b"]
    floor = points[points["b"] == points["a"].map(means.idxmin())]
    page.figure(
        [
            plots.heat_map(means, study.label, (a, b), theirs if study.follows_paper else None),
            plots.curves(
                floor,
                "a",
                "ranking_score",
                "Along the valley's floor",
                points={"our minimum": (a, lowest.mean())},
                papers=[(theirs[0], printed["plane_minimum"])] * study.follows_paper,
                ceiling=1.12 * lowest.mean(),
            ),
        ],
        "Fig. 6. The mean ranking score over the (a, b) plane. The colour scale is stretched near "
        "the minimum. The valley joins the best b for each a, and the second panel follows it.",
        "figure-6",
        f"The ranking score has its minimum at a = {a:g}, b = {b:g}.",
        points,
    )
    there = at(points, a=theirs[0], b=theirs[1])
    flat = ""
    if study.follows_paper and len(there) and (a, b) != theirs:
        flat = (
            f"At the paper's point we get {there.mean():.4f}, "
            f"{there.mean() / lowest.mean() - 1:.1%} above our minimum."
        )
    page.write(
        f"The minimum is {spread(lowest)} at ({a:g}, {b:g}). For MovieLens the paper reports "
        f"{printed['plane_minimum']} at ({theirs[0]}, {theirs[1]}). {flat}",
        "Along the valley, the correlation of $a$ with the best $b$ is "
        f"{valley_correlation(points):.3f}; a falling straight line would give -1. There is a "
        "reason to expect a straight valley. $W$ leaves the vector of the objects' degrees "
        "unchanged, so Eq. (14) multiplies it by $1 + a + b$. Lines of slope -1 keep that factor "
        f"fixed, and at our minimum it is {1 + a + b:.2f}. [Why it works](spectrum.md) builds on "
        "this.",
    )


def greedy(study: Study, line: pd.DataFrame, points: pd.DataFrame) -> None:
    a, b = line["a"].iloc[0], best(line, "b")
    square, stepped = at(line, b=0), at(line, b=b)
    lowest_a, lowest_b = _minimum(points)
    lowest = at(points, a=lowest_a, b=lowest_b)
    page.figure(
        [
            plots.curves(
                line,
                "b",
                "ranking_score",
                study.label,
                points={f"best, b = {b:g}": (b, stepped.mean())},
                papers_x=paper.MOVIELENS["greedy_b"] if study.follows_paper else None,
                ceiling=curves.ceiling(at(line, b=line["b"].max()).mean(), stepped.mean()),
                wide=True,
            )
        ],
        f"Fig. 7. The ranking score against b, at a = {a:g}. {averaged(line)}. The frame leaves "
        "out the cliff on the left.",
        "figure-7",
        f"A curve with its minimum at b = {b:g}.",
        line,
    )
    second = f"picks $b$ = {b:g} and scores {stepped.mean():.4f}" if b else "keeps $b$ = 0"
    page.write(
        f"The first step picks $a$ = {a:g} and scores {square.mean():.4f}. The second {second}. "
        f"The whole plane reaches {lowest.mean():.4f}, a gain of "
        f"{gain(square, lowest).mean():.1f}% over the first step. The paper has about "
        f"{paper.MOVIELENS['cubic_gain_percent']}%."
    )
