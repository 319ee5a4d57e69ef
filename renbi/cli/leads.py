"""One method's lead over another, from `renbi.margins`, and in words."""

import math
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Lead:
    percent: float  # infinite if the rival scores zero
    half_width: float  # of its 95% interval over users

    @classmethod
    def of(cls, margins: pd.DataFrame, method: str, rival: str, metric: str) -> "Lead":
        row = margins.set_index(["method", "rival", "metric"]).loc[method, rival, metric]
        return cls(row["percent"], row["half_width"])

    @property
    def is_clear(self) -> bool:
        """Whether the whole interval lies above zero."""
        return bool(self.percent > self.half_width)

    def over(self, rival: str) -> str:
        if math.isinf(self.percent):
            return in_words(self.percent, rival)
        low, high = self.percent - self.half_width, self.percent + self.half_width
        return f"{in_words(self.percent, rival)} (95% interval: {low:+.1f}% to {high:+.1f}%)"


def in_words(percent: float, rival: str) -> str:
    if math.isinf(percent):
        return f"better than {rival} (which found no hidden link)"
    if round(percent, 1) == 0:
        return f"level with {rival}"
    return f"{abs(percent):.1f}% {'better' if percent > 0 else 'worse'} than {rival}"
