"""The results that answer the book's question, for the several pages that state them."""

import pandas as pd

from renbi_book.judging import evidence
from renbi_book.showing import paired
from renbi_book.showing.metrics import at, best

WHOLE_TERM = "all of W²"
NOTABLE = 1  # per cent; a smaller gain is no finding


def percent_gained(curve: pd.DataFrame, a: float) -> float:
    """How much better than NBI's the mean ranking score is at this a."""
    return float(100 * (1 - at(curve, a=a).mean() / at(curve, a=0).mean()))


def most_gained(curve: pd.DataFrame) -> float:
    """The gain at the best a that subtracts, or zero."""
    subtracting = curve[curve["a"] <= 0]
    return percent_gained(subtracting, best(subtracting, "a"))


def subtracting_helps(curve: pd.DataFrame) -> bool:
    a = best(curve, "a")
    return a < 0 and percent_gained(curve, a) >= NOTABLE


def popularitys_share(terms: pd.DataFrame) -> str | None:
    """How much of the gain comes of subtracting popularity alone; None if there is no gain."""
    whole, popularity = (terms[terms["term"] == term] for term in (WHOLE_TERM, "popularity"))
    if not subtracting_helps(whole):
        return None
    share = round(100 * most_gained(popularity) / most_gained(whole))
    if share >= 100:
        return "all"
    return f"{share}%" if share else "none"


def gain_of_term(rows: pd.DataFrame, method: str, weight: str, metric: str) -> float:
    """The mean gain, in per cent, from subtracting one method's term at this kind of weight."""
    own = rows[rows["method"] == method]
    by_weight = own.assign(method=own["weight"])
    return float(paired.percent_better(by_weight, weight, "none", metric).mean())


def percent_harmed(rows: pd.DataFrame, planted: str, method: str, metric: str) -> pd.Series:
    """On each split, how much worse a method is with these repeats than with none."""
    own = rows[rows["method"] == method]
    return -paired.percent_better(own.assign(method=own["planted"]), planted, "nothing", metric)


def gains_by_cut(cuts: pd.DataFrame) -> pd.DataFrame:
    """For each `cut` and share `kept`: the mean `paths`, and RE-NBI's gain in each measure."""
    return pd.DataFrame(
        {"cut": cut, "kept": kept, "paths": own["paths"].mean(), **gains_of(own)}
        for (cut, kept), own in cuts.groupby(["cut", "kept"], sort=False)
    )


def gains_of(rows: pd.DataFrame) -> dict[str, float]:
    """RE-NBI's mean gain over NBI in each measure, in per cent."""
    return {m: paired.percent_better(rows, "RE-NBI", "NBI", m).mean() for m in evidence.MEASURED}
