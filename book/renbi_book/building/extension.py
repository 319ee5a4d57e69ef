"""The Sphinx extension that makes `jupyter-book build .` and `renbi book` give the same site."""

import json
import os
import shlex
from contextlib import ExitStack, chdir, suppress
from functools import partial
from pathlib import Path
from typing import Any

from docutils import nodes
from myst_nb.sphinx_ import NbMetadataCollector
from sphinx.application import Sphinx

from renbi_book import scratch, trace
from renbi_book.building import links, site
from renbi_book.inputs import contents
from renbi_book.saved import running
from renbi_book.saved.cache import FOLDER_VARIABLE, Cache, Overtaken
from renbi_book.saved.sharing import CHAPTERS, SUMMARIES

_INSTALL = "$ pip install ."
_LAST = "tag_shown-last"
_scratch = ExitStack()  # the folders of one build


def _start(app: Sphinx) -> None:
    html = Path(app.outdir)
    site.remove_leftovers(html)
    foreign = site.foreign_files(html)
    folder = _scratch.enter_context(scratch.folder())
    os.environ.update({FOLDER_VARIABLE: str(folder)}, **running.own_kernel(folder))

    def finish(*_: Any) -> None:
        _scratch.close()
        _wrap_notebooks(html)
        site.write_manifest(html, site.files(html) - foreign)

    app.connect("build-finished", finish, priority=900)


def _summaries_last(app: Sphinx, env: Any, pages: list[str]) -> None:
    pages.sort(key=lambda page: contents.name_of(page) in SUMMARIES)


def _before_chapter(app: Sphinx, page: str, _: list[str]) -> None:
    """Let a chapter that Sphinx is about to run save its results, so that no summary repeats it."""
    os.environ.pop(trace.DRAFT_VARIABLE, None)
    source = Path(app.env.doc2path(page))
    if contents.name_of(page) in CHAPTERS.values():
        with chdir(source.parent):  # where the chapter runs
            cache = Cache(Path(os.environ[FOLDER_VARIABLE]))
            run = cache.run_of(contents.name_of(page), {})
        draft = _scratch.enter_context(cache.draft(run))
        os.environ[trace.DRAFT_VARIABLE] = str(draft)
        app.env.temp_data["keep"] = partial(cache.keep, run, draft)


def _after_chapter(app: Sphinx, _: Any) -> None:
    if keep := app.env.temp_data.get("keep"):
        with suppress(Overtaken):  # a summary will run the chapter again
            keep()


def _code_last(app: Sphinx, doctree: nodes.document) -> None:
    """A cell that must run first, but that no reader should meet first, ends its page."""
    cells = [cell for cell in doctree.findall(nodes.container) if _LAST in cell["classes"]]
    for cell in cells:
        *_, last_section = doctree.findall(nodes.section)
        cell.parent.remove(cell)
        last_section.append(cell)


def _every_page_is_stale(app: Sphinx, env: Any, *_: Any) -> list[str]:
    # Sphinx watches a page's source, but not the module or the data that the page runs on.
    return list(env.found_docs)


def _note_run_time(app: Sphinx, _: Any) -> None:
    """Give the table of run times papermill's figures when papermill did the running."""
    env: Any = app.env
    if record := env.metadata[env.docname].get("papermill"):
        data: Any = {
            "mtime": Path(env.doc2path(env.docname)).stat().st_mtime,
            "runtime": json.loads(record)["duration"],
            "method": "papermill",
            "succeeded": True,
        }
        NbMetadataCollector.set_exec_data(env, env.docname, data)


def _wrap_notebooks(html: Path) -> None:
    """The scripts with which `downloads.js` saves a notebook from a site on disk."""
    for page in contents.pages():
        path = html / "_sources" / f"{page}.ipynb"
        if path.exists():
            call = f"saveNotebook({json.dumps(path.name)}, {json.dumps(path.read_text('utf-8'))});"
            path.with_suffix(".ipynb.js").write_text(call, "utf-8")


def _link_to_repository(
    app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: Any
) -> None:
    if doctree is not None:
        is_notebook = "kernelspec" in app.env.metadata[page]
        # `renbi book` has put executed notebooks in the place of the sources.
        ending = context.get("source_endings", {}).get(page, context["page_source_suffix"])
        context["header_buttons"][:0] = links.repository_buttons(page + ending, is_notebook)


def _clone_before_installing(app: Sphinx, doctree: nodes.document) -> None:
    """Only the build knows the repository's address."""
    for block in list(doctree.findall(nodes.literal_block)):
        if block.astext().strip() == _INSTALL and (home := links.repository()):
            steps = f"$ git clone {shlex.quote(home)} renbi\n$ cd renbi\n{_INSTALL}"
            block.replace_self(nodes.literal_block(steps, steps, language="console"))


def _drop_thebe(app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: Any) -> None:
    # Jupyter Book adds this unused script twice, which is an error in the browser's console.
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename}{s.attributes.get('body')}"]


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", _start, priority=1)
    app.connect("env-get-outdated", _every_page_is_stale)
    app.connect("env-before-read-docs", _summaries_last)
    app.connect("source-read", _before_chapter)
    app.connect("doctree-read", _after_chapter)
    app.connect("doctree-read", _code_last)
    app.connect("doctree-read", _clone_before_installing)
    app.connect("doctree-read", _note_run_time, priority=900)
    app.connect("html-page-context", _link_to_repository, priority=600)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True}
