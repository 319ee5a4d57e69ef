"""`renbi evaluate`."""

from argparse import Namespace
from dataclasses import asdict
from typing import Any

from renbi.cli import inputs, runs
from renbi.errors import RenbiError, notices
from renbi.evaluation import compare
from renbi.models import PAPER_METHODS


def results(arguments: Namespace, client: Any) -> list[dict[str, Any]]:
    models = inputs.models(arguments, arguments.method or PAPER_METHODS)
    if arguments.probe and arguments.split not in (None, "random"):
        raise RenbiError("--probe and --split both say which links to hide; leave one out")
    if arguments.probe and arguments.runs not in (None, 1):
        notices.info("--probe fixes the split, so there is one run")
        arguments.runs = 1
    rows = compare(models, runs.parts(models, arguments), arguments.length, client=client)
    return [runs.summary(method, asdict(model), rows) for method, model in models.items()]
