"""Network-based inference (NBI) and its redundancy-eliminated form, f' = (W + aW²) f.

>>> train, probe = renbi.split(renbi.load("movielens-100k"))
>>> model = renbi.RENBI().fit(train)
>>> lists = model.recommend_all(10)
>>> measures = renbi.evaluate(model, probe)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.5.0"

# Names load on first use, so that `renbi --help` does not wait for pandas and Numba.
_HOMES = {
    "RenbiError": "errors",
    "Network": "network",
    "load": "reading.loading",
    "split": "splitting",
    "splits": "splitting",
    "Custom": "models.custom",
    "evaluate": "evaluation",
    "compare": "evaluation",
    "margins": "differences",
    "sweep": "tuning.sweeping",
    "tune": "tuning.trials",
    "auto": "tuning.automatic",
}

if TYPE_CHECKING:
    from renbi import plain
    from renbi.differences import margins
    from renbi.errors import RenbiError
    from renbi.evaluation import compare, evaluate
    from renbi.models.baselines import *
    from renbi.models.custom import Custom
    from renbi.models.learned import *
    from renbi.models.nbi import *
    from renbi.models.recent import Recent, RecentPopularity, RecentSpectral
    from renbi.models.variants import *
    from renbi.network import Network
    from renbi.reading.loading import load
    from renbi.splitting import split, splits
    from renbi.tuning.automatic import auto
    from renbi.tuning.sweeping import sweep
    from renbi.tuning.trials import tune


def _models() -> dict[str, type]:
    return {model.__name__: model for model in import_module("renbi.models").METHODS.values()}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"renbi.{_HOMES[name]}"), name)
    if name == "plain":
        return import_module("renbi.plain")
    if name == "__all__":
        return __dir__()
    if name[:1].isupper() and name in _models():
        return _models()[name]
    raise AttributeError(f"module 'renbi' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*_HOMES, "plain", *_models()]
