"""One method's lead over another, in words."""

import math

import pandas as pd


def with_interval(lead: pd.Series, rival: str) -> str:
    """A row of `renbi.margins`. Its figures are as fine as two digits of the interval's width."""
    percent, low, high = lead["percent"], lead["low"], lead["high"]
    if math.isinf(percent):
        return in_words(percent, rival)
    finite = [figure for figure in (low, percent, high) if math.isfinite(figure)]
    digits = digits_to_show(max(finite) - min(finite)) + 1
    if math.isinf(high):
        interval = f"at least {_rounded(low, digits, '+')}"
    elif math.isinf(low):
        interval = f"at most {_rounded(high, digits, '+')}"
    else:
        interval = f"{_rounded(low, digits, '+')} to {_rounded(high, digits, '+')}"
    return f"{in_words(percent, rival, digits)} (95% interval: {interval})"


def in_words(percent: float, rival: str, digits: int = 1) -> str:
    if math.isinf(percent):
        return f"better than {rival} (which found no hidden link)"
    if round(percent, 1) == 0:
        return f"level with {rival}"
    return f"{_rounded(abs(percent), digits)} {'better' if percent > 0 else 'worse'} than {rival}"


def digits_to_show(figure: float) -> int:
    """The decimals that reach its first digit: 1 for 0.3, and -2 for 572."""
    return -math.floor(math.log10(abs(figure))) if round(figure, 6) else -1


def _rounded(percent: float, digits: int, sign: str = "") -> str:
    """Never to zero, since the side of zero on which an interval ends says who won."""
    digits = max(digits, digits_to_show(percent))
    return f"{round(percent, digits):{sign},.{max(digits, 0)}f}%"
