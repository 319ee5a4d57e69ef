"""The runs of `evaluate` and `tune`: how many, on which splits, and their means."""

from argparse import Namespace
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from renbi.cli import inputs
from renbi.errors import RenbiError, notices, whole
from renbi.evaluation import FEW_PROBE_LINKS, MEASURES, METRICS, compare
from renbi.models import model_class
from renbi.network import Network
from renbi.splitting import (
    Split,
    align,
    nested_splits,
    splits,
    warn_of_cold_users,
    warn_of_time_running_out,
)

_USUAL_RUNS = 5
_MAX_RUNS = 1000
_PROBE_FRACTION = 0.1


def measure(methods: dict[str, Any], arguments: Namespace, client: Any) -> pd.DataFrame:
    """A row for each method and run. `methods` is as in `compare`, by the methods' names."""
    length = whole("--length", arguments.length)
    seed = whole("--seed", arguments.seed, 0)
    if arguments.runs is not None:
        whole("--runs", arguments.runs, 1, _MAX_RUNS)
    by = arguments.split or "random"
    uses_times = any(model_class(method).uses_times for method in methods)
    network, probe = inputs.networks(arguments, with_times=uses_times or by != "random")

    parts: Sequence[Split]  # its length lets `compare` tell how long it will take
    if probe is not None:
        parts = [align(network, probe)] * (arguments.runs or 1)
    elif by == "random":
        parts = splits(network, arguments.runs or _USUAL_RUNS, _PROBE_FRACTION, seed)
    else:
        runs = _possible_runs(network, arguments, uses_times)
        parts = list(islice(nested_splits(network, _PROBE_FRACTION, seed, by), runs))
    first = parts[0]
    _warn_if_small(*first, length)
    if probe is None:  # `align` has judged a probe from a file
        warn_of_cold_users(*first)
    return compare(methods, parts, length, client=client)


def _possible_runs(network: Network, arguments: Namespace, uses_times: bool) -> int:
    """How many splits by time to run. Too many are refused if asked for, and else left out."""
    wanted = arguments.runs or _USUAL_RUNS
    # A run's validation links are those of the next split, so tuning needs one split more.
    spare = 1 if arguments.command == "tune" else 0
    parts = nested_splits(network, _PROBE_FRACTION, arguments.seed, arguments.split)
    probe_sizes = []
    for train, probe in islice(parts, wanted + spare):
        if uses_times and np.ptp(np.asarray(train.times)) == 0:
            break
        probe_sizes.append(probe.links.nnz)
    possible = len(probe_sizes) - spare

    if possible < 1:
        need = "to split off validation links too" if spare else "for a method that uses times"
        raise RenbiError(
            f"--split {arguments.split} leaves too little past {need}; "
            "use a longer log, or --split random"
        )
    if arguments.runs and possible < wanted:
        raise RenbiError(
            f"--runs {wanted} is too many: with --split {arguments.split} this data has enough "
            f"past for only {possible}; give --runs {possible}, or leave the flag out"
        )
    warn_of_time_running_out(probe_sizes[:possible], wanted)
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
