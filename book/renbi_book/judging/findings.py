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


def is_dense(thinning: pd.DataFrame) -> bool:
    """Whether the data is dense before any thinning."""
    return bool(evidence.is_dense(thinning[thinning["kept"] == 1]).all())


def thinning_path(thinning: pd.DataFrame, metric: str) -> pd.DataFrame:
    """For each share of the links that is kept, the `votes` and RE-NBI's gain in `percent`."""
    return pd.DataFrame(
        {
            "kept": kept,
            "votes": own["votes"].iloc[0],
            "percent": paired.percent_better(own, "RE-NBI", "NBI", metric).mean(),
        }
        for kept, own in thinning.groupby("kept", sort=False)
    ).set_index("kept")
