"""The slider: every position is computed here, and the browser only shows it."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from renbi.evaluation import METRICS
from renbi.network import Network
from renbi.runtime.text import printable
from renbi_book import page, reruns, results, slicing
from renbi_book.curves import ceiling
from renbi_book.study import Study

HISTORY_SHOWN = 6
_WITHOUT_SCRIPTS = (
    "The slider needs JavaScript; in Jupyter, run the notebook or trust it. "
    "The figure below shows the same metrics."
)


def slider(
    curves: pd.DataFrame,
    lists: pd.DataFrame,
    train: Network,
    probe: Network,
    first: Any,
    still: str = f'<p class="live">{_WITHOUT_SCRIPTS}</p>',
) -> None:
    """`curves` has metrics at each a, and `lists` the top objects of some users at each a.

    `still` is the markup that shows where scripts do not run. A figure keeps its caption.
    """
    means = curves.groupby("a").mean()
    lists = lists.assign(column=train.items.get_indexer(lists["item"]))
    tops = lists.groupby(["user", "a"])["column"].agg(list)
    users, shown = list(dict.fromkeys([*lists["user"], first])), np.unique(lists["column"])
    users.sort(key=lambda user: train.user_degrees[train.users.get_loc(user)])

    def described(user: Any) -> dict[str, Any]:
        row = train.users.get_loc(user)
        liked = results.names(train, train.links[[row]].indices)
        more = f"; and {len(liked) - HISTORY_SHOWN} more" if len(liked) > HISTORY_SHOWN else ""
        return {
            "name": printable(f"user {user}"),
            "degree": len(liked),
            "history": printable(
                f"Collected: {'; '.join(liked[:HISTORY_SHOWN]) or 'nothing'}{more}."
            ),
            "hidden": probe.links[[row]].indices.tolist(),
            "lists": [tops.get((user, a), []) for a in means.index],
        }

    contents = {
        "a": means.index.tolist(),
        "metrics": [_gauge(means[metric]) for metric in METRICS if metric in means],
        "users": [described(user) for user in users],
        "firstUser": users.index(first),
        "items": {
            int(column): (printable(name), int(train.item_degrees[column]))
            for column, name in zip(shown, results.names(train, shown), strict=True)
        },
    }
    # With "<" escaped, no title can close the script element that holds it.
    data = json.dumps(contents, separators=(",", ":")).replace("<", "\\u003c")
    script, style = (Path(__file__).with_suffix(s).read_text("utf-8") for s in (".js", ".css"))
    page.html(
        f'<div class="explorer"><style>{style}</style>{still}'
        f'<script type="application/json">{data}</script><script>{script}</script></div>',
        "A slider for a, which needs a browser.",
    )


def _gauge(means: pd.Series) -> dict[str, Any]:
    """One metric at each a, the top of its frame, and the steps that get a label."""
    metric, values = str(means.name), means.to_numpy()
    _, digits, sign = results.MEASURES[metric]
    top, marks = values.max(), {}
    if metric == "ranking_score":
        top = min(top, ceiling(means[0], values.min()))
        lowest = int(values.argmin())
        marks = {"NBI": means.index.get_loc(0)}
        if lowest != marks["NBI"]:
            marks["best"] = lowest
        if len(cliff := np.flatnonzero(values[:lowest] > top)):
            marks["the cliff"] = int(cliff[-1])
    return {
        "name": results.heading(metric),
        "digits": digits,
        "sign": sign,
        "values": values.tolist(),
        "top": top,
        "marks": marks,
    }


def show(study: Study, length: int) -> None:
    """For older notebooks, which leave the computing to this function."""
    curves, (train, probe) = reruns.result("list_curves", study), study.split()
    first = study.example_user(train)
    top_tens = slicing.function("explorer", "top_tens", study.parameters)
    slider(curves[curves["length"] == length], top_tens(train, first), train, probe, first)
