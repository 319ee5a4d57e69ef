"""The slider: every position is computed here, and the browser only shows it."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from renbi.evaluation import METRICS
from renbi.network import Network
from renbi.runtime.text import printable
from renbi_book import trace, wording
from renbi_book.showing import metrics, page
from renbi_book.showing.curves import ceiling

HISTORY_SHOWN = 6
_ROOM_FOR_A_LOSS = 1.25  # times NBI's score
_WITHOUT_SCRIPTS = (
    "The slider needs JavaScript; in Jupyter, run the notebook or trust it. "
    "The figure below shows the same metrics."
)


def show_slider(
    curves: pd.DataFrame,
    lists: pd.DataFrame,
    train: Network,
    probe: Network,
    first: Any,
    still: str = f'<p class="live">{_WITHOUT_SCRIPTS}</p>',
    thinned: pd.DataFrame | None = None,
) -> None:
    """`curves` has metrics at each a, and `lists` the top objects of some users at each a.

    `still` is the markup that shows where scripts do not run. A figure keeps its caption.
    `thinned` has a second curve of the ranking score, for a quarter of the links.
    """
    means = curves.groupby("a").mean()
    lists = lists.assign(column=train.items.get_indexer(lists["item"]))
    tops = lists.groupby(["user", "a"])["column"].agg(list)
    users, shown = list(dict.fromkeys([*lists["user"], first])), np.unique(lists["column"])
    users.sort(key=lambda user: train.user_degrees[train.users.get_loc(user)])

    def described(user: Any) -> dict[str, Any]:
        row = train.users.get_loc(user)
        liked = wording.titles(train, train.links[[row]].indices)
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

    gauges = [_gauge(means[metric]) for metric in METRICS if metric in means]
    if thinned is not None:
        _add_thinned(gauges[0], means["ranking_score"], thinned)
    contents = {
        "a": means.index.tolist(),
        "metrics": gauges,
        "users": [described(user) for user in users],
        "firstUser": users.index(first),
        "items": {
            int(column): (printable(name), int(train.item_degrees[column]))
            for column, name in zip(shown, wording.titles(train, shown), strict=True)
        },
    }
    # With "<" escaped, no title can close the script element that holds it.
    data = json.dumps(contents, separators=(",", ":")).replace("<", "\\u003c")
    script, style = (trace.text_of(Path(__file__).with_suffix(s)) for s in (".js", ".css"))
    page.html(
        f'<div class="explorer"><style>{style}</style>{still}'
        f'<script type="application/json">{data}</script><script>{script}</script></div>',
        "A slider for a, which needs a browser.",
    )


def _gauge(means: pd.Series) -> dict[str, Any]:
    """One metric at each a, the top of its frame, and the steps that get a label."""
    metric, values = str(means.name), means.to_numpy()
    _, digits, sign = metrics.MEASURES[metric]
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
        "digits": digits,
        "sign": sign,
        "curves": [{"name": metrics.heading(metric), "values": values.tolist()}],
        "top": top,
        "marks": marks,
    }


def _add_thinned(gauge: dict[str, Any], whole: pd.Series, thinned: pd.DataFrame) -> None:
    values = thinned.groupby("a")["ranking_score"].mean()[whole.index]
    gauge["curves"].append({"name": "¼ of the links", "values": values.tolist()})
    gauge["top"] = max(gauge["top"], _ROOM_FOR_A_LOSS * whole[0])
    gauge["marks"].pop("the cliff", None)  # its label would lie on the second curve
