"""`checks`, with the one that older notebooks also have on other data than the paper's."""

from typing import Any

import pandas as pd

from renbi import OCF, compare
from renbi_book.inputs.study import Study
from renbi_book.judging import checks as current


def checks(
    dataset: Any, min_rating: Any, hints: Any, netflix: Any, runs: int, seed: int, share: float
) -> pd.DataFrame:
    found = current.checks(dataset, min_rating, hints, netflix, runs, seed, share)
    source = {"dataset": dataset, "min_rating": min_rating, "hints": hints}
    study = Study(**source, runs=runs, seed=seed, probe_fraction=share)
    if study.follows_paper:
        return found
    rows = compare({"OCF as printed": OCF(normalize=True)}, study.parts, 1)
    added = current.described(current.ocf_as_printed(rows), study, study, numbers_compare=True)
    return pd.concat([found, pd.DataFrame([added])], ignore_index=True)
