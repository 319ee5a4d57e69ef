"""The book's code is in layers: each imports only from its own and those below."""

import ast
from graphlib import TopologicalSorter

from renbi_book.inputs import sources

LAYERS = [
    {"wording", "outputs", "parameters", "measuring", "rivals"},
    {"inputs", "paper"},
    {"data"},
    {"saved"},
    {"showing", "page"},
    {"judging", "notebooks"},
    {"chapters", "building"},
]
HEIGHTS = {name: height for height, names in enumerate(LAYERS) for name in names}


FILES = {
    ".".join(path.relative_to(sources.PACKAGE).with_suffix("").parts): path
    for path in sources.PACKAGE.rglob("[!_]*.py")
}


def imported(path):
    """The files of the package that this file imports, wherever it does so."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("renbi_book"):
            for alias in node.names:
                name = f"{node.module}.{alias.name}".removeprefix("renbi_book.")
                yield name if name in FILES else name.rpartition(".")[0]


def height(name):
    return HEIGHTS[name.partition(".")[0]]


def test_imports_run_downwards():
    for own, path in FILES.items():
        assert [name for name in imported(path) if height(name) > height(own)] == [], path


def test_no_imports_run_in_a_circle():
    graph = {name: set(imported(path)) for name, path in FILES.items()}
    assert set(TopologicalSorter(graph).static_order()) == set(FILES)


def test_no_presenter_imports_another():
    """A chapter's key covers only the presenters that its own cells import."""
    for path in FILES.values():
        assert [name for name in imported(path) if name.startswith("chapters.")] == [], path
