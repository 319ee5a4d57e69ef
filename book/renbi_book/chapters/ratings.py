"""The error of predicted ratings."""

from collections.abc import Sequence

import pandas as pd

from renbi_book import curves, page, plots
from renbi_book.results import at
from renbi_book.study import Recorded, Study
from renbi_book.wording import called, literal, moves, some_of


def errors(study: Study, other: Recorded, frames: Sequence[pd.DataFrame]) -> None:
    sets: list[curves.Data] = [study.compact, other]
    rated = [(data, rows) for data, rows in zip(sets, frames, strict=True) if len(rows)]
    page.figure(
        [plots.curves(rows, "a", "RMSE", data.label, "method") for data, rows in rated],
        f"The error of predicted ratings against a. {curves.BANDS} Lower is better.",
        "rmse",
        "The error against a, with a level line for the baseline.",
        curves.labelled(*zip(*rated, strict=True)),
    )
    paragraphs = [f"{literal(study.label)} has no ratings that vary."] * frames[0].empty
    for data, rows in rated:
        a = data.parameters["a"]
        plain, second = (at(rows, "RMSE", method="channels", a=value) for value in (0, a))
        usual = at(rows, "RMSE", method="baseline", a=0).mean()
        paragraphs.append(
            f"On {called(data.label)}, with $a$ = {a:g} in place of 0, the error "
            f"{moves(plain.mean(), second.mean(), 3)}. The second-order term helps on "
            f"{some_of((second < plain).sum(), len(plain), 'split')}. The baseline scores "
            f"{usual:.3f}, so the channels {'beat' if second.mean() < usual else 'do not beat'} "
            "it."
        )
    page.write(*paragraphs)
