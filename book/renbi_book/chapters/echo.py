"""Planted and real series: how often they are counted, and what harm they do."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from renbi_book.inputs.recorded import Recorded, gathered
from renbi_book.inputs.study import Study
from renbi_book.judging import findings
from renbi_book.judging.evidence import MEASURED
from renbi_book.showing import diagrams, page, plots
from renbi_book.showing.metrics import MEASURES, averaged
from renbi_book.wording import literal, number, spread

Frames = Sequence[pd.DataFrame]  # one for each data set
_METHODS = ["NBI", "RE-NBI"]


def planted(toy: np.ndarray, trilogy: np.ndarray) -> None:
    series_first = trilogy[:, [0, 3, 4, 1, 2]]
    names = ["x", "x₂", "x₃", "y", "z"]
    page.figure(
        [
            diagrams.network(toy, "xyz", "Before", [(0, 3), (1, 3)]),
            diagrams.network(series_first, names, "With two sequels", [(j, 3) for j in range(4)]),
        ],
        "A planted trilogy. Objects are at the top, and users at the bottom. The thick links carry "
        "the vote for y.",
        "planted",
        "A small network of objects and users.",
    )


def on_toy(counts: Mapping[str, float], a: float) -> None:
    page.table(
        pd.DataFrame(
            {"Method": name, "Times counted": number(count, 2)} for name, count in counts.items()
        ),
        f"The trilogy in the tiny network. RE-NBI has a = {a:g}.",
        "toy-counts",
    )


def growing(study: Study, counts: pd.DataFrame) -> None:
    study.save("growing_series", counts)
    x, y = "parts in the series", "times counted"
    lines = counts.assign(**{"In full": counts["parts"]}).melt(
        ["split", "parts"], [*_METHODS, "Merged", "In full"], "method", y
    )
    lines = lines.rename(columns={"parts": x}).dropna()
    axes = "xy" if lines[y].min() > 0 else "x"  # a strong correction can reverse a vote
    page.figure(
        [plots.curves(lines, x, y, study.label, "method", log=axes, wide=True)],
        f"How many times a planted series is counted. {averaged(counts)} of {study.label}, with "
        f"a = {study.parameters['a']:g}. A method that counts once stays at 1.",
        "times-counted",
        "A line for each method, against the number of parts.",
        counts,
    )
    means = counts.groupby("parts").mean()

    def both(parts: int, digits: int) -> str:
        nbi, re_nbi = (number(means.loc[parts, method], digits) for method in _METHODS)
        return f"{nbi} times by NBI and {re_nbi} times by RE-NBI"

    longest = means.index.max()
    page.write(
        f"On {literal(study.name)}, a trilogy is counted **{both(3, 2)}**. A series of {longest} "
        f"parts is counted {both(longest, 0)}."
    )


def real_series(study: Study, removed: pd.DataFrame) -> None:
    if removed.empty:
        page.note("This data has none of those series among its titles, so we skip this part.")
        return
    page.table(
        pd.DataFrame(
            {
                "Series": name,
                "Parts": own["parts"].iloc[0],
                "Removed from its votes (%)": number(100 * own["own"].iloc[0], 0),
                "From those of unrelated films (%)": spread(100 * own["unrelated"], 0),
            }
            for name, own in removed.groupby("series", sort=False)
        ),
        f"What the correction takes from real series in {study.label}, with a = "
        f"{study.parameters['a']:g}. The last column is a mean ± standard deviation over random "
        "choices of films.",
        "real-series",
        removed,
    )


def _harm_table(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Planted": planted,
            "Method": method,
            **{
                f"{MEASURES[metric][0]}: % worse": spread(
                    findings.percent_harmed(rows, planted, method, metric), 1
                )
                for metric in MEASURED
            },
        }
        for planted in rows["planted"].unique()[1:]
        for method in _METHODS
    )


def harm(study: Study, rows: pd.DataFrame) -> None:
    study.save("harm_of_repeats", rows)
    page.table(
        _harm_table(rows),
        f"What planted repeats cost each method. {averaged(rows)} of {study.label}, with a = "
        f"{study.parameters['a']:g}. A negative cost is a gain.",
        "harm",
        rows,
    )


def _trilogies(rows: pd.DataFrame, heading: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            heading: str(name),
            "Resource that comes back": f"{own['returns']:.0%}",
            **{f"Times counted by {method}": number(own[method], 2) for method in _METHODS},
        }
        for name, own in rows.iterrows()
    )


def diluted(rows: pd.DataFrame, a: float) -> None:
    page.table(
        _trilogies(rows.set_index("others"), "Further films for each fan"),
        f"The trilogy in the tiny network, as its fans' histories grow. RE-NBI has a = {a:g}.",
        "diluted",
        rows,
    )


def other_data(sets: Sequence[Recorded], counts: Frames, harms: Frames) -> None:
    rows = gathered(sets, counts)
    trilogies = rows[rows["parts"] == 3].groupby("data").mean().sort_values("returns")
    page.table(
        _trilogies(trilogies, "Data"),
        f"A planted trilogy in other data. The results are recorded, with a = "
        f"{sets[0].parameters['a']:g}. The download also has the harm of the repeats.",
        "other-counts",
        pd.concat([rows, gathered(sets, harms)]),
        recorded=True,
    )
