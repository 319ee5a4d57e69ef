"""The front page: the slider, and the paper's claims."""

from typing import Any

import pandas as pd

from renbi.splitting import Split
from renbi_book.inputs.study import Study
from renbi_book.judging import rule, verdicts
from renbi_book.judging.answers import few_splits, this_runs_answer  # noqa: F401
from renbi_book.showing import gauges, page, plots
from renbi_book.showing.metrics import Strong, at, best
from renbi_book.showing.slider import show_slider
from renbi_book.wording import counted

_MARGIN = 0.01  # beside the grid of a, in the still figure


def both_curves(
    study: Study,
    curve: pd.DataFrame,
    quarter: pd.DataFrame,
    lists: pd.DataFrame,
    part: Split,
    who: Any,
) -> None:
    y = "change in ranking score, % (lower is better)"
    both = pd.concat(
        rows.assign(links=name, **{y: 100 * (rows["ranking_score"] / at(rows, a=0).mean() - 1)})
        for name, rows in {"all": curve, "a quarter of the": quarter}.items()
    )
    looks: dict[str, Any] = {"wide": True, "ceiling": gauges.ROOM_FOR_A_LOSS, "level": 0}
    panel = plots.curves(both, "a", y, study.label, "links", "{} data", **looks)
    panel.axes[0].set_xlim(both["a"].min() - _MARGIN, both["a"].max() + _MARGIN)
    chosen = "The list is a favourable example: we looked at 20 users, and show who gains most."
    still = page.figure_markup(
        [panel],
        "How far down the hidden likes land, as the correction grows. We rank everything that a "
        "user is not known to like. The ranking score is the average place of the hidden likes in "
        "that ranking, from 0 at the top to 1 at the bottom. The curves are means over "
        f"{counted(curve['split'].nunique(), 'random test')} on {study.label}, and show the "
        "change from NBI's score. In the list, ✓ marks a hidden like that was found. "
        + ("" if study.parameters["user"] else chosen),
        "result",
        f"The ranking score against a, lowest at a = {best(curve, 'a'):g}.",
        both,
    )
    show_slider(study, curve, lists, *part, who, still, quarter)


def summary(study: Study, found: pd.DataFrame) -> None:
    if study.follows_paper:
        few_splits(study)
        _verdicts(study, found)
    else:
        _directions(study, found[found["main"]])


def _verdicts(study: Study, found: pd.DataFrame) -> None:
    def caveat(key: str) -> str:
        stricter = verdicts.stricter_verdict(found, key)
        if stricter in (None, verdicts.verdict(found, key)):
            return verdicts.what_missed(found, key)
        return f"On a stricter reading of the claim, the verdict would be “{stricter}”."

    def finding(key: str) -> tuple[str, ...]:
        if key == "netflix" and not study.live_netflix:
            return (verdicts.on_netflix_samples(study),)
        return verdicts.finding(found, key), caveat(key)

    recorded = "ratings" if study.parameters["netflix"] else "other samples"
    page.table(
        pd.DataFrame(
            {
                "The paper claims": words,
                "We found": finding(key),
                "Verdict": (Strong(verdicts.verdict(found, key)),),
            }
            for key, words in verdicts.CLAIMS.items()
        ),
        f"The paper's {counted(len(verdicts.CLAIMS), 'main claim')}. Figures are for {study.name} "
        f"unless they say otherwise. We lack the paper's Netflix sample, and our results on "
        f"{recorded} were recorded.",
        "claims",
    )


def _directions(study: Study, found: pd.DataFrame) -> None:
    page.table(
        pd.DataFrame(
            {
                "The paper found": words,
                "On this data": (verdicts.finding(found, key), verdicts.what_failed(found, key)),
                "Outcome": (
                    Strong(verdicts.on_own_data(found, key)),
                    verdicts.doubt_on_own_data(found, key),
                ),
            }
            for key, words in verdicts.DIRECTIONS.items()
        ),
        f"The paper's findings on {study.label}. RE-NBI has the paper's a, except where a is "
        f"searched. An outcome is that of the means over {counted(len(study.seeds), 'split')}, and "
        f"could be chance unless {rule.CONFIDENCE:.0%} intervals bear it out.",
        "claims",
    )
