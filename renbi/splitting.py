"""Training links and probe links."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Any

import numpy as np

from renbi.errors import RenbiError, fraction, notices, whole
from renbi.ids import Ids
from renbi.network import Network, adjacency, require_network, require_times

Split = tuple[Network, Network]  # the training links and the probe
MAX_SEED = 2**63 - 1
_SHRUNK = 1 / 4  # a probe this much smaller has twice the noise, and the same weight in a mean
_MANY_COLD = 0.1  # of a probe's links; a random split of a sparse log has up to about as many
_MANY_NEW = 0.25  # of a probe's links; any cut in time hides some links to new objects
_MANY_SIMULTANEOUS = 0.1  # of a probe's links


def split(
    network: Network, probe_fraction: float = 0.1, seed: int = 0, by: str = "random"
) -> Split:
    """Divide a network's links, and return the training network and the probe.

    `probe_fraction` is the share of the links to hide, and `by` says which:

    - "random": any, drawn with `seed`.
    - "time": all after one moment, less those of users who have no earlier link.
    - "latest": each user's last ones, at least one and never all. `seed` orders equal times.

    Both parts keep every user and object. As in the paper, they know nothing of ratings below the
    threshold. The last two ways need a time on every link. After them, the ranking score counts
    only the probe's links to objects that have a training link.
    """
    _check(network, probe_fraction, seed, by)
    known, hidden = _WAYS[by](network, probe_fraction, seed)
    probe = replace(_with_links(network, hidden), hidden_by_time=by != "random")
    return _with_links(network, known), probe


def splits(
    network: Network, runs: int = 5, probe_fraction: float = 0.1, seed: int = 0, by: str = "random"
) -> Sequence[Split]:
    """Return a sequence of `runs` (train, probe) pairs, each made when it is needed.

    `probe_fraction` and `by` are as in `renbi.split`, and the seeds count up from `seed`. By "time"
    or "latest", each split divides the training links of the one before. If the past runs out, the
    sequence is shorter, with a warning. Another warning says if later probes are very small.
    """
    _check(network, probe_fraction, seed, by)
    runs = whole("runs", runs)
    if by != "random":
        with suppress(RenbiError):  # if there is no first split, asking for it says why
            parts = islice(nested_splits(network, probe_fraction, seed, by), runs)
            probe_sizes = [probe.links.nnz for _, probe in parts]
            warn_of_time_running_out(probe_sizes, runs)
            runs = len(probe_sizes)
    return _Splits(network, range(runs), probe_fraction, seed, by)


def nested_splits(network: Network, probe_fraction: float, seed: int, by: str) -> Iterator[Split]:
    """Each split divides the past of the one before, while it can. Only the first may fail."""
    train, probe = split(network, probe_fraction, seed, by)
    for next_seed in count(seed + 1):
        yield train, probe
        try:
            train, probe = split(train, probe_fraction, next_seed, by)
        except RenbiError:
            return


def warn_of_time_running_out(probe_sizes: list[int], wanted: int) -> None:
    """Say if nested splits are fewer than wanted, or too uneven for a mean."""
    if len(probe_sizes) < wanted:
        notices.warning(
            f"only {len(probe_sizes)} of {wanted} runs can be done: each splits the past of the "
            "one before, and then too little is left"
        )
    for earlier_runs, size in enumerate(probe_sizes):
        if size < _SHRUNK * probe_sizes[0]:
            notices.warning(
                f"the probes shrink from {probe_sizes[0]:,} links to {min(probe_sizes):,}, so a "
                f"mean over the runs may mislead; consider --runs {earlier_runs}"
            )
            break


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
    quota = np.clip(round(share * total), 1, total - 1)  # neither part is empty
    hidden = np.zeros(total, bool)
    hidden[:quota] = True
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
    times = require_times(network, "a split by time")
    users = network.links.tocoo().row
    same_user = np.diff(users) == 0
    if not np.diff(times)[same_user].any():
        raise RenbiError("cannot split by time: no user has links at two different times")
    # Lots are drawn among equal times, which would otherwise fall in the order of the ids.
    newest_first = np.lexsort((np.random.default_rng(seed).random(len(times)), -times, users))
    degrees = network.user_degrees
    quotas = np.minimum(np.maximum(np.round(share * degrees), 1), degrees - 1)
    place_in_history = np.arange(len(times)) - network.links.indptr[users]
    hidden = np.empty(len(times), bool)
    hidden[newest_first] = place_in_history < quotas[users]
    return ~hidden, hidden


_WAYS = {"random": _at_random, "time": _at_one_moment, "latest": _latest}


def of_users(network: Network, chosen: np.ndarray) -> Network:
    """The links of the users whom `chosen` marks."""
    return _with_links(network, chosen.repeat(network.user_degrees))


def links_to_rank(train: Network, probe: Network) -> Network:
    """The probe links that count in the ranking score.

    The future brings many new objects, which all score zero. They rise whenever a method pushes
    others below zero, and that would pass for foresight. A random split keeps them, as the paper's.
    """
    if not probe.hidden_by_time:
        return probe
    is_known = train.item_degrees[probe.links.indices] > 0
    if not is_known.any():
        raise RenbiError(
            "every hidden link goes to an item with no earlier link, so no method can be judged; "
            "use a longer log, fewer runs or a random split"
        )
    return _with_links(probe, is_known)


def _with_links(network: Network, chosen: np.ndarray) -> Network:
    """The same users and objects, with the links that `chosen` marks in row order."""
    pairs = network.links.tocoo()
    links = adjacency(pairs.row[chosen], pairs.col[chosen], pairs.shape)
    times = None if network.times is None else network.times[chosen]
    return replace(network, links=links, times=times, rated_low=None)


def align(train: Network, probe: Network) -> Split:
    """Put two networks on the same ids, and drop from the probe what is already known."""
    require_network("train", train)
    require_network("probe", probe)
    loaded_apart = train.user_ids is not probe.user_ids or train.item_ids is not probe.item_ids
    if loaded_apart:
        train, probe = _on_the_same_ids(train, probe)
    known = probe.links.multiply(train.links)
    if known.nnz == probe.links.nnz:
        raise RenbiError("the probe has no link that is not also a training link")
    if known.nnz:
        notices.warning(f"dropped {known.nnz:,} probe links that are also training links")
        probe = replace(probe, links=probe.links - known, times=None)
    if loaded_apart:
        _refuse_strangers(train, probe)
        warn_of_cold_users(train, probe)
        warn_of_new_items(train, probe, "; check that both name their items alike")
    return train, probe


def _on_the_same_ids(train: Network, probe: Network) -> Split:
    users, rows = train.user_ids.union(probe.user_ids)
    items, columns = train.item_ids.union(probe.item_ids)
    if (len(users), len(items)) != train.links.shape:
        # Ids are sorted, so new ones leave the links in their order, and the times with them.
        train = _moved(train, users, items, users.locate(train.users), items.locate(train.items))
        train = replace(train, titles={**probe.titles, **train.titles})
    return train, replace(_moved(probe, users, items, rows, columns), times=None)


def _moved(
    network: Network, users: Ids, items: Ids, rows: np.ndarray, columns: np.ndarray
) -> Network:
    """The network on other ids, among which its own stand at these rows and columns."""
    pairs = network.links.tocoo()
    links = adjacency(rows[pairs.row], columns[pairs.col], (len(users), len(items)))
    return replace(network, links=links, user_ids=users, item_ids=items, rated_low=None)


def _refuse_strangers(train: Network, probe: Network) -> None:
    if train.links.nnz and not probe.user_degrees[train.user_degrees > 0].any():
        stranger = str(probe.users[probe.user_degrees.argmax()])
        member = str(train.users[train.user_degrees.argmax()])
        raise RenbiError(
            f"no user of the probe has a training link: the probe has users such as {stranger!r}, "
            f"and the training links such as {member!r}; check that both name them alike"
        )


def warn_of_cold_users(train: Network, probe: Network) -> None:
    cold = probe.user_degrees[train.user_degrees == 0].sum()
    if cold >= _MANY_COLD * probe.links.nnz:
        notices.warning(
            f"{_share(cold, probe)} are of users with no history, for whom no method can make a "
            "personal list, so the measures understate every method"
        )


def warn_of_new_items(train: Network, probe: Network, advice: str = "") -> None:
    new = probe.item_degrees[train.item_degrees == 0].sum()
    if new >= _MANY_NEW * probe.links.nnz:
        notices.warning(
            f"{_share(new, probe)} are to items with no training link, which no method can "
            f"foresee, so every measure looks worse{advice}"
        )


def warn_of_divided_orders(train: Network, probe: Network) -> None:
    """For a split by "latest": say if it often falls among links that were made together."""
    last_known = np.full(len(train.users), -np.inf)
    np.maximum.at(last_known, train.links.tocoo().row, np.asarray(train.times))
    simultaneous = np.sum(probe.times == last_known.repeat(probe.user_degrees))
    if simultaneous > _MANY_SIMULTANEOUS * probe.links.nnz:
        notices.warning(
            f"{_share(simultaneous, probe)} share their moment with a training link of the same "
            "user, as in one order; so --split latest partly tests completing an order, and can "
            "flatter a method; --split time tests predicting the future"
        )


def _share(links: int, probe: Network) -> str:
    return f"{links:,} of the {probe.links.nnz:,} probe links ({links / probe.links.nnz:.0%})"
