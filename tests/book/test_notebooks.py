"""The chapters as notebooks: their style, and their shown code by itself."""

import ast
import html
import re
import runpy
import subprocess
import sys

import nbformat
import pytest
from markup import assert_no_raw_markup
from notebooks import executed, shown_as

from renbi_book import paper
from renbi_book.inputs import contents, sources

NOTEBOOKS = contents.chapters()
EXPERIMENTS = [name for name in NOTEBOOKS if name not in ("speed", "provenance")]


def is_parameters(cell):
    return "parameters" in cell.metadata.get("tags", [])


def doubts_a_record(notebook):
    """The experiments whose records the page calls outdated, or of unknown age."""
    words = html.unescape(shown_as(notebook, "text/markdown"))
    return set(re.findall(r"record of (\w+) is", words))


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
    shown = contents.shown_cells(NOTEBOOKS[name])
    for cell in NOTEBOOKS[name].cells:
        if is_parameters(cell):
            assert all("  # " in line for line in cell.source.splitlines())
            assert "hide-input" in cell.metadata["tags"]  # folded on the site
            assert "jupyter" not in cell.metadata  # and open in Jupyter
        elif cell.cell_type == "code" and cell not in shown:
            assert len(cell.source.splitlines()) <= 4
            assert cell.metadata["jupyter"] == {"source_hidden": True}


def documented_names():
    """Each as `module.name`, from the headings and tables of "Write a page"."""
    manual = (sources.ROOT / "book/reference/pages.md").read_text("utf-8")
    names = set()
    for section in manual.split("\n## "):
        if module := re.match(r".*: `(renbi_book\.\w+)`", section):
            calls = re.findall(r"`(\w+)\(", section)
            names |= {module[1], *(f"{module[1]}.{name}" for name in calls)}
    for module, cell in re.findall(r"^\| `(renbi_book[\w.]*)` \| ([^|]+)", manual, re.MULTILINE):
        names |= {f"{module}.{name}" for name in re.findall(r"\w+", cell)}
    return names


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_shown_cells_import_only_documented_names(name):
    code = "\n".join(cell.source for cell in contents.shown_cells(NOTEBOOKS[name]))
    imported = set()
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.ImportFrom):
            imported |= {f"{node.module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
    ours = {name for name in imported if name.startswith(("renbi.", "renbi_book"))}
    assert ours - {"renbi.plain"} <= documented_names()


@pytest.mark.notebooks
@pytest.mark.parametrize("name", EXPERIMENTS)
def test_the_shown_code_and_the_solutions_run_in_an_empty_file(
    name, tmp_path, common, kept_chapters, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    lines = []
    for cell in contents.shown_cells(NOTEBOOKS[name]):
        lines.append(cell.source)
        if is_parameters(cell):
            lines.append(f"dataset, runs = {str(common / 'log.csv')!r}, 2")
    prose = "\n".join(cell.source for cell in NOTEBOOKS[name].cells)
    lines += re.findall(r"```python\n(.*?)```", prose, re.DOTALL)
    (script := tmp_path / "chapter.py").write_text("\n\n".join(lines), "utf-8")
    assert "show" not in runpy.run_path(str(script))  # which is for hidden cells


@pytest.mark.notebooks
def test_a_method_added_to_the_cell_gains_a_row_and_the_papers_row_follows_an_edit():
    def edit(source):
        return source.replace("renbi.RENBI(a),", 'renbi.RENBI(-0.5), "Mine": renbi.Hybrid(),')

    table = shown_as(executed("table1", edit, runs=1), "text/html")
    rows = dict(re.findall(r"<tr><td[^>]*>([^<]+)</td>(.*?)</tr>", table, re.DOTALL))
    assert "a = −0.5" in table
    assert ["paper" in rows[name] for name in ("NBI", "RE-NBI", "Mine")] == [True, False, False]


@pytest.mark.notebooks
def test_the_papers_row_stays_however_its_settings_are_typed():
    def edit(source):
        return source.replace("renbi.RENBI(a),", "renbi.RENBI(-0.75, 0),")

    table = shown_as(executed("table1", edit, runs=1), "text/html")
    assert f"paper {paper.TABLE_1.loc['RE-NBI', 'ranking_score']}" in table


@pytest.mark.notebooks
def test_a_page_says_when_an_edit_has_outdated_its_record():
    def edit(source):
        return source.replace('"GRM": renbi.GRM(),', '"GRM": renbi.NBI(),')

    assert not re.search("outdated|do not follow", shown_as(executed("netflix"), "text/plain"))
    assert doubts_a_record(executed("netflix", edit)) == {"table"}


@pytest.mark.notebooks
def test_an_outdated_record_is_noticed_though_the_page_escapes_its_name(common):
    def edit(source):
        return source.replace("def tail_hits(network):", "def tail_hits(network, more=0):")

    notebook = executed("diversity", edit, dataset=str(common / "log.csv"), runs=1)
    assert doubts_a_record(notebook) == {"tail_hits"}


@pytest.mark.notebooks
def test_a_first_build_shows_no_progress_bar_among_the_commands(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))  # so that all must be compiled
    code = "\n\n".join(cell.source for cell in contents.shown_cells(NOTEBOOKS["your-data"]))
    printed = subprocess.check_output([sys.executable, "-c", code], encoding="utf-8")
    assert "on validation" in printed
    assert "%|" not in printed


@pytest.mark.notebooks
@pytest.mark.parametrize("name", [name for name in NOTEBOOKS if name != "your-data"])
def test_a_chapter_reads_whole_on_a_tiny_hostile_file(name, shop, common, kept_chapters):
    shop = shop.replace(common / shop.name)  # at one path, so that the summaries share their runs
    notebook = executed(name, dataset=str(shop), runs=1)
    assert_no_raw_markup(notebook, sources.ROOT / "book")
    words, markup = shown_as(notebook, "text/markdown"), shown_as(notebook, "text/html")
    markup = re.sub(r'"data:[^"]+"|<script[^>]*>.*?</script>', "", markup, flags=re.DOTALL)
    assert not re.search(r"\bnan\b|\binf\b|<i>|<b>|alert\(1\)<", words + markup)
    assert not re.search(r"\$\\bad|user \$x|shop \$1|`jam`|\*bun\*|\{\{a", words)
    assert not doubts_a_record(notebook)
    assert "<small>paper" not in markup or name in ("netflix", "errata")
    assert "shop" not in words + markup or name not in ("netflix", "errata")
    assert not re.search(r"(?<![\d.])0(\.0)?% (better|worse)", words + markup)
    assert "not testable" not in markup
