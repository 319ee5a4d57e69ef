"""Run a command that works on data: open its output and its cluster, and write its results."""

from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from renbi.cli import evaluate, output, recommend, tune
from renbi.cli.destination import destination
from renbi.errors import notices
from renbi.evaluation import MEASURES, METRICS
from renbi.runtime import cluster


def run(arguments: Namespace) -> None:
    sources = [getattr(arguments, name, None) for name in ("source", "probe", "only", "exclude")]
    style = output.style_of(arguments.output, arguments.format)
    with destination(arguments.output, sources) as stream, _client(arguments) as client:
        if arguments.command == "recommend":
            frames = recommend.lists(arguments, client, all_reasons=style == "json")
            output.write_frames(frames, style, stream)
        elif arguments.command == "evaluate":
            results = evaluate.results(arguments, client)
            output.write_results(results, style, stream, _table_measures(arguments))
        else:
            results, verdict = tune.results(arguments, client)
            output.write_results(results, style, stream, _table_measures(arguments))
            if verdict:
                stream.flush()
                notices.info(verdict)


def _table_measures(arguments: Namespace) -> list[str]:
    """Without --metric or --split a table keeps the paper's five, on which scripts may count."""
    if aim := getattr(arguments, "metric", None):
        return [aim, *(measure for measure in MEASURES if measure != aim)]
    return MEASURES if arguments.split else METRICS


def _client(arguments: Namespace) -> AbstractContextManager[Any]:
    return nullcontext() if arguments.scheduler is None else cluster.connect(arguments.scheduler)
