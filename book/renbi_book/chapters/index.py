"""The front page: the slider, and the answer on a reader's own data."""

from typing import Any

import pandas as pd

from renbi.splitting import Split
from renbi_book.inputs.study import Study
from renbi_book.judging.answers import this_runs_answer  # noqa: F401
from renbi_book.showing import gauges, page, plots
from renbi_book.showing.metrics import at, best
from renbi_book.showing.slider import show_slider
from renbi_book.wording import counted

_MARGIN = 0.01  # beside the grid of a, in the still figure


def both_curves(
    study: Study,
    curve: pd.DataFrame,
    quarter: pd.DataFrame,
    lists: pd.DataFrame,
    part: Split,
    who: Any,
) -> None:
    y = "change in ranking score, % (lower is better)"
    both = pd.concat(
        rows.assign(links=name, **{y: 100 * (rows["ranking_score"] / at(rows, a=0).mean() - 1)})
        for name, rows in {"all": curve, "a quarter of the": quarter}.items()
    )
    looks: dict[str, Any] = {"wide": True, "ceiling": gauges.ROOM_FOR_A_LOSS, "level": 0}
    panel = plots.curves(both, "a", y, study.label, "links", "{} data", **looks)
    panel.axes[0].set_xlim(both["a"].min() - _MARGIN, both["a"].max() + _MARGIN)
    chosen = "The list is a favourable example: we looked at 20 users, and show who gains most."
    still = page.figure_markup(
        [panel],
        "How far down the hidden likes land, as the correction grows. We rank everything that a "
        "user is not known to like. The ranking score is the average place of the hidden likes in "
        "that ranking, from 0 at the top to 1 at the bottom. The curves are means over "
        f"{counted(curve['split'].nunique(), 'random test')} on {study.label}, and show the "
        "change from NBI's score. In the list, ✓ marks a hidden like that was found. "
        + ("" if study.parameters["user"] else chosen),
        "result",
        f"The ranking score against a, lowest at a = {best(curve, 'a'):g}.",
        both,
    )
    show_slider(study, curve, lists, *part, who, still, quarter)
