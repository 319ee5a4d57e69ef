"""Figs. 3 to 5, Heter-NBI's exponent, and the race with LDA."""

from collections.abc import Sequence

import pandas as pd

from renbi_book import paper
from renbi_book.inputs.study import Study
from renbi_book.judging import findings
from renbi_book.showing import curves, page, plots
from renbi_book.showing.curves import BANDS, Data
from renbi_book.showing.metrics import (
    at,
    averaged,
    best,
    best_a_in_words,
    by_method,
    edge_note,
    gain,
)
from renbi_book.wording import against, listing, literal, number, spread

Frames = Sequence[pd.DataFrame]


def optimum(study: Study, other: Data, frames: Frames) -> None:
    study.save("a_curve", frames[0])
    other.save("a_curve", frames[1])
    a = best(frames[0], "a")
    if not findings.subtracting_helps(frames[0]):
        page.write(f"On {literal(study.name)}, {curves.why_no_gain(frames[0])}")
        return
    page.write(
        f"On {literal(study.name)}, subtracting helps until $a$ = {best_a_in_words(frames[0])}, "
        f"where the score is **{findings.percent_gained(frames[0], a):.0f}% better** than NBI's. "
        f"The paper has {paper.MOVIELENS['gain_percent']}% at {paper.MOVIELENS['best_a']:g} for "
        "MovieLens."
    )


def optima(sets: Sequence[Data], curves: Sequence[pd.DataFrame]) -> None:
    def percent(curve: pd.DataFrame, a: float) -> str:
        return f"{spread(gain(at(curve, a=0), at(curve, a=a)), 1)}%"

    places, printed = [best(curve, "a") for curve in curves], paper.MOVIELENS["best_a"]
    page.table(
        pd.DataFrame(
            {
                "Data": data.label,
                "Best a": number(a, 2) + edge_note(curve, a=a),
                "Gain over NBI": percent(curve, a),
                f"Gain at a = {number(printed, 2)}": percent(curve, printed),
            }
            for data, curve, a in zip(sets, curves, places, strict=True)
        ),
        "The optimum on several data sets. The gain is in ranking score, with its spread over "
        "splits. A negative gain is a loss.",
        "optima",
    )
    gains = [findings.percent_gained(curve, a) for curve, a in zip(curves, places, strict=True)]
    page.write(
        f"The optimum ranges from {min(places):g} to {max(places):g}, and the gain from "
        f"{min(gains):.0f}% to {max(gains):.0f}%."
    )


def precision(study: Study, other: Data, frames: Frames) -> None:
    study.save("list_curves", frames[0])
    other.save("list_curves", frames[1])
    for data, rows, figure in zip([study, other], frames, (4, 5), strict=True):
        curves.list_figure([data], [rows], "precision", figure)
    optima = frames[0].groupby("length").apply(best, "a", "precision", -1)
    peaks = listing(
        f"$a$ = {a:g} for $L$ = {length}{edge_note(frames[0], a=a)}" for length, a in optima.items()
    )
    if optima.nunique() == 1:
        peaks = f"$a$ = {optima.iloc[0]:g} for every $L${edge_note(frames[0], a=optima.iloc[0])}"
    page.write(
        f"On {literal(study.name)}, precision peaks at {peaks}. The ranking score is best at "
        f"{best_a_in_words(frames[0])}."
    )


def exponent(study: Study, other: Data, frames: Frames) -> None:
    study.save("beta_curve", frames[0])
    other.save("beta_curve", frames[1])
    optima = [best(rows, "beta") for rows in frames]
    printed = [
        paper.MOVIELENS["best_beta"] if study.follows_paper else None,
        paper.NETFLIX["best_beta"],
    ]
    page.figure(
        [
            plots.curves(
                rows,
                "beta",
                "ranking_score",
                data.label,
                points={"best": (x, at(rows, beta=x).mean())},
                papers_x=theirs,
            )
            for data, rows, x, theirs in zip([study, other], frames, optima, printed, strict=True)
        ],
        f"Heter-NBI's ranking score against β. {BANDS}",
        "beta",
        "The ranking score against β.",
        curves.labelled([study, other], frames),
    )
    plain = at(frames[0], beta=0)
    words = f"On {literal(study.name)} the best $\\beta$ is {optima[0]:g}"
    words += edge_note(frames[0], beta=optima[0])
    if len(plain):
        percent = gain(plain, at(frames[0], beta=optima[0])).mean()
        words += f". There the ranking score is {against(percent)} NBI's"
    page.write(f"{words}. The paper uses {paper.MOVIELENS['best_beta']:g} for MovieLens.")


def against_lda(study: Study, race: pd.DataFrame) -> None:
    study.save("lda_race", race)
    page.table(
        by_method(race, ["ranking_score", "seconds"]),
        f"RE-NBI and two fits of LDA. {averaged(race)} of {study.compact.label}, with a = "
        f"{study.parameters['a']:g}. The seconds are the processor's, to fit and to rank for "
        f"every user. The paper gives LDA about {paper.MOVIELENS['lda_ranking_score']} on "
        "MovieLens.",
        "lda",
        race,
    )
