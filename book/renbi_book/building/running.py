"""Run the chapters with papermill, several at once, and say how far each has come."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import nbformat
import psutil
import yaml

from renbi.errors import RenbiError, notices
from renbi.runtime.blocks import threads
from renbi_book import reruns, sources

_REPORT_SECONDS = 10
_LONGEST = ("comparison", "spectral", "time", "accuracy", "cubic", "spectrum", "diversity")


def own_kernel(folder: Path) -> dict[str, str]:
    """An environment in which Jupyter's `python3` is this Python, whatever else is installed."""
    (spec := folder / "kernels" / "python3").mkdir(parents=True, exist_ok=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    kernel = {"argv": argv, "display_name": "Python 3", "language": "python"}
    (spec / "kernel.json").write_text(json.dumps(kernel), "utf-8")
    searched = filter(None, [str(folder), os.environ.get("JUPYTER_PATH")])
    return {"JUPYTER_PATH": os.pathsep.join(searched)}


@contextmanager
def started(
    tool: str, arguments: Sequence[str], log: Path, environment: Mapping[str, str]
) -> Iterator[subprocess.Popen]:
    """A tool that runs into `log`, and is killed with its children if it outlasts the block."""
    # Through this interpreter, since its scripts need not be on the PATH.
    (script,) = entry_points(group="console_scripts", name=tool)
    launch = f"from {script.module} import {script.attr} as main; main()"
    command, env = [sys.executable, "-P", "-c", launch, *arguments], {**os.environ, **environment}
    with (
        log.open("wb") as out,
        subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=out, env=env) as run,
    ):
        try:
            yield run
        finally:
            if run.poll() is None:
                _kill_tree(run.pid)


def _kill_tree(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        root = psutil.Process(pid)
        for member in [*root.children(recursive=True), root]:
            with suppress(psutil.NoSuchProcess):
                member.kill()


@dataclass(eq=False)
class Chapter:
    path: Path  # of its notebook, which papermill fills in
    parameters: dict[str, Any]
    start: float = 0
    steps_reported: int = 0

    @property
    def name(self) -> str:
        return self.path.stem


def _turn(chapter: Chapter) -> int:
    """The longest start first, and those that reuse the others' results last."""
    if chapter.name in _LONGEST:
        return _LONGEST.index(chapter.name)
    return len(_LONGEST) + (1 if chapter.name in reruns.SUMMARIES else 0)


def run_chapters(chapters: Sequence[Chapter], scratch: Path, at_once: int) -> None:
    waiting = sorted(chapters, key=_turn)
    at_once = min(at_once, len(waiting))
    environment = own_kernel(scratch) | {sources.RESULTS_FOLDER: str(scratch)}
    for library in ("NUMBA", "OMP", "OPENBLAS", "MKL"):
        environment[f"{library}_NUM_THREADS"] = str(max(threads() // max(at_once, 1), 1))
    running: dict[Chapter, subprocess.Popen] = {}
    reported = time.monotonic()
    with ExitStack() as stack:
        while waiting or running:
            while waiting and len(running) < at_once:
                chapter = waiting.pop(0)
                number = len(chapters) - len(waiting)
                notices.info(f"[{number}/{len(chapters)}] running {chapter.name}")
                running[chapter] = stack.enter_context(_papermill(chapter, scratch, environment))
                reported = chapter.start = time.monotonic()
            time.sleep(0.1)
            for chapter in [c for c, process in running.items() if process.poll() is not None]:
                _finish(chapter, running.pop(chapter).returncode, scratch)
            if running and time.monotonic() - reported > _REPORT_SECONDS:
                notices.info("    " + "; ".join(_progress(c, scratch) for c in running))
                reported = time.monotonic()


def _papermill(chapter: Chapter, scratch: Path, environment: dict[str, str]) -> Any:
    values, path = scratch / f"{chapter.name}.yml", str(chapter.path)
    values.write_text(yaml.safe_dump(chapter.parameters), "utf-8")
    return started(
        "papermill",
        [path, path, "-f", str(values), "--no-progress-bar"],
        scratch / f"{chapter.name}.log",
        environment | {sources.STEPS_FILE: str(scratch / f"{chapter.name}.steps")},
    )


def _unfinished(notebook: Any) -> tuple[int, int, Any] | None:
    """The number of the code cell that runs or has failed, their count, and that cell."""
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    code = [cell for cell in code if "injected-parameters" not in cell["metadata"].get("tags", [])]
    for position, cell in enumerate(code, 1):
        if cell["metadata"].get("papermill", {}).get("status") in ("failed", "running"):
            return position, len(code), cell
    return None


def _progress(chapter: Chapter, scratch: Path) -> str:
    words = f"{chapter.name}, {time.monotonic() - chapter.start:.0f} s"
    with suppress(OSError, ValueError):  # either file may be half written
        if found := _unfinished(json.loads(chapter.path.read_bytes())):
            words += f": cell {found[0]} of {found[1]}"
        steps = (scratch / f"{chapter.name}.steps").read_text("utf-8").splitlines()
        if len(steps) > chapter.steps_reported:
            words, chapter.steps_reported = f"{words}, {steps[-1]}", len(steps)
    return words


def _finish(chapter: Chapter, status: int, scratch: Path) -> None:
    notebook = nbformat.read(chapter.path, as_version=4)
    if status:
        log = (scratch / f"{chapter.name}.log").read_text("utf-8", "replace")
        place, cause = "", log.strip().rpartition("\n")[2]
        if found := _unfinished(notebook):
            position, _, cell = found
            opening = cell.source.strip().partition("\n")[0]
            place = f" in code cell {position} ({opening})"
            cause = next((f"{o.ename}: {o.evalue}" for o in cell.outputs if "ename" in o), cause)
        raise RenbiError(f"chapter {chapter.name} failed{place}:\n{cause}")
    for cell in notebook.cells:
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.metadata.tags.append("hide-input")
            prompt = "Parameters changed for this build"
            cell.metadata["mystnb"] = {"code_prompt_show": prompt, "code_prompt_hide": prompt}
    # Papermill's record names scratch paths, which have no place in a download.
    notebook.metadata["papermill"] = {"duration": time.monotonic() - chapter.start}
    nbformat.write(notebook, chapter.path)
