"""`auto`'s own search: a few trials on a sample of users, from where the last search ended.

Its budget follows the size of the network and never the clock, so a file always gets the same
model. The starting values and the budgets were chosen on the validation links of public data.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from renbi.models.parameters import Search, searched
from renbi.models.recent import RecentSpectral
from renbi.models.variants import Spectral
from renbi.network import Network
from renbi.runtime.progress import progress
from renbi.splitting import Split
from renbi.tuning.searching import best_guess, with_values
from renbi.tuning.trials import FILTER_WORK
from renbi.tuning.validating import Panel

Filter = Spectral | RecentSpectral

TRIALS = 3  # the start, and a step to either side
_WORK = 3 * 10**9  # the panel's users × the cost of each
_LINKS_PER_OBJECT = 10  # to keep and rank an object's scores takes as long as to follow these
_PANEL = (500, 1500)  # the fewest and the most users
_LOWEST_DEGREE = 3


def first_guess(network: Network, by: str) -> Filter:
    """The filter to start from. Its polynomial is shorter if serving everybody would be slow."""
    start: Filter = RecentSpectral(decay=0.5) if by == "time" else Spectral(tau=0.5, activity=0.15)
    # The engine works from the users' side or the objects', whichever is the smaller.
    affordable = FILTER_WORK // (min(network.links.shape) * network.links.nnz)
    return replace(start, degree=int(np.clip(affordable, _LOWEST_DEGREE, start.degree)))


def cost_per_user(network: Network) -> int:
    """The work of scoring one user, counted in links."""
    return int(network.links.nnz + _LINKS_PER_OBJECT * len(network.items))


def panel_size(network: Network) -> int:
    return int(np.clip(_WORK // cost_per_user(network), *_PANEL))


def refined(start: Filter, parts: Split, length: int, client: Any) -> Filter:
    """A filter near `start` with a better nDCG on the second of the `parts`. It is not fitted."""
    fitting, validation = parts
    panel = Panel(validation, fitting.links.nnz, "ndcg", length, 0, client, panel_size(fitting))
    ranges = _ranges(start)
    with progress(TRIALS, f"tuning {start.name}", "trials") as bar:
        best = best_guess(panel, fitting, start, ranges, TRIALS, {}, bar.update, near=True)
    return with_values(start, ranges, best)


def _ranges(start: Filter) -> dict[str, Search]:
    """All that re-ranking can tune, and one parameter that takes trials: they suffice for one."""
    timeless = searched(Spectral, "ndcg")
    if isinstance(start, Spectral):
        return {name: own for name, own in timeless.items() if own.reranks or name == "activity"}
    # Only `decay` changes the histories.
    dated = {name: replace(own, reranks=name != "decay") for name, own in searched(start).items()}
    return dated | {"gamma": timeless["gamma"]}
