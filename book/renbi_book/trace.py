"""What a chapter leaves in its draft folder as it runs: its results, and what they rest on.

Only a run that the cache has started has such a folder. In Jupyter these do nothing, since the
cells there may differ from the saved chapter.
"""

import json
import logging
import math
import os
import re
import site
import sys
import sysconfig
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # every kernel imports this file before it can answer
    import pandas as pd

DRAFT_VARIABLE = "RENBI_BUILD_DRAFT"
NOTES, STEPS = "notes.jsonl", "steps.log"
_SYSTEMS_OWN = ("/dev/", "/etc/", "/proc/", "/sys/", "/usr/lib/", "/usr/share/")
_CODE = (".py", ".pyc", ".nbi", ".nbc")  # which `note_imports` follows, or which are only caches
_QUOTED = re.compile(r"""(["'])([^"'\n]+)\1""")
_is_watching = ContextVar("is_watching", default=True)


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
        note_in(draft, kind, value)


def note_in(draft: Path, kind: str, value: Any) -> None:
    with unwatched(), (draft / NOTES).open("a", encoding="utf-8") as file:
        file.write(json.dumps([kind, value]) + "\n")


@contextmanager
def unwatched() -> Iterator[None]:
    """The files that are opened meanwhile are nothing that the chapter rests on."""
    token = _is_watching.set(False)
    try:
        yield
    finally:
        _is_watching.reset(token)


def notes(folder: Path, kind: str) -> list[Any]:
    """The notes of one kind that a run left in this folder, each once."""
    lines = dict.fromkeys((folder / NOTES).read_text("utf-8").splitlines())
    return [value for own, value in map(json.loads, lines) if own == kind]


def text_of(path: Path) -> str:
    """A file's text. The running chapter is outdated once the file changes."""
    note("file", str(path))
    return path.read_text("utf-8")


def load_ipython_extension(shell: Any) -> None:
    """Note each file that the chapter imports, reads or writes."""
    libraries = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
    not_data = (*libraries, *_SYSTEMS_OWN, *(f"{folder}{os.sep}" for folder in _own_folders()))
    home, started = Path.cwd(), time.time_ns()
    seen: set[str] = set()
    opened: set[Path] = set()

    def note_reading(name: str, unless_changed_after: float = math.inf) -> None:
        path = Path(name).absolute()
        is_hidden = any(
            p.startswith(".") and p not in ("..", *home.parts) for p in path.parent.parts
        )
        if path in opened or is_hidden or path.suffix in _CODE or str(path).startswith(not_data):
            return
        with suppress(OSError, ValueError):  # any text may be taken for a name
            changed = path.stat().st_mtime_ns
            if path.is_file() and changed < unless_changed_after:
                opened.add(path)
                note("opened", [str(path), changed])

    def note_opening(event: str, arguments: tuple[Any, ...]) -> None:
        if event not in ("open", "os.rename") or not _is_watching.get():
            return
        is_move = event == "os.rename"  # which is how a file is replaced whole
        file = arguments[1] if is_move else arguments[0]
        if not isinstance(file, str | Path):
            return
        if is_move or arguments[2] & (os.O_WRONLY | os.O_RDWR):
            note("wrote", str(Path(file).absolute()))
        else:
            note_reading(str(file))

    def note_quoted(result: Any) -> None:
        """Compiled libraries open files unseen, so any that a cell names counts too."""
        for _, name in _QUOTED.findall(result.info.raw_cell):
            note_reading(name, unless_changed_after=started)

    def note_imports(_: Any) -> None:
        for name, module in list(sys.modules.items()):
            file = getattr(module, "__file__", None) or ""
            if file.startswith(libraries) and not name.startswith("renbi"):
                continue  # a library has a version
            if file not in seen and Path(file).is_file():
                seen.add(file)
                note("file", str(Path(file).absolute()))

    sys.addaudithook(note_opening)
    shell.events.register("post_run_cell", note_quoted)
    shell.events.register("post_run_cell", note_imports)


def _own_folders() -> list[Path]:
    """The cache follows the project's code and data by other means."""
    package = Path(__file__).resolve().parent
    return [package, package.parents[1] / "data", package.parents[1] / "renbi"]


def log_steps() -> None:
    """Let the build see how far a long cell has come."""
    if draft := _draft():
        steps = logging.getLogger("renbi.steps")
        steps.addHandler(logging.FileHandler(draft / STEPS, encoding="utf-8"))
        steps.setLevel(logging.DEBUG)
