"""How far a new record is from the one that it replaces."""

import numpy as np
import pandas as pd

# These are times, or follow from the scores and may lie near zero, where any change looks large.
_NOT_COMPARED = "seconds|^(?:percent|half_width|low|high)$"


def _percent(share: float) -> str:
    return f"{np.format_float_positional(100 * share, 2, fractional=False, trim='-')}%"


def movement(before: pd.DataFrame | None, now: pd.DataFrame) -> str:
    if before is None:
        return "new"
    common = [name for name in before if name in now]
    numbers = before[common].select_dtypes("number").columns
    labels = [name for name in ("method", "rival", "metric") if name in common]
    if len(before) != len(now) or not before[labels].equals(now[labels]):
        return f"it has other rows ({len(now)}, and had {len(before)})"
    compared = numbers[~numbers.str.contains(_NOT_COMPARED)]
    old, new = before[compared].astype(float), now[compared].astype(float)
    is_same = np.isclose(old, new, rtol=1e-6, atol=1e-12, equal_nan=True)
    shares = ((new - old).abs() / old.abs()).fillna(np.inf).mask(is_same, 0).max()
    words = "unchanged"
    if shares.any():
        moved = shares[shares > 0].sort_values(ascending=False)
        words = "moved by at most " + ", ".join(f"{_percent(s)} in {n}" for n, s in moved.items())
    if added := [name for name in now if name not in before]:
        words += f"; new columns: {', '.join(added)}"
    return words
