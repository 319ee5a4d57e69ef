"""The chapters as notebooks: their style, and their shown code by itself."""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import nbformat
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from markup import assert_no_raw_markup

from renbi.runtime.blocks import threads
from renbi_book import sources
from renbi_book.building import build

NOTEBOOKS = {name: notebook for name, (_, notebook) in build.read_notebooks().items()}
EXPERIMENTS = [name for name in NOTEBOOKS if name not in ("speed", "provenance")]


def is_parameters(cell):
    return "parameters" in cell.metadata.get("tags", [])


def test_the_notebooks_pass_ruff(tmp_path):
    for name, notebook in NOTEBOOKS.items():
        nbformat.write(notebook, tmp_path / f"{name}.ipynb")
    config = ["--config", sources.ROOT / "pyproject.toml", "--no-cache"]
    config += ["--line-length", "88"]  # what a page shows without scrolling
    done = subprocess.run(
        [sys.executable, "-m", "ruff", "check", *config, tmp_path], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_hidden_cells_are_brief_and_collapsed_and_parameters_are_explained(name):
    shown = sources.shown_cells(NOTEBOOKS[name])
    for cell in NOTEBOOKS[name].cells:
        if is_parameters(cell):
            assert all("  # " in line for line in cell.source.splitlines())
        elif cell.cell_type == "code" and cell not in shown:
            assert len(cell.source.splitlines()) <= 4
            assert cell.metadata["jupyter"] == {"source_hidden": True}


@pytest.fixture(scope="module")
def pasted(tmp_path_factory):
    """Each chapter's shown cells and then its solutions, run as a file on a synthetic log."""
    from program import log

    folder = tmp_path_factory.mktemp("pasted")
    log().to_csv(folder / "log.csv", index=False)

    def run(name):
        lines = [
            cell.source + "\ndataset, runs, length = 'log.csv', 2, 5" * is_parameters(cell)
            for cell in sources.shown_cells(NOTEBOOKS[name])
        ]
        prose = "\n".join(cell.source for cell in NOTEBOOKS[name].cells)
        lines += re.findall(r"```python\n(.*?)```", prose, re.DOTALL)
        (folder / f"chapter-{name}.py").write_text("\n\n".join(lines), "utf-8")
        one_thread = {f"{library}_NUM_THREADS": "1" for library in ("NUMBA", "OMP", "OPENBLAS")}
        command, environment = [sys.executable, f"chapter-{name}.py"], os.environ | one_thread
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)

    with ThreadPoolExecutor(threads()) as pool:
        return dict(zip(EXPERIMENTS, pool.map(run, EXPERIMENTS), strict=True))


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_the_shown_code_runs_in_an_empty_file(pasted, name):
    assert pasted[name].returncode == 0, pasted[name].stderr


def executed(name, edit=lambda source: source, **parameters):
    """The chapter run in this process, with its outputs."""
    InteractiveShell.instance()
    cells, names = [], {}
    for cell in NOTEBOOKS[name].cells:
        with capture_output() as captured:
            if cell.cell_type == "code":
                exec(edit(cell.source), names)
        if is_parameters(cell):
            names |= {key: value for key, value in parameters.items() if key in names}
        cells.append({**cell, "outputs": [{"data": out.data} for out in captured.outputs]})
    return {"cells": cells}


def shown_as(notebook, kind):
    outputs = [output for cell in notebook["cells"] for output in cell["outputs"]]
    return "\n".join(output["data"].get(kind, "") for output in outputs)


def test_a_method_added_to_the_cell_gains_a_row_and_the_papers_row_follows_an_edit():
    def edit(source):
        return source.replace("renbi.RENBI(a),", 'renbi.RENBI(-0.5), "Mine": renbi.Hybrid(),')

    table = shown_as(executed("table1", edit, runs=1), "text/html")
    rows = dict(re.findall(r"<tr><td[^>]*>([^<]+)</td>(.*?)</tr>", table, re.DOTALL))
    assert "a = −0.5" in table
    assert ["paper" in rows[name] for name in ("NBI", "RE-NBI", "Mine")] == [True, False, False]


@pytest.mark.parametrize("name", [name for name in NOTEBOOKS if name != "your-data"])
def test_a_chapter_reads_whole_on_a_tiny_hostile_file(name, shop, tmp_path_factory, monkeypatch):
    monkeypatch.setenv(sources.RESULTS_FOLDER, str(tmp_path_factory.mktemp("results")))
    notebook = executed(name, dataset=str(shop), runs=1)
    assert_no_raw_markup(notebook, sources.ROOT / "book")
    words, markup = shown_as(notebook, "text/markdown"), shown_as(notebook, "text/html")
    markup = re.sub(r'"data:[^"]+"|<script[^>]*>.*?</script>', "", markup, flags=re.DOTALL)
    assert not re.search(r"\bnan\b|\binf\b|<i>|<b>|alert\(1\)<", words + markup)
    assert not re.search(r"\$\\bad|user \$x|shop \$1|`jam`|\*bun\*|\{\{a", words)
    assert "<small>paper" not in markup or name in ("netflix", "errata")
