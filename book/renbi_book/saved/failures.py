"""Where a chapter failed, and why."""

import re
from typing import Any

from nbformat import NotebookNode

from renbi.errors import RenbiError
from renbi_book.inputs.contents import INJECTED, code_cells, has_tag

_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_FRAME = re.compile(r"Cell In\s?\[(\d+)\], line (\d+)")


class Progress:
    """The cell that a run has come to, and the kernel's last report of an error."""

    def __init__(self, chapter: str, notebook: NotebookNode) -> None:
        self.chapter = chapter
        self.notebook = notebook
        self.cell: NotebookNode | None = None
        self.error: dict[str, Any] = {}

    def note_error(self, cell: NotebookNode, cell_index: int, execute_reply: Any) -> None:
        """Some errors, such as an unknown magic, are in the reply and in no output."""
        self.error = execute_reply["content"]

    def failed(self) -> RenbiError:
        cause = f"{self.error['ename']}: {self.error['evalue']}"
        return self._with_place("\n".join([*self._failing_lines(), cause]))

    def killed(self) -> RenbiError:
        return self._with_place(
            "its process was killed, which most often means that the memory ran out. Try smaller "
            "data, or NUMBA_NUM_THREADS=1, which runs one chapter at a time"
        )

    def _with_place(self, cause: str) -> RenbiError:
        place = ""
        own_cells = [cell for cell in code_cells(self.notebook) if not has_tag(cell, INJECTED)]
        if self.cell is not None and self.cell in own_cells:
            opening = self.cell.source.strip().partition("\n")[0]
            place = f" in code cell {own_cells.index(self.cell) + 1} ({opening})"
        return RenbiError(f"chapter {self.chapter} failed{place}:\n{cause}")

    def _failing_lines(self) -> list[str]:
        """The lines of the notebook's own code that led to the error, each once."""
        cells = code_cells(self.notebook)
        code = {cell.execution_count: cell.source.splitlines() for cell in cells}
        traceback = _COLOURS.sub("", "\n".join(self.error["traceback"]))
        lines = []
        for count, number in _FRAME.findall(traceback):
            source = code.get(int(count), [])
            if int(number) <= len(source):
                lines.append(f"  line {number}: {source[int(number) - 1].strip()}")
        return list(dict.fromkeys(lines))
