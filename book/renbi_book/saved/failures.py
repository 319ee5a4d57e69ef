"""Where a chapter has got to, or failed, and why."""

import re
from typing import Any

from renbi_book.inputs.contents import INJECTED, code_cells, has_tag

_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_FRAME = re.compile(r"Cell In\s?\[(\d+)\], line (\d+)")
_KILLED = (
    "its process was killed, which most often means that the memory ran out. Try smaller data, or "
    "NUMBA_NUM_THREADS=1, which runs one chapter at a time"
)


def without_colours(text: str) -> str:
    return _COLOURS.sub("", text)


def last_begun(notebook: Any) -> tuple[int, int, Any] | None:
    """The number of the last code cell that has begun, their count, and that cell."""
    code = [cell for cell in code_cells(notebook) if not has_tag(cell, INJECTED)]
    begun = [cell for cell in code if cell["metadata"].get("papermill", {}).get("start_time")]
    return (len(begun), len(code), begun[-1]) if begun else None


def in_words(chapter: str, notebook: Any, log: str, status: int) -> str:
    place, cause = "", log.strip().rpartition("\n")[2]
    if status < 0 or "DeadKernelError" in cause:
        cause = _KILLED
    if found := last_begun(notebook):
        position, _, cell = found
        opening = cell.source.strip().partition("\n")[0]
        place = f" in code cell {position} ({opening})"
        for error in (output for output in cell.outputs if "ename" in output):
            cause = "\n".join([*_failing_lines(notebook, error), f"{error.ename}: {error.evalue}"])
    return f"chapter {chapter} failed{place}:\n{cause}"


def _failing_lines(notebook: Any, error: Any) -> list[str]:
    """The lines of the notebook's own code that led to the error, each once."""
    sources = {cell.execution_count: cell.source.splitlines() for cell in code_cells(notebook)}
    lines = []
    for count, number in _FRAME.findall(without_colours("\n".join(error.traceback))):
        source = sources.get(int(count), [])
        if int(number) <= len(source):
            lines.append(f"  line {number}: {source[int(number) - 1].strip()}")
    return list(dict.fromkeys(lines))
