"""The modes of W, and popularity's share of the gain."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from renbi.network import Network
from renbi_book import wording
from renbi_book.inputs.recorded import Recorded, gathered
from renbi_book.inputs.study import Study
from renbi_book.judging import findings
from renbi_book.judging.evidence import MEASURED
from renbi_book.judging.findings import WHOLE_TERM
from renbi_book.showing import curves, page, plots
from renbi_book.showing.metrics import at, averaged, best, best_a_in_words, is_at_edge
from renbi_book.wording import against, counted, number

_CONTRASTS, _AT_EACH_END = 3, 3
_NEARLY_ONE = 1 - 1e-9


def toy_modes(factors: np.ndarray, mixture: np.ndarray) -> None:
    names = "popularity", "contrast 1", "contrast 2"
    page.table(
        pd.DataFrame(
            {
                "Mode": name,
                **{f"At {o}": number(v, 3) for o, v in zip("xyz", mixture[:, mode], strict=True)},
                "The flow multiplies it by": number(factors[mode], 2),
            }
            for name, mode in zip(names, np.argsort(-factors), strict=True)
        ),
        "One unit of resource on y, as a sum of three modes.",
        "toy-modes",
    )


def contrasts(study: Study, train: Network, x: np.ndarray, modes: np.ndarray) -> None:
    pieces = int((x > _NEARLY_ONE).sum())

    def names(columns: np.ndarray) -> str:
        return "; ".join(wording.titles(train, columns[:_AT_EACH_END]))

    by_degree = np.argsort(-train.item_degrees, kind="stable")
    rows = [("popularity", number(1, 2), names(by_degree), "nothing")]
    for place, mode in enumerate(range(pieces, min(pieces + _CONTRASTS, len(x))), 1):
        # An eigenvector's sign is free, so the end that reaches further comes first.
        vector = modes[:, mode] * np.sign(modes[np.abs(modes[:, mode]).argmax(), mode])
        order = np.argsort(-vector, kind="stable")
        rows.append((f"contrast {place}", number(x[mode], 2), names(order), names(order[::-1])))
    page.table(
        pd.DataFrame(rows, columns=["Mode", "Eigenvalue", "Gives to", "Takes from"]),
        f"The strongest modes of {study.compact.label}. For each, we name the objects to which it "
        "gives the most resource, and those from which it takes the most.",
        "contrasts",
    )
    if pieces > 1:
        page.write(f"This network has {counted(pieces, 'piece')}, each with a popularity mode.")


def modes(study: Study, x: np.ndarray, a: float) -> None:
    shapes: dict[str, plots.Curve] = {
        "NBI": lambda x: x,
        f"RE-NBI, a = {a:g}": lambda x: x + a * x**2,
    }
    page.figure(
        [plots.filters(shapes, x, study.compact.label, "weight h(x)")],
        "What RE-NBI does to the modes. Each dot is one of the strongest.",
        "spectrum",
        "A straight line for NBI and a parabola for RE-NBI, with a dot at each eigenvalue.",
        pd.DataFrame({"mode": np.arange(1, len(x) + 1), "eigenvalue": x}),
    )
    second = x[x <= _NEARLY_ONE].max(initial=0)
    page.write(
        f"With $a$ = {a:g}, popularity keeps {1 + a:.0%} of the weight that NBI gives it. The "
        f"strongest contrast keeps {1 + a * second:.0%}."
    )


def three_terms(study: Study, rows: pd.DataFrame) -> None:
    means = rows.pivot_table("ranking_score", index="a", columns="term")
    page.figure(
        [
            plots.curves(
                rows,
                "a",
                "ranking_score",
                "Three things to subtract",
                "term",
                ceiling=curves.ceiling(means.loc[0, WHOLE_TERM], means.loc[:0].min().min()),
                wide=True,
                papers=curves.papers_points(study),
            )
        ],
        f"Taking RE-NBI apart. {averaged(rows)} of {study.compact.label}. The frame leaves out "
        "the worst scores.",
        "modes",
        "Three curves against a.",
        rows,
    )
    share = findings.popularitys_share(rows)
    whole = rows[rows["term"] == WHOLE_TERM]
    if share is None:
        page.write(f"On this data, {curves.why_no_gain(whole)} So there is no gain to divide.")
        return
    a = best(whole, "a")
    alone = rows[rows["term"] == "popularity"]
    edge = " (at the edge of the grid)" if is_at_edge(alone, a=best(alone, "a")) else ""
    rest = findings.percent_gained(rows[rows["term"] == "the rest"], a)
    page.write(
        f"Subtracting popularity alone, at its own best weight{edge}, gives **{share} of RE-NBI's "
        f"gain**. RE-NBI's best $a$ is {best_a_in_words(whole)}. If we use that $a$ to subtract "
        f"everything except popularity, the result is {against(rest)} NBI."
    )


def popularity_alone(
    study: Study, own: pd.DataFrame, sets: Sequence[Recorded], frames: Sequence[pd.DataFrame]
) -> None:
    others = gathered(sets, frames)
    rows = pd.concat(
        [own.assign(data=study.compact.label), others.assign(data=others["data"] + " (recorded)")]
    )
    names = {"RE-NBI": "all of W²", "popularity": "popularity alone"}
    lines = []
    for data, splits in rows.groupby("data", sort=False):
        line = {"Data": data}
        for metric, (method, term) in product(MEASURED, names.items()):
            gain = findings.gain_of_term(splits, method, "its own", metric)
            line[f"Gain in {MEASURED[metric]}, {term}"] = number(gain, 0)
        lines.append(line)
    page.table(
        pd.DataFrame(lines),
        "The gain over NBI, in per cent, from subtracting all of W² or only its popularity. Each "
        "has the weight that validation links chose for the ranking score. The download has those "
        "weights, and also the results at a fixed a.",
        "popularity-alone",
        rows,
    )


def cliff(study: Study, rows: pd.DataFrame) -> None:
    share = "share of hidden links"
    whole = rows[rows["term"] == WHOLE_TERM].rename(columns={"below_zero": share})
    page.figure(
        [
            plots.curves(whole, "a", "ranking_score", "The whole curve", log="y"),
            plots.curves(whole, "a", share, "Hidden links that score below zero"),
        ],
        f"The cliff and its cause. {averaged(rows)} of {study.compact.label}.",
        "cliff",
        "A curve against a.",
        whole,
    )
    page.write(
        f"At $a = -1$, {at(whole, share, a=-1).mean():.0%} of the hidden links have a negative "
        f"score, and the ranking score is {at(whole, a=-1).mean():.3f}."
    )
