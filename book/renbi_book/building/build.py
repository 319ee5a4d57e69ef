"""`renbi book`: convert with Jupytext, execute with papermill, render with Jupyter Book."""

import hashlib
import json
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import jupytext
import nbformat
import yaml

from renbi.errors import RenbiError, notices
from renbi.runtime.blocks import threads
from renbi_book import reruns, sources
from renbi_book.building import running, site
from renbi_book.building.links import to_notebooks
from renbi_book.parameters import nearest
from renbi_book.study import Study

ALWAYS_RUN = "provenance"  # it describes the build itself
_FEWEST_LINKS = 5
_LINKS_IN_MEMORY = 4_000_000  # chapters run side by side while their data adds up to less


def build(chapters: Sequence[str], given: Mapping[str, Any], out: Path) -> Path:
    """Build the site into `out/html`, and return its front page."""
    notebooks = read_notebooks()
    chosen = {Path(chapter).stem for chapter in chapters}
    for unknown in chosen - notebooks.keys():
        raise nearest("chapter", unknown, notebooks)
    study = Study(**given)
    inputs = _check_data(study)
    html = out / "html"
    site.check_destination(html)

    with TemporaryDirectory(prefix="renbi-") as scratch:
        stage, results = Path(scratch, "source"), Path(scratch, "results")
        results.mkdir()
        _stage(stage)
        to_run = []
        for name, (page, notebook) in notebooks.items():
            notebook.metadata["renbi"] = _fingerprint(name, notebook, study, inputs)
            target = stage / f"{page}.ipynb"
            target.with_suffix(".md").unlink()
            if not chosen or name in chosen | {ALWAYS_RUN}:
                nbformat.write(notebook, target)
                values = {key: study.parameters[key] for key in declared(notebook) if key in given}
                to_run.append(running.Chapter(target, values))
            else:
                _carry_over(name, notebook, html / "_sources" / f"{page}.ipynb", target)
        links = study.size["links"] + study.netflix.size["links"]
        running.run_chapters(to_run, results, min(threads(), _LINKS_IN_MEMORY // links + 1))
        for path in [*stage.rglob("*.md"), *stage.rglob("*.ipynb")]:
            path.write_text(to_notebooks(path.read_text("utf-8"), notebooks), "utf-8")
        notices.info("rendering the site")
        site.publish(_render(stage, results / "render.log"), html)
    return html / "index.html"


def read_notebooks() -> dict[str, tuple[str, nbformat.NotebookNode]]:
    """The pages that hold code, by chapter name."""
    read = {
        page: jupytext.read(sources.ROOT / f"{page}.md", fmt="md:myst") for page in sources.pages()
    }
    return {Path(p).name: (p, book) for p, book in read.items() if "kernelspec" in book.metadata}


def declared(notebook: nbformat.NotebookNode) -> dict[str, Any]:
    """The names and defaults in a notebook's parameters cell."""
    values: dict[str, Any] = {}
    for cell in notebook.cells:
        if "parameters" in cell.metadata.get("tags", []):
            exec(cell.source, {}, values)
    return values


def _check_data(study: Study) -> list[str]:
    """Refuse bad data before any chapter runs; return the checksums of all that results rest on."""
    for name in ("dataset", "netflix"):
        source = study.parameters[name]
        if source == "-" or (source and Path(source).is_fifo()):
            raise RenbiError(f"each chapter reads {name} anew, so it must be a file, not a pipe")
    for data in (study, study.netflix):
        if isinstance(data, Study):
            users, items, links = data.size.values()
            if min(users, items) < 2 or data.split()[0].links.nnz < _FEWEST_LINKS:
                raise RenbiError(
                    f"{data.label} has {users} users, {items} items and {links} links; the book "
                    f"needs 2 users, 2 items and {_FEWEST_LINKS} training links"
                )
    study.example_user(study.network)
    return [sources.code_checksum(), study.checksum, study.netflix.checksum]


def _fingerprint(
    chapter: str, notebook: nbformat.NotebookNode, study: Study, inputs: list[str]
) -> str:
    parameters = {name: study.parameters[name] for name in declared(notebook)}
    texts = [cell.source for cell in notebook.cells]
    if chapter in reruns.SUMMARIES:  # an edit to another chapter's experiment outdates it too
        texts += [
            cell.source
            for _, other in read_notebooks().values()
            for cell in sources.shown_cells(other)
        ]
    facts = [inputs, parameters, texts]
    return hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest()


def _stage(stage: Path) -> None:
    ignore = shutil.ignore_patterns("*.ipynb", ".*", "renbi_book")
    shutil.copytree(sources.ROOT / "book", stage / "book", ignore=ignore)
    shutil.copyfile(sources.ROOT / "_toc.yml", stage / "_toc.yml")
    config = yaml.safe_load((sources.ROOT / "_config.yml").read_text("utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    (stage / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")


def _carry_over(name: str, notebook: nbformat.NotebookNode, earlier: Path, target: Path) -> None:
    """Keep the last build's page if nothing that it rests on has changed; else leave a stub."""
    try:
        fingerprint = json.loads(earlier.read_bytes())["metadata"]["renbi"]
    except (OSError, ValueError, KeyError):
        fingerprint = None
    if fingerprint == notebook.metadata["renbi"]:
        shutil.copyfile(earlier, target)
        return
    title = notebook.cells[0].source.partition("\n")[0]
    words = (
        f"{title}\n\nThis chapter has not been run with this build's code, data and parameters. "
        f"Add `{name}` to the chapters that you give `renbi book`, or give it none to run them all."
    )
    cells, metadata = (
        [nbformat.v4.new_markdown_cell(words)],
        {"kernelspec": notebook.metadata.kernelspec},
    )
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), target)


def _render(stage: Path, log: Path) -> Path:
    command = ["build", str(stage), "-W", "--keep-going", "-q"]
    with running.started("jupyter-book", command, log, {"NO_COLOR": "1"}) as process:
        if process.wait():
            output = log.read_text("utf-8", "replace")[-3000:]
            raise RenbiError(f"Jupyter Book could not render the site:\n{output}")
    return stage / "_build" / "html"
