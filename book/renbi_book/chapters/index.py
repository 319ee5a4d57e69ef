"""The front page."""

import pandas as pd

from renbi_book import curves, page, paper
from renbi_book.chapters import verdicts
from renbi_book.results import at, averaged, best, gain
from renbi_book.study import Study
from renbi_book.wording import literal


def result(study: Study, curve: pd.DataFrame) -> None:
    best_a = best(curve, "a")
    plain, lowest = at(curve, a=0), at(curve, a=best_a)
    page.figure(
        [curves.ranking_panel(study, curve, wide=True)],
        f"The ranking score against a. {averaged(curve)}. The frame leaves out the cliff on the "
        "left, where too much is subtracted.",
        "result",
        f"The ranking score against a, lowest at a = {best_a:g}.",
        curve,
    )
    page.write(
        f"On {literal(study.label)}, NBI scores {plain.mean():.3f}. The best $a$ on our grid is "
        f"{best_a:g}, which scores {lowest.mean():.3f}: a gain of "
        f"{gain(plain, lowest).mean():.1f}%. For MovieLens the paper reports "
        f"{paper.MOVIELENS['gain_percent']}%."
    )


def summary(study: Study, found: pd.DataFrame) -> None:
    verdicts.claims(study, found)
