"""Getting the numbers out of a re-run, and that they say where they come from."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from notebooks import captured, executed, shown_as
from synthetic import log

import renbi
from renbi_book.chapters import table1
from renbi_book.data import load
from renbi_book.inputs import sampling, sources
from renbi_book.inputs.study import Study
from renbi_book.notebooks import read_tables
from renbi_book.showing import page, settings


@pytest.fixture(autouse=True)
def no_run(monkeypatch):
    monkeypatch.setattr(settings, "_current", None)


def saved(markups, folder, **sources_by_tag):
    """A notebook that has been run, with these outputs."""
    new = nbformat.v4
    cells = [
        new.new_code_cell(code, metadata={"tags": [tag]}) for tag, code in sources_by_tag.items()
    ]
    outputs = [new.new_output("display_data", {"text/html": markup}) for markup in markups]
    cells.append(new.new_code_cell("", execution_count=1, outputs=outputs))
    nbformat.write(new.new_notebook(cells=cells), folder / "done.ipynb")
    return folder / "done.ipynb"


@pytest.mark.notebooks
@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
def test_the_manuals_sweep_ends_in_one_table(tmp_path, monkeypatch):
    manual = (sources.ROOT / "book/reference/parameters.md").read_text("utf-8")
    recipe = manual.partition("## Getting the numbers out")[2]
    commands, code = re.findall(r"```(?:sh|python)\n(.*?)```", recipe, re.DOTALL)
    (tmp_path / "book").symlink_to(sources.ROOT / "book")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    subprocess.run(["sh", "-ec", commands], check=True)
    Path("collect.py").write_text(code)
    table = runpy.run_path("collect.py")["table"]
    parts = renbi.splits(renbi.load("movielens-100k"), 2)
    expected = renbi.compare({a: renbi.RENBI(a) for a in (-0.75, -0.5, -0.25)}, parts)
    means = expected.groupby("method")["ranking_score"].mean()
    assert table["RE-NBI"].to_dict() == pytest.approx(means.to_dict())
    assert Path("sweep/scores.png").stat().st_size
    said = Path("sweep/done-0.75.ipynb").read_text("utf-8")
    assert "With fewer than five splits we call no gap real" in said
    assert not re.search("does not match the paper.s 0|do not explain", said)


def test_rows_come_back_as_they_were_with_their_parameters(tmp_path):
    rows = pd.DataFrame({"user": ["=cmd()", "NA", "'tis"], "score": [0.1, None, 3]})

    def show():
        page.table(rows[:1], "Mine.", "my table", rows)
        page.table(rows[["user"]], "Earlier.", "earlier", recorded=True)

    cells = {"parameters": "a = -0.75\nruns: int = 5\nb = exit()", "injected-parameters": "a = 0.5"}
    tables = read_tables(saved(captured(show), tmp_path, **cells))
    assert list(tables) == ["my-table", "earlier"]
    pd.testing.assert_frame_equal(tables["my-table"], rows)
    assert tables["my-table"].attrs["parameters"] == {"a": 0.5, "runs": 5, "b": "exit()"}
    assert tables["earlier"].attrs == {"parameters": {}, "recorded": True}


def test_a_file_with_no_results_is_refused(tmp_path):
    path = saved([], tmp_path)
    notebook = nbformat.read(path, 4)
    notebook.cells[0].outputs = [
        nbformat.v4.new_output("error", ename="E", evalue="x", traceback=[])
    ]
    nbformat.write(notebook, tmp_path / "failed.ipynb")
    notebook.cells[0].execution_count = None
    nbformat.write(notebook, tmp_path / "fresh.ipynb")
    causes = {
        tmp_path / "failed.ipynb": "did not run to its end: E: x",
        tmp_path / "fresh.ipynb": "has not been run",
        tmp_path / "gone.ipynb": "No such file",
        sources.ROOT / "book/table1.md": "is no notebook with outputs",
    }
    for file, cause in causes.items():
        with pytest.raises(renbi.RenbiError, match=cause):
            read_tables(file)


def test_tables_under_one_name_keep_their_rows_and_name_their_data(tmp_path, medium):
    log().to_csv(tmp_path / "second.csv", index=False)
    study, methods = Study(runs=1), {"NBI": renbi.NBI()}
    networks = study.network, load(tmp_path / "second.csv", None, None, 0), medium[0]
    results = [renbi.compare(methods, renbi.splits(network, 1)) for network in networks]
    markups = captured(lambda: [table1.table(study, rows, methods) for rows in results])
    names = "on MovieLens-100K,", "on second.csv,", "on other data (150 users, 70 objects"
    assert [name in markup for name, markup in zip(names, markups, strict=True)] == [True] * 3
    assert ["<small>paper" in markup for markup in markups] == [True, False, False]
    tables = read_tables(saved(markups, tmp_path))
    assert list(tables) == ["table-1", "table-1_2", "table-1_3"]
    for table, rows in zip(tables.values(), results, strict=True):
        pd.testing.assert_frame_equal(table, rows)


@pytest.mark.notebooks
def test_a_part_of_the_data_is_named_in_every_export(common, tmp_path, monkeypatch):
    monkeypatch.setattr(sampling, "COMPACT_ITEMS", 30)
    monkeypatch.setattr(sampling, "_MOST_PRODUCTS", 0)
    notebook = executed("your-method", dataset=str(common / "log.csv"), runs=2)
    part = "the 30 most collected objects of"
    assert part in notebook["names"]["latex"]
    assert part in notebook["names"]["axes"].get_title()
    tables = read_tables(saved([shown_as(notebook, "text/html")], tmp_path))
    assert {table["data"][0] for table in tables.values()} == {f"{part} log.csv"}
