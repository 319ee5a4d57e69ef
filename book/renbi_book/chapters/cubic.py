"""Figs. 6 and 7."""

import pandas as pd

from renbi_book import paper
from renbi_book.inputs.study import Study
from renbi_book.judging.checks import LINEAR, valley_correlation
from renbi_book.showing import curves, page, plots
from renbi_book.showing.metrics import at, averaged, best, edge_note, gain
from renbi_book.wording import against

_NOTABLE = 0.5  # per cent


def _minimum(points: pd.DataFrame) -> tuple[float, float]:
    a, b = points.groupby(["a", "b"])["ranking_score"].mean().idxmin()
    return a, b


def valley(study: Study, points: pd.DataFrame, fine: pd.DataFrame) -> None:
    study.save("plane", points)
    means = points.pivot_table("ranking_score", index="b", columns="a")
    a, b = _minimum(points)
    lowest, printed = at(points, a=a, b=b), paper.MOVIELENS
    theirs = printed["plane_a"], printed["plane_b"]
    best_b = fine.pivot_table("ranking_score", index="b", columns="a").idxmin()
    floor_rows = fine[fine["b"] == fine["a"].map(best_b)]
    page.figure(
        [
            plots.heat_map(means, study.label, (a, b), theirs if study.follows_paper else None),
            plots.curves(
                floor_rows,
                "a",
                "ranking_score",
                "Along the valley's floor",
                points={"our minimum on the grid": (a, lowest.mean())},
                papers=[(theirs[0], printed["plane_minimum"])] if study.follows_paper else [],
                ceiling=1.12 * lowest.mean(),
            ),
        ],
        "Fig. 6. The mean ranking score over the (a, b) plane. The colour scale is stretched near "
        "the minimum. The second panel takes the best b for each a, from the finer search.",
        "figure-6",
        f"The ranking score has its minimum at a = {a:g}, b = {b:g}.",
        {"figure-6": points, "figure-6-floor": floor_rows},
    )
    words = (
        f"The grid's lowest score is {lowest.mean():.4f}, at ({a:g}, {b:g})"
        f"{edge_note(points, a=a, b=b)}. For MovieLens the paper has "
        f"{printed['plane_minimum']} at ({theirs[0]}, {theirs[1]})."
    )
    there = at(points, a=theirs[0], b=theirs[1])
    if study.follows_paper and len(there) and (a, b) != theirs:
        words += (
            f" At the paper's point, we score within "
            f"{there.mean() / lowest.mean() - 1:.1%} of our best."
        )
    if valley_correlation(points) < LINEAR:
        words += " The good pairs lie in a straight valley."
    page.write(words)
    fine_a, fine_b = _minimum(fine)
    floor = at(fine, a=fine_a, b=fine_b)
    if gain(lowest, floor).mean() > _NOTABLE:
        edge = edge_note(fine, a=fine_a, b=fine_b)
        page.write(
            "The valley is narrower than the grid's steps, so the grid misses its bottom. With the "
            f"finer $b$, the score falls to {floor.mean():.4f} at $a$ = {fine_a:g}{edge}. So a "
            "grid's best point says more about the grid than about the best weights."
        )


def greedy(study: Study, line: pd.DataFrame, points: pd.DataFrame) -> None:
    study.save("greedy_line", line)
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
        "out the worst scores.",
        "figure-7",
        f"A curve with its minimum at b = {b:g}.",
        line,
    )
    first_step = pd.DataFrame({"a": [0, *study.parameters["a_grid"]]})
    first = f"The first step picks $a$ = {a:g}{edge_note(first_step, a=a)}."
    second = f"The second keeps $b = 0${edge_note(line, b=0)}, and so gains nothing."
    if b:
        second = (
            f"The second picks $b$ = {b:g}{edge_note(line, b=b)}, which is "
            f"{against(gain(square, stepped).mean(), 1)} the first."
        )
    page.write(
        f"{first} {second} The best point of the whole grid is "
        f"**{against(gain(square, lowest).mean(), 1)}** the first step's. For MovieLens the paper "
        f"finds it about {paper.MOVIELENS['cubic_gain_percent']}% better."
    )
