"""Finished runs of chapters, kept for as long as nothing that they rest on has changed.

A run is filed under a key of what is known beforehand: the chapter's code cells, its parameters,
the data and the module. Its receipt adds what only the run could tell: the files and the other
runs that it read. Anything missing or damaged counts as not kept.
"""

import hashlib
import json
import shutil
import sys
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from nbformat import NotebookNode

from renbi_book import trace
from renbi_book.inputs import contents, sources
from renbi_book.inputs.recorded import RECORDED
from renbi_book.inputs.study import Study
from renbi_book.parameters import PARAMETERS, checked

FOLDER_NAME = ".renbi-cache"
FOLDER_VARIABLE = "RENBI_BUILD_CACHE"  # names the cache to the chapters of a build
NOTEBOOK = "executed.ipynb"
_RECEIPT = "receipt.json"
_RUNS_KEPT = 4  # of one chapter: a summary may read it under other parameters than its page has


@dataclass(frozen=True, eq=False)
class Run:
    """A chapter under some parameters, and the folder that has or will have its results."""

    chapter: str
    notebook: NotebookNode
    changes: dict[str, Any]  # the parameters that differ from the chapter's own
    folder: Path


class Cache:
    """It sees the files as they were when it was made, so an edit during a run outdates the run."""

    def __init__(self, folder: Path, study: Study) -> None:
        self.folder = folder.absolute()
        self._checksums = sources.checksums()
        self._under_every_chapter = [  # a run notes the book's code and records itself
            checksum
            for path, checksum in sorted(self._checksums.items())
            if not (path.is_relative_to(RECORDED) or _is_book_code(path))
        ]
        self._studies = {_source(study.parameters): study}  # so that no data is read twice

    def run_of(self, chapter: str, given: Mapping[str, Any]) -> Run:
        """Of the given parameters, a chapter takes those that it declares."""
        notebook = contents.read(f"book/{chapter}")
        own = {name: v for name, v in contents.declared(notebook).items() if name in PARAMETERS}
        usual, wanted = checked(own), checked(own | dict(given))
        changes = {name: wanted[name] for name in own if wanted[name] != usual[name]}
        cells = [(cell.source, cell.metadata.get("tags")) for cell in contents.code_cells(notebook)]
        study = self._studies.setdefault(_source(wanted), Study(**wanted))
        data = []
        if "dataset" in own:
            data.append(study.fingerprint)
        if "netflix" in own and study.live_netflix:
            data.append(study.live_netflix.fingerprint)
        # A run notes its files by their whole paths, so it is of no use to a copy of the book.
        place = [str(sources.PACKAGE), sys.version]
        facts = json.dumps([cells, changes, data, self._under_every_chapter, place])
        key = hashlib.sha256(facts.encode()).hexdigest()[:32]
        return Run(chapter, notebook, changes, self.folder / chapter / key)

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
                and receipt["libraries"].items() <= _libraries().items()
            )
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None
        return receipt if is_current else None

    def _files_read(self, folder: Path) -> dict[str, str]:
        paths = [Path(name).resolve() for name in trace.notes(folder, "file")]
        for path in set(paths) - self._checksums.keys():  # such as a reader's own module
            self._checksums[path] = sources.file_checksum(path)
        return {str(path): self._checksums[path] for path in paths}

    @contextmanager
    def draft(self, run: Run) -> Iterator[Path]:
        """A folder to run in, which is gone afterwards unless `keep` has taken it."""
        for folder in (self.folder, run.folder.parent):
            if not folder.is_dir():
                _remove(folder)
                folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".draft-", dir=self.folder) as scratch:
            (draft := Path(scratch, "run")).mkdir()
            (draft / trace.NOTES).touch()
            yield draft

    def keep(self, run: Run, draft: Path) -> None:
        if self.stamp(run):  # another process was quicker, and may be reading its results
            return
        receipt = {
            "stamp": uuid.uuid4().hex,
            "made": _contents(draft),
            "read": self._files_read(draft),
            "libraries": _libraries(),
        }
        (draft / _RECEIPT).write_text(json.dumps(receipt), "utf-8")
        _remove(run.folder)
        draft.rename(run.folder)

    def forget(self, chapter: str) -> None:
        _remove(self.folder / chapter)

    def prune(self, chapter: str) -> None:
        """Drop all but a chapter's most recently used runs."""
        runs = sorted(self.folder.glob(f"{chapter}/*"), key=lambda path: path.lstat().st_mtime)
        for folder in runs[:-_RUNS_KEPT]:
            _remove(folder)


def _source(parameters: Mapping[str, Any]) -> str:
    return repr([parameters[name] for name in ("dataset", "hints", "netflix")])


def _is_book_code(path: Path) -> bool:
    # An installed package has the data inside it.
    return path.is_relative_to(sources.PACKAGE) and not path.is_relative_to(sources.DATA)


def _contents(folder: Path) -> dict[str, str]:
    paths = [path for path in folder.iterdir() if path.name != _RECEIPT]
    return {path.name: sources.file_checksum(path) for path in paths}


@cache
def _libraries() -> dict[str, str]:
    """Every installed version. The first on the path wins, as it does in an import."""
    return {own.name: own.version for own in reversed(list(distributions())) if own.name}


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    elif path.exists():
        path.unlink()
