"""The build from end to end on a small book, and how a new site takes the last one's place."""

import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from notebooks import write_chapter

import renbi
from renbi_book.building import build, planning, site
from renbi_book.inputs.study import Study

TABLE_1 = """import pandas as pd
from renbi_book.inputs.study import Study
Study().save("found", pd.DataFrame({"a": [a * damping]}))
print("The table has", a * damping)
open("../" + "ran", "a").write("table1 ");"""
NETFLIX = """from renbi_book.data import sample
def table(network): return network
sample("netflix-1001").read_record(table)
open("../" + "ran", "a").write("netflix ");"""
INDEX = """from renbi_book.inputs.recorded import sample_for
from renbi_book.inputs.study import Study
from renbi_book.saved.sharing import result
study = Study.of(globals())
print("The summary has", result("table1", "found", study)["a"].item())
result("netflix", "table", sample_for(study, "netflix-1001"));"""


def contents(folder):
    return {name: (folder / name).read_bytes() for name in site.files(folder)}


class SmallBook:
    """Two chapters and a summary. They have the names of real ones, so their runs are kept."""

    def __init__(self, root):
        self.root, self.html = root, root / "_build/html"
        toc = "format: jb-book\nroot: book/index\nchapters:\n"
        (root / "_toc.yml").write_text(f"{toc}- file: book/table1\n- file: book/netflix")
        write_chapter(root, "index", "a = -0.75", INDEX)
        write_chapter(root, "table1", "a = -0.75\ndamping = 1", TABLE_1)
        write_chapter(root, "netflix", "runs = 5", NETFLIX)

    def build(self, *chapters, force=False, **given):
        build.build(chapters, given, self.html.parent, force)
        return self.ran()

    def ran(self):
        """The chapters that ran since the last call."""
        log = self.root / "ran"
        names = log.read_text().split() if log.exists() else []
        log.unlink(missing_ok=True)
        return sorted(names)

    def page(self, name):
        return (self.html / f"book/{name}.html").read_text("utf-8")

    def edit(self, name, old, new):
        path = self.root / f"book/{name}.md"
        path.write_text(path.read_text().replace(old, new))


@pytest.mark.notebooks
def test_a_site_through_its_life(root):
    book = SmallBook(root)
    # As 97fae3a left it, with a page that the book no longer has and two files of the user's.
    for name in ("index.html", "gone/old.html", "book/old.html", "book/mine.txt", "CNAME"):
        (book.html / name).parent.mkdir(parents=True, exist_ok=True)
        (book.html / name).write_text("before")
    (book.html / site.MANIFEST).write_text('[\n"book/old.html",\n"gone/old.html",\n"index.html"\n]')

    jupyter_book = Path(sys.executable).with_name("jupyter-book")
    subprocess.run([jupyter_book, "build", ".", "-W"], cwd=root, check=True)
    assert book.ran() == ["netflix", "table1"]
    assert "The summary has -0.75" in book.page("index")
    assert "The record of table is outdated" in book.page("index")
    files = contents(book.html)
    assert {name for name in files if files[name] == b"before"} == {"book/mine.txt", "CNAME"}
    assert not (book.html / "gone").exists()
    assert not any(b"renbi_rows" in content for content in files.values())
    download = json.loads(files["_sources/book/table1.ipynb"])
    assert 'pip install ".[book]"' in "".join(download["cells"][0]["source"])
    assert download["cells"][-1]["outputs"]

    book.edit("table1", "# Chapter table1", "# Chapter table1\n\nA new sentence.")
    assert book.build() == []
    assert "A new sentence." in book.page("table1")
    assert "The table has -0.75" in book.page("table1")

    assert book.build("table1", a="-1", damping="0.4") == ["table1"]
    assert "The table has -0.4" in book.page("table1")
    assert "The summary has -0.4" in book.page("index")  # since every chapter is at hand

    before = contents(book.html)
    book.edit("netflix", "def table", "1 / 0\ndef table")
    with pytest.raises(renbi.RenbiError, match="not built"):
        book.build()
    assert contents(book.html) == before


@pytest.mark.notebooks
def test_a_partial_build_shows_what_ran_and_else_the_text(root):
    book = SmallBook(root)
    book.edit("index", INDEX.splitlines()[-1], "")
    assert book.build("index", a="-0.5") == ["table1"]
    assert "The summary has -0.5" in book.page("index")
    assert "The table has -0.5" in book.page("table1")
    assert "has not been run" in book.page("netflix")
    assert "read_record" in book.page("netflix")

    assert book.build("table1", force=True, a="-0.5") == ["table1"]
    assert "has not been run" in book.page("index")
    assert "The summary has -0.5" not in book.page("index")


@pytest.mark.parametrize(
    ("chapters", "parameters", "message"),
    [
        (["tow"], {}, "did you mean 'two'"),
        ([], {"lenght": "5"}, "did you mean 'length'"),
        ([], {"dataset": "missing.csv"}, "missing.csv"),
        ([], {"netflix": "missing.csv"}, "missing.csv"),
        ([], {"dataset": "-"}, "not a pipe"),
        ([], {"user": "nobody"}, "unknown user"),
    ],
)
def test_mistakes_are_refused_before_anything_is_made(
    root, tmp_path, chapters, parameters, message
):
    with pytest.raises(renbi.RenbiError, match=message):
        build.build(chapters, parameters, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("gigabytes", "at_once"), [(100, 16), (2.2, 3), (0.3, 1)])
def test_memory_limits_how_many_chapters_run_at_once(gigabytes, at_once, monkeypatch):
    monkeypatch.setattr(planning, "threads", lambda: 16)
    monkeypatch.setattr(planning.memory, "budget", lambda: gigabytes * 1e9)
    assert planning._at_once(Study()) == at_once


@pytest.fixture
def publish(tmp_path):
    """Make a site of these files, each with this text."""

    def publish(names, text):
        draft = tmp_path / "draft"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        for name in names:
            (draft / name).write_bytes(text)
        site.publish(draft, tmp_path / "html")
        return contents(tmp_path / "html")

    return publish


def test_someone_elses_file_is_never_overwritten(publish, tmp_path):
    publish("a", b"old")
    (tmp_path / "html/b").write_text("mine")
    with pytest.raises(renbi.RenbiError, match="not made by renbi"):
        publish("ab", b"new")
    assert contents(tmp_path / "html") == {"a": b"old", "b": b"mine"}


def test_the_site_may_be_a_mount_point(publish, tmp_path, monkeypatch):
    def across_devices(source, target):
        raise OSError(errno.EXDEV, "Invalid cross-device link")

    publish("ab", b"old")
    monkeypatch.setattr(os, "rename", across_devices)
    assert publish("bc", b"new") == {"b": b"new", "c": b"new"}


def test_the_next_build_finishes_a_swap_that_was_cut_short(publish, tmp_path, monkeypatch):
    def dying(source, target):
        source.rename(target)
        raise KeyboardInterrupt

    publish("ab", b"old")
    (tmp_path / "html/mine").write_text("mine")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(shutil, "move", dying)
        publish("cd", b"half")
    assert publish("e", b"new") == {"e": b"new", "mine": b"mine"}


def test_a_manifest_removes_nothing_outside_its_site(publish, tmp_path):
    publish("a", b"old")
    (tmp_path / "outside").touch()
    (tmp_path / "html" / site.MANIFEST).write_text('["a", "../outside"]')
    assert publish("b", b"new") == {"b": b"new"}
    assert (tmp_path / "outside").exists()
