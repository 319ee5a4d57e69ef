"""The slider, and its still figure."""

from typing import Any

import pandas as pd

from renbi.evaluation import METRICS
from renbi.network import Network
from renbi_book import explorer, page, plots
from renbi_book.results import MEASURES, averaged, best
from renbi_book.study import Study
from renbi_book.wording import literal


def slider(
    study: Study,
    curves: pd.DataFrame,
    lists: pd.DataFrame,
    train: Network,
    probe: Network,
    first: Any,
) -> None:
    explorer.slider(curves, lists, train, probe, first)
    page.write(
        "The dashed lines are plain NBI. The metrics are means "
        f"over all users and splits of {literal(study.label)}, with lists of length "
        f"{curves['length'].iloc[0]}. An arrow points the better way. The top ten comes from the "
        "first split, and ✓ marks a link that was hidden from the recommender."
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
