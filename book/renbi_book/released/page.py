"""`page`, with what it had for older notebooks."""

from typing import Any

from renbi.runtime.text import printable
from renbi_book.released.study import Study
from renbi_book.showing.page import banner, check, figure, note, table, write  # noqa: F401
from renbi_book.wording import listing, minus, number, spread  # noqa: F401


class SeededPath(str):
    """A path to the Prize files that brings the seed of its draw, since `load` takes none."""

    seed = 0


def begin(notebook: dict[str, Any]) -> Study:
    """173af10's shown cells count on this to type their parameters and cut L."""
    study = Study.of(notebook)
    values = dict(study.parameters)
    if "dataset" in notebook:
        banner(study)
        values |= {"length": study.length, "lengths": study.lengths}
        if study.is_prize_draw:
            values["dataset"] = SeededPath(values["dataset"])
            values["dataset"].seed = values["seed"]
    notebook.update({name: value for name, value in values.items() if name in notebook})
    return study


def say(**words: object) -> None:
    """Make each value available to the `glue:text` role."""
    from myst_nb import glue

    for name, value in words.items():
        glue(name, minus(printable(value)), display=False)
