"""The Sphinx extension that builds the book: it runs the chapters, and replaces the last site."""

import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
from myst_nb.core.read import standard_nb_read
from myst_nb.sphinx_ import NbMetadataCollector
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util.logging import NAMESPACE, WarningStreamHandler

from renbi.errors import RenbiError, notices
from renbi_book.building import planning, running, site
from renbi_book.inputs import contents
from renbi_book.saved.runs import CACHE_NAME, Book

WARNINGS = "warnings.txt"  # beside the site
_DRAFT = ".renbi-draft"


class _Stopped(SphinxError):
    category = "The build stopped"


@contextmanager
def _reported() -> Iterator[None]:
    """Under `jupyter-book`, nobody else prints our notices, and our errors would be called bugs."""
    if not notices.handlers:
        notices.addHandler(logging.StreamHandler())
        notices.setLevel(logging.INFO)
    try:
        yield
    except (RenbiError, OSError) as error:
        raise _Stopped(str(error)) from None


@_reported()
def _start(app: Sphinx, config: Any) -> None:
    """Run the chapters before anything is written, and have Sphinx write to a draft."""
    root, html = Path(app.srcdir), Path(app.outdir)
    site.check_destination(html)
    plan = config.renbi_plan or planning.plan(root, [], {})
    notebooks = running.notebooks(Book(root, html.parent / CACHE_NAME, plan.own_parameters), plan)
    draft = html.parent / _DRAFT
    shutil.rmtree(draft, ignore_errors=True)  # of a build that was killed
    app.outdir = type(app.outdir)(draft)
    app.connect("source-read", partial(_hand_over, notebooks))
    app.connect("build-finished", partial(_finish, html, _warnings_from_now(root)), priority=900)


def _hand_over(
    notebooks: dict[str, NotebookNode], app: Sphinx, page: str, source: list[str]
) -> None:
    """Give MyST-NB the executed notebook in place of the page's source."""
    if (notebook := notebooks.get(contents.name_of(page))) is None:
        return
    env: Any = app.env
    source[0] = nbformat.writes(notebook)
    # It chooses a reader by how a path ends, so a whole path chooses for one page.
    env.mystnb_config.custom_formats[str(env.doc2path(page))] = standard_nb_read, {}, False
    if "duration" in (times := notebook.metadata.papermill):
        ended = datetime.fromisoformat(times["end_time"]).timestamp()
        row: Any = {"mtime": ended, "runtime": times["duration"], "method": "papermill"}
        NbMetadataCollector.set_exec_data(env, page, row | {"succeeded": True})


def _every_page_is_stale(app: Sphinx, env: Any, *_: Any) -> list[str]:
    # Sphinx watches a page's source, but not the module or the data that the page runs on.
    return list(env.found_docs)


def _warnings_from_now(root: Path) -> list[str]:
    """A list that grows by each warning that Sphinx prints."""
    warnings = []

    def note(record: logging.LogRecord) -> bool:
        warnings.append(record.getMessage().replace(f"{root}{os.sep}", ""))
        return True

    for handler in logging.getLogger(NAMESPACE).handlers:
        if isinstance(handler, WarningStreamHandler):
            handler.addFilter(note)
    return warnings


@_reported()
def _finish(html: Path, warnings: list[str], app: Sphinx, error: Exception | None) -> None:
    draft = Path(app.outdir)
    app.outdir = type(app.outdir)(html)
    try:
        if error is None:
            site.publish(draft, html)
            (html.parent / WARNINGS).write_text("\n".join(warnings), "utf-8")
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("renbi_plan", None, "")  # from `renbi book`
    app.connect("config-inited", _start)
    app.connect("env-get-outdated", _every_page_is_stale)
    return {"parallel_read_safe": True}
