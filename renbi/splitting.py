"""Training links and probe links."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from renbi.errors import RenbiError, fraction, notices, whole
from renbi.network import Network, adjacency, require_network, require_times

Split = tuple[Network, Network]  # the training links and the probe
MAX_SEED = 2**63 - 1


def split(
    network: Network, probe_fraction: float = 0.1, seed: int = 0, by: str = "random"
) -> Split:
    """Hide a share of the links: "random" ones, all after one "time", or each user's "latest".

    Both parts keep every user and object.
    """
    _check(network, probe_fraction, seed, by)
    known, hidden = _WAYS[by](network, probe_fraction, seed)
    return _with_links(network, known), _with_links(network, hidden)


def splits(
    network: Network, runs: int = 5, probe_fraction: float = 0.1, seed: int = 0, by: str = "random"
) -> Sequence[Split]:
    """Several splits: with seeds that count up from `seed`, or each cut further back in time."""
    _check(network, probe_fraction, seed, by)
    return _Splits(network, range(whole("runs", runs)), probe_fraction, seed, by)


@dataclass(frozen=True)
class _Splits(Sequence[Split]):
    """Each split is made when it is asked for, so that only one is in memory."""

    network: Network
    runs: range
    probe_fraction: float
    seed: int
    by: str

    def __len__(self) -> int:
        return len(self.runs)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return replace(self, runs=self.runs[index])
        run = self.runs[index]
        network = self.network
        if self.by != "random":
            for earlier in range(run):
                network, _ = split(network, self.probe_fraction, self.seed + earlier, self.by)
        return split(network, self.probe_fraction, self.seed + run, self.by)


def _check(network: Network, probe_fraction: float, seed: int, by: str) -> None:
    require_network("network", network)
    if network.links.nnz < 2:
        raise RenbiError(
            f"cannot split {network.links.nnz} link into two parts; the data is too small"
        )
    fraction("probe_fraction", probe_fraction)
    whole("seed", seed, 0, MAX_SEED)
    if not isinstance(by, str) or by not in _WAYS:
        raise RenbiError(f"by must be {' or '.join(map(repr, _WAYS))}, not {by!r}")


def _at_random(network: Network, share: float, seed: int) -> tuple[np.ndarray, np.ndarray]:
    total = network.links.nnz
    hidden = np.zeros(total, bool)
    hidden[: min(max(round(share * total), 1), total - 1)] = True
    np.random.default_rng(seed).shuffle(hidden)
    return ~hidden, hidden


def _at_one_moment(network: Network, share: float, _: int) -> tuple[np.ndarray, np.ndarray]:
    """A later link is hidden only if its user has a past; a newcomer's are in neither part."""
    times = require_times(network, "a split by time")
    past = times <= np.quantile(times, 1 - share)  # equal times stay together
    if past.all():
        raise RenbiError(
            f"cannot split by time: over {share:.0%} of the links share the last time, so none "
            "come after the cut; hide each user's latest links instead"
        )
    users = network.links.tocoo().row
    future = ~past & np.isin(users, users[past])
    if not future.any():
        raise RenbiError("cannot split by time: no user has links both before and after the cut")
    return past, future


def _latest(network: Network, share: float, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """A user with two links or more hides at least one, and keeps at least one."""
    times, users = require_times(network, "a split by time"), network.links.tocoo().row
    if not np.diff(times)[np.diff(users) == 0].any():
        raise RenbiError("cannot split by time: no user has links at two different times")
    # Lots are drawn among equal times, which would otherwise fall in the order of the ids.
    newest_first = np.lexsort((np.random.default_rng(seed).random(len(times)), -times, users))
    degrees = network.user_degrees
    quotas = np.minimum(np.maximum(np.round(share * degrees), 1), degrees - 1)
    hidden = np.empty(len(times), bool)
    hidden[newest_first] = np.arange(len(times)) - network.links.indptr[users] < quotas[users]
    return ~hidden, hidden


_WAYS = {"random": _at_random, "time": _at_one_moment, "latest": _latest}


def _with_links(network: Network, chosen: np.ndarray) -> Network:
    """The same users and objects, with the links that `chosen` marks in row order."""
    pairs = network.links.tocoo()
    links = adjacency(pairs.row[chosen], pairs.col[chosen], pairs.shape)
    times = None if network.times is None else network.times[chosen]
    return replace(network, links=links, times=times)


def align(train: Network, probe: Network) -> Split:
    """Put two networks on the same ids, and drop from the probe what is already known."""
    require_network("train", train)
    require_network("probe", probe)
    train, probe = _with_ids_of_both(train, probe), _with_ids_of_both(probe, train)
    known = probe.links.multiply(train.links)
    if known.nnz == probe.links.nnz:
        raise RenbiError("the probe has no link that is not also a training link")
    if known.nnz:
        notices.warning(f"dropped {known.nnz:,} probe links that are also training links")
        probe = replace(probe, links=probe.links - known, times=None)
    return train, probe


def _with_ids_of_both(network: Network, other: Network) -> Network:
    users, items = network.user_ids.union(other.user_ids), network.item_ids.union(other.item_ids)
    if (len(users), len(items)) == network.links.shape:
        return network
    pairs = network.links.tocoo()
    rows, columns = users.locate(network.users)[pairs.row], items.locate(network.items)[pairs.col]
    links = adjacency(rows, columns, (len(users), len(items)))
    # Ids are sorted, so new ones leave the links in their order, and the times with them.
    return Network(links, users, items, {**other.titles, **network.titles}, network.times)
