"""Executed notebooks, kept for as long as nothing that they rest on has changed."""

import json
import uuid
from contextlib import suppress
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from renbi_book.saved import fingerprint
from renbi_book.saved.kernels import Kernels
from renbi_book.saved.runs import Run

_RUNS_KEPT = 4  # of one chapter: a summary may read it under other parameters than its page has


def executed(run: Run, kernels: Kernels) -> NotebookNode:
    """The kept run, or else a new one, which is kept unless an edit overtook it."""
    if not run.may_be_kept:
        return kernels.execute(run)
    if notebook := kept(run):
        return notebook
    before = _stamps(run)
    notebook = kernels.execute(run)
    path, versions = _path(run), _versions()
    if _stamps(run) != before:
        return notebook
    if quicker := kept(run):  # another process's, whose timings a page may already show
        return quicker
    with suppress(OSError):  # a cache that cannot be written costs only time
        _write(path, {"libraries": versions, "notebook": notebook})
        _prune(run)
    return notebook


def kept(run: Run) -> NotebookNode | None:
    """Anything missing or damaged counts as not kept."""
    if not run.may_be_kept:
        return None
    path = _path(run)
    try:
        stored = json.loads(path.read_bytes())
        # A library that was added since, such as JupyterLab, changes no result.
        is_current = stored["libraries"].items() <= _versions().items()
        notebook = nbformat.from_dict(stored["notebook"])
        path.touch()  # so that `_prune` sees it as recent
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None
    return notebook if is_current else None


def forget(run: Run) -> None:
    for path in _all_runs(run):
        path.unlink()


def _path(run: Run) -> Path:
    return run.book.cache / f"{run.chapter}.{run.key()}.json"


def _all_runs(run: Run) -> list[Path]:
    return list(run.book.cache.glob(f"{run.chapter}.*"))


def _versions() -> dict[str, str]:
    return {name: folder.name for name, folder in fingerprint.libraries().items()}


def _stamps(run: Run) -> fingerprint.Stamps:
    return fingerprint.stamps([*run.files(), *fingerprint.libraries().values()])


def _write(path: Path, content: object) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{uuid.uuid4().hex}")
    draft.write_text(json.dumps(content), "utf-8")
    draft.replace(path)


def _prune(run: Run) -> None:
    by_age = sorted(_all_runs(run), key=lambda path: path.stat().st_mtime)
    for path in by_age[:-_RUNS_KEPT]:
        path.unlink()
