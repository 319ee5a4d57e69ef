"""Finished runs of chapters, kept for as long as nothing that they rest on has changed.

A run is filed under a key of what is known beforehand: the chapter's code cells, its parameters,
the data and the module. Its receipt adds what only the run could tell: the files and the other
runs that it read. Anything missing or damaged counts as not kept.
"""

import hashlib
import json
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

from nbformat import NotebookNode

from renbi.errors import RenbiError, notices
from renbi_book import scratch, trace
from renbi_book.inputs import contents, sources
from renbi_book.inputs.recorded import RECORDED
from renbi_book.parameters import changes_for, with_whole_paths

FOLDER_NAME = ".renbi-cache"
FOLDER_VARIABLE = "RENBI_BUILD_CACHE"  # names the cache to the chapters of a build
OWN_VARIABLE = "RENBI_BUILD_PARAMETERS"  # gives them the parameters that a reader has added
NOTEBOOK = "executed.ipynb"
_RECEIPT = "receipt.json"
_RUNS_KEPT = 4  # of one chapter: a summary may read it under other parameters than its page has
_TRIES = 3

Result = TypeVar("Result")


class Overtaken(RenbiError):
    """A file changed under a run, which may have read either version."""


@dataclass(frozen=True, eq=False)
class Run:
    """A chapter under some parameters, and the folder that has or will have its results."""

    chapter: str
    notebook: NotebookNode
    changes: dict[str, Any]  # the parameters that differ from the chapter's own
    folder: Path
    data: list[Path]


class Cache:
    """It sees the files as they were when it was made, and keeps no run that saw them otherwise.

    `own` has the values of parameters that are not the book's, but some chapter's own.
    """

    def __init__(self, folder: Path, own: Mapping[str, str] | None = None) -> None:
        self.folder = folder.absolute()
        self.own = dict(own or {})
        self._made = time.time()
        self._libraries = sources.libraries()
        self._checksums = sources.checksums()
        self._under_every_chapter = [  # a run notes the book's code and records itself
            path
            for path in sorted(self._checksums)
            if not (path.is_relative_to(RECORDED) or _is_book_code(path))
        ]

    def run_of(self, chapter: str, given: Mapping[str, Any]) -> Run:
        """Of the given parameters, a chapter takes those that it declares."""
        notebook = contents.read(f"book/{chapter}")
        declared = contents.declared(notebook)
        changes = changes_for(declared, self.own | with_whole_paths(given))
        cells = [(cell.source, cell.metadata.get("tags")) for cell in contents.code_cells(notebook)]
        values = with_whole_paths(declared, contents.folder_of(chapter)) | changes
        data = [
            *sources.data_paths(values.get("dataset")),
            *sources.data_paths(values.get("netflix")),
        ]
        files = {str(path): self._checksum(path) for path in self._under_every_chapter + data}
        # A run notes its files by their whole paths, so it is of no use to a copy of the book.
        facts = json.dumps([cells, changes, files, str(sources.PACKAGE), sys.version])
        key = hashlib.sha256(facts.encode()).hexdigest()[:32]
        return Run(chapter, notebook, changes, self._shelf(chapter) / key, data)

    def _shelf(self, chapter: str) -> Path:
        return self.folder / quote(chapter, safe="")

    def _checksum(self, path: Path) -> str:
        if path not in self._checksums:  # such as a data set, or a reader's own module
            self._checksums[path] = _checksum_now(path)
        return self._checksums[path]

    def stamp(self, run: Run) -> str | None:
        """What tells the kept run from any other. None if there is none that is up to date."""
        receipt = self._receipt(run)
        if receipt is None:
            return None
        for chapter, given, stamp in trace.notes(run.folder, "run"):
            if stamp is None or self.stamp(self.run_of(chapter, given)) != stamp:
                return None
        with suppress(OSError):
            run.folder.touch()  # so that `prune` sees it as recent
        return str(receipt["stamp"])

    def could_refresh(self, run: Run) -> bool:
        """Whether a kept run is outdated only by other runs, and those are at hand."""
        return self._receipt(run) is not None and all(
            self.stamp(self.run_of(chapter, given))
            for chapter, given, _ in trace.notes(run.folder, "run")
        )

    def _receipt(self, run: Run) -> dict[str, Any] | None:
        """The run's receipt, if its own files are whole and those that it read are as they were."""
        try:
            receipt = json.loads((run.folder / _RECEIPT).read_bytes())
            is_current = (
                receipt["stamp"]
                and receipt["made"] == _contents(run.folder)
                and receipt["read"] == self._files_read(run.folder)
                and receipt["libraries"].items() <= self._versions().items()
            )
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None
        return receipt if is_current else None

    def _files_read(self, folder: Path) -> dict[str, str]:
        names = trace.notes(folder, "file") + trace.notes(folder, "input")
        paths = [Path(name).resolve() for name in names]
        return {str(path): self._checksum(path) for path in paths}

    def _versions(self) -> dict[str, str]:
        return {name: folder.name for name, folder in self._libraries.items()}

    @contextmanager
    def draft(self, run: Run) -> Iterator[Path]:
        """A folder to run in, which is gone afterwards unless `keep` has taken it."""
        for folder in (self.folder, run.folder.parent):
            if not folder.is_dir():
                _remove(folder)
                folder.mkdir(parents=True, exist_ok=True)
        with scratch.folder(self.folder) as own:
            (draft := own / "run").mkdir()
            (draft / trace.NOTES).touch()
            yield draft

    def refuse_if_overtaken(self, run: Run, draft: Path) -> None:
        """An edit that was undone leaves the checksum as it was, but not the file's times."""
        read, written = (
            {Path(name).resolve() for name in trace.notes(draft, kind)}
            for kind in ("file", "wrote")
        )
        noted = sorted(read - written)  # the run's own writing, such as of a record, is no edit
        for path in [*self._under_every_chapter, *run.data, *noted, *self._libraries.values()]:
            if _touched_since(self._made, path) or self._checksum(path) != _checksum_now(path):
                raise Overtaken(f"{path} changed before {run.chapter} had finished")
        for path, changed in _inputs(draft):
            if path.stat().st_mtime_ns != changed:
                raise Overtaken(f"{path} changed before {run.chapter} had finished")

    def keep(self, run: Run, draft: Path) -> None:
        self.refuse_if_overtaken(run, draft)
        if self.stamp(run):  # another process was quicker, and may be reading its results
            return
        for path, _ in _inputs(draft):
            trace.note_in(draft, "input", str(path))
            self._checksums.pop(path, None)  # the run may have had it made anew
        receipt = {
            "stamp": uuid.uuid4().hex,
            "made": _contents(draft),
            "read": self._files_read(draft),
            "libraries": self._versions(),
        }
        (draft / _RECEIPT).write_text(json.dumps(receipt), "utf-8")
        _remove(run.folder)
        draft.rename(run.folder)

    def forget(self, chapter: str) -> None:
        _remove(self._shelf(chapter))

    def prune(self, chapter: str) -> None:
        """Drop all but a chapter's most recently used runs, and what killed builds have left."""
        runs = sorted(self._shelf(chapter).glob("*"), key=lambda path: path.lstat().st_mtime)
        unnamed_drafts = self.folder.glob(".draft-*")  # of version 0.2
        for folder in [*runs[:-_RUNS_KEPT], *unnamed_drafts]:
            _remove(folder)
        scratch.sweep(self.folder)


def undisturbed(work: Callable[[Cache], Result], folder: Path, own: Mapping[str, str]) -> Result:
    """Do some work with the cache, and start again from the new files if an edit overtakes it."""
    for _ in range(_TRIES - 1):
        try:
            return work(Cache(folder, own))
        except Overtaken as edit:
            notices.warning(f"{edit}, so that run is dropped and starts again")
    return work(Cache(folder, own))


def _inputs(draft: Path) -> list[tuple[Path, int]]:
    """The files that a run's own cells opened, each with its time of change then.

    One that the run has also written, or has removed, is only its scratch paper.
    """
    written = {Path(name).resolve() for name in trace.notes(draft, "wrote")}
    opened = [(Path(name).resolve(), changed) for name, changed in trace.notes(draft, "opened")]
    return [(path, changed) for path, changed in opened if path.is_file() and path not in written]


def _checksum_now(path: Path) -> str:
    return sources.file_checksum(path) if path.is_file() else "no file"


def _touched_since(moment: float, path: Path) -> bool:
    """A time that is still to come tells only of a wrong clock."""
    try:
        statuses = path.stat(), path.lstat()  # a link may have pointed elsewhere meanwhile
    except OSError:
        return True
    times = [when for status in statuses for when in (status.st_mtime, status.st_ctime)]
    return any(moment <= when <= time.time() for when in times)


def _is_book_code(path: Path) -> bool:
    # An installed package has the data inside it.
    return path.is_relative_to(sources.PACKAGE) and not path.is_relative_to(sources.DATA)


def _contents(folder: Path) -> dict[str, str]:
    paths = [path for path in folder.iterdir() if path.name != _RECEIPT]
    return {path.name: sources.file_checksum(path) for path in paths}


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    elif path.exists():
        path.unlink()
