"""The slider: every position is computed here, and the browser only shows it."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from renbi.evaluation import METRICS
from renbi.network import Network
from renbi.runtime.text import printable
from renbi_book import wording
from renbi_book.inputs.study import Study
from renbi_book.showing import gauges, page

HISTORY_SHOWN = 6
_WITHOUT_SCRIPTS = (
    "The slider needs JavaScript; in Jupyter, run the notebook to see it. "
    "The figure below shows the same metrics."
)


def show_slider(
    study: Study,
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
            "name": printable(study.user_name(user)),
            "degree": len(liked),
            "history": printable(
                f"Collected: {'; '.join(liked[:HISTORY_SHOWN]) or 'nothing'}{more}."
            ),
            "hidden": probe.links[[row]].indices.tolist(),
            "lists": [tops.get((user, a), []) for a in means.index],
        }

    charts = [gauges.single(means[metric]) for metric in METRICS if metric in means]
    if thinned is not None:
        quarter = thinned.groupby("a")["ranking_score"].mean()[means.index]
        charts[0] = gauges.with_a_quarter(means["ranking_score"], quarter)
    contents = {
        "a": means.index.tolist(),
        "metrics": charts,
        "users": [described(user) for user in users],
        "firstUser": users.index(first),
        "items": {
            int(column): (printable(name), int(train.item_degrees[column]))
            for column, name in zip(shown, wording.titles(train, shown), strict=True)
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
