"""The data's size and shape, and the tiny case."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from renbi.evaluation import METRICS, Evaluation
from renbi.network import Network
from renbi.splitting import Split
from renbi_book.inputs.study import Study
from renbi_book.showing import metrics, page, plots
from renbi_book.wording import counted, literal, number


def sizes(study: Study, network: Network, parts: Sequence[Split]) -> None:
    (users, items), links, (train, probe) = network.links.shape, network.links.nnz, parts[0]
    page.write(
        f"Here the data is {literal(study.label)}, and {study.rule}. Its "
        f"{len(study.rows.users):,} rows give {links:,} links among {users:,} users and {items:,} "
        f"objects, which is {links / (users * items):.1%} of all possible pairs.",
        f"A split leaves {train.links.nnz:,} *training* links, which a method may see, and hides "
        f"{probe.links.nnz:,} as the *probe*. This run has {counted(len(parts), 'split')}.",
    )


def degrees(study: Study, tails: pd.DataFrame, network: Network, train: Network) -> None:
    x, y = "degree k", "share with k or more"
    rows = tails.rename(columns={"degree": x, "share": y})
    page.figure(
        [plots.curves(rows, x, y, study.label, "kind", log="xy", wide=True)],
        "Degree distributions. The share of users, and of objects, with at least k links.",
        "degrees",
        "Two falling curves, one for users and one for objects.",
        tails,
    )
    top = np.sort(network.item_degrees)[::-1][: max(len(network.items) // 10, 1)]
    idle = int((train.item_degrees == 0).sum())
    page.write(
        f"The most popular tenth of the objects holds {top.sum() / network.links.nnz:.0%} of the "
        f"links, and the first split leaves {counted(idle, 'object')} without a training link."
    )


def tiny_case(
    known: Mapping[str, str],
    hidden: Mapping[str, str],
    queues: Mapping[str, list[str]],
    lists: Mapping[str, list[str]],
    k: Mapping[str, int],
) -> None:
    page.table(
        pd.DataFrame(
            {
                "User": user,
                "Collected": ", ".join(known[user]),
                "Hidden": hidden.get(user, "nothing"),
                "Queue (score)": ", ".join(f"{o} ({k[o]})" for o in queues[user]),
                "List": ", ".join(lists[user]),
            }
            for user in known
        ),
        "The tiny case. A queue is all of a user's uncollected objects, best first. The data is "
        "made up.",
        "tiny-case",
    )


def tiny_metrics(by_hand: Sequence[float], result: Evaluation) -> None:
    page.table(
        pd.DataFrame(
            {
                "Metric": metrics.heading(m),
                "By hand": number(value, 4),
                "renbi": number(getattr(result, m), 4),
            }
            for m, value in zip(METRICS, by_hand, strict=True)
        ),
        "The five metrics of the tiny case. Here and in later tables, the arrow points the better "
        "way.",
        "tiny-metrics",
    )
