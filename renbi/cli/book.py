"""`renbi book`, `renbi data` and `renbi records`, which need the `book` extra."""

from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

from renbi.cli.destination import as_pipe
from renbi.errors import RenbiError


def run(arguments: Namespace) -> None:
    if not all(map(find_spec, ("jupyter_book", "jupytext", "papermill", "matplotlib", "pooch"))):
        raise RenbiError(
            'this command needs the `book` extra: in a checkout, pip install ".[book]"'
        )
    if arguments.command == "book":
        _build(arguments)
        return
    from renbi_book.building import commands

    if arguments.command == "data":
        commands.data(arguments.names)
    else:
        commands.records(arguments.names)


def _build(arguments: Namespace) -> None:
    from renbi_book.building.build import build

    front_page = build(arguments.chapters, dict(arguments.p), Path(arguments.out), arguments.force)
    with as_pipe():
        print(front_page, flush=True)
