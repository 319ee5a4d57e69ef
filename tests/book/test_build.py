"""The builder, on a book of three small chapters."""

import errno
import json
import logging
import os
import sys
from pathlib import Path

import pytest
from notebooks import write_chapter as chapter

import renbi
from renbi_book.building import build, site
from renbi_book.saved import running


def contents(folder):
    return {name: (folder / name).read_bytes() for name in site.files(folder)}


@pytest.mark.notebooks
def test_a_site_through_its_life(root, tmp_path, monkeypatch):
    html = tmp_path / "out {x}" / "html"
    html.mkdir(parents=True)
    (html / "CNAME").write_text("mine")

    def rebuilt(chapters, **parameters):
        build.build(chapters, parameters, html.parent)
        assert (html / "CNAME").read_text() == "mine"
        return "".join((html / f"book/{name}.html").read_text("utf-8") for name in ("one", "two"))

    pages = rebuilt([], a="-0.6")
    assert "a is -0.6" in pages
    assert "runs is 5" in pages
    assert not any(name.endswith((".parquet", ".jsonl")) for name in site.files(html))
    assert json.loads((html / "_sources/book/one.ipynb").read_text())["cells"][-1]["outputs"]

    pages = rebuilt(["two"], a="-0.6", runs="2")
    assert "a is -0.6" in pages  # nothing that it uses has changed
    assert "runs is 2" in pages

    pages = rebuilt(["two"], a="-0.5", runs="2")
    assert "a is" not in pages
    assert "has not been run" in pages

    before = contents(html)
    chapter(root, "one", "a = -0.75", "1 / 0")
    with pytest.raises(
        renbi.RenbiError, match=r"chapter one failed in code cell 2 .*\n.*\nZeroDiv"
    ):
        rebuilt([])
    assert contents(html) == before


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


@pytest.fixture
def built(tmp_path):
    (folder := tmp_path / "built").mkdir()
    (folder / "page.html").write_text("new")
    site.write_manifest(folder, {"page.html"})
    return folder


def test_someone_elses_file_is_never_overwritten(built, tmp_path):
    (html := tmp_path / "html").mkdir()
    (html / "page.html").write_text("mine")
    with pytest.raises(renbi.RenbiError, match="not made by renbi"):
        site.publish(built, html)
    assert contents(html) == {"page.html": b"mine"}


@pytest.mark.parametrize("step", range(5))
def test_an_interrupt_during_the_swap_restores_the_old_site(built, tmp_path, monkeypatch, step):
    html = tmp_path / "html"
    site.publish(built, html)
    (built / "page.html").write_text("newer")
    (built / "more.html").write_text("more")
    site.write_manifest(built, {"page.html", "more.html"})
    rename, left = type(html).rename, iter(range(step, -99, -1))

    def interrupted(path, target):
        if next(left) == 0:
            raise KeyboardInterrupt
        return rename(path, target)

    monkeypatch.setattr(type(html), "rename", interrupted)
    with pytest.raises(KeyboardInterrupt):
        site.publish(built, html)
    assert contents(html) == {"page.html": b"new"}
    assert site.foreign_files(html) == set()


def test_a_released_site_on_a_mount_point_is_replaced_and_keeps_the_users_files(
    built, tmp_path, monkeypatch
):
    html = tmp_path / "html"
    for name in ("page.html", "gone/old.html", "book/old.html", "book/mine.txt"):
        (html / name).parent.mkdir(parents=True, exist_ok=True)
        (html / name).write_text("before")
    (html / ".renbi-files.json").write_text('[\n"book/old.html",\n"gone/old.html",\n"page.html"\n]')
    rename = os.rename

    def within_the_mount(source, target):
        if not all(html in Path(path).parents for path in (source, target)):
            raise OSError(errno.EBUSY, "Device or resource busy")
        rename(source, target)

    monkeypatch.setattr(os, "rename", within_the_mount)
    site.publish(built, html)
    assert contents(html) == {"page.html": b"new", "book/mine.txt": b"before"}
    assert sorted(path.name for path in html.iterdir()) == [site.MANIFEST, "book", "page.html"]


@pytest.mark.notebooks
def test_a_build_uses_its_own_python_shows_progress_and_links_to_its_repository(
    root, tmp_path, monkeypatch, caplog
):
    (kernel := tmp_path / "jupyter/kernels/python3").mkdir(parents=True)
    (kernel / "kernel.json").write_text('{"argv": ["false"], "display_name": "", "language": ""}')
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/name")
    monkeypatch.setenv("GITHUB_SHA", "abc")
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://github.com")
    monkeypatch.setattr(running, "_REPORT_SECONDS", 0.2)
    caplog.set_level(logging.INFO, "renbi")
    code = [
        "import sys, time, renbi",
        "from renbi_book.showing import page",
        "study = page.check(globals())",
        "renbi.compare({'NBI': renbi.NBI()}, study.parts[:1])",
        "time.sleep(1)",
        "page.write('See [two](two.md).')",
        "print('in', sys.prefix)",
    ]
    chapter(root, "one", "a = -0.75", "\n".join(code))
    html = build.build(["one"], {}, tmp_path / "out").parent
    page = (html / "book/one.html").read_text("utf-8")
    assert f"in {sys.prefix}" in page
    assert "cell 2 of 2, NBI on split 1" in caplog.text
    assert 'href="https://github.com/owner/name/blob/abc/book/one.md"' in page
    assert "/gh/owner/name/abc?urlpath=lab/tree/book/one.md" in page
    assert "mybinder" not in (html / "book/index.html").read_text("utf-8")
    assert "[two](two.ipynb)" in (html / "_sources/book/one.ipynb").read_text("utf-8")
