"""One user's lists, and what the methods cost."""

from collections.abc import Mapping, Sequence

import pandas as pd

from renbi.network import Network
from renbi_book import wording
from renbi_book.inputs.study import Study
from renbi_book.showing import page
from renbi_book.showing.curves import Data
from renbi_book.showing.metrics import at
from renbi_book.wording import literal, some_of


def _titles(network: Network, row: int, most: int) -> str:
    names = wording.titles(network, network.links[[row]].indices)
    more = f"; and {len(names) - most} more" if len(names) > most else ""
    return "; ".join(map(literal, names[:most])) + more or "nothing"


def meet(study: Study, train: Network, probe: Network, row: int) -> None:
    page.write(
        f"Meet {literal(study.user_name(train.users[row]))} of {literal(study.label)}. Their "
        "training links are:",
        f"> {_titles(train, row, 30)}",
        f"The probe hides: {_titles(probe, row, 10)}.",
    )


def lists(
    train: Network,
    probe: Network,
    row: int,
    tops: Mapping[str, pd.DataFrame],
    study: Study,
) -> None:
    columns = {name: train.items.get_indexer(top["item"]) for name, top in tops.items()}
    degrees = train.item_degrees

    def small_print(column: int) -> str:
        words = f"degree {degrees[column]}"
        return f"{words}, hidden link" if probe.links[row, column] else words

    page.table(
        pd.DataFrame(
            {
                name: [
                    (title, small_print(j))
                    for title, j in zip(wording.titles(train, places), places, strict=True)
                ]
                for name, places in columns.items()
            }
        ),
        f"Each method's list for {study.user_name(train.users[row])} of {study.label}. The best "
        "comes first.",
        "five-lists",
    )
    if len(ours := columns.get("NBI", [])) and "GRM" in columns:
        shared = some_of(len(set(ours) & set(columns["GRM"])), len(ours), "object")
        page.write(
            f"GRM knows nothing about this user, yet its list has {shared} on NBI's. NBI's picks "
            f"have a mean degree of {degrees[ours].mean():.0f}, against {degrees.mean():.0f} for "
            "the whole catalogue."
        )


def work(sets: Sequence[Data], frames: Sequence[pd.DataFrame]) -> None:
    lines = []
    for data, rows in zip(sets, frames, strict=True):
        data.save("additions", rows)
        nbi, ucf = (at(rows, "as_matrix", method=method).mean() for method in ("NBI", "UCF"))
        sizes = {kind.title(): f"{data.size[kind]:,}" for kind in ("users", "objects")}
        lines.append(
            {"Data": data.label, **sizes, "NBI's additions over UCF's": f"{nbi / ucf:.2f}"}
        )
    page.table(pd.DataFrame(lines), "The work with matrices. Below 1, NBI is the cheaper.", "work")
