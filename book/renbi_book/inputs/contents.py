"""The book's pages, and the cells of those that are notebooks."""

from pathlib import Path
from typing import Any

import jupytext
import yaml
from nbformat import NotebookNode

from renbi_book.inputs import sources


def pages() -> list[str]:
    """Every page of the table of contents, in order, such as "book/table1"."""
    toc = yaml.safe_load((sources.ROOT / "_toc.yml").read_text("utf-8"))
    return [toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])]


def read(page: str) -> NotebookNode:
    return jupytext.read(sources.ROOT / f"{page}.md", fmt="md:myst")


def chapters() -> dict[str, str]:
    """The pages that hold code, by chapter name."""
    return {Path(page).name: page for page in pages() if "kernelspec" in read(page).metadata}


def has_tag(cell: NotebookNode, tag: str) -> bool:
    return tag in cell["metadata"].get("tags", [])


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]


def shown_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """The code cells that a reader sees: the parameters and the experiments."""
    return [cell for cell in code_cells(notebook) if not has_tag(cell, "remove-input")]


def declared(notebook: NotebookNode) -> dict[str, Any]:
    """The names and defaults in a notebook's parameters cell."""
    values: dict[str, Any] = {}
    for cell in code_cells(notebook):
        if has_tag(cell, "parameters"):
            exec(cell.source, {}, values)
    return values
