"""The front page: the answer, the slider, and the paper's claims."""

from typing import Any

import pandas as pd

from renbi.network import Network
from renbi_book import curves, explorer, findings, page, rule, verdicts
from renbi_book.results import Strong, best
from renbi_book.study import Study
from renbi_book.wording import better_or_worse, counted, literal


def answer(
    study: Study, curve: pd.DataFrame, terms: pd.DataFrame, in_time: pd.DataFrame | None
) -> None:
    a, data = best(curve, "a"), literal(study.name)
    gain = findings.percent_gained(curve, a)
    if not findings.subtracting_helps(curve):
        page.write(
            f"**Not on {data}.** The paper's correction needs a negative strength $a$, and the "
            f"best here is {a:g}, which gains {gain:.1f}%."
        )
        return
    sentences = [
        f"**Yes, if the test hides random likes:** on {data}, a correction of strength "
        f"$a$ = {a:g} ranks them {gain:.0f}% nearer the top."
    ]
    where = "In a sample, just turning" if study.compact.sampled else "Just turning"
    if share := findings.popularitys_share(terms):
        sentences.append(f"{where} down what is popular can give {share} of that gain.")
    if in_time is None:
        sentences.append("This data cannot be split by time, to see if that holds for the future.")
    else:
        tested_a, later = findings.on_future(in_time)
        which = "that $a$" if tested_a == a else f"the sample's best $a$, {tested_a:g},"
        sentences.append(
            f"**{'But with' if later < gain / 2 else 'With'} one cut in time,** where the past "
            f"must predict the future, {which} makes the ranking {better_or_worse(later)}."
        )
    page.write(" ".join(sentences))


def slider(
    study: Study, curve: pd.DataFrame, lists: pd.DataFrame, train: Network, probe: Network, who: Any
) -> None:
    still = page.figure_markup(
        [curves.ranking_panel(study, curve, wide=True)],
        "The ranking score against a. We hide some of what each user liked, and rank all that they "
        "have not collected. The score is how far down the hidden objects land: 0 is the top, and "
        f"guessing gives 0.5. It is a mean over {counted(curve['split'].nunique(), 'split')} of "
        f"{study.label}. In a list, ✓ marks a hidden object.",
        "result",
        f"The ranking score against a, lowest at a = {best(curve, 'a'):g}.",
        curve,
    )
    explorer.slider(curve, lists, train, probe, who, still)


def summary(study: Study, found: pd.DataFrame) -> None:
    if study.follows_paper:
        _verdicts(study, found)
    else:
        _directions(study, found[found["main"]])


def _verdicts(study: Study, found: pd.DataFrame) -> None:
    def verdict(key: str) -> tuple[str, ...]:
        stricter = verdicts.stricter_verdict(found, key)
        return Strong(verdicts.verdict(found, key)), f"stricter: {stricter}" if stricter else ""

    recorded = "ratings" if study.parameters["netflix"] else "other samples"
    page.table(
        pd.DataFrame(
            {
                "The paper claims": words,
                "We found": verdicts.finding(found, key),
                "Verdict": verdict(key),
            }
            for key, words in verdicts.CLAIMS.items()
        ),
        f"The paper's {counted(len(verdicts.CLAIMS), 'main claim')}. Figures are for {study.name} "
        f"unless they say otherwise. We lack the paper's Netflix sample, and our results on "
        f"{recorded} were recorded.",
        "claims",
    )
    page.write(
        "[One rule](verdicts.md) gives the verdicts. Three claims are loosely worded, and we chose "
        "how to read them after seeing results, so each also has the verdict of a *stricter* "
        "reading. *Consistent* means that we had to supply the settings or the formula ourselves."
    )


def _directions(study: Study, found: pd.DataFrame) -> None:
    page.table(
        pd.DataFrame(
            {
                "The paper found": words,
                "On this data": verdicts.finding(found, key),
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


# Only older notebooks call this.
result = page.just_rows
