"""The results that answer the book's question, for the several pages that state them."""

import pandas as pd

from renbi_book import paired
from renbi_book.results import at, best, leader
from renbi_book.wording import against, literal

WHOLE_TERM = "all of W²"
_NOTABLE = 1  # per cent; a smaller gain is no finding


def percent_gained(curve: pd.DataFrame, a: float) -> float:
    """How much better than NBI's the mean ranking score is at this a."""
    return float(100 * (1 - at(curve, a=a).mean() / at(curve, a=0).mean()))


def most_gained(curve: pd.DataFrame) -> float:
    """The gain at the best a that subtracts, or zero."""
    subtracting = curve[curve["a"] <= 0]
    return percent_gained(subtracting, best(subtracting, "a"))


def subtracting_helps(curve: pd.DataFrame) -> bool:
    a = best(curve, "a")
    return a < 0 and percent_gained(curve, a) >= _NOTABLE


def popularitys_share(terms: pd.DataFrame) -> str | None:
    """How much of the gain comes of subtracting popularity alone; None if there is no gain."""
    whole, popularity = (terms[terms["term"] == term] for term in (WHOLE_TERM, "popularity"))
    if not subtracting_helps(whole):
        return None
    share = round(100 * most_gained(popularity) / most_gained(whole))
    if share >= 100:
        return "all"
    return f"{share}%" if share else "none"


def on_future(in_time: pd.DataFrame) -> tuple[float, float]:
    """The a that is best for random links, and what it gains on the links after a cut."""
    a = best(in_time[in_time["probe"] == "random"], "a")
    return a, percent_gained(in_time[in_time["probe"] == "future"], a)


def whole_queue(cuts: pd.DataFrame) -> str:
    """A caution, if the method with the best lists after a cut has a worse queue than NBI."""
    first = leader(cuts, "ndcg")
    percent = paired.percent_better(cuts, first, "NBI", "ranking_score").mean()
    if not percent <= -_NOTABLE:
        return ""
    return (
        "Only the top of the list improves: after a cut, the ranking score of "
        f"{literal(first)} is {against(percent)} NBI's."
    )
