"""The runs of `evaluate` and `tune`: how many, on which splits, and their means."""

from argparse import Namespace
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from renbi.cli import inputs
from renbi.errors import RenbiError, fraction, notices, whole
from renbi.evaluation import FEW_PROBE_LINKS, MEASURES, METRICS
from renbi.models import model_class
from renbi.network import Network
from renbi.splitting import (
    Split,
    align,
    nested_splits,
    split,
    splits,
    warn_of_cold_users,
    warn_of_divided_orders,
    warn_of_new_items,
    warn_of_time_running_out,
)
from renbi.tuning.trials import VALIDATION_FRACTION

_USUAL_RUNS = 5
_MAX_RUNS = 1000
_PROBE_FRACTION = 0.1


def parts(methods: Iterable[str], arguments: Namespace) -> Sequence[Split]:
    """The training links and the probe of each run, with any warnings about them."""
    length = whole("--length", arguments.length)
    seed = whole("--seed", arguments.seed, 0)
    if arguments.runs is not None:
        whole("--runs", arguments.runs, 1, _MAX_RUNS)
    share = _probe_fraction(arguments)
    by = arguments.split or "random"
    uses_times = any(model_class(method).uses_times for method in methods)
    network, probe = inputs.networks(arguments, with_times=uses_times or by != "random")

    chosen: Sequence[Split]
    if probe is not None:
        chosen = [align(network, probe)] * (arguments.runs or 1)
    elif by == "random":
        chosen = splits(network, arguments.runs or _USUAL_RUNS, share, seed)
    else:
        chosen = _splits_by_time(network, share, arguments, uses_times)
    first = chosen[0]
    _warn_if_small(*first, length)
    if probe is None:  # `align` has judged a probe from a file
        warn_of_cold_users(*first)
        warn_of_new_items(*first)
        if by == "latest":
            warn_of_divided_orders(*first)
    return chosen


def _probe_fraction(arguments: Namespace) -> float:
    if arguments.probe_fraction is None:
        return _PROBE_FRACTION
    if arguments.probe:
        raise RenbiError("--probe and --probe-fraction both say which links to hide; leave one out")
    return fraction("--probe-fraction", arguments.probe_fraction)


def _splits_by_time(
    network: Network, share: float, arguments: Namespace, uses_times: bool
) -> list[Split]:
    """As many as the past allows. Too many are refused if asked for, and else left out."""
    wanted = arguments.runs or _USUAL_RUNS
    tuning = arguments.command == "tune"
    nested = nested_splits(network, share, arguments.seed, arguments.split)
    possible = []
    for seed, (train, probe) in enumerate(islice(nested, wanted), arguments.seed):
        fitting = train
        if tuning:
            try:
                fitting, _ = split(train, VALIDATION_FRACTION, seed, arguments.split)
            except RenbiError:
                break
        if uses_times and np.ptp(np.asarray(fitting.times)) == 0:
            break
        possible.append((train, probe))

    runs = len(possible)
    if not runs:
        need = "to split off validation links too" if tuning else "for a method that uses times"
        raise RenbiError(
            f"--split {arguments.split} leaves too little past {need}; "
            "use a longer log, or --split random"
        )
    if arguments.runs and runs < wanted:
        raise RenbiError(
            f"--runs {wanted} is too many: with --split {arguments.split} this data has enough "
            f"past for only {runs}; give --runs {runs}, or leave the flag out"
        )
    warn_of_time_running_out([probe.links.nnz for _, probe in possible], wanted)
    return possible


def _warn_if_small(train: Network, probe: Network, length: int) -> None:
    if np.median(len(train.items) - train.user_degrees) < length:
        notices.warning(
            f"most users have fewer than {length} uncollected items, so the list metrics "
            "say little; choose a smaller --length"
        )
    if probe.links.nnz < FEW_PROBE_LINKS:
        notices.warning(f"the probe has only {probe.links.nnz} links, so the results are noisy")


def summary(
    method: str, parameters: dict[str, Any], rows: pd.DataFrame, **more: Any
) -> dict[str, Any]:
    """One method's result. Later measures come last, so that the paper's keep their columns."""
    own = rows[rows["method"] == method]
    papers = _means(own, METRICS)
    later = _means(own, MEASURES[len(METRICS) :])
    return {"method": method, "parameters": parameters, **papers, **more, **later}


def _means(rows: pd.DataFrame, measures: Sequence[str]) -> dict[str, float]:
    values = rows[list(measures)]
    spread = values.std().add_suffix("_sd").to_dict() if len(rows) > 1 else {}
    return {**values.mean().to_dict(), **spread}
