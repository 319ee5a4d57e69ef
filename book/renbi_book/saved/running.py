"""Run chapters with papermill, several at once, and say how far each has come."""

import json
import os
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path

import nbformat
import psutil
import yaml

from renbi.errors import RenbiError, notices
from renbi.reading.datasets.movielens import data_folder
from renbi.runtime.blocks import threads
from renbi_book import trace
from renbi_book.inputs.contents import folder_of
from renbi_book.saved import failures
from renbi_book.saved.cache import FOLDER_VARIABLE, NOTEBOOK, OWN_VARIABLE, Cache, Run

_REPORT_SECONDS = 10
_MOST_STARTS = 3
# JupyterLab installs this checker of addresses, which takes seconds to import and is not needed.
_SKIP_SLOW_IMPORT = "import sys; sys.modules['rfc3987_syntax'] = None"


def own_kernel(folder: Path) -> dict[str, str]:
    """An environment in which Jupyter's `python3` is this Python, whatever else is installed."""
    (spec := folder / "kernels" / "python3").mkdir(parents=True, exist_ok=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    argv += [f"--ext={trace.__name__}", "--IPKernelApp.reraise_ipython_extension_failures=True"]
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
    launch = f"{_SKIP_SLOW_IMPORT}; from {script.module} import {script.attr} as main; main()"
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
class _Job:
    run: Run
    draft: Path
    process: subprocess.Popen
    start: float
    steps_reported: int = 0


def run_chapters(
    runs: Sequence[Run],
    cache: Cache,
    at_once: int = 1,
    report: Callable[[str], None] = notices.info,
) -> None:
    """Each one goes into the cache as it ends, so that an error in the next loses nothing."""
    waiting = list(runs)
    at_once = min(at_once, len(waiting))
    running: list[_Job] = []
    starts: Counter[Run] = Counter()
    reported = time.monotonic()
    with ExitStack() as stack:
        while waiting or running:
            while waiting and len(running) < at_once:
                run = waiting.pop(0)
                starts[run] += 1
                count = f"[{len(starts)}/{len(runs)}] " if len(runs) > 1 else ""
                report(f"{count}running {run.chapter}")
                running.append(stack.enter_context(_job(run, cache, max(threads() // at_once, 1))))
                reported = time.monotonic()
            time.sleep(0.1)
            for job in [job for job in running if job.process.poll() is not None]:
                running.remove(job)
                if _never_started(job) and starts[job.run] < _MOST_STARTS:
                    report(f"the kernel of {job.run.chapter} did not start; trying again")
                    waiting.insert(0, job.run)
                else:
                    _finish(job, cache)
            if running and time.monotonic() - reported > _REPORT_SECONDS:
                report("    " + "; ".join(map(_progress, running)))
                reported = time.monotonic()


def _never_started(job: _Job) -> bool:
    """Kernels that start together may pick the same port, and one then fails before any cell."""
    if job.process.returncode == 0:
        return False
    cells = nbformat.read(job.draft / NOTEBOOK, as_version=4).cells
    return not any(cell.metadata.get("papermill", {}).get("start_time") for cell in cells)


@contextmanager
def _job(run: Run, cache: Cache, thread_count: int) -> Iterator[_Job]:
    with cache.draft(run) as draft:
        scratch, path = draft.parent, str(draft / NOTEBOOK)
        nbformat.write(run.notebook, path)
        (scratch / "values.yml").write_text(yaml.safe_dump(run.changes), "utf-8")
        environment = own_kernel(scratch)
        environment |= {FOLDER_VARIABLE: str(cache.folder), trace.DRAFT_VARIABLE: str(draft)}
        environment["RENBI_DATA"] = str(data_folder().absolute())  # it runs in another folder
        environment[OWN_VARIABLE] = json.dumps(cache.own)
        for library in ("NUMBA", "OMP", "OPENBLAS", "MKL"):
            environment[f"{library}_NUM_THREADS"] = str(thread_count)
        # Papermill would read braces in a folder's name as a template.
        escaped = path.replace("{", "{{").replace("}", "}}")
        arguments = [escaped, escaped, "-f", str(scratch / "values.yml"), "--no-progress-bar"]
        arguments += ["--cwd", str(folder_of(run.chapter))]
        with started("papermill", arguments, scratch / "log", environment) as process:
            yield _Job(run, draft, process, time.monotonic())


def _progress(job: _Job) -> str:
    words = f"{job.run.chapter}, {time.monotonic() - job.start:.0f} s"
    with suppress(OSError, ValueError):  # either file may be half written
        if found := failures.last_begun(json.loads((job.draft / NOTEBOOK).read_bytes())):
            words += f": cell {found[0]} of {found[1]}"
        steps = (job.draft / trace.STEPS).read_text("utf-8").splitlines()
        if len(steps) > job.steps_reported:
            words += f", {steps[-1]}"
            job.steps_reported = len(steps)
    return words


def _finish(job: _Job, cache: Cache) -> None:
    notebook = nbformat.read(job.draft / NOTEBOOK, as_version=4)
    if job.process.returncode:
        cache.refuse_if_overtaken(job.run, job.draft)  # half an edit may be the cause
        log = (job.draft.parent / "log").read_text("utf-8", "replace")
        raise RenbiError(failures.in_words(job.run.chapter, notebook, log, job.process.returncode))
    # Papermill's record names scratch paths, which have no place in a download.
    notebook.metadata["papermill"] = {"duration": time.monotonic() - job.start}
    nbformat.write(notebook, job.draft / NOTEBOOK)
    cache.keep(job.run, job.draft)
