"""The gain as the data thins, against the count of paths, and with a floor under the scores."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from renbi import RENBI
from renbi.models.parameters import searched
from renbi_book.inputs.recorded import Recorded, gathered
from renbi_book.inputs.study import Study
from renbi_book.judging import findings
from renbi_book.judging.evidence import FEW_PATHS, MANY_PATHS, MEASURED, between
from renbi_book.showing import diagrams, margins, page, plots, scatter
from renbi_book.showing.metrics import MEASURES, best, best_a_in_words
from renbi_book.wording import against, better_or_worse, counted, literal, number

Frames = Sequence[pd.DataFrame]  # one for each data set
_GAIN = "% better than NBI"
_CUTS = {
    "history": "a shorter history",
    "other users": "fewer other users",
    "others' links": "fewer of their links",
}
_WAYS = {
    "random": "Random links",
    "thinned": "The same, thinned to a quarter",
    "time": "All links after one date",
}


def best_when_thinned(study: Study, quarter: pd.DataFrame) -> None:
    study.save("thinned_curve", quarter)
    gain = findings.percent_gained(quarter, best(quarter, "a"))
    page.write(
        f"With a quarter of the links of {literal(study.name)}, the best $a$ is "
        f"{best_a_in_words(quarter)}, and its ranking score is {against(gain)} NBI's."
    )


def toy_paths(toy: np.ndarray) -> None:
    to_z, to_y = [(0, 2), (2, 2), (0, 3), (2, 3)], [(0, 3), (1, 3)]
    page.figure(
        [
            diagrams.network(toy, "xyz", "Two paths from x to z", to_z),
            diagrams.network(toy, "xyz", "One path from x to y", to_y),
        ],
        "The paths of user 2. Objects are at the top, and users at the bottom.",
        "paths",
        "A small network, with the paths in thick lines.",
    )


def standing(study: Study, rows: pd.DataFrame) -> None:
    a, gains = study.parameters["a"], findings.gains_of(rows)
    study.save("standing", rows.assign(a=a))
    page.write(
        f"On {literal(study.name)}, that median is **{rows['paths'].iloc[0]:,.0f}**. With $a$ = "
        f"{a:g}, RE-NBI's ranking score is {against(gains['ranking_score'])} NBI's, and its nDCG "
        f"is {better_or_worse(gains['ndcg'])}."
    )


def _cuts_panel(rows: pd.DataFrame, metric: str, title: str) -> Figure:
    """Each line starts from the whole data."""
    gains = findings.gains_by_cut(rows)
    lines = pd.concat(
        gains[gains["cut"].isin(["nothing", cut])].assign(cut=words) for cut, words in _CUTS.items()
    )
    lines[scatter.PATHS], lines[_GAIN] = lines["paths"].clip(lower=1), lines[metric]
    return plots.curves(lines, scatter.PATHS, _GAIN, title, "cut", log="x", level=0)


def cuts(study: Study, rows: pd.DataFrame, sets: Sequence[Recorded], frames: Frames) -> None:
    panels = [_cuts_panel(rows, m, f"{study.label}: {MEASURED[m]}") for m in MEASURED]
    page.figure(
        panels,
        "RE-NBI's gain as one thing at a time is taken away. Each line starts on the right, with "
        "all the data, and each step to the left cuts the paths to about a quarter. Means over "
        f"{counted(rows['split'].nunique(), 'split')}, with a = {study.parameters['a']:g}. The "
        "second download has recorded results on three larger data sets.",
        "cuts",
        "Three lines against the number of paths.",
        {"cuts": rows, "recorded-cuts": gathered(sets, frames)},
    )


def by_paths(sets: Sequence[Recorded], frames: Frames) -> None:
    rows = gathered(sets, frames).sort_values("paths", ascending=False, kind="stable")
    gains = {m: between(rows, "RE-NBI", "NBI", m).set_index("data") for m in MEASURED}
    page.figure(
        [scatter.labelled(gains[m], MEASURES[m][0], _GAIN, (FEW_PATHS, MANY_PATHS)) for m in gains],
        f"RE-NBI's gain on each data set, with a = {sets[0].parameters['a']:g}. The results are "
        f"recorded, with 95% intervals over the users. Dashed lines are at {FEW_PATHS} and "
        f"{MANY_PATHS:,} paths.",
        "by-paths",
        "A point for each data set, labelled where there is room.",
        pd.concat(gains.values()).reset_index(),
        recorded=True,
    )
    headings = {"ranking_score": "Ranking score", "known": "On known objects", "ndcg": "nDCG"}
    columns = {
        heading: between(rows, "RE-NBI", "NBI", metric)
        .set_index("data")
        .apply(margins.with_interval, axis="columns")
        for metric, heading in headings.items()
    }
    table = pd.DataFrame({"Paths": gains["ndcg"]["paths"].apply(number, digits=0), **columns})
    page.table(
        table.reset_index(names="Data"),
        "RE-NBI's gain over NBI, in per cent, on our own random splits. The sets with the most "
        "paths come first. The results are recorded, and brackets hold 95% intervals.",
        "sets",
        rows,
        recorded=True,
    )


def tuned_on_each(sets: Sequence[Recorded], frames: Frames) -> None:
    rows = gathered(sets, frames).sort_values("paths", ascending=False, kind="stable")
    queue = between(rows, "RE-NBI for the queue", "NBI", "ranking_score")
    top = between(rows, "RE-NBI for lists", "NBI", "ndcg")
    lead = (
        "RE-NBI against NBI, with its weight tuned separately for each panel. The sets with the "
        "most paths come first. The first panel names the weight that was chosen; the search "
        f"stopped at a = {searched(RENBI)['a'].high:g}."
    )
    queue = queue.assign(data=queue["data"] + queue["a_for_queue"].map(", a = {:g}".format))
    margins.figure([queue, top], "NBI", lead, "tuned")


def _floor_columns(rows: pd.DataFrame) -> pd.DataFrame:
    methods = {"NBI": "NBI", "RE-NBI": "RE-NBI", "floor": "RE-NBI with the floor"}
    columns = {
        "What is hidden": rows["way"].map(_WAYS),
        "Below zero": rows["below_zero"].map("{:.1%}".format, na_action="ignore"),
        **{name: rows[method].apply(number, digits=3) for method, name in methods.items()},
    }
    return pd.DataFrame(columns).fillna("—")


def floor(study: Study, own: pd.DataFrame, sets: Sequence[Recorded], frames: Frames) -> None:
    rows = gathered(sets, frames)
    skipped = " A dash means that every hidden object was new." if own["NBI"].isna().any() else ""
    page.table(
        _floor_columns(own),
        f"Ranking scores with and without the floor, on one split of {study.label}. Lower is "
        "better. The second column is the share of the hidden links that RE-NBI scores below zero. "
        f"Objects with no training link are left out.{skipped} The download also has the "
        "recorded sets.",
        "floor",
        pd.concat([own.assign(data=study.label), rows.assign(data=rows["data"] + " (recorded)")]),
    )
