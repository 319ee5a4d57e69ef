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

from renbi.errors import RenbiError
from renbi_book.inputs.sources import ROOT

INJECTED = "injected-parameters"  # papermill's tag
_FOLDER = "book/"
_ENDINGS = (".md", ".ipynb", ".rst")
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def pages(root: Path = ROOT) -> dict[str, Path]:
    """Every page of the table of contents, such as "book/table1", and its source."""
    # Sphinx is slow to import, and a running chapter never lists the pages.
    from sphinx.util.matching import patfilter
    from sphinx_external_toc.parsing import MalformedError, parse_toc_yaml

    try:
        toc = parse_toc_yaml(root / "_toc.yml", "utf-8-sig")
    except (MalformedError, yaml.YAMLError, UnicodeError) as error:
        raise RenbiError(f"cannot read _toc.yml: {error}") from None
    entries = list(toc)
    for pattern in sorted(toc.globs()):
        entries += patfilter(_documents(root), pattern)
    return {_page(entry): _source(root, entry) for entry in entries}


def visible_files(folder: Path) -> list[Path]:
    """Hidden folders hold Jupyter's copies and the like."""
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [path for path in files if "/." not in f"/{path.relative_to(folder).as_posix()}"]


def _documents(root: Path) -> list[str]:
    """Every page that a pattern could match."""
    paths = (path for path in visible_files(root / _FOLDER) if path.suffix in _ENDINGS)
    return sorted({_page(path.relative_to(root).as_posix()) for path in paths})


def _page(entry: str) -> str:
    ending = Path(entry).suffix
    return entry.removesuffix(ending) if ending in _ENDINGS else entry


def _source(root: Path, entry: str) -> Path:
    if not entry.startswith(_FOLDER):
        raise RenbiError(f"_toc.yml lists {entry}, but every page must be in the folder {_FOLDER}")
    for ending in ("", *_ENDINGS):
        path = root / (entry + ending)
        if path.suffix in _ENDINGS and path.is_file():
            return path
    raise RenbiError(f"_toc.yml lists {entry}, but there is no such Markdown file or notebook")


def name_of(page: str) -> str:
    """A chapter's name is its place in the book's folder, such as "table1" or "extra/mine"."""
    return _page(page).removeprefix(_FOLDER)


def chapters(root: Path = ROOT) -> dict[str, NotebookNode]:
    """The pages that hold code, by chapter name."""
    sources = {page: path for page, path in pages(root).items() if path.suffix != ".rst"}
    notebooks = {name_of(page): _notebook(root, path) for page, path in sources.items()}
    return {name: notebook for name, notebook in notebooks.items() if code_cells(notebook)}


def read(chapter: str, root: Path = ROOT) -> NotebookNode:
    return _notebook(root, _source(root, _FOLDER + chapter))


def _notebook(root: Path, path: Path) -> NotebookNode:
    """The page as it is before any run."""
    try:
        text = path.read_text("utf-8-sig")
        if path.suffix == ".ipynb":
            notebook = nbformat.reads(text, as_version=4)
        else:
            notebook = jupytext.reads(text, fmt="md:myst")
    except Exception as error:  # the two parsers have many kinds of their own
        raise RenbiError(f"cannot read {path.relative_to(root)}: {error}") from None
    notebook.metadata["kernelspec"] = _KERNEL  # whichever it was saved with
    notebook.cells = [cell for cell in notebook.cells if not has_tag(cell, INJECTED)]
    for cell in code_cells(notebook):
        cell.update(outputs=[], execution_count=None)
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
