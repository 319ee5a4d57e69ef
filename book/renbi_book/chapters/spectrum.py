"""The modes of W, the two explanations put to the test, and who gains."""

import numpy as np
import pandas as pd

from renbi_book import curves, page, plots
from renbi_book.results import at, averaged, best
from renbi_book.study import Study
from renbi_book.wording import literal, moves, spelled, spread

_WHOLE = "all of W²"
_VOTES = {"direct": "Direct vote", "amount": "Amount removed", "share": "Share removed"}


def modes(study: Study, x: np.ndarray, a: float) -> None:
    label, grid = study.compact.label, np.linspace(0, 1, 101)
    values = pd.DataFrame({"mode": np.arange(1, len(x) + 1), "eigenvalue x": x})[:200]
    filters = pd.concat(
        pd.DataFrame({"eigenvalue x": grid, "gain h(x)": grid + c * grid**2, "a": f"{c:g}"})
        for c in sorted({0, a, -1}, reverse=True)
    )
    page.figure(
        [
            plots.curves(
                values, "mode", "eigenvalue x", f"The largest eigenvalues on {label}", log="x"
            ),
            plots.curves(filters, "eigenvalue x", "gain h(x)", "The filter x + ax²", "a", "a = {}"),
        ],
        "The spectrum of W, and what RE-NBI does to it. The eigenvalues are from the first split.",
        "spectrum",
        "A line chart.",
        values,
    )
    pieces, second = int((x > 1 - 1e-9).sum()), x[x <= 1 - 1e-9].max(initial=0)
    page.write(
        f"The network of {literal(label)} is in {spelled(pieces)} piece{'s' * (pieces > 1)}, and "
        f"its first eigenvalue below 1 is {second:.2f}. With $a$ = {a:g}, the popularity mode "
        f"keeps {1 + a:.0%} of the weight that NBI gives it, and that next mode keeps "
        f"{1 + a * second:.0%}."
    )


def three_terms(study: Study, rows: pd.DataFrame) -> None:
    means = rows.pivot_table("ranking_score", index="a", columns="term")
    plain, lowest = means.loc[0, _WHOLE], means.loc[:0].min()
    page.figure(
        [
            plots.curves(
                rows,
                "a",
                "ranking_score",
                "Three things to subtract",
                "term",
                ceiling=curves.ceiling(plain, lowest.min()),
                wide=True,
                papers=curves.papers_points(study),
            )
        ],
        f"Taking RE-NBI apart. {averaged(rows)} of {study.compact.label}. The frame leaves out "
        "the cliff.",
        "modes",
        "Three curves against a.",
        rows,
    )
    gained, a = plain - lowest[_WHOLE], best(rows[rows["term"] == _WHOLE], "a")
    if gained < 1e-9 or a > 0:
        page.write("A negative $a$ is not best on this data, so there is no gain to divide.")
        return
    rest = means.loc[a, "the rest"]
    finding = (
        "**Apart from popularity, subtracting $W^2$ hurts.**"
        if rest > plain
        else "Apart from popularity, subtracting $W^2$ still helps on this data."
    )
    page.write(
        f"NBI scores {plain:.4f}, and RE-NBI at its best {lowest[_WHOLE]:.4f}. Subtracting only "
        f"popularity reaches {lowest['popularity']:.4f}, which is "
        f"{(plain - lowest['popularity']) / gained:.0%} of that gain.",
        f"{finding} Take away only the rest, with the same $a$ = {a:g}, and the score "
        f"{moves(plain, rest, 4)}. The rest is where repeats of a particular taste, such as a "
        "colour or a genre, would have to be."
        + (
            " It helps only once popularity is turned down as well: then the score "
            f"{moves(means.loc[a, 'popularity'], means.loc[a, _WHOLE], 4)}."
            if rest > plain and lowest[_WHOLE] < lowest["popularity"]
            else ""
        ),
    )


def cliff(study: Study, rows: pd.DataFrame) -> None:
    share = "share of hidden links"
    whole = rows[rows["term"] == _WHOLE].rename(columns={"below_zero": share})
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


def genres(study: Study, ratios: pd.DataFrame) -> None:
    if ratios.empty or ratios.isna().any(axis=None):
        page.write("This data has too few objects with genres, so the test cannot be run.")
        return
    true, shuffled = ratios[ratios["shuffle"] == 0], ratios[ratios["shuffle"] > 0]
    low, high = (shuffled[list(_VOTES)].quantile(q) for q in (0.025, 0.975))
    page.table(
        pd.DataFrame(
            {
                "Measure": name,
                "Shared genre ÷ none shared": spread(true[key], 3),
                "With shuffled genres": f"{low[key]:.3f} to {high[key]:.3f}",
            }
            for key, name in _VOTES.items()
        ),
        f"Pairs of films that share a genre, against pairs that do not. {averaged(true)} of "
        f"{study.compact.label}. The last column spans the middle 95% of {len(shuffled)} shuffles.",
        "genres",
        ratios,
    )
    mean = true[list(_VOTES)].mean()
    side = (mean > high).astype(int) - (mean < low).astype(int)

    def compared(key: str) -> str:
        gap = f"{abs(mean[key] - 1):.0%}"
        return {1: f"{gap} larger", -1: f"{gap} smaller", 0: "no different from chance"}[side[key]]

    conclusion = {
        1: "The test supports the paper's story.",
        0: "The test gives the paper's story no support.",
        -1: "**The test comes out against the paper's story.** After the subtraction, a shared "
        "genre counts for more than before, relative to other links, and not for less.",
    }[side["share"]]
    page.write(
        f"Between films that share a genre, the direct vote is {compared('direct')} and the "
        f"amount removed is {compared('amount')}. So the share removed is {compared('share')}. "
        f"{conclusion}",
        "One test cannot settle the matter. Genres are a coarse stand-in for what people care "
        "about. The test looks at pairs, where the toy has triangles, and a weak direct vote "
        "loses a large share whatever its cause. And if being liked by everybody counts as an "
        "attribute, the two explanations meet: popularity is then the reason that is counted "
        "many times.",
    )


def who_gains(study: Study, hidden: pd.DataFrame, a: float) -> None:
    panels, frames, ends = [], [], {}
    for kind in ("object", "user"):
        fifth = (5 * (hidden[kind].rank(method="min") - 1) // len(hidden)).rename("fifth")
        limits = hidden[kind].groupby(fifth).agg(["min", "max"]).astype(str)
        means = hidden.groupby([fifth, "method", "split"])["ranking_score"].mean().reset_index()
        means[axis := f"{kind} degree"] = means["fifth"].map(limits["min"] + "–" + limits["max"])
        panels.append(plots.bars(means, axis, "ranking_score", "method", f"By the {kind}'s degree"))
        frames.append(means.rename(columns={axis: "degrees"}).assign(kind=kind))
        both = means.pivot_table("ranking_score", index="fifth", columns="method").iloc[[0, -1]]
        ends[kind] = [moves(row["NBI"], row["RE-NBI"], 3) for _, row in both.iterrows()]
    page.figure(
        panels,
        f"The ranking score of five groups of hidden links. {averaged(hidden)} of "
        f"{study.compact.label}, with a = {a:g}.",
        "by-degree",
        "Bars for NBI and RE-NBI.",
        pd.concat(frames),
    )
    page.write(
        f"From NBI to RE-NBI, the score of the least popular objects {ends['object'][0]}, and "
        f"that of the most popular {ends['object'][1]}. For the least active users it "
        f"{ends['user'][0]}, and for the most active it {ends['user'][1]}."
    )
