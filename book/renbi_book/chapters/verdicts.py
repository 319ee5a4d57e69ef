"""The rule at work, and every check behind the verdicts."""

import numpy as np
import pandas as pd

from renbi_book.inputs.study import Study
from renbi_book.judging import rule
from renbi_book.judging.answers import few_splits  # noqa: F401
from renbi_book.judging.verdicts import CLAIMS, DIRECTIONS
from renbi_book.showing import page
from renbi_book.wording import listing


def example(study: Study, ours: pd.Series, gap: float, tolerance: float) -> None:
    if len(ours) < rule.ENOUGH_SPLITS or not study.follows_paper:
        page.write(
            "This run has too few splits or is not the paper's experiment, so the rule is silent."
        )
        return
    outcome = "replicates" if gap <= tolerance else "differs"
    page.write(
        f"NBI's ranking score is {ours.mean():.4f}, with $s$ = {ours.std():.4f}. That is {gap:.4f} "
        f"from the paper's, and the tolerance is {tolerance:.4f}, so the cell *{outcome}*."
    )


def every_check(found: pd.DataFrame) -> None:
    if (found["verdict"] == rule.NOT_TESTABLE).all():
        _directions(found[found["main"] & found["is_direction"] & found["claim"].isin(DIRECTIONS)])
        return
    missed = found[found["verdict"].isin([rule.DIFFERS, rule.TOO_CLOSE])]
    if len(missed):
        tested = (found["verdict"] != rule.NOT_TESTABLE).sum()
        page.table(
            missed[["check", "data", "paper", "ours", "verdict"]].rename(columns=str.title),
            f"The checks that did not hold: {len(missed)} of {tested}. “Above 0” marks a margin "
            "that the claim needs to be positive.",
            "missed",
        )
    details = found["claim"] == "details"
    stricter = found["stricter_for"] != ""
    groups = {key: (words, found["claim"] == key) for key, words in CLAIMS.items()}
    groups["stricter"] = "What the stricter readings add.", stricter
    groups["details"] = "Counts, equations and the best β.", details & ~stricter
    for key, (title, chosen) in groups.items():
        own = found[chosen]
        sets = own["data"].unique()
        table = own[["check", "paper", "ours", "tolerance", "verdict"]].rename(columns=str.title)
        if len(sets) > 1:
            table.insert(1, "Data", own["name"])
        page.table(
            table,
            f"On {listing(sets)}.",
            f"checks-{key.replace(' ', '-')}",
            own[["claim", "check", "paper", "ours", "mean", "tolerance", "verdict", "data"]],
            folded=f"{title} ({rule.on_all(own['verdict'])})",
        )


def _directions(own: pd.DataFrame) -> None:
    """Where the paper gets no verdict, its numbers have no place beside this run's."""
    page.table(
        pd.DataFrame(
            {
                "Check": own["check"],
                "Ours": own["ours"],
                "Above 0": np.where(own["mean"] > 0, "yes", "no"),
            }
        ),
        f"The margins that the paper's findings need, on {own['data'].iloc[0]}. This run gives no "
        "verdict.",
        "directions",
        own[["claim", "check", "ours", "mean", "data"]],
    )
