"""A chapter under some parameters, and all that its results rest on."""

import copy
import hashlib
import json
import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from nbformat import NotebookNode
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook
from platformdirs import user_cache_path

from renbi_book.inputs import contents, sources
from renbi_book.parameters import DATA_PARAMETERS, changes_for, with_whole_paths
from renbi_book.saved import fingerprint

CACHE_NAME = ".renbi-cache"
PROVENANCE = "provenance"  # which describes the build itself
_VARIABLE = "RENBI_BUILD"
_READS_RESULTS = re.compile(r"renbi_book\.(saved|judging\b.*\bchecks)")


@dataclass(frozen=True)
class Book:
    root: Path
    cache: Path
    own_parameters: Mapping[str, str]  # as typed, for those that a reader has added

    def as_environment(self) -> dict[str, str]:
        """How a build tells its chapters where the other chapters' runs are."""
        return {_VARIABLE: json.dumps([str(self.root), str(self.cache), self.own_parameters])}

    @classmethod
    def current(cls) -> Self:
        """That of the running build, or else the one that `make book` uses."""
        if _VARIABLE in os.environ:
            root, cache, own = json.loads(os.environ[_VARIABLE])
            return cls(Path(root), Path(cache), own)
        if sources.IS_INSTALLED or not os.access(sources.ROOT, os.W_OK):
            return cls(sources.ROOT, user_cache_path("renbi") / "chapters", {})
        return cls(sources.ROOT, sources.ROOT / "_build" / CACHE_NAME, {})


@dataclass(frozen=True, eq=False)
class Run:
    book: Book
    chapter: str
    notebook: NotebookNode
    given: Mapping[str, Any]  # of which the chapter takes those that it declares

    @property
    def folder(self) -> Path:
        return (self.book.root / "book" / self.chapter).parent

    @property
    def is_readers_page(self) -> bool:
        return self.chapter not in fingerprint.presenters(self.book.root)

    @property
    def code(self) -> str:
        return "\n".join(cell.source for cell in contents.code_cells(self.notebook))

    @property
    def is_summary(self) -> bool:
        """Whether it reads the results of other chapters."""
        return bool(_READS_RESULTS.search(self.code))

    @property
    def may_be_kept(self) -> bool:
        """The others may rest on what no fingerprint covers, so they run every time."""
        return not (self.is_readers_page or self.is_summary or self.chapter == PROVENANCE)

    @cached_property
    def declared(self) -> dict[str, Any]:
        return contents.declared(self.notebook)

    @cached_property
    def changes(self) -> dict[str, Any]:
        """The parameters that differ from the chapter's own."""
        given = {**self.book.own_parameters, **with_whole_paths(self.given)}
        return changes_for(self.declared, given)

    def with_parameters(self, values: Mapping[str, Any]) -> NotebookNode:
        """A copy of the notebook, with papermill's cell for these values."""
        notebook = load_notebook_node(copy.deepcopy(self.notebook))
        return parameterize_notebook(notebook, dict(values)) if values else notebook

    def data_files(self) -> list[Path]:
        values = with_whole_paths(self.declared, self.folder) | self.changes
        sets = (values.get(name) for name in DATA_PARAMETERS)
        return [path for source in sets for path in fingerprint.of_data_set(source)]

    def files(self) -> list[Path]:
        return [
            *fingerprint.shared_code_and_data(self.book.root),
            *fingerprint.readers_files(self.book.root),
            *fingerprint.named_in(self.code, self.book.root),
            *self.data_files(),
        ]

    def key(self) -> str:
        """The same for any two runs that must give the same results. Prose plays no part."""
        code = contents.code_cells(self.notebook)
        cells = [(cell.source, cell.metadata.get("tags")) for cell in code]
        data = [str(path) for path in self.data_files()]
        facts = [cells, self.changes, data, fingerprint.checksum(self.files()), sys.version]
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:32]
