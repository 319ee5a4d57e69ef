"""The front page: the answer, the slider, and the paper's claims."""

from typing import Any

import pandas as pd

from renbi.splitting import Split
from renbi_book import paper
from renbi_book.inputs.study import Study
from renbi_book.judging import answers, evidence, findings, rule, verdicts
from renbi_book.judging.evidence import behind, between, is_dense
from renbi_book.showing import page, plots
from renbi_book.showing.metrics import Strong, at, best
from renbi_book.showing.slider import show_slider
from renbi_book.wording import counted, literal, some_of

_TOP = 160  # of the still figure's frame, in per cent of NBI's score


def in_brief(
    study: Study,
    curve: pd.DataFrame,
    thinning: pd.DataFrame,
    gains: pd.DataFrame,
    race: pd.DataFrame,
    races: pd.DataFrame,
) -> None:
    if study.is_movielens and findings.is_dense(thinning) and findings.subtracting_helps(curve):
        sentences = [_on_dense(study, curve), _on_sparse(gains), _what_to_use(races)]
    else:
        sentences = [answers.at_random(study, curve, thinning), answers.after_a_cut(race)]
    page.write(" ".join(sentences))


def _on_dense(study: Study, curve: pd.DataFrame) -> str:
    a = best(curve, "a")
    correction = "the paper's correction" if a == paper.MOVIELENS["best_a"] else f"$a$ = {a:g}"
    return (
        f"**Usually, on dense data:** on {literal(study.name)}, {correction} ranks randomly hidden "
        f"likes {findings.percent_gained(curve, a):.0f}% nearer the top."
    )


def _on_sparse(gains: pd.DataFrame) -> str:
    sparse = between(gains[~is_dense(gains)], "RE-NBI", "NBI", "ranking_score")
    return (
        "**On sparse data it can hurt:** it ranks them lower on "
        f"{some_of(len(behind(sparse)), len(sparse), 'recorded set')}."
    )


def _what_to_use(races: pd.DataFrame) -> str:
    method, standings = evidence.most_often_first(races, "ndcg")
    wins = evidence.wins(standings, "recorded race")
    return f"**For [the future](time.md),** our `{method}`'s lists {wins}."


def both_curves(
    study: Study,
    curve: pd.DataFrame,
    quarter: pd.DataFrame,
    lists: pd.DataFrame,
    part: Split,
    who: Any,
) -> None:
    y = "ranking score, in % of NBI's (lower is better)"
    both = pd.concat(
        rows.assign(links=name, **{y: 100 * rows["ranking_score"] / at(rows, a=0).mean()})
        for name, rows in {"all": curve, "a quarter of the": quarter}.items()
    )
    panel = plots.curves(both, "a", y, study.label, "links", "{} links", wide=True, ceiling=_TOP)
    still = page.figure_markup(
        [panel],
        "The ranking score against a. We hide some of what each user liked, and rank all that they "
        "have not collected. The score is how far down the hidden objects land: 0 is the top, and "
        f"guessing gives 0.5. It is a mean over {counted(curve['split'].nunique(), 'split')} of "
        f"{study.label}, and the curves are scaled to meet at NBI. In a list, ✓ marks a hidden "
        "object.",
        "result",
        f"The ranking score against a, lowest at a = {best(curve, 'a'):g}.",
        both,
    )
    show_slider(curve, lists, *part, who, still, quarter)


def summary(study: Study, found: pd.DataFrame) -> None:
    if study.follows_paper:
        _verdicts(study, found)
    else:
        _directions(study, found[found["main"]])


def _verdicts(study: Study, found: pd.DataFrame) -> None:
    def verdict(key: str) -> tuple[str, ...]:
        stricter = verdicts.stricter_verdict(found, key)
        return Strong(verdicts.verdict(found, key)), f"stricter: {stricter}" if stricter else ""

    def finding(key: str) -> tuple[str, ...]:
        if key == "netflix" and not study.live_netflix:
            return (verdicts.on_netflix_samples(study),)
        return verdicts.finding(found, key), verdicts.what_missed(found, key)

    recorded = "ratings" if study.parameters["netflix"] else "other samples"
    page.table(
        pd.DataFrame(
            {
                "The paper claims": words,
                "We found": finding(key),
                "Verdict": verdict(key),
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
