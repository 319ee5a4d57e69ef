"""Run a build's chapters, several at once, and give each page its outputs."""

from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack

import nbformat
from nbformat import NotebookNode

from renbi.errors import RenbiError, notices
from renbi.runtime.cores import threads
from renbi_book.building.planning import Plan
from renbi_book.inputs import contents
from renbi_book.saved import cache, fingerprint
from renbi_book.saved.kernels import Kernels
from renbi_book.saved.runs import PROVENANCE, Book, Run
from renbi_book.wording import counted, listing

_LONGEST = ("comparison", "accuracy", "spectral", "your-method", "cubic", "time", "spectrum")
_MOST_STARTS = 3
_REPORT_SECONDS = 30


def notebooks(book: Book, plan: Plan) -> dict[str, NotebookNode]:
    """Each chapter as its page shows it. All of them saw the same code and data."""
    for _ in range(_MOST_STARTS):
        chapters = contents.chapters(book.root).items()
        runs = [Run(book, chapter, notebook, plan.given) for chapter, notebook in chapters]
        before = _stamps(book, runs)
        executed = _executed(runs, plan)
        changed = [path for path, _ in before.items() ^ _stamps(book, runs).items()]
        if not changed:
            return {run.chapter: _as_page(run, executed.get(run), plan) for run in runs}
        notices.warning(f"{changed[0]} changed during the build, so what rests on it runs again")
    raise RenbiError(f"{changed[0]} keeps changing during the build")


def _stamps(book: Book, runs: Sequence[Run]) -> fingerprint.Stamps:
    """A reader's own files are left out, since a page may write them."""
    paths = fingerprint.shared_code_and_data(book.root)
    paths += fingerprint.presenters(book.root).values()
    paths += fingerprint.libraries().values()
    paths += [path for run in runs if not run.is_readers_page for path in run.data_files()]
    return fingerprint.stamps(paths)


def _executed(runs: Sequence[Run], plan: Plan) -> dict[Run, NotebookNode]:
    chosen = [run for run in runs if run.chapter in {*plan.chosen, PROVENANCE}]
    keepable = [run for run in runs if run.may_be_kept]
    for run in chosen if plan.force else []:
        cache.forget(run)
    # A reader's pages come first, since a file that they write is part of each chapter's key.
    first = [run for run in chosen if run.is_readers_page and not run.is_summary]
    executed = _side_by_side(first, plan.at_once)

    kept = _kept(keepable)
    if kept:
        names = listing(run.chapter for run in kept)
        notices.info(f"kept {counted(len(kept), 'unchanged chapter')}: {names}")
    executed |= kept
    waiting = [run for run in chosen if run not in executed and not run.is_summary]
    executed |= _side_by_side(sorted(waiting, key=_turn), plan.at_once)

    are_all_at_hand = all(run in executed for run in keepable)
    summaries = [run for run in (runs if are_all_at_hand else chosen) if run.is_summary]
    executed |= _side_by_side(summaries, plan.at_once)
    executed |= _kept([run for run in keepable if run not in executed])  # which a summary ran

    if missing := [run.chapter for run in runs if run not in executed]:
        notices.warning(
            f"the site has no results for {listing(missing)}, for want of a run with this code, "
            "data and parameters; name no chapter to run all that are outdated"
        )
    return executed


def _kept(runs: Sequence[Run]) -> dict[Run, NotebookNode]:
    return {run: notebook for run in runs if (notebook := cache.kept(run))}


def _turn(run: Run) -> int:
    """The longest start first."""
    return _LONGEST.index(run.chapter) if run.chapter in _LONGEST else len(_LONGEST)


def _side_by_side(runs: Sequence[Run], at_once: int) -> dict[Run, NotebookNode]:
    """Each goes into the cache as it ends. The first error stops the others."""
    if not runs:
        return {}
    at_once = min(at_once, len(runs))

    def execute(run: Run) -> NotebookNode:
        notices.info(f"[{runs.index(run) + 1}/{len(runs)}] running {run.chapter}")
        return cache.executed(run, kernels)

    with ExitStack() as stack:
        pool = stack.enter_context(ThreadPoolExecutor(at_once))
        kernels = stack.enter_context(Kernels(max(threads() // at_once, 1)))
        stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        jobs = {pool.submit(execute, run): run for run in runs}
        while True:
            ended, pending = wait(jobs, _REPORT_SECONDS, FIRST_EXCEPTION)
            executed = {jobs[job]: job.result() for job in ended}
            if not pending:
                return executed
            names = listing(run.chapter for job, run in jobs.items() if job.running())
            notices.info(f"    still running {names}")


def _as_page(run: Run, executed: NotebookNode | None, plan: Plan) -> NotebookNode:
    """Today's text around the outputs of a run, whose code cells are the same."""
    # The run had whole paths, and perhaps users' ids, which have no place on a site.
    shown = {name: plan.shown.get(name, value) for name, value in run.changes.items()}
    page = run.with_parameters(shown)
    for cell in page.cells:
        if contents.has_tag(cell, contents.INJECTED):
            prompt = "Parameters changed for this build"
            cell.metadata.tags.append("hide-input")
            cell.metadata["mystnb"] = {"code_prompt_show": prompt, "code_prompt_hide": prompt}
    if executed is None:
        page.cells.insert(0, nbformat.v4.new_markdown_cell(_note_on(run)))
        return page
    for cell, ran in zip(contents.code_cells(page), contents.code_cells(executed), strict=True):
        cell.outputs = list(filter(_is_shown, ran.outputs))
        cell.execution_count = ran.execution_count
    page.metadata |= _of_the_run(executed.metadata)
    return page


def _is_shown(output: NotebookNode) -> bool:
    """A download holds no more than its page: no saved rows, and no notice, which may name ids."""
    return output.get("data") != {} and output.get("name") != "stderr"


def _of_the_run(metadata: Mapping[str, NotebookNode]) -> dict[str, object]:
    times = {name: metadata["papermill"][name] for name in ("duration", "end_time")}
    widgets = {"widgets": metadata["widgets"]} if "widgets" in metadata else {}
    return {"language_info": metadata["language_info"], "papermill": times, **widgets}


def _note_on(run: Run) -> str:
    return (
        "> This chapter has not been run with this build's code, data and parameters, so it shows "
        f"no results. Add `{run.chapter}` to the chapters that you give `renbi book`, or give it "
        "none to run them all."
    )
