"""The rule that gives a verdict. Its only inputs are our splits and the paper's rounding."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from renbi_book import paper
from renbi_book.showing.metrics import at

REPLICATES, DIFFERS, IN_PART = "replicates", "differs", "in part"
TOO_CLOSE, NOT_TESTABLE = "too close to call", "not testable"
CONSISTENT = "consistent"  # the claim holds with choices of ours, where the paper gives none
CONFIDENCE = 0.99  # at 95%, chance alone would fail one or two of a table's 30 cells
# Fewer splits may happen to agree closely, or to differ widely, so they settle no value.
ENOUGH_SPLITS = paper.PRINTED["runs"]


def _noise(values: pd.Series) -> float:
    """`stdtrit` is the quantile of Student's t; `scipy.stats` is slow to import."""
    return float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * values.std())


def tolerance(values: pd.Series, rounding: float) -> float:
    """How far our mean may lie from the paper's, which is also a mean over random splits."""
    if len(values) < ENOUGH_SPLITS:
        return np.nan
    return float(_noise(values) * np.sqrt(1 / len(values) + 1 / paper.PRINTED["runs"]) + rounding)


def on_value(values: pd.Series, printed: float, rounding: float) -> str:
    if len(values) < 2:
        return NOT_TESTABLE
    if len(values) < ENOUGH_SPLITS:
        return TOO_CLOSE
    within = abs(values.mean() - printed) <= tolerance(values, rounding) + 1e-12
    return REPLICATES if within else DIFFERS


def on_direction(margins: pd.Series) -> str:
    """The verdict on a claim that these margins, one for each split, are positive."""
    if margins.count() < 2:
        return NOT_TESTABLE
    if abs(margins.mean()) <= _noise(margins) / np.sqrt(len(margins)):
        return TOO_CLOSE
    return REPLICATES if margins.mean() > 0 else DIFFERS


def on_all(verdicts: pd.Series) -> str:
    """One verdict for several checks. Those that cannot be tested have no say."""
    tested = set(verdicts) - {NOT_TESTABLE}
    if len(tested) < 2:
        return next(iter(tested), NOT_TESTABLE)
    return IN_PART if tested & {REPLICATES, CONSISTENT} else DIFFERS


def last_digit(metric: str) -> float:
    """Half a unit of the last digit that the paper's tables print."""
    return 0.5 if metric == "popularity" else 0.0005


def on_cells(rows: pd.DataFrame, method: str, printed: pd.Series) -> pd.Series:
    """The verdict on each of a method's metrics, against a row of the paper's."""
    return pd.Series(
        {m: on_value(at(rows, m, method=method), printed[m], last_digit(m)) for m in printed.index}
    )
