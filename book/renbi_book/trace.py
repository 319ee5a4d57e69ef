"""What a chapter leaves in its draft folder as it runs: its results, and what they rest on.

Only a run that the cache has started has such a folder. In Jupyter these do nothing, since the
cells there may differ from the saved chapter.
"""

import json
import logging
import os
import site
import sys
import sysconfig
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # every kernel imports this file before it can answer
    import pandas as pd

DRAFT_VARIABLE = "RENBI_BUILD_DRAFT"
NOTES, STEPS = "notes.jsonl", "steps.log"


def _draft() -> Path | None:
    return Path(os.environ[DRAFT_VARIABLE]) if DRAFT_VARIABLE in os.environ else None


def save(name: str, rows: "pd.DataFrame") -> None:
    """Keep these rows for the chapters that sum the book up."""
    if draft := _draft():
        # A reader may name one method with a number, and Parquet has no mixed columns.
        mixed = {column: str for column in rows if rows[column].dtype == object}
        rows.astype(mixed).to_parquet(draft / f"{name}.parquet")


def note(kind: str, value: Any) -> None:
    if draft := _draft():
        with (draft / NOTES).open("a", encoding="utf-8") as file:
            file.write(json.dumps([kind, value]) + "\n")


def notes(folder: Path, kind: str) -> list[Any]:
    """The notes of one kind that a run left in this folder, each once."""
    lines = dict.fromkeys((folder / NOTES).read_text("utf-8").splitlines())
    return [value for own, value in map(json.loads, lines) if own == kind]


def text_of(path: Path) -> str:
    """A file's text. The running chapter is outdated once the file changes."""
    note("file", str(path))
    return path.read_text("utf-8")


def load_ipython_extension(shell: Any) -> None:
    """Note each file that the chapter imports, and each that it writes."""
    libraries = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
    seen: set[str] = set()

    def note_writing(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            file, mode, _ = arguments
            if isinstance(file, str | Path) and "w" in (mode or ""):
                note("wrote", str(Path(file).absolute()))

    def note_imports(_: Any) -> None:
        for name, module in list(sys.modules.items()):
            file = getattr(module, "__file__", None) or ""
            if file.startswith(libraries) and not name.startswith("renbi"):
                continue  # a library has a version
            if file not in seen and Path(file).is_file():
                seen.add(file)
                note("file", str(Path(file).absolute()))

    sys.addaudithook(note_writing)
    shell.events.register("post_run_cell", note_imports)


def log_steps() -> None:
    """Let the build see how far a long cell has come."""
    if draft := _draft():
        steps = logging.getLogger("renbi.steps")
        steps.addHandler(logging.FileHandler(draft / STEPS, encoding="utf-8"))
        steps.setLevel(logging.DEBUG)
