"""The error of predicted ratings."""

from collections.abc import Sequence

import pandas as pd

from renbi_book.inputs.recorded import Recorded
from renbi_book.inputs.study import Study
from renbi_book.showing import curves, page, plots
from renbi_book.showing.metrics import at
from renbi_book.wording import literal, moves


def errors(study: Study, other: Recorded, frames: Sequence[pd.DataFrame]) -> None:
    sets: list[curves.Data] = [study.compact, other]
    rated, lines = [], []
    for data, rows in zip(sets, frames, strict=True):
        if rows.empty:
            lines.append(f"- {literal(study.label)} has no ratings that vary.")
            continue
        rated.append((data, rows))
        a = data.parameters["a"]
        plain, second = (at(rows, "RMSE", method="channels", a=value).mean() for value in (0, a))
        usual = at(rows, "RMSE", method="baseline", a=0).mean()
        lines.append(
            f"- On {literal(data.label)}, with $a$ = {a:g} in place of 0, the root-mean-square "
            f"error {moves(plain, second, 3)} stars. The baseline does "
            f"{'better' if usual < second else 'no better'}, with {usual:.3f}."
        )
    page.write("\n".join(lines))
    page.figure(
        [plots.curves(rows, "a", "RMSE", data.label, "method") for data, rows in rated],
        f"The error of predicted ratings against a. {curves.BANDS} Lower is better.",
        "rmse",
        "The error against a, with a level line for the baseline.",
        curves.labelled(*zip(*rated, strict=True)),
    )
