"""Table 2, and how near each sample comes to the paper's."""

from collections.abc import Sequence

import pandas as pd

from renbi_book import paper
from renbi_book.inputs.recorded import Recorded
from renbi_book.inputs.sampling import fitting_length
from renbi_book.showing import page
from renbi_book.showing.curves import Data
from renbi_book.showing.metrics import averaged, by_method, wins
from renbi_book.wording import listing, literal

NEAR = 0.04  # describes how alike two samples are; it gives no verdict
_LIST_VALUES = paper.TABLE_2.drop(columns="ranking_score")


def _gaps(scaled: pd.DataFrame) -> pd.DataFrame:
    means = scaled.groupby("method")[list(_LIST_VALUES)].mean().reindex(_LIST_VALUES.index)
    return (means / _LIST_VALUES - 1).abs()


def _near(scaled: pd.DataFrame) -> pd.Series:
    return _gaps(scaled).drop("GRM").stack() <= NEAR


def table(data: Data, rows: pd.DataFrame, length: int) -> None:
    data.save("table", rows)
    length = data.length if isinstance(data, Recorded) else fitting_length(length, data.network)
    compares = length == paper.PRINTED["length"]
    caveat = ""
    if compares:
        caveat = " The paper's values come from its own sample."
    if compares and not data.is_drawn_as_in_paper:
        caveat += " Its catalogue is not ours, so the ranking scores do not compare."
    page.table(
        by_method(rows, beside=paper.TABLE_2 if compares else None),
        f"Table 2. Results on {data.label}, with L = {length}, a = "
        f"{paper.NETFLIX['best_a']:g} and β = {paper.NETFLIX['best_beta']:g}. {averaged(rows)}."
        f"{caveat}",
        "table-2",
        rows.assign(data=data.label),
        recorded=isinstance(data, Recorded),
    )
    ahead = {rival: wins(rows, "RE-NBI", rival) for rival in ("NBI", "Heter-NBI", "UCF", "OCF")}
    groups = pd.Series(list(ahead), list(ahead.values())).groupby(level=0, sort=False)
    leads = listing(f"of {listing(who)} on {what}" for what, who in groups)
    page.write(f"Here RE-NBI is ahead {leads}.")
    if compares and not data.is_drawn_as_in_paper:
        page.write(
            "In the first column, compare the order of the methods with the paper's, and not the "
            "values. A ranking score is a rank divided by the length of the queue, so it depends "
            f"on the size of the catalogue: {data.size['objects']:,} films here, and "
            f"{paper.NETFLIX['objects']:,} there."
        )


def likeness(sets: Sequence[Recorded], tables: Sequence[pd.DataFrame]) -> None:
    def sizes(label: str, size: dict[str, int]) -> dict[str, object]:
        return {
            "Sample": label,
            "Users": f"{size['users']:,}",
            "Films": f"{size['objects']:,}",
            "Links per user": f"{size['links'] / size['users']:.0f}",
        }

    near = [_near(rows) for rows in tables]
    heading = f"Values within {NEAR:.0%}"
    rows = [sizes("The paper's, as printed", paper.NETFLIX) | {heading: "—"}]
    for data, own in zip(sets, near, strict=True):
        rows.append(sizes(data.label, data.size) | {heading: f"{own.sum()} of {len(own)}"})
    page.table(
        pd.DataFrame(rows),
        "How near each sample comes to Table 2. We leave out the ranking scores and GRM's row.",
        "samples",
        recorded=True,
    )
    nearest = sets[max(range(len(sets)), key=lambda n: near[n].sum())]
    page.write(f"{literal(nearest.name)} comes nearest.")
