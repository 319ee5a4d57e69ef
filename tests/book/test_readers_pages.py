"""Pages and parameters of a reader's own."""

import re
from pathlib import Path

import nbformat
import pytest
from notebooks import HEADER, write_chapter

import renbi
from renbi_book.building import build
from renbi_book.inputs import contents
from renbi_book.parameters import changes_for
from renbi_book.saved.cache import Cache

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
def test_every_way_to_list_a_notebook_runs_it(own_pages, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/name")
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
    (warning,) = (html.parent / build.WARNINGS).read_text("utf-8").splitlines()
    assert re.fullmatch(r"book/marked\.md: WARNING: Non-consecutive header level[ -~]+", warning)
    assert warning in caplog.messages


@pytest.mark.parametrize(
    ("pattern", "pages"), [("*", ["last"]), ("**", ["deep/notes", "last"]), ("l?s[st]", ["last"])]
)
def test_a_pattern_follows_sphinxs_rules(own_pages, pattern, pages):
    (own_pages / "_toc.yml").write_text(TOC.replace("more/**", f"more/{pattern}"))
    assert [page[10:] for page in contents.pages() if page.startswith("book/more/")] == pages


@pytest.mark.notebooks
def test_a_page_runs_in_its_own_folder_and_again_when_its_files_change(root, tmp_path, monkeypatch):
    (folder := root / "book/extra").mkdir()
    (root / "_toc.yml").write_text(
        "format: jb-book\nroot: book/index\nchapters:\n- glob: book/extra/*"
    )
    files = {"sales.csv": "n\n11", "costs.csv": "n\n22", "helper.py": "N = 33"}
    for name, text in files.items():
        (folder / name).write_text(text)
    (tmp_path / "log.csv").write_text(
        "user,item\n" + "".join(f"{n % 5},{n % 7}\n" for n in range(20))
    )
    code = """import os, helper, pandas as pd, pyarrow.csv
sales, costs = pd.read_csv("sales" + ".csv"), pyarrow.csv.read_csv("costs.csv")
print("found", sales.n[0], costs["n"][0], helper.N, len(pd.read_csv(dataset)))
pd.concat([sales, sales]).to_csv("made.csv")
pd.read_csv("made.csv").to_csv("draft.csv")
open("state.txt").read(), os.replace("draft.csv", "state.txt");"""
    write_chapter(root, "extra/mine", "dataset = 'movielens-100k'", code)
    (folder / "state.txt").touch()
    monkeypatch.chdir(tmp_path)

    def page():
        html = build.build([], {"dataset": "log.csv"}, Path("out")).parent
        return (html / "book/extra/mine.html").read_text("utf-8")

    def is_kept():
        kept = Cache(tmp_path / "out/.renbi-cache")
        return bool(kept.stamp(kept.run_of("extra/mine", {"dataset": "log.csv"})))

    assert "found 11 22 33 20" in (first := page())
    assert str(tmp_path) not in first
    (folder / "made.csv").write_text("what it writes is nothing that it rests on")
    for name, text in files.items():
        assert is_kept()
        (folder / name).write_text(text + "0")
        assert not is_kept()
        (folder / name).write_text(text)
    (folder / "sales.csv").write_text("n\n12")
    assert "found 12 22 33 20" in page()


def test_a_chapter_goes_by_its_name_or_its_file(own_pages):
    typed = ["one", "book/one.md", "extra/one", "book/extra/one.md", "last", "saved.ipynb"]
    named = [build._named(words, contents.chapters()) for words in typed]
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
    declared = contents.declared(contents.read("book/one"))
    given = {"a": "-0.75", "scale": "0.5", "label": "007", "n": "3", "flag": "True", "runs": 2}
    assert changes_for(declared, given) == {"scale": 0.5, "label": "007", "n": 3, "flag": True}


def test_a_readers_default_need_not_be_one_that_the_book_would_take():
    declared = {"seed": None, "length": "long", "a": ...}
    assert changes_for(declared, {}) == {}
    assert changes_for(declared, {"seed": "3", "a": "-0.5"}) == {"seed": 3, "a": -0.5}
