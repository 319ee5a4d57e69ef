"""What a notebook's function rests on, so that a stored result can tell when it is outdated."""

import ast
import dis
import hashlib
import inspect
import re
import textwrap
from collections.abc import Callable
from types import CodeType
from typing import Any, TypedDict

from renbi_book.parameters import PARAMETERS, checked


class Recipe(TypedDict):
    code: str  # a checksum of the function, and of the notebook's functions that it calls
    values: dict[str, Any]  # the parameters and constants that they read


def recipe(function: Callable[..., Any]) -> Recipe:
    notebook = function.__globals__
    outlines: dict[str, Any] = {}
    values: dict[str, Any] = {}
    waiting = [function]
    while waiting:
        own = waiting.pop()
        tree = ast.parse(textwrap.dedent(inspect.getsource(own)))
        outlines[own.__name__] = _outline(tree)
        for name in _names_read(tree.body[0]) & notebook.keys():
            value = notebook[name]
            if inspect.isfunction(value) and value.__globals__ is notebook:
                if value.__name__ not in outlines:
                    waiting.append(value)
            elif not (inspect.ismodule(value) or callable(value)):
                values[name] = _plain(name, value)
    code = hashlib.sha256(repr(sorted(outlines.items())).encode()).hexdigest()
    return Recipe(code=code, values=dict(sorted(values.items())))


def _plain(name: str, value: Any) -> Any:
    """A parameter in its own type, however it was spelled; anything else as text."""
    if name in PARAMETERS:
        return checked({name: value})[name]
    return re.sub(" at 0x[0-9a-f]+", "", repr(value))


def _outline(node: Any) -> Any:
    """Code without its layout, comments or docstrings, the same in every version of Python."""
    if isinstance(node, list):
        return [_outline(part) for part in node if not _is_docstring(part)]
    if not isinstance(node, ast.AST):
        return node
    # Newer versions add fields, which older syntax leaves empty.
    fields = {
        name: _outline(part) for name, part in ast.iter_fields(node) if part not in (None, [])
    }
    return type(node).__name__, sorted(fields.items())


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _names_read(statement: ast.stmt) -> set[str]:
    """The notebook's variables that a statement reads, in the functions that it defines too."""
    names = set()
    waiting = [compile(ast.Module([statement], []), "", "exec")]
    while waiting:
        code = waiting.pop()
        waiting += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
        for step in dis.get_instructions(code):
            if step.opname in ("LOAD_NAME", "LOAD_GLOBAL"):
                names.add(step.argval)
    return names
