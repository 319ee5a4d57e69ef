"""From the flags to what a command works on: models, networks and filters."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path

from renbi.errors import RenbiError, number
from renbi.models import model_class
from renbi.models.base import Model
from renbi.network import Network
from renbi.reading import Hints, ProbeHints, read
from renbi.reading.faults import blaming
from renbi.reading.loading import threshold, to_network
from renbi.reading.rows import Rows
from renbi.reading.text import side_text


def models(arguments: Namespace, methods: list[str]) -> dict[str, Model]:
    """Each method, with those of the given parameters that it has."""
    given = given_parameters(arguments)
    defaults = {method: asdict(model_class(method)()) for method in methods}
    known = sorted({name for parameters in defaults.values() for name in parameters})
    if unknown := sorted(given.keys() - known):
        raise RenbiError(
            f"{unknown[0]!r} is no parameter of {' or '.join(methods)}; "
            f"there is {', '.join(known) or 'none'}"
        )
    chosen = {}
    for method, own in defaults.items():
        values = {name: _parse(name, given[name], own[name]) for name in given if name in own}
        chosen[method] = model_class(method)(**values)
    return chosen


def given_parameters(arguments: Namespace) -> dict[str, str]:
    flags = {name: getattr(arguments, name) for name in ("a", "b", "beta")}
    return dict(arguments.p) | {name: text for name, text in flags.items() if text is not None}


def _parse(name: str, text: str, default: object) -> object:
    if isinstance(default, bool):
        return {"true": True, "false": False}.get(text.lower(), text)
    try:
        return int(text) if isinstance(default, int) else float(text)
    except ValueError:
        raise RenbiError(f"{name} must be a number such as {default}, not {text!r}") from None


def networks(arguments: Namespace, with_times: bool) -> tuple[Network, Network | None]:
    """The source, and the probe file if there is one. One threshold serves both."""
    rows = _source_rows(arguments, with_times)
    network = to_network(rows, arguments.min_rating)
    if not arguments.probe:
        return network, None
    probe = read(arguments.probe, ProbeHints(**vars(_hints(arguments)), source=rows))
    least = rows.min_rating if arguments.min_rating is None else arguments.min_rating
    return network, to_network(probe, None if probe.ratings is None else least)


def network_and_repeats(arguments: Namespace, with_times: bool) -> tuple[Network, float]:
    """The source, and which share of the rows that make its links repeat one."""
    rows = _source_rows(arguments, with_times)
    network = to_network(rows, arguments.min_rating)
    linking, _ = threshold(rows, arguments.min_rating)
    return network, 1 - network.links.nnz / linking.sum()


def _source_rows(arguments: Namespace, with_times: bool) -> Rows:
    """Times are read only on demand, since dates are slow to parse."""
    if arguments.min_rating is not None:
        number("--min-rating", arguments.min_rating)
    return read(arguments.source, _hints(arguments), with_times=with_times)


def _hints(arguments: Namespace) -> Hints:
    return Hints(**{name: getattr(arguments, name) for name in vars(Hints())})


def filter_lines(path: str | None, encoding: str | None) -> list[str] | None:
    """The lines of a filter's file. It is Unicode, or else in the source's encoding."""
    if path is None:
        return None
    with blaming(path):
        lines = side_text(Path(path).expanduser(), encoding or "utf-8").split("\n")
    return [line.strip() for line in lines if line.strip()]
