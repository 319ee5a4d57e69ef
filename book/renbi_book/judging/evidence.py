"""Reading the rows of `margins` on many data sets: who beats whom, how often and by how much."""

import math
from collections.abc import Sequence

import pandas as pd

from renbi_book.wording import better_or_worse, listing, literal, number, spelled

# Both limits were set after seeing the results.
VOTES_LINE = 25
RARE_LINE = 0.25  # of the links
RIVALS = ("Recent popularity", "Rules", "iALS", "EASE")
MEASURED = {"ranking_score": "the ranking score", "ndcg": "nDCG"}


def both_cuts(races: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """One table, in which `data` names a race and `log` its log."""
    renamed = earlier.assign(log=earlier["data"], data=earlier["data"] + " (earlier)")
    return pd.concat([races.assign(log=races["data"]), renamed], ignore_index=True)


def is_dense(rows: pd.DataFrame) -> pd.Series:
    """Votes alone will not do: long histories of rare objects have many, and still lose."""
    return (rows["votes"] >= VOTES_LINE) & (rows["rare"] < RARE_LINE)


def between(rows: pd.DataFrame, method: str, rival: str, metric: str) -> pd.DataFrame:
    chosen = (rows["method"] == method) & (rows["rival"] == rival) & (rows["metric"] == metric)
    return rows[chosen]


def against_best(
    rows: pd.DataFrame, method: str, metric: str, rivals: Sequence[str] | None = None
) -> pd.DataFrame:
    """On each data set, the method against the best of the others, or of these rivals."""
    own = rows[(rows["method"] == method) & (rows["metric"] == metric)]
    if rivals is not None:
        own = own[own["rival"].isin(rivals)]
    return own.loc[own.groupby("data", sort=False)["percent"].idxmin()]


def ahead(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["percent"] > rows["half_width"]]


def behind(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["percent"] < -rows["half_width"]]


def scores(rows: pd.DataFrame, metric: str) -> pd.DataFrame:
    """A row for each method, and a column for each data set."""
    own = rows[rows["metric"] == metric]
    return own.pivot_table("score", "method", "data", aggfunc="first", sort=False)


def span(percents: pd.Series) -> str:
    """Such as "12% to 30% better", or "from 5% worse to 30% better"."""
    low, high = round(percents.min()), round(percents.max())
    if low == high:
        return better_or_worse(low)
    if low >= 0:
        return f"{low}% to {high}% better"
    if high <= 0:
        return f"{-high}% to {-low}% worse"
    return f"from {-low}% worse to {high}% better"


def tally(rows: pd.DataFrame) -> str:
    """Such as "better on two, worse on five and too close to tell on three"."""
    counts = {"better": len(ahead(rows)), "worse": len(behind(rows))}
    counts["too close to tell"] = len(rows) - sum(counts.values())
    return listing(
        f"{words} on {'all' if count == len(rows) else spelled(count)}"
        for words, count in counts.items()
        if count
    )


def sizes(rows: pd.DataFrame) -> str:
    """Such as "Steam (+3%) and Deskdrop (-2%)"."""
    return listing(f"{literal(row.data)} ({row.percent:+.0f}%)" for row in rows.itertuples())


def with_interval(row: pd.Series) -> str:
    """One margin for a table, such as "12 ± 3"."""
    percent = number(row["percent"], 0)
    if pd.isna(row["half_width"]) or math.isinf(row["percent"]):
        return percent
    return f"{percent} ± {row['half_width']:.0f}"


def one(row: pd.Series) -> str:
    """One margin, with its doubt."""
    words = better_or_worse(row["percent"])
    is_sure = abs(row["percent"]) > row["half_width"]
    is_level = round(row["percent"], 0) == 0
    return words if is_sure or is_level else f"{words} (which could be chance)"


def most_often_first(rows: pd.DataFrame, metric: str) -> tuple[str, pd.DataFrame]:
    """The method that leads or ties on the most data sets, and its `against_best` rows.

    Among equals it is the one nearest the lead on average.
    """
    standings = {method: against_best(rows, method, metric) for method in rows["method"].unique()}
    unbeaten = {method: len(own) - len(behind(own)) for method, own in standings.items()}
    method = max(standings, key=lambda m: (unbeaten[m], standings[m]["percent"].mean()))
    return method, standings[method]


def wins(standings: pd.DataFrame, noun: str = "race") -> str:
    """Such as "won 7 of 18 races and tied 10"."""
    won = len(ahead(standings))
    tied = len(standings) - won - len(behind(standings))
    words = f"won {won} of {len(standings)} {noun}s"
    return f"{words} and tied {tied}" if tied else words
