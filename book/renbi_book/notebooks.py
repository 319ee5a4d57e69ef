"""Get the numbers out of a notebook that has been run."""

import ast
import os
from typing import Any

import nbformat
import pandas as pd

from renbi.errors import RenbiError
from renbi_book.inputs import contents
from renbi_book.showing import exports

__all__ = ["read_tables"]


def read_tables(path: str | os.PathLike[str]) -> dict[str, pd.DataFrame]:
    """The rows behind each table and figure of an executed notebook, by name.

    A frame's `attrs["parameters"]` has the values that the notebook ran with. If its rows were all
    recorded beforehand, then `attrs["recorded"]` is true, and there are no parameters.
    """
    notebook = _executed(path)
    outputs = [output for cell in contents.code_cells(notebook) for output in cell.outputs]
    markup = "".join(output.get("data", {}).get("text/html", "") for output in outputs)
    parameters = _parameters(notebook)
    tables = {}
    for name, rows, is_recorded in exports.rows_in(markup):
        rows.attrs = {"parameters": {} if is_recorded else parameters, "recorded": is_recorded}
        tables[name] = rows
    return tables


def _executed(path: str | os.PathLike[str]) -> nbformat.NotebookNode:
    advice = "give the .ipynb file that papermill or Jupyter has run"
    try:
        notebook = nbformat.read(os.fspath(path), as_version=4)
    except OSError as error:
        raise RenbiError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise RenbiError(f"{path} is no notebook with outputs; {advice}") from None
    if not any(cell.execution_count for cell in contents.code_cells(notebook)):
        raise RenbiError(f"{path} has not been run; {advice}")
    for number, cell in enumerate(contents.code_cells(notebook), 1):
        if fault := _fault(cell, number):
            raise RenbiError(f"{path} did not run to its end: {fault}")
    return notebook


def _fault(cell: nbformat.NotebookNode, number: int) -> str:
    if not cell.source.strip() or contents.has_tag(cell, "skip-execution"):
        return ""
    errors = [output for output in cell.outputs if output.output_type == "error"]
    if errors and not contents.has_tag(cell, "raises-exception"):
        return f"{errors[0].ename}: {errors[0].evalue}"
    # After a kernel is killed, papermill still marks every cell as completed.
    times = cell.metadata.get("execution", {})
    was_cut_short = "iopub.execute_input" in times and "shell.execute_reply" not in times
    if not cell.execution_count or was_cut_short:
        return f"code cell {number} has no result"
    return ""


def _parameters(notebook: nbformat.NotebookNode) -> dict[str, Any]:
    """Reading a file must not run it, so a value that needs working out is given as its code."""
    values: dict[str, Any] = {}
    for statement in contents.parameter_statements(notebook):
        if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
            try:
                value = ast.literal_eval(statement.value)
            except ValueError:
                value = ast.unparse(statement.value)
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            values |= {ast.unparse(target): value for target in targets}
    return values
