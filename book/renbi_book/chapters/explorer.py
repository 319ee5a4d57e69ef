"""The slider, and its still figure."""

from typing import Any

import pandas as pd

from renbi.evaluation import METRICS
from renbi.network import Network
from renbi_book.inputs.study import Study
from renbi_book.showing import page, plots
from renbi_book.showing.metrics import MEASURES, averaged, best
from renbi_book.showing.slider import show_slider
from renbi_book.wording import literal


def slider(
    study: Study,
    curves: pd.DataFrame,
    lists: pd.DataFrame,
    train: Network,
    probe: Network,
    first: Any,
) -> None:
    show_slider(study, curves, lists, train, probe, first)
    page.write(
        f"The metrics are means over all users and splits of {literal(study.label)}, with lists of "
        f"length {curves['length'].iloc[0]}."
    )


def still(study: Study, curves: pd.DataFrame) -> None:
    page.figure(
        [
            plots.curves(
                curves,
                "a",
                m,
                MEASURES[m][0],
                mark=best(curves, "a"),
                log="y" if m == "ranking_score" else "",
            )
            for m in METRICS
        ],
        f"The five metrics against a. {averaged(curves)} of {study.label}. The dashed line marks "
        "the lowest ranking score.",
        "five-curves",
        "A curve against a.",
        curves,
    )
