"""Pages and parameters of a reader's own."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from notebooks import HEADER, write_chapter

import renbi
from renbi.cli import main
from renbi_book.building import build, planning
from renbi_book.inputs import contents, sources
from renbi_book.notebooks import read_tables
from renbi_book.parameters import changes_for

MANUAL = sources.ROOT / "book/reference/pages.md"
ONLY_EXTRAS = "format: jb-book\nroot: book/index\nchapters:\n- glob: book/extra/*"
TOC = """format: jb-book
root: book/index
parts:
- chapters:
  - file: book/one
    sections:
    - file: book/two
  - file: book/marked.md
  - file: book/extra/one
  - url: https://example.org/
    title: Elsewhere
  - file: book/saved.ipynb
  - glob: book/more/**
"""


@pytest.fixture
def own_pages(root):
    for folder in ("extra", "more", "more/deep", "more/.ipynb_checkpoints"):
        (root / "book" / folder).mkdir()
    (root / "_toc.yml").write_text(TOC)
    write_chapter(root, "extra/one", "damping = 0.5", "print('damping is', damping * 2)")
    write_chapter(root, "more/last", "", "print('globbed', 1 + 1)")
    write_chapter(root, "more/.ipynb_checkpoints/last-checkpoint", "", "1 / 0")
    notes = "Notes\n=====\n\n.. code-block:: console\n\n   $ pip install .\n"
    (root / "book/more/deep/notes.rst").write_text(notes)
    with (root / "book/extra/one.md").open("a") as page:
        page.write("\nSee [the first](../one.md) and [the last](../more/last.md).\n")
    code = "```{code-cell}\nprint('marked', 1 + 2)\n```"
    (root / "book/marked.md").write_text(
        f"{HEADER}\n# Marked\n\n### Skipped\n\n{code}\n", "utf-8-sig"
    )
    cells = [nbformat.v4.new_markdown_cell("# Saved"), nbformat.v4.new_code_cell("print(6 * 707)")]
    metadata = {"kernelspec": {"name": "conda-env-mine", "display_name": "Mine"}}
    saved = nbformat.v4.new_notebook(cells=cells, metadata=metadata)
    nbformat.write(saved, root / "book/saved.ipynb")
    return root


@pytest.mark.notebooks
def test_every_way_to_list_a_notebook_runs_it(own_pages, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/name")
    monkeypatch.setenv("GITHUB_SHA", "abc")
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://github.com")
    html = build.build([], {"damping": "0.3"}, tmp_path / "out").parent
    outputs = {
        "one": "a is -0.75",
        "two": "runs is 5",
        "marked": "marked 3",
        "extra/one": "damping is 0.6",
        "saved": "4242",
        "more/last": "globbed 2",
    }
    for name, output in outputs.items():
        assert output in (html / f"book/{name}.html").read_text("utf-8")
    assert 'href="https://example.org/"' in (html / "book/index.html").read_text("utf-8")
    for file, links in {"saved.ipynb": 2, "marked.md": 2, "more/deep/notes.rst": 1}.items():
        page = (html / "book" / file).with_suffix(".html").read_text("utf-8")
        assert len(re.findall(rf'(?:blob/\w+|lab/tree)/book/{file}"', page)) == links
    notes = (html / "book/more/deep/notes.html").read_text("utf-8")
    assert "git clone https://github.com/owner/name renbi" in re.sub("<[^>]+>", "", notes)
    one = (html / "book/one.html").read_text("utf-8")
    (warning,) = (html.parent / "warnings.txt").read_text("utf-8").splitlines()
    assert re.fullmatch(
        r"book/marked\.md:\d+: WARNING: Non-consecutive header level[ -~]+", warning
    )
    assert warning in capsys.readouterr().err
    assert 'href="https://github.com/owner/name/blob/abc/book/one.md"' in one
    assert "/gh/owner/name/abc?urlpath=lab/tree/book/one.md" in one
    assert "mybinder" not in (html / "book/index.html").read_text("utf-8")
    download = nbformat.read(html / "_sources/book/extra/one.ipynb", 4)
    assert "git+https://github.com/owner/name@abc" in download.cells[0].source
    assert "[the first](../one.ipynb)" in download.cells[-1].source


@pytest.mark.parametrize(
    ("pattern", "pages"), [("*", ["last"]), ("**", ["deep/notes", "last"]), ("l?s[st]", ["last"])]
)
def test_a_pattern_follows_sphinxs_rules(own_pages, pattern, pages):
    (own_pages / "_toc.yml").write_text(TOC.replace("more/**", f"more/{pattern}"))
    assert [
        page[10:] for page in contents.pages(own_pages) if page.startswith("book/more/")
    ] == pages


@pytest.mark.notebooks
def test_a_page_runs_in_its_own_folder_in_every_build(root, tmp_path, monkeypatch):
    (folder := root / "book/extra").mkdir()
    (root / "_toc.yml").write_text(ONLY_EXTRAS)
    (folder / "helper.py").write_text("N = 33")
    (tmp_path / "log.csv").write_text(
        "user,item\n" + "".join(f"{n % 5},{n % 7}\n" for n in range(20))
    )
    code = """import helper
print("found", open("../../../sales" + ".txt").read(), helper.N, len(open(dataset).readlines()))
open("made.txt", "a").write("x");"""
    write_chapter(root, "extra/mine", "dataset = 'movielens-100k'", code)
    monkeypatch.chdir(tmp_path)
    for sales in ("11", "12"):
        (tmp_path / "sales.txt").write_text(sales)
        html = build.build([], {"dataset": "log.csv"}, Path("out")).parent
        assert f"found {sales} 33 21" in (html / "book/extra/mine.html").read_text("utf-8")
    assert (folder / "made.txt").read_text() == "xx"
    files = (path for path in html.rglob("*") if path.is_file())
    assert [path for path in files if bytes(tmp_path) in path.read_bytes()] == []


@pytest.mark.notebooks
def test_the_manuals_page_runs_alone_and_in_the_site(root, monkeypatch):
    manual = MANUAL.read_text("utf-8")
    (root / "book/extra").mkdir()
    (root / "book/extra/mine.md").write_text(manual.split("````")[1].removeprefix("markdown\n"))
    (root / "_toc.yml").write_text(ONLY_EXTRAS)
    monkeypatch.chdir(root)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    in_site, *alone = map(shlex.split, re.findall(r"^\$ (.*)", manual, re.MULTILINE))
    assert main(in_site[1:]) == 0
    for command in alone:
        subprocess.run(command, check=True)

    parts = renbi.splits(renbi.load("movielens-100k"), 3)
    expected = renbi.compare({"": renbi.RENBI(-0.5)}, parts, 10)["coverage"].mean()
    downloads = root / "_build/html/_results/extra/mine"
    for means in (read_tables("done.ipynb")["reach"], pd.read_csv(downloads / "reach.csv")):
        assert means.set_index("method").loc["RE-NBI", "coverage"] == pytest.approx(expected)
    assert sorted(os.listdir(downloads)) == ["reach.csv", "splits-1.svg", "splits.csv"]  # noqa: PTH208
    page = (root / "_build/html/book/extra/mine.html").read_text("utf-8")
    assert "<strong>Lists of ten.</strong>" in page
    assert "_images" not in page  # where pyplot's own copy of the figure would be


def test_a_chapter_goes_by_its_name_or_its_file(own_pages):
    typed = ["one", "book/one.md", "extra/one", "book/extra/one.md", "last", "saved.ipynb"]
    named = [planning._named(words, contents.chapters(own_pages)) for words in typed]
    assert named == ["one", "one", "extra/one", "extra/one", "more/last", "saved"]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("file: book/gone", "lists book/gone, but there is no such"),
        ("file: notes/mine", "must be in the folder book/"),
        ("flie: book/one", "cannot read _toc.yml"),
        ("file: [", "cannot read _toc.yml"),
        ("file: book/broken.ipynb", "cannot read book/broken.ipynb"),
    ],
)
def test_a_page_that_cannot_be_built_is_named(root, tmp_path, entry, message):
    (root / "_toc.yml").write_text(f"format: jb-book\nroot: book/index\nchapters:\n- {entry}")
    (root / "book/broken.ipynb").write_text("{")
    with pytest.raises(renbi.RenbiError, match=message):
        build.build([], {}, tmp_path / "out")


def test_a_parameters_cell_may_hold_any_code_and_values_get_papermills_types(root):
    cell = "%matplotlib inline\na = -3 / 4\nscale: float = np.pi\nlabel = ''\nn = flag = None"
    write_chapter(root, "one", cell, "")
    declared = contents.declared(contents.read("one", root))
    given = {"a": "-0.75", "scale": "0.5", "label": "007", "n": "3", "flag": "True", "runs": 2}
    assert changes_for(declared, given) == {"scale": 0.5, "label": "007", "n": 3, "flag": True}


def test_a_readers_default_need_not_be_one_that_the_book_would_take():
    declared = {"seed": None, "length": "long", "a": ...}
    assert changes_for(declared, {}) == {}
    assert changes_for(declared, {"seed": "3", "a": "-0.5"}) == {"seed": 3, "a": -0.5}
