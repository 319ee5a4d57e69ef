"""`renbi book`."""

from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

from renbi.cli.destination import as_pipe
from renbi.errors import RenbiError


def run(arguments: Namespace) -> None:
    if not all(map(find_spec, ("jupyter_book", "jupytext", "papermill", "matplotlib"))):
        raise RenbiError('the book needs the `book` extra: in a checkout, pip install ".[book]"')
    from renbi_book.building.build import build

    front_page = build(arguments.chapters, dict(arguments.p), Path(arguments.out), arguments.force)
    with as_pipe():
        print(front_page, flush=True)
