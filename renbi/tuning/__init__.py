"""Search over parameters: `sweep` ranks a whole grid at once, and `tune` spends trials."""

from renbi.models.learned import LDA_TOPICS
from renbi.models.nbi import A_GRID
from renbi.tuning.trials import TRIALS_PER_PARAMETER

__all__ = ["A_GRID", "LDA_TOPICS", "TRIALS_PER_PARAMETER"]  # downloaded notebooks read these here
