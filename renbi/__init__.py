"""Network-based inference (NBI) and its redundancy-eliminated form, f' = (W + aW²) f."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Names load on first use, so that `renbi --help` does not wait for pandas and Numba.
_HOMES = {
    "errors": ["RenbiError"],
    "network": ["Network"],
    "loading": ["load"],
    "splitting": ["split"],
    "models.baselines": ["GRM", "UCF", "OCF"],
    "models.nbi": ["NBI", "HeterNBI", "RENBI"],
    "models.variants": ["Hybrid", "RP3beta", "Spectral"],
    "models.learned": ["EASE", "IALS", "LDA"],
    "evaluation": ["evaluate"],
    "sweeping": ["sweep"],
    "tuning": ["tune"],
}
__all__ = [name for names in _HOMES.values() for name in names]

if TYPE_CHECKING:
    from renbi.errors import RenbiError
    from renbi.evaluation import evaluate
    from renbi.loading import load
    from renbi.models.baselines import GRM, OCF, UCF
    from renbi.models.learned import EASE, IALS, LDA
    from renbi.models.nbi import NBI, RENBI, HeterNBI
    from renbi.models.variants import Hybrid, RP3beta, Spectral
    from renbi.network import Network
    from renbi.splitting import split
    from renbi.sweeping import sweep
    from renbi.tuning import tune


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"renbi.{home}"), name)
    raise AttributeError(f"module 'renbi' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
