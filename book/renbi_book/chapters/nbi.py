"""One user's lists, and what the methods cost."""

from collections.abc import Mapping

import pandas as pd

from renbi.network import Network
from renbi_book import page, paper, results
from renbi_book.results import at
from renbi_book.study import Study
from renbi_book.wording import literal, some_of


def _titles(network: Network, row: int, most: int) -> str:
    names = results.names(network, network.links[[row]].indices)
    more = f"; and {len(names) - most} more" if len(names) > most else ""
    return "; ".join(map(literal, names[:most])) + more or "nothing"


def meet(study: Study, train: Network, probe: Network, row: int) -> None:
    page.write(
        f"Meet user {literal(train.users[row])} of {literal(study.label)}. Their training links "
        "are:",
        f"> {_titles(train, row, 30)}",
        f"The probe hides: {_titles(probe, row, 10)}.",
    )


def lists(train: Network, probe: Network, row: int, tops: Mapping[str, pd.DataFrame]) -> None:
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
                    for title, j in zip(results.names(train, places), places, strict=True)
                ]
                for name, places in columns.items()
            }
        ),
        f"Each method's list for user {train.users[row]}. The best comes first.",
        "five-lists",
    )
    if len(ours := columns.get("NBI", [])) and "GRM" in columns:
        shared = some_of(len(set(ours) & set(columns["GRM"])), len(ours), "object")
        page.write(
            f"GRM knows nothing about this user, and lists {shared} that NBI does. NBI's picks "
            f"have a mean degree of {degrees[ours].mean():.0f}, against {degrees.mean():.0f} for "
            "the whole catalogue. A popular object has many paths leading to it, from any starting "
            "point. [The next chapter](redundancy.md) asks whether all of those paths deserve to "
            "be counted."
        )


def costs(study: Study, rows: pd.DataFrame) -> None:
    nbi, ucf = (at(rows, "as_matrix", method=method).mean() for method in ("NBI", "UCF"))
    users, objects = study.network.links.shape
    page.write(
        f"With matrices, NBI takes {nbi / ucf:.2f} times UCF's additions on "
        f"{literal(study.label)}, which is *{'more' if nbi > ucf else 'less'}* work. It has "
        f"{objects:,} objects and {users:,} users, and the smaller matrix tends to win. So the "
        "claim needs a condition: more users than objects, as in the paper's Netflix sample of "
        f"{paper.NETFLIX['users']:,} and {paper.NETFLIX['objects']:,}. As flows, the two always "
        "cost the same."
    )
