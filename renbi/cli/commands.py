"""`renbi evaluate`, `recommend` and `tune`."""

import re
from argparse import Namespace
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from renbi.cli import output
from renbi.errors import RenbiError, notices, number, whole
from renbi.evaluation import FEW_PROBE_LINKS, MEASURES, METRICS, compare
from renbi.lists import choosing, explaining, recommending
from renbi.models import PAPER_METHODS, model_class
from renbi.models.base import Model
from renbi.models.parameters import Search, searched
from renbi.network import Network
from renbi.reading import Hints, read
from renbi.reading.loading import lowest_rating, to_network
from renbi.runtime import cluster
from renbi.splitting import Split, align, splits
from renbi.tuning.trials import tune

_MAX_RUNS = 1000


def run(arguments: Namespace) -> None:
    sources = [getattr(arguments, name, None) for name in ("source", "probe", "only", "exclude")]
    style = arguments.format or output.style_of(arguments.output)
    with output.destination(arguments.output, sources) as stream, _client(arguments) as client:
        if arguments.command == "recommend":
            output.write_frames(_recommend(arguments, client, style), style, stream)
        else:
            command = _evaluate if arguments.command == "evaluate" else _tune
            # Without these two flags a table keeps the paper's five, on which scripts may count.
            wide = arguments.split or getattr(arguments, "metric", None)
            results = command(arguments, client)
            output.write_results(results, style, stream, MEASURES if wide else METRICS)


def _client(arguments: Namespace) -> AbstractContextManager[Any]:
    return nullcontext() if arguments.scheduler is None else cluster.connect(arguments.scheduler)


def _load(arguments: Namespace) -> tuple[Network, Network | None]:
    """The source, and the probe file if there is one. One threshold serves both."""
    if arguments.min_rating is not None:
        number("--min-rating", arguments.min_rating)
    hints = Hints(**{name: getattr(arguments, name) for name in vars(Hints())})
    rows = read(arguments.source, hints, with_times=_needs_times(arguments))
    least = lowest_rating(rows, arguments.min_rating)
    network = to_network(rows, least)
    if not getattr(arguments, "probe", None):
        return network, None
    rows = read(arguments.probe, hints)
    return network, to_network(rows, None if rows.ratings is None else least)


def _needs_times(arguments: Namespace) -> bool:
    """Times are read only on demand, since dates are slow to parse."""
    methods = [arguments.method] if arguments.command == "recommend" else arguments.method or []
    by_time = getattr(arguments, "split", None) not in (None, "random")
    return by_time or any(model_class(method).uses_times for method in methods)


def _ids_in(path: str | None, encoding: str | None) -> list[str] | None:
    """The lines of a filter's file. It is Unicode, or else in the source's encoding."""
    if path is None:
        return None
    try:
        content = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise RenbiError(f"cannot read {path}: {error.strerror}") from None
    first = "utf-16" if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8-sig"
    for name in filter(None, (first, encoding)):
        with suppress(UnicodeError, LookupError):
            return list(filter(None, map(str.strip, re.split("[\r\n]", content.decode(name)))))
    raise RenbiError(f"cannot read {path} as text: save it as UTF-8, with one item id a line")


def _models(arguments: Namespace, methods: list[str]) -> dict[str, Model]:
    """Each method, with those of the given parameters that it has."""
    flags = {name: getattr(arguments, name) for name in ("a", "b", "beta")}
    given = dict(arguments.p) | {name: text for name, text in flags.items() if text is not None}
    defaults = {method: asdict(model_class(method)()) for method in methods}
    known = sorted({name for parameters in defaults.values() for name in parameters})
    if unknown := sorted(given.keys() - known):
        raise RenbiError(
            f"{unknown[0]!r} is no parameter of {' or '.join(methods)}; "
            f"there is {', '.join(known) or 'none'}"
        )
    return {
        method: model_class(method)(
            **{name: _parse(name, given[name], own[name]) for name in given.keys() & own}
        )
        for method, own in defaults.items()
    }


def _parse(name: str, text: str, default: object) -> object:
    if isinstance(default, bool):
        return {"true": True, "false": False}.get(text.lower(), text)
    try:
        return int(text) if isinstance(default, int) else float(text)
    except ValueError:
        raise RenbiError(f"{name} must be a number such as {default}, not {text!r}") from None


def _compare(methods: dict[str, Any], arguments: Namespace, client: Any) -> pd.DataFrame:
    length = whole("--length", arguments.length)
    return compare(methods, _splits(arguments), length, client=client)


def _splits(arguments: Namespace) -> Iterator[Split]:
    """The training links and the probe of each run."""
    runs = (1 if arguments.probe else 5) if arguments.runs is None else arguments.runs
    seed, runs = whole("--seed", arguments.seed, 0), whole("--runs", runs, 1, _MAX_RUNS)
    length = arguments.length
    network, given = _load(arguments)
    by = arguments.split or "random"
    parts = [align(network, given)] * runs if given else splits(network, runs, seed=seed, by=by)
    for run, (train, probe) in enumerate(parts):
        if not run and np.median(len(train.items) - train.user_degrees) < length:
            notices.warning(
                f"most users have fewer than {length} uncollected items, so the list metrics "
                "say little; choose a smaller --length"
            )
        if not run and probe.links.nnz < FEW_PROBE_LINKS:
            notices.warning(f"the probe has only {probe.links.nnz} links, so the results are noisy")
        yield train, probe


def _means(method: str, rows: pd.DataFrame, measures: Sequence[str]) -> dict[str, float]:
    runs = rows.loc[rows["method"] == method, list(measures)]
    spread = runs.std().add_suffix("_sd").to_dict() if len(runs) > 1 else {}
    return {**runs.mean().to_dict(), **spread}


def _result(
    method: str, parameters: dict[str, Any], rows: pd.DataFrame, **more: Any
) -> dict[str, Any]:
    papers, others = (_means(method, rows, some) for some in (METRICS, MEASURES[len(METRICS) :]))
    return {"method": method, "parameters": parameters, **papers, **more, **others}


def _evaluate(arguments: Namespace, client: Any) -> list[dict[str, Any]]:
    models = _models(arguments, arguments.method or PAPER_METHODS)
    if arguments.probe and arguments.runs not in (None, 1):
        notices.warning("--probe fixes the split, so there is one run")
        arguments.runs = 1
    if arguments.probe and arguments.split not in (None, "random"):
        notices.warning("--probe fixes the split, so --split is ignored")
    rows = _compare(models, arguments, client)
    return [_result(method, asdict(model), rows) for method, model in models.items()]


def _tune(arguments: Namespace, client: Any) -> list[dict[str, Any]]:
    methods = [model_class(method).name for method in arguments.method or ["re-nbi"]]
    metric = arguments.metric or "ranking_score"
    choices: dict[str, list[dict[str, Any]]] = {method: [] for method in methods}
    tuners = {m: partial(_tuned, m, metric, choices[m], arguments, client) for m in choices}
    rows = _compare(tuners, arguments, client)
    results = []
    for method, by_run in choices.items():
        central = _most_central(searched(model_class(method), metric), by_run)
        if flags := [f"-p {k} {v:g}" for k, v in _chosen(method, metric, central).items()]:
            notices.info(f"to use it, give renbi recommend: --method {method} {' '.join(flags)}")
        each = {"parameters_by_run": by_run} if len(by_run) > 1 else {}
        results.append(_result(method, central, rows, **each))
    return results


def _chosen(method: str, metric: str, parameters: dict[str, Any]) -> dict[str, Any]:
    """The parameters that `tune` searched or set."""
    defaults, ranges = asdict(model_class(method)()), searched(model_class(method), metric)
    return {k: v for k, v in parameters.items() if k in ranges or v != defaults[k]}


def _tuned(
    method: str,
    metric: str,
    choices: list[dict[str, Any]],
    arguments: Namespace,
    client: Any,
    train: Network,
) -> Model:
    """Tune for the next run, report the choice, and add it to `choices`."""
    seed, ranges = arguments.seed + len(choices), searched(model_class(method), metric)
    by = arguments.split or "random"
    tuned = tune(train, method, metric, arguments.length, by, seed=seed, client=client)
    choices.append(tuned.parameters)
    chosen = _chosen(method, metric, tuned.parameters)
    notices.info(
        f"{method}, seed {seed}: {output.settings(chosen) or 'no parameters'} "
        f"({metric.replace('_', ' ')} {tuned.validation_score:.4f} on validation)"
    )
    for name in tuned.at_edge:
        notices.warning(
            f"{method}: {name} = {chosen[name]:g} is at the edge of the search "
            f"({ranges[name].low:g} to {ranges[name].high:g}); a better value may lie beyond it"
        )
    return tuned.model


def _most_central(ranges: dict[str, Search], choices: list[dict[str, Any]]) -> dict[str, Any]:
    """The run's choice that lies nearest to the others: for one parameter, the median."""
    points = np.array([[ranges[name].position(one[name]) for name in ranges] for one in choices])
    return choices[int(np.abs(points[:, None] - points).sum(axis=(1, 2)).argmin())]


def _recommend(arguments: Namespace, client: Any, style: str) -> Iterator[pd.DataFrame]:
    (model,) = _models(arguments, [arguments.method]).values()
    n = whole("-n", arguments.n)
    only, exclude = (
        _ids_in(path, arguments.encoding) for path in (arguments.only, arguments.exclude)
    )
    network, _ = _load(arguments)
    # Unknown ids are refused before any work is done or anything is written.
    rows = choosing.user_rows(network, arguments.user or ([] if arguments.liked else None))
    liked = recommending.history_of(network, arguments.liked or [])
    scoring = model.fit(network).scoring
    barred = choosing.barred_columns(network, only, exclude)
    for frame in recommending.stream_lists(scoring, rows, n, barred, client) if len(rows) else []:
        if not arguments.explain:
            yield frame
            continue
        listed = network.user_ids.locate(frame["user"][frame["rank"] == 1].tolist())
        yield from explaining.with_reasons(
            scoring, frame, scoring.histories[listed], style == "json"
        )
    if arguments.liked:
        frame = recommending.newcomers_list(scoring, liked, n, barred)
        frame.insert(0, "user", "")
        if arguments.explain:
            yield from explaining.with_reasons(scoring, frame, liked, style == "json", True)
        else:
            yield frame
