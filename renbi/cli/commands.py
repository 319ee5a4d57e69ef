"""`renbi evaluate`, `recommend` and `tune`."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from renbi.cli import output
from renbi.errors import RenbiError, notices, number, whole
from renbi.evaluation import METRICS, evaluate
from renbi.loading import to_network
from renbi.models import PAPER_METHODS, model_class
from renbi.models.base import Model
from renbi.network import Network
from renbi.reading import Hints, read
from renbi.splitting import align, split
from renbi.tuning import SPACES, tune

_MAX_RUNS = 1000
_REASONS_SHOWN = 3
_FEW_PROBE_LINKS = 100


def run(arguments: Namespace) -> None:
    sources = [arguments.source, getattr(arguments, "probe", None)]
    style = arguments.format or output.style_of(arguments.output)
    with output.destination(arguments.output, sources) as stream, _client(arguments) as client:
        if arguments.command == "recommend":
            output.write_frames(_recommend(arguments, client, style), style, stream)
        else:
            command = _evaluate if arguments.command == "evaluate" else _tune
            output.write_results(command(arguments, client), style, stream)


def _client(arguments: Namespace) -> AbstractContextManager[Any]:
    if arguments.scheduler is None:
        return nullcontext()
    try:
        from distributed import Client

        client = Client(arguments.scheduler, timeout=10)
    except ImportError:
        raise RenbiError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    except (OSError, ValueError) as error:
        raise RenbiError(f"no Dask scheduler at {arguments.scheduler!r}: {error}") from None
    if not client.nthreads():
        notices.warning("the scheduler has no workers yet; waiting for one")
    return client


def _load(arguments: Namespace) -> tuple[Network, Network | None]:
    """The source, and the probe file if there is one. One threshold serves both."""
    if arguments.min_rating is not None:
        number("--min-rating", arguments.min_rating)
    hints = Hints(**{name: getattr(arguments, name) for name in vars(Hints())})
    rows = read(arguments.source, hints)
    least = rows.min_rating if arguments.min_rating is None else arguments.min_rating
    network = to_network(rows, least)
    if not getattr(arguments, "probe", None):
        return network, None
    rows = read(arguments.probe, hints)
    return network, to_network(rows, None if rows.ratings is None else least)


def _models(arguments: Namespace, methods: list[str]) -> dict[str, Model]:
    """Each method, with those of the given parameters that it has."""
    flags = {name: getattr(arguments, name) for name in ("a", "b", "beta")}
    given = dict(arguments.p) | {name: text for name, text in flags.items() if text is not None}
    defaults = {method: model_class(method)()._parameters for method in methods}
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


def _splits(arguments: Namespace) -> Iterator[tuple[int, Network, Network]]:
    """The seed, the training links and the probe of each run."""
    runs = (1 if arguments.probe else 5) if arguments.runs is None else arguments.runs
    first = whole("--seed", arguments.seed, 0)
    seeds = range(first, first + whole("--runs", runs, 1, _MAX_RUNS))
    length = whole("--length", arguments.length)
    network, given = _load(arguments)
    fixed = None if given is None else align(network, given)
    for seed in seeds:
        train, probe = fixed or split(network, seed=seed)
        if seed == first and np.median(len(train.items) - train.user_degrees) < length:
            notices.warning(
                f"most users have fewer than {length} uncollected items, so the list metrics "
                "say little; choose a smaller --length"
            )
        if seed == first and probe.links.nnz < _FEW_PROBE_LINKS:
            notices.warning(f"the probe has only {probe.links.nnz} links, so the results are noisy")
        yield seed, train, probe


def _result(
    method: str, parameters: dict[str, Any], runs: list[dict[str, float]]
) -> dict[str, Any]:
    table = pd.DataFrame(runs, columns=METRICS)
    spread = table.std().add_suffix("_sd").to_dict() if len(runs) > 1 else {}
    return {"method": method, "parameters": parameters, **table.mean().to_dict(), **spread}


def _evaluate(arguments: Namespace, client: Any) -> list[dict[str, Any]]:
    models = _models(arguments, arguments.method or PAPER_METHODS)
    if arguments.probe and arguments.runs not in (None, 1):
        notices.warning("--probe fixes the split, so there is one run")
        arguments.runs = 1
    runs: dict[str, list[dict[str, float]]] = {method: [] for method in models}
    for _, train, probe in _splits(arguments):
        for method, model in models.items():
            scores = evaluate(model.fit(train), probe, arguments.length, client=client)
            runs[method].append(asdict(scores))
    return [_result(method, model._parameters, runs[method]) for method, model in models.items()]


def _tune(arguments: Namespace, client: Any) -> list[dict[str, Any]]:
    methods = [m for m in dict.fromkeys(arguments.method or ["re-nbi"]) if model_class(m)]
    runs: dict[str, list[dict[str, float]]] = {method: [] for method in methods}
    choices: dict[str, list[dict[str, Any]]] = {method: [] for method in methods}
    for seed, train, probe in _splits(arguments):
        for method in methods:
            tuned = tune(train, method, seed=seed, client=client)
            choices[method].append(tuned.parameters)
            scores = evaluate(tuned.model, probe, arguments.length, client=client)
            runs[method].append(asdict(scores))
            chosen = {name: tuned.parameters[name] for name in SPACES.get(method, {})}
            notices.info(
                f"{method}, seed {seed}: {output.settings(chosen) or 'no parameters'} "
                f"(ranking score {tuned.validation_score:.4f} on validation)"
            )
            for name in tuned.at_edge:
                searched = SPACES[method][name]
                notices.warning(
                    f"{method}: {name} = {chosen[name]:g} is at the edge of the search "
                    f"({searched.low:g} to {searched.high:g}); a better value may lie beyond it"
                )
    central = {method: _most_central(method, choices[method]) for method in methods}
    for method in filter(SPACES.get, methods):
        flags = " ".join(f"-p {name} {central[method][name]:g}" for name in SPACES[method])
        notices.info(f"to use it, give renbi recommend: --method {method} {flags}")
    return [
        _result(method, central[method], runs[method])
        | ({"parameters_by_run": choices[method]} if len(choices[method]) > 1 else {})
        for method in methods
    ]


def _most_central(method: str, choices: list[dict[str, Any]]) -> dict[str, Any]:
    """The run's choice that lies nearest to the others: for one parameter, the median."""
    space = SPACES.get(method, {})
    points = np.array(
        [[space[name].position(choice[name]) for name in space] for choice in choices]
    )
    return choices[int(np.abs(points[:, None] - points).sum(axis=(1, 2)).argmin())]


def _recommend(arguments: Namespace, client: Any, style: str) -> Iterator[pd.DataFrame]:
    (model,) = _models(arguments, [arguments.method]).values()
    n = whole("-n", arguments.n)
    network, _ = _load(arguments)
    # Unknown ids are refused before any work is done or anything is written.
    rows = network._users.locate(dict.fromkeys(arguments.user or []))
    network._items.locate(arguments.liked or [])
    model.fit(network)
    if not arguments.user and not arguments.liked:
        rows = np.arange(len(network.users))
    for frame in model._stream(rows, n, client) if len(rows) else []:
        if not arguments.explain:
            yield frame
        elif frame.empty:
            yield frame.assign(because="")
        else:
            # Explaining is far slower than scoring, so each user is written when ready.
            for user, part in frame.groupby("user", sort=False):
                history = network.links[network._users.locate([user])]
                yield _with_reasons(part, model, history, style, members=True)
    if arguments.liked:
        frame = model.recommend_for(arguments.liked, n)
        frame.insert(0, "user", "")
        if arguments.explain:
            history = model._history_of(arguments.liked)
            frame = _with_reasons(frame, model, history, style, members=False)
        yield frame


def _with_reasons(
    frame: pd.DataFrame, model: Model, history: Any, style: str, members: bool
) -> pd.DataFrame:
    parts = (model._explain(history, item, members) for item in frame["item"])
    if style == "json":
        return frame.assign(because=[reasons.to_dict("records") for reasons in parts])
    return frame.assign(because=[_in_words(reasons) for reasons in parts])


def _in_words(reasons: pd.DataFrame) -> str:
    if reasons.empty:
        return "popular (no history)"
    if not reasons["contribution"].any():
        return "no path from this history"
    words = []
    for reason in reasons.head(_REASONS_SHOWN).itertuples():
        change = "removed" if reason.removed > 0 else "added"
        share = f" ({abs(reason.removed):.0%} {change})" if reason.removed else ""
        words.append(
            f"{getattr(reason, 'title', '') or reason.item} {reason.contribution:+.3g}{share}"
        )
    if len(rest := reasons["contribution"][_REASONS_SHOWN:]):
        words.append(f"{len(rest)} more {rest.sum():+.3g}")
    return "; ".join(words)
