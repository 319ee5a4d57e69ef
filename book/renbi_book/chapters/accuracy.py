"""Figs. 3 to 5, Heter-NBI's exponent, and the race with LDA."""

from collections.abc import Sequence

import pandas as pd

from renbi import LDA
from renbi_book import curves, page, paper, plots, reruns
from renbi_book.curves import BANDS, Data
from renbi_book.results import at, averaged, best, by_method, gain, leader
from renbi_book.study import Study
from renbi_book.wording import called, listing, literal, magnitude, moves

Frames = Sequence[pd.DataFrame]


def ranking(study: Study, other: Data, frames: Frames) -> None:
    reruns.share("a_curve", study, frames[0])
    page.figure(
        [
            curves.ranking_panel(study, frames[0]),
            curves.ranking_panel(other, frames[1], papers_x=paper.NETFLIX["best_a"]),
        ],
        f"Fig. 3. The ranking score against a. {BANDS} The frame leaves out the cliff on the left.",
        "figure-3",
        "The ranking score against a.",
        curves.labelled([study, other], frames),
    )
    sentences = []
    for data, curve in zip([study, other], frames, strict=True):
        a = best(curve, "a")
        plain, lowest = at(curve, a=0), at(curve, a=a)
        edge = ", at the edge of the grid" if a in (curve["a"].min(), curve["a"].max()) else ""
        sentences.append(
            f"On {called(data.label)} the best $a$ is {a:g}{edge}, and the score "
            f"{moves(plain.mean(), lowest.mean(), 4)}: a gain of {gain(plain, lowest).mean():.1f}%."
        )
    means, a = frames[0].groupby("a")["ranking_score"].mean(), best(frames[0], "a")
    sides = sorted(
        {min(means.index, key=lambda x: abs(x - a - step)) for step in (-0.25, 0.25)} - {a}
    )
    nearby = listing(f"{means[x]:.3f} at $a$ = {x:g}" for x in sides)
    page.write(
        " ".join(sentences)
        + f" The paper has {paper.MOVIELENS['best_a']:g} for both of its data sets, with gains of "
        f"{paper.MOVIELENS['gain_percent']}% and {paper.NETFLIX['gain_percent']}%.",
        f"How much does missing the optimum cost? In the first panel the score is {nearby}. "
        "[A later chapter](spectrum.md) shows the cliff and explains it." * bool(sides),
    )


def precision(study: Study, other: Data, frames: Frames) -> None:
    reruns.share("list_curves", study, frames[0])
    for data, rows, number in zip([study, other], frames, (4, 5), strict=True):
        curves.list_figure([data], [rows], "precision", number)
        optima = rows.groupby("length").apply(best, "a", "precision", -1)
        peaks = listing(f"$a$ = {a:g} for $L$ = {length}" for length, a in optima.items())
        if optima.nunique() == 1:
            peaks = f"$a$ = {optima.iloc[0]:g} for every $L$"
        page.write(f"Precision peaks at {peaks}. The ranking score is best at {best(rows, 'a'):g}.")
    page.write(
        "The values are small because only a user's few hidden links count as hits, however good "
        "the other recommendations are."
    )


def exponent(study: Study, other: Data, frames: Frames) -> None:
    reruns.share("beta_curve", study, frames[0])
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
    page.write(
        f"The best $\\beta$ is {optima[0]:g} on {literal(study.label)}, where it scores "
        f"{at(frames[0], beta=optima[0]).mean():.4f}, and {optima[1]:g} on "
        f"{called(other.label)}. The paper uses {paper.MOVIELENS['best_beta']:g} for MovieLens "
        f"and {paper.NETFLIX['best_beta']:g} for Netflix."
    )


def lda(study: Study, race: pd.DataFrame) -> None:
    reruns.share("lda_race", study.compact, race)
    page.table(
        by_method(race, ["ranking_score", "seconds"]),
        f"RE-NBI and LDA. {averaged(race)} of {study.compact.label}, with a = "
        f"{study.parameters['a']:g}. The seconds are the processor's, to fit and to rank for "
        "every user.",
        "lda",
        race,
    )
    ratio = (at(race, "seconds", method="LDA") / at(race, "seconds", method="RE-NBI")).min()
    model = LDA()
    page.write(
        f"{leader(race, 'ranking_score')} has the lower ranking score, and LDA takes "
        f"{magnitude(ratio)} times as long. That ratio compares two programs as well as two "
        "methods: a specialised LDA would be quicker.",
        f"The paper gives LDA about {paper.MOVIELENS['lda_ranking_score']} on MovieLens, with no "
        f"settings. Ours has {model.topics} topics, both priors at {model.prior}, and "
        f"{model.iterations} iterations. We picked those with MovieLens in view, so a match shows "
        "that LDA *can* reach the paper's value, and no more.",
    )
