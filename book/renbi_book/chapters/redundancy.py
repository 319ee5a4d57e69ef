"""Fig. 2, its scores under two kinds of weight, and one real list."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from renbi.network import Network
from renbi_book import wording
from renbi_book.inputs.study import Study
from renbi_book.showing import diagrams, page
from renbi_book.wording import moves, number, some_of

Objects = Mapping[str, tuple[str, str]]


def two_candidates(left: Objects, right: Objects, toy: pd.DataFrame) -> None:
    page.figure(
        [
            diagrams.attributes(left, "(a) Two reasons"),
            diagrams.attributes(right, "(b) One reason, twice"),
        ],
        "Fig. 2. Redundant correlations. Each link is labelled with the attribute that causes it.",
        "figure-2",
        "Two collected objects, both linked to a candidate.",
    )
    page.write(f"$W\\mathbf f$ gives {toy['once']['C']} to C and {toy['once']['F']} to F.")


def _scores(rows: pd.DataFrame, words: str, name: str) -> None:
    table = rows.set_axis(["Wf", "W²f", "Score"], axis=1).map(lambda value: number(value, 3))
    page.table(table.reset_index(names="Candidate"), words, name)


def toy_scores(toy: pd.DataFrame, a: float) -> None:
    _scores(toy, f"The two candidates, with unit weights. The score is at a = {a:g}.", "toy-scores")


def real_scores(real: pd.DataFrame, a: float) -> None:
    _scores(real, f"The same with Eq. (2)'s weights. The score is at a = {a:g}.", "real-scores")
    share = real["twice"] / real["once"]
    page.write(
        f"$W^2\\mathbf f$ is {share['F']:.2f} times the direct vote for F, and {share['C']:.2f} "
        "times for C."
    )


def real_list(
    study: Study,
    train: Network,
    user: object,
    top: pd.DataFrame,
    history: np.ndarray,
    once: np.ndarray,
    scores: np.ndarray,
) -> None:
    columns, degrees = train.items.get_indexer(top["item"]), train.item_degrees
    page.table(
        pd.DataFrame(
            {
                "Object": title,
                "Degree": degrees[j],
                "Wf": number(once[j], 3),
                "aW²f": number(scores[j] - once[j], 3),
                "Score": number(scores[j], 3),
                "Rank under NBI": 1 + int((once[history == 0] > once[j] + 1e-12).sum()),
            }
            for title, j in zip(wording.titles(train, columns), columns, strict=True)
        ),
        f"RE-NBI's list for {study.user_name(user)}. The data is {study.label}, and a = "
        f"{study.parameters['a']:g}.",
        "re-nbi-list",
    )
    if len(columns):
        before = np.argsort(np.where(history > 0, np.inf, -once), kind="stable")[: len(columns)]
        kept = some_of(len(set(columns) & set(before)), len(columns), "object")
        page.write(
            f"RE-NBI keeps {kept} on NBI's list, and the mean degree "
            f"{moves(degrees[before].mean(), degrees[columns].mean(), 0)}."
        )
