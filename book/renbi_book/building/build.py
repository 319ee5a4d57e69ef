"""`renbi book`: run what has changed with papermill, and render with Jupyter Book."""

import copy
import logging
import os
import re
import shutil
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
import yaml
from papermill.translators import translate_parameters

from renbi.errors import RenbiError, notices
from renbi.runtime import memory
from renbi.runtime.blocks import threads
from renbi_book import scratch
from renbi_book.building import site
from renbi_book.building.links import to_notebooks
from renbi_book.inputs import contents, sources
from renbi_book.inputs.study import Study
from renbi_book.parameters import DATA_PARAMETERS, PARAMETERS, in_books_terms, nearest
from renbi_book.saved import running
from renbi_book.saved.cache import FOLDER_NAME, NOTEBOOK, Cache, Overtaken, Run, undisturbed
from renbi_book.saved.failures import without_colours
from renbi_book.saved.sharing import SUMMARIES
from renbi_book.wording import counted, listing

WARNINGS = "warnings.txt"  # beside the site
ALWAYS_RUN = "provenance"  # it describes the build itself
_LONGEST = ("accuracy", "comparison", "spectral", "cubic", "time", "spectrum", "echo", "where")
_FEWEST_LINKS = 5
_CHAPTER_BYTES = 700e6  # the most that one takes on MovieLens-100K
_LINKS_IN_MEMORY = 4_000_000  # chapters run side by side while their data adds up to less


def build(
    chapters: Sequence[str], given: Mapping[str, Any], out: Path, force: bool = False
) -> Path:
    """Build the site into `out/html`, and return its front page."""
    pages = contents.chapters()
    chosen = {_named(chapter, pages) for chapter in chapters} or set(pages)
    chosen.add(ALWAYS_RUN)
    own = _readers_parameters(given, pages)
    study = Study(**{name: value for name, value in given.items() if name not in own})
    with _advice_in_books_terms():
        _check_data(study)
    html = out / "html"
    site.check_destination(html)

    folder = out / FOLDER_NAME
    forgetting = Cache(folder)
    for chapter in chosen if force else [ALWAYS_RUN]:
        forgetting.forget(chapter)
    notebooks = undisturbed(partial(_executed, pages, chosen, study), folder, own)

    with scratch.folder() as work:
        stage = work / "source"
        _stage(stage)
        for chapter, notebook in notebooks.items():
            (stage / f"{pages[chapter]}.md").unlink(missing_ok=True)
            nbformat.write(notebook, stage / f"{pages[chapter]}.ipynb")
        for path in [*stage.rglob("*.md"), *stage.rglob("*.ipynb")]:
            page = path.relative_to(stage).as_posix()
            path.write_text(to_notebooks(path.read_text("utf-8"), page, pages.values()), "utf-8")
        notices.info("rendering the site")
        site.publish(_render(stage, work / "render.log"), html)
        _pass_on_warnings(work / "render.log", stage, out / WARNINGS)
    return html / "index.html"


def _named(typed: str, chapters: Collection[str]) -> str:
    """The chapter that this is the name or the file of."""
    if contents.name_of(typed) in chapters:
        return contents.name_of(typed)
    for chapter in sorted(chapters, key=len):
        if Path(chapter).name == Path(typed).stem:
            return chapter
    raise nearest("chapter", Path(typed).stem, chapters)


def _readers_parameters(given: Mapping[str, Any], pages: Mapping[str, str]) -> dict[str, str]:
    """The given parameters that are not the book's. Some chapter must declare each."""
    own = {name: str(value) for name, value in given.items() if name not in PARAMETERS}
    declared = [name for page in pages.values() for name in contents.declared(contents.read(page))]
    for unknown in own.keys() - declared:
        raise nearest("parameter", unknown, dict.fromkeys([*PARAMETERS, *declared]))
    return own


@contextmanager
def _advice_in_books_terms() -> Iterator[None]:
    def reword(notice: logging.LogRecord) -> bool:
        notice.msg, notice.args = in_books_terms(notice.getMessage()), ()
        return True

    notices.addFilter(reword)
    try:
        yield
    except RenbiError as error:
        raise RenbiError(in_books_terms(str(error))) from None
    finally:
        notices.removeFilter(reword)


def _check_data(study: Study) -> None:
    """Refuse bad data before any chapter runs."""
    for name in DATA_PARAMETERS:
        source = study.parameters[name]
        if source == "-" or (source and Path(source).is_fifo()):
            raise RenbiError(f"each chapter reads {name} anew, so it must be a file, not a pipe")
    for data in filter(None, (study, study.live_netflix)):
        users, items, links = data.size.values()
        if min(users, items) < 2 or data.parts[0][0].links.nnz < _FEWEST_LINKS:
            raise RenbiError(
                f"{data.label} has {users} users, {items} items and {links} links; the book "
                f"needs 2 users, 2 items and {_FEWEST_LINKS} training links"
            )
    study.example_user(study.network)


def _at_once(study: Study) -> int:
    links = sum(data.size["links"] for data in (study, study.live_netflix) if data)
    fitting = int(memory.budget() / _CHAPTER_BYTES)
    return max(min(threads(), _LINKS_IN_MEMORY // links + 1, fitting), 1)


def _executed(
    chapters: Collection[str], chosen: Collection[str], study: Study, cache: Cache
) -> dict[str, nbformat.NotebookNode]:
    """Run the chosen chapters that are outdated. Return each with its outputs, or its stub."""
    runs = [cache.run_of(chapter, study.given) for chapter in chapters]
    kept = [run for run in runs if cache.stamp(run)]
    if kept:
        names = listing(run.chapter for run in kept)
        notices.info(f"kept {counted(len(kept), 'unchanged chapter')}: {names}")
    outdated = [run for run in runs if run not in kept]
    first = [run for run in outdated if run.chapter in chosen and run.chapter not in SUMMARIES]
    running.run_chapters(sorted(first, key=_turn), cache, _at_once(study))
    # One at a time, or two summaries might both run a chapter that they lack.
    for run in outdated:
        if run.chapter in SUMMARIES and (run.chapter in chosen or cache.could_refresh(run)):
            running.run_chapters([run], cache)

    stubs = [run.chapter for run in runs if not cache.stamp(run)]
    for chapter in set(stubs) & set(chosen):  # a summary, which ran a chapter on newer files
        raise Overtaken(f"a file changed before {chapter} had finished")
    if stubs:
        notices.warning(
            f"the site has only a stub for {listing(stubs)}, for want of a run with this code, "
            "data and parameters; name no chapter to run all that are outdated"
        )
    notebooks = {}
    for run in runs:
        notebooks[run.chapter] = (
            _stub(run) if run.chapter in stubs else _with_outputs(run, study.given)
        )
        cache.prune(run.chapter)
    return notebooks


def _turn(run: Run) -> int:
    """The longest start first."""
    return _LONGEST.index(run.chapter) if run.chapter in _LONGEST else len(_LONGEST)


def _stage(stage: Path) -> None:
    ignore = shutil.ignore_patterns("*.ipynb", ".*", "renbi_book")
    site.copy_folder(sources.ROOT / "book", stage / "book", ignore)
    # A chapter that is listed with its ending becomes a notebook too.
    toc = (sources.ROOT / "_toc.yml").read_text("utf-8-sig")
    for page, path in contents.files().items():
        toc = toc.replace(page + path.suffix, page)
        if path.suffix == ".ipynb":
            shutil.copyfile(path, stage / f"{page}.ipynb")
    (stage / "_toc.yml").write_text(toc, "utf-8")
    config = yaml.safe_load((sources.ROOT / "_config.yml").read_text("utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    endings = {page: path.suffix for page, path in contents.files().items()}
    config["sphinx"]["config"].setdefault("html_context", {})["source_endings"] = endings
    (stage / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")


def _with_outputs(run: Run, given: Mapping[str, Any]) -> nbformat.NotebookNode:
    """Today's text around the outputs of the kept run, whose code cells are the same."""
    executed = nbformat.read(run.folder / NOTEBOOK, as_version=4)
    notebook = copy.deepcopy(run.notebook)
    for key in ("language_info", "papermill"):
        notebook.metadata[key] = executed.metadata[key]
    own_cells = iter(contents.code_cells(notebook))
    place = 0
    for ran in contents.code_cells(executed):
        if contents.has_tag(ran, contents.INJECTED):
            # As they were typed: the run had whole paths, which have no place on a site.
            typed = {name: given[name] for name in DATA_PARAMETERS if name in run.changes}
            ran.source = translate_parameters("python3", "python", run.changes | typed)
            prompt = "Parameters changed for this build"
            ran.metadata.tags.append("hide-input")
            ran.metadata["mystnb"] = {"code_prompt_show": prompt, "code_prompt_hide": prompt}
            notebook.cells.insert(place + 1, ran)
        else:
            cell = next(own_cells)
            cell.update(outputs=ran.outputs, execution_count=ran.execution_count)
            place = notebook.cells.index(cell)
    return notebook


def _stub(run: Run) -> nbformat.NotebookNode:
    prose = "\n".join(cell.source for cell in run.notebook.cells if cell.cell_type == "markdown")
    title = next(iter(re.findall("^# .+", prose, re.MULTILINE)), f"# {run.chapter}")
    words = (
        f"{title}\n\nThis chapter has not been run with this build's code, data and parameters. "
        f"Add `{run.chapter}` to the chapters that you give `renbi book`, or give it none to run "
        "them all."
    )
    metadata = {"kernelspec": run.notebook.metadata.kernelspec}
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(words)], metadata=metadata)


def _render(stage: Path, log: Path) -> Path:
    command = ["build", str(stage), "-q"]
    with running.started("jupyter-book", command, log, {"NO_COLOR": "1"}) as process:
        if process.wait():
            output = without_colours(log.read_text("utf-8", "replace"))[-3000:]
            raise RenbiError(f"Jupyter Book could not render the site:\n{output}")
    return stage / "_build" / "html"


def _pass_on_warnings(log: Path, stage: Path, kept: Path) -> None:
    """They name the pages' real files. CI requires that the book's own pages have none."""
    said = without_colours(log.read_text("utf-8", "replace")) if log.exists() else ""
    warnings = "\n".join(re.findall(r"^.*\b(?:WARNING|ERROR|CRITICAL):.*", said, re.MULTILINE))
    warnings = warnings.replace(f"{stage}{os.sep}", "")
    for page, path in contents.files().items():
        # A staged notebook's lines are not those of its source.
        warnings = re.sub(rf"{re.escape(page)}\.ipynb(:\d+)?", page + path.suffix, warnings)
    kept.write_text(warnings, "utf-8")
    for warning in warnings.splitlines():
        notices.warning(warning)
