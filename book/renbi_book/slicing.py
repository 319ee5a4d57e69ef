"""Take one function out of a chapter, with all that it needs and none of the other experiments."""

import ast
from collections.abc import Callable, Mapping
from typing import Any

import jupytext

from renbi.errors import RenbiError
from renbi_book import sources
from renbi_book.recipes import execute, names_read


def function(chapter: str, name: str, parameters: Mapping[str, Any]) -> Callable[..., Any]:
    """The function as the chapter first uses it, with these parameters in place of its own."""
    statements = []
    for cell in sources.shown_cells(jupytext.read(sources.ROOT / "book" / f"{chapter}.md")):
        for statement in ast.parse(cell.source).body:
            is_default = "parameters" in cell.metadata.get("tags", [])
            if not (is_default and _names_written(statement) <= parameters.keys()):
                statements.append(statement)
    names = dict(parameters)
    execute("\n".join(map(ast.unparse, _needed(_before_use(statements, name), name))), names)
    if name not in names:
        raise RenbiError(
            f"the book needs the function {name}, which {chapter}.md no longer defines"
        )
    return names[name]


def _before_use(statements: list[ast.stmt], name: str) -> list[ast.stmt]:
    for place, statement in enumerate(statements):
        if not isinstance(statement, ast.FunctionDef) and name in names_read(statement):
            return statements[:place]
    return statements


def _needed(statements: list[ast.stmt], name: str) -> list[ast.stmt]:
    """Those that write the name, then those that write what these read, and so on."""
    names = {name}
    while True:
        kept = [statement for statement in statements if _names_written(statement) & names]
        read = set().union(*map(names_read, kept))
        if read <= names:
            return kept
        names |= read


def _names_written(node: ast.AST) -> set[str]:
    """The variables that a statement sets, or changes as in `x[0] = 1` and `x.append(1)`."""
    match node:
        case ast.FunctionDef() | ast.ClassDef():
            return {node.name}
        case ast.alias():
            return {node.asname or node.name.partition(".")[0]}
        case ast.comprehension():  # whose variables are its own
            return set()
        case ast.Name(ctx=ast.Store()):
            return {node.id}
        case (
            ast.Subscript(ast.Name(changed), ctx=ast.Store() | ast.Del())
            | ast.Attribute(ast.Name(changed), ctx=ast.Store())
            | ast.Expr(ast.Call(ast.Attribute(ast.Name(changed))))
        ):
            return {changed}
    return set().union(*map(_names_written, ast.iter_child_nodes(node)))
