"""Each claim's verdict, the rule at work, and every check."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from renbi_book.inputs.study import Study
from renbi_book.judging import rule, verdicts
from renbi_book.judging.answers import few_splits
from renbi_book.judging.verdicts import CLAIMS, DIRECTIONS
from renbi_book.showing import page
from renbi_book.showing.metrics import Linked, Strong
from renbi_book.wording import counted, listing


def claims(study: Study, found: pd.DataFrame) -> None:
    if study.follows_paper:
        few_splits(study)
        _verdicts(study, found)
    else:
        _outcomes(study, found[found["main"]])


def _verdicts(study: Study, found: pd.DataFrame) -> None:
    def caveat(key: str) -> str:
        stricter = verdicts.stricter_verdict(found, key)
        if stricter in (None, verdicts.verdict(found, key)):
            return verdicts.what_missed(found, key)
        return f"On a stricter reading of the claim, the verdict would be “{stricter}”."

    def finding(key: str) -> tuple[str, ...]:
        if key == "netflix" and not study.live_netflix:
            return (verdicts.on_netflix_samples(),)
        return verdicts.finding(found, key), caveat(key)

    recorded = "ratings" if study.parameters["netflix"] else "other samples"
    _claims_table(
        {key: (verdicts.verdict(found, key), "", *finding(key)) for key in CLAIMS},
        CLAIMS,
        f"The paper's {counted(len(CLAIMS), 'main claim')}, each with what we found. Figures are "
        f"for {study.name} unless they say otherwise. We lack the paper's Netflix sample, and our "
        f"results on {recorded} were recorded.",
    )


def _outcomes(study: Study, found: pd.DataFrame) -> None:
    outcome = verdicts.on_own_data, verdicts.doubt_on_own_data
    reasons = verdicts.finding, verdicts.what_failed
    _claims_table(
        {key: tuple(words(found, key) for words in (*outcome, *reasons)) for key in DIRECTIONS},
        DIRECTIONS,
        f"The paper's findings on {study.label}. RE-NBI has the paper's a, except where a is "
        f"searched. An outcome is that of the means over {counted(len(study.seeds), 'split')}, and "
        f"could be chance unless {rule.CONFIDENCE:.0%} intervals bear it out.",
    )


def _claims_table(
    results: Mapping[str, tuple[str, ...]], claims: Mapping[str, str], caption: str
) -> None:
    """Each result is a verdict, any doubt about it, and what we found. Two columns fit a phone."""
    shown, rows = [], []
    for key, (verdict, doubt, *findings) in results.items():
        claim = Linked(claims[key], verdicts.CHAPTERS[key])
        shown.append({"The paper claims": (claim, *findings), "Verdict": (Strong(verdict), doubt)})
        found = " ".join(findings).strip()
        rows.append({"The paper claims": claim, "We found": found, "Verdict": verdict})
    page.table(pd.DataFrame(shown), caption, "claims", pd.DataFrame(rows))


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
    missed = found[found["verdict"] == rule.DIFFERS]
    left_open = (found["verdict"] == rule.TOO_CLOSE).sum()
    if len(missed):
        tested = (found["verdict"] != rule.NOT_TESTABLE).sum()
        page.table(
            missed[["check", "data", "paper", "ours"]].rename(columns=str.title),
            f"The checks that did not hold: {len(missed)} of {tested}, with {left_open} more too "
            "close to call. “Above 0” marks a margin that the claim needs to be positive.",
            "missed",
        )
    details = found["claim"] == "details"
    stricter = found["stricter_for"] != ""
    groups = {key: (words, found["claim"] == key) for key, words in CLAIMS.items()}
    groups["stricter"] = "What the stricter readings add.", stricter
    groups["details"] = "Counts, equations, the best β and side results.", details & ~stricter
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
            folded=f"{title} ({verdicts.of_checks(own)})",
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
