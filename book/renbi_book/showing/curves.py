"""Figures of a metric against a parameter, which several chapters share."""

from collections.abc import Sequence

import pandas as pd

from renbi_book import paper, wording
from renbi_book.inputs.recorded import Recorded
from renbi_book.inputs.study import Study
from renbi_book.showing import metrics, page, plots
from renbi_book.showing.metrics import at, best

Data = Study | Recorded
BANDS = "Bands show one standard deviation over splits."


def labelled(sets: Sequence[Data], frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One download for several data sets."""
    return pd.concat(rows.assign(data=data.label) for data, rows in zip(sets, frames, strict=True))


def ceiling(plain: float, lowest: float) -> float:
    """A top for the frame in which the fall from `plain` to `lowest` fills most of it."""
    return plain + max(0.55 * (plain - lowest), 0.03 * plain)


def why_no_gain(curve: pd.DataFrame) -> str:
    """For a curve on which subtracting does not help: its best a, and what subtracting does."""
    optimum = f"The best $a$ is {metrics.best_a_in_words(curve)}."
    subtracting = curve.loc[curve["a"] < 0, "a"].unique()
    if not len(subtracting):
        return f"this run tries no negative $a$. {optimum}"
    a = min(subtracting, key=lambda a: abs(a - paper.MOVIELENS["best_a"]))
    percent = metrics.gain(at(curve, a=0), at(curve, a=a)).mean()
    return (
        f"subtracting gives no clear gain: at $a$ = {a:g} the ranking score is "
        f"{wording.against(percent)} NBI's. {optimum}"
    )


def papers_points(data: Data) -> list[tuple[float, float]]:
    """The paper's ranking scores for NBI and RE-NBI, at their a, if this data is its own."""
    if not (isinstance(data, Study) and data.follows_paper):
        return []
    printed = paper.TABLE_1["ranking_score"]
    return [(paper.MOVIELENS["best_a"], printed["RE-NBI"]), (0, printed["NBI"])]


def _papers_values(data: Data, rows: pd.DataFrame, metric: str) -> list[tuple[float, float]]:
    """NBI's and RE-NBI's values in the paper's table, if one of these curves is its experiment."""
    if paper.PRINTED["length"] not in set(rows["length"]):
        return []
    if _is_netflix(data):
        if data.parameters["probe_fraction"] != paper.PRINTED["probe_fraction"]:
            return []
        printed, a = paper.TABLE_2[metric], paper.NETFLIX["best_a"]
        if metric == "popularity":  # a count of users
            printed = printed * data.size["users"] / paper.NETFLIX["users"]
    elif isinstance(data, Study) and data.follows_paper:
        printed, a = paper.TABLE_1[metric], paper.MOVIELENS["best_a"]
    else:
        return []
    return [(a, printed["RE-NBI"]), (0, printed["NBI"])]


def _is_netflix(data: Data) -> bool:
    if isinstance(data, Recorded):
        return data.key.startswith("netflix")
    return data.asked_by is not None


def list_figure(
    sets: Sequence[Data], frames: Sequence[pd.DataFrame], metric: str, number: int
) -> None:
    """One of the paper's figures of a list metric against a, a panel for each data set."""
    panels, marked = [], []
    for data, rows in zip(sets, frames, strict=True):
        if values := _papers_values(data, rows, metric):
            marked.append(data)
        panels.append(
            plots.curves(
                rows,
                "a",
                metric,
                data.label,
                by="length",
                legend="L = {}",
                mark=best(rows, "a"),
                wide=len(sets) == 1,
                papers=values,
                papers_label=f"the paper, L = {paper.PRINTED['length']}",
            )
        )
    crosses = ""
    if marked:
        crosses = " We lack the paper's curves, so crosses mark the values in its tables."
    if any(map(_is_netflix, marked)):
        scaled = ", and are scaled to our number of users" if metric == "popularity" else ""
        crosses += f" Its Netflix values come from another sample than ours{scaled}."
    page.figure(
        panels,
        f"Fig. {number}. {metrics.MEASURES[metric][0]} against a on "
        f"{wording.listing(data.label for data in sets)}. {BANDS} The dashed line "
        f"marks the lowest ranking score.{crosses}",
        f"figure-{number}",
        f"Curves of {metrics.name(metric)} against a, one for each list length.",
        labelled(sets, frames)[["data", "split", "a", "length", metric]],
    )
