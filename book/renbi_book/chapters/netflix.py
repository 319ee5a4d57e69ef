"""Table 2, and how near each sample comes to the paper's."""

from collections.abc import Sequence

import pandas as pd

from renbi_book import page, paper, reruns
from renbi_book.curves import Data
from renbi_book.results import at, averaged, best, by_method, gain, wins
from renbi_book.study import Recorded
from renbi_book.wording import called, listing, number, spelled, spread

NEAR = 0.04  # describes how alike two samples are; it gives no verdict
_LIST_VALUES = paper.TABLE_2.drop(columns="ranking_score")


def _gaps(scaled: pd.DataFrame) -> pd.DataFrame:
    means = scaled.groupby("method")[list(_LIST_VALUES)].mean().reindex(_LIST_VALUES.index)
    return (means / _LIST_VALUES - 1).abs()


def _near(scaled: pd.DataFrame) -> pd.Series:
    return _gaps(scaled).drop("GRM").stack() <= NEAR


def closeness(data: Data) -> pd.Series:
    """Whether each list value of the personal methods is near the paper's."""
    rows = reruns.result("table", data)
    scale = paper.NETFLIX["users"] / data.size["users"]
    return _near(rows.assign(popularity=scale * rows["popularity"]))


def table(data: Data, rows: pd.DataFrame, length: int) -> None:
    length = data.length if isinstance(data, Recorded) else length
    compares = length == paper.PRINTED["length"]
    beside = paper.TABLE_2 if data.is_drawn_as_in_paper else _LIST_VALUES
    page.table(
        by_method(rows, beside=beside if compares else None),
        f"Table 2. Results on {data.label}, with L = {length}, a = "
        f"{paper.NETFLIX['best_a']:g} and β = {paper.NETFLIX['best_beta']:g}. {averaged(rows)}. "
        f"Popularity is scaled to {paper.NETFLIX['users']:,} users. The paper's values come from "
        "its own sample.",
        "table-2",
        rows.assign(data=data.label),
    )
    ahead = {rival: wins(rows, "RE-NBI", rival) for rival in ("NBI", "Heter-NBI", "UCF", "OCF")}
    groups = pd.Series(list(ahead), list(ahead.values())).groupby(level=0, sort=False)
    words = (
        "RE-NBI is ahead " + listing(f"of {listing(who)} on {what}" for what, who in groups) + "."
    )
    if compares:
        near = _near(rows)
        words += (
            " Leave out the ranking score and GRM's row, and we call the rest the *list values*. "
            f"Of those, {near.sum()} out of {len(near)} come within {NEAR:.0%} of the paper's. "
            f"GRM's are off by up to {_gaps(rows).loc['GRM'].max():.0%}; [the errata](errata.md) "
            "look into that row."
        )
    page.write(
        words,
        ""
        if data.is_drawn_as_in_paper
        else "The ranking scores cannot be compared. A position is a rank over the size of the "
        f"catalogue, and this sample's users reach {data.size['objects']:,} films, where the paper "
        f"has {paper.NETFLIX['objects']:,}. Films that nobody in a sample collected would pad the "
        "end of every queue, and make every score look better.",
    )


def samples(
    sets: Sequence[Data],
    tables: Sequence[pd.DataFrame],
    curves: Sequence[pd.DataFrame],
    length: int,
) -> None:
    def sizes(label: str, size: dict[str, int]) -> dict[str, object]:
        shape = f"{size['users']:,} users, {size['objects']:,} films"
        return {"Sample": (label, shape), "Links per user": f"{size['links'] / size['users']:.0f}"}

    optima = [best(curve, "a") for curve in curves]
    gains = [gain(at(c, a=0), at(c, a=a)) for c, a in zip(curves, optima, strict=True)]
    near = [_near(rows) for rows in tables]
    headings = ["Best a", "Gain over NBI", f"List values within {NEAR:.0%}"]
    printed = [number(paper.NETFLIX["best_a"], 2), f"{paper.NETFLIX['gain_percent']}%", "—"]
    rows = [
        sizes("The paper's, as printed", paper.NETFLIX) | dict(zip(headings, printed, strict=True))
    ]
    for data, a, percent, close in zip(sets, optima, gains, near, strict=True):
        compares = isinstance(data, Recorded) or length == paper.PRINTED["length"]
        count = f"{close.sum()} of {len(close)}" if compares else "—"
        cells = [number(a, 2), f"{spread(percent, 1)}%", count]
        rows.append(sizes(data.label, data.size) | dict(zip(headings, cells, strict=True)))
    page.table(
        pd.DataFrame(rows),
        "The samples. The gain is in ranking score, at each one's best a.",
        "samples",
    )

    recorded = [n for n, data in enumerate(sets) if isinstance(data, Recorded)]
    tenth = Recorded("netflix-1001")
    others = max(near[n].sum() for n in recorded if sets[n].label != tenth.label)
    low, high = (pick(recorded, key=lambda n: gains[n].mean()) for pick in (min, max))
    page.write(
        f"Netflix-1001 matches {closeness(tenth).sum()} list values, and no other recorded sample "
        f"more than {spelled(others)}. Its file is named `netflix_2c_sub1000`, as a subsample "
        "would be. We **infer** that it holds a tenth of the paper's own users. Its ids were "
        "renumbered and we have no original to check, so that is not proven, and it earns the "
        "paper's numbers no verdict.",
        f"The gain depends on the sample. It is {gains[high].mean():.0f}% on "
        f"{called(sets[high].label)} and {gains[low].mean():.0f}% on {called(sets[low].label)}, "
        f"which is {gains[low].mean() / paper.NETFLIX['gain_percent']:.0%} of the paper's figure. "
        "All of these are smaller than the paper's sample, and have fewer links for each user, "
        "so do not expect its figure on a small or sparse network.",
    )
