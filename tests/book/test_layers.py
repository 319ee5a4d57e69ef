"""The book's code is in layers: each imports only from its own and those below."""

import ast

from renbi_book.inputs import sources

LAYERS = [
    {"wording", "trace", "scratch", "parameters", "measuring", "rivals"},
    {"inputs", "paper"},
    {"data"},
    {"saved"},
    {"showing"},
    {"judging", "notebooks"},
    {"chapters", "building"},
    {"released"},
]
HEIGHTS = {name: height for height, names in enumerate(LAYERS) for name in names}


def imported(path):
    """The folders and top-level files of the package that this file imports."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("renbi_book"):
            for alias in node.names:
                yield f"{node.module}.{alias.name}".split(".")[1]


def test_imports_run_downwards():
    for path in sources.PACKAGE.rglob("*.py"):
        if path.name == "__init__.py":  # two of them lead older notebooks to `released`
            continue
        own = path.relative_to(sources.PACKAGE).parts[0].removesuffix(".py")
        assert [name for name in imported(path) if HEIGHTS[name] > HEIGHTS[own]] == [], path
