"""Getting the numbers out of a re-run, and that they say where they come from."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import papermill
import pytest
from nbclient.exceptions import DeadKernelError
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
        new.new_code_cell(code, execution_count=1, metadata={"tags": [tag]})
        for tag, code in sources_by_tag.items()
    ]
    outputs = [new.new_output("display_data", {"text/html": markup}) for markup in markups]
    cells.append(new.new_code_cell("show()", execution_count=1, outputs=outputs))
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


@pytest.mark.parametrize("ids", [["007", "12"], ["1e5", "2"], ["True", "False"], ["+7", "8"]])
def test_text_comes_back_as_text_and_numbers_exactly(tmp_path, ids):
    rows = pd.DataFrame({"=id": ids, "score": [0.1 + 0.2, 1 / 3]})

    def show():
        page.table(rows, "Alone.", "alone")
        page.table(rows[:1], "With its rows.", "behind", rows.assign(user=["7", "7.0"]))

    tables = read_tables(saved(captured(show), tmp_path))
    assert tables["alone"].to_dict("list") == rows.to_dict("list")
    assert tables["behind"].to_dict("list") == rows.to_dict("list") | {"user": ["7", "7.0"]}


ROWS = pd.DataFrame({"method": ["x", "x", "y"], "a": [1, 1, 2], "score": [1.0, 2.0, 4.0]})


@pytest.mark.parametrize(
    ("table", "first_row"),
    [
        (ROWS.groupby("method").mean(), {"method": "x", "a": 1, "score": 1.5}),
        (ROWS.groupby("a")["score"].mean(), {"a": 1, "score": 1.5}),
        (ROWS.groupby(["method", "a"]).sum(), {"method": "x", "a": 1, "score": 3}),
        (ROWS.groupby("a").agg({"score": ["min"]}), {"a": 1, "score min": 1}),
        (ROWS.set_index("a", drop=False), {"method": "x", "a": 1, "score": 1}),
        (ROWS[["score"]].describe(), {"index": "count", "score": 3}),
        (ROWS[2:], {"method": "y", "a": 2, "score": 4}),
    ],
)
def test_an_index_of_labels_is_shown_and_saved(tmp_path, table, first_row):
    markups = captured(lambda: page.table(table, "Means.", "means"))
    assert re.findall(r"<th [^>]*>([^<]*)", markups[0]) == list(first_row)
    assert read_tables(saved(markups, tmp_path))["means"].iloc[0].to_dict() == first_row


@pytest.mark.parametrize(
    ("draw", "images"),
    [
        (lambda: plt.subplots()[0], 1),
        (plt.figure, 1),
        (lambda: ROWS.plot(), 1),
        (lambda: plt.subplots(1, 2)[1], 1),
        (lambda: [plt.figure(), plt.figure()], 2),
    ],
)
def test_any_figure_is_shown_once(draw, images):
    plt.switch_backend("agg")
    plt.close("all")
    (markup,) = captured(lambda: page.figure(draw(), "Mine.", "mine", "A drawing."))
    assert markup.count("<img") == images
    assert plt.get_fignums() == []


@pytest.mark.notebooks
@pytest.mark.parametrize("later_cells", [0, 1])
def test_a_notebook_whose_kernel_was_killed_is_refused(tmp_path, later_cells):
    code = ["1", "import os, time; time.sleep(0.2); os._exit(9)", *["2"] * later_cells]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, code)))
    with pytest.raises(DeadKernelError):
        papermill.execute_notebook(
            notebook, tmp_path / "done.ipynb", kernel_name="python3", language="python"
        )
    with pytest.raises(renbi.RenbiError, match="did not run to its end: code cell 2 has no"):
        read_tables(tmp_path / "done.ipynb")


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
