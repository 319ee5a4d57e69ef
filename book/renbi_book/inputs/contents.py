"""The book's pages, and the cells of those that are notebooks."""

import ast
from contextlib import suppress
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import yaml
from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode
from sphinx.util.matching import patfilter
from sphinx_external_toc.parsing import MalformedError, parse_toc_yaml

from renbi.errors import RenbiError
from renbi_book.inputs import sources

INJECTED = "injected-parameters"  # papermill's tag
_FOLDER = "book/"
_ENDINGS = (".md", ".ipynb", ".rst")
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def files() -> dict[str, Path]:
    """Every page of the table of contents, such as "book/table1", and its source."""
    try:
        toc = parse_toc_yaml(sources.ROOT / "_toc.yml", "utf-8-sig")
    except (MalformedError, yaml.YAMLError, UnicodeError) as error:
        raise RenbiError(f"cannot read _toc.yml: {error}") from None
    entries = list(toc)
    for pattern in sorted(toc.globs()):
        entries += patfilter(_documents(), pattern)
    return {_page(entry): _source(entry) for entry in entries}


def _documents() -> list[str]:
    """Every page that a pattern could match. Hidden folders hold Jupyter's copies and the like."""
    paths = (path.relative_to(sources.ROOT) for path in (sources.ROOT / _FOLDER).rglob("*"))
    shown = (path for path in paths if not any(part.startswith(".") for part in path.parts))
    return sorted({_page(path.as_posix()) for path in shown if path.suffix in _ENDINGS})


def _page(entry: str) -> str:
    ending = Path(entry).suffix
    return entry.removesuffix(ending) if ending in _ENDINGS else entry


def _source(entry: str) -> Path:
    if not entry.startswith(_FOLDER):
        raise RenbiError(f"_toc.yml lists {entry}, but every page must be in the folder {_FOLDER}")
    for ending in ("", *_ENDINGS):
        path = sources.ROOT / (entry + ending)
        if path.suffix in _ENDINGS and path.is_file():
            return path
    raise RenbiError(f"_toc.yml lists {entry}, but there is no such Markdown file or notebook")


def pages() -> list[str]:
    return list(files())


def name_of(page: str) -> str:
    """A chapter's name is its place in the book's folder, such as "table1" or "extra/mine"."""
    return _page(page).removeprefix(_FOLDER)


def chapters() -> dict[str, str]:
    """The pages that hold code, by chapter name."""
    return {
        name_of(page): page
        for page, path in files().items()
        if path.suffix != ".rst" and code_cells(_notebook(path))
    }


def folder_of(chapter: str) -> Path:
    """Where a chapter runs."""
    return (sources.ROOT / _FOLDER / chapter).parent


def read(page: str) -> NotebookNode:
    return _notebook(files().get(page) or _source(page))


def _notebook(path: Path) -> NotebookNode:
    try:
        text = path.read_text("utf-8-sig")
        if path.suffix == ".ipynb":
            notebook = nbformat.reads(text, as_version=4)
        else:
            notebook = jupytext.reads(text, fmt="md:myst")
    except Exception as error:  # the two parsers have many kinds of their own
        raise RenbiError(f"cannot read {path.relative_to(sources.ROOT)}: {error}") from None
    notebook.metadata["kernelspec"] = _KERNEL  # whichever it was saved with
    # Papermill replaces the cell that it has added before.
    notebook.cells = [cell for cell in notebook.cells if not has_tag(cell, INJECTED)]
    return notebook


def has_tag(cell: NotebookNode, tag: str) -> bool:
    return tag in cell["metadata"].get("tags", [])


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]


def shown_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """The code cells that a reader sees: the parameters and the experiments."""
    return [cell for cell in code_cells(notebook) if not has_tag(cell, "remove-input")]


def declared(notebook: NotebookNode) -> dict[str, Any]:
    """The names and defaults in a notebook's parameters cell.

    A default that needs an earlier cell is given as `...`, which no value equals.
    """
    defaults: dict[str, Any] = {}
    scope: dict[str, Any] = {}
    for statement in parameter_statements(notebook):
        with suppress(Exception):  # the run will report a real mistake
            exec(compile(ast.Module([statement], []), "<parameters>", "exec"), scope)
        for node in ast.walk(statement):
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                defaults[node.id] = scope.get(node.id, ...)
    return defaults


def parameter_statements(notebook: NotebookNode) -> list[ast.stmt]:
    """The defaults, and after them any that papermill has put in."""
    statements = []
    for cell in code_cells(notebook):
        if has_tag(cell, "parameters") or has_tag(cell, INJECTED):
            with suppress(SyntaxError):
                statements += ast.parse(TransformerManager().transform_cell(cell.source)).body
    return statements
