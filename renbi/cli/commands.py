"""Run a command that works on data: open its output and its cluster, and write its results."""

from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from renbi.cli import evaluate, output, recommend, tune
from renbi.cli.destination import destination
from renbi.evaluation import MEASURES, METRICS
from renbi.runtime import cluster


def run(arguments: Namespace) -> None:
    sources = [getattr(arguments, name, None) for name in ("source", "probe", "only", "exclude")]
    style = output.style_of(arguments.output, arguments.format)
    with destination(arguments.output, sources) as stream, _client(arguments) as client:
        if arguments.command == "recommend":
            frames = recommend.lists(arguments, client, all_reasons=style == "json")
            output.write_frames(frames, style, stream)
        else:
            command = evaluate if arguments.command == "evaluate" else tune
            # Without these two flags a table keeps the paper's five, on which scripts may count.
            wide = arguments.split or getattr(arguments, "metric", None)
            results = command.results(arguments, client)
            output.write_results(results, style, stream, MEASURES if wide else METRICS)


def _client(arguments: Namespace) -> AbstractContextManager[Any]:
    return nullcontext() if arguments.scheduler is None else cluster.connect(arguments.scheduler)
