"""A build on a machine where kernels fail, memory is short, or the build is killed."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from notebooks import write_chapter

import renbi
from renbi.runtime import interrupts
from renbi_book import scratch
from renbi_book.building import build, site
from renbi_book.inputs.study import Study
from renbi_book.saved import cache, running


def run_one(folder):
    kept, said = cache.Cache(folder), []
    run = kept.run_of("one", {})
    running.run_chapters([run], kept, report=said.append)
    assert kept.stamp(run)
    return said


@pytest.mark.notebooks
def test_a_module_that_the_chapter_itself_writes_is_no_edit(root, tmp_path):
    write_chapter(root, "one", "", "open('made.py', 'w').write('X = 1')\nimport made")
    assert run_one(tmp_path / "cache")[0] == "running one"


@pytest.mark.notebooks
@pytest.mark.skipif(os.name != "posix", reason="needs the program `false`")
def test_a_kernel_that_never_started_is_tried_again(root, tmp_path, monkeypatch):
    own_kernel, failures = running.own_kernel, ["once"]

    def failing(folder):
        with monkeypatch.context() as patch:
            if failures:
                failures.pop()
                patch.setattr(sys, "executable", "false")
            return own_kernel(folder)

    monkeypatch.setattr(running, "own_kernel", failing)
    assert "the kernel of one did not start; trying again" in run_one(tmp_path / "cache")


@pytest.mark.notebooks
def test_a_kernel_that_died_in_a_cell_is_not_and_names_that_cell(root, tmp_path):
    write_chapter(root, "one", "", "import os\nopen('runs', 'a').write('x')\nos._exit(1)")
    with pytest.raises(
        renbi.RenbiError, match=r"one failed in code cell 2 \(import os\):\n.*memory"
    ):
        run_one(tmp_path / "cache")
    assert (root / "book/runs").read_text() == "x"


@pytest.mark.notebooks
@pytest.mark.parametrize(
    ("code", "lines"),
    [
        (
            "def f(x):\n    return 1 / x\n\ny = f(0)",
            "line 4: y = f(0)\n  line 2: return 1 / x\nZero",
        ),
        ("x = 1\ny = (x +* 2)", "line 2: y = (x +* 2)\nSyntaxError"),
    ],
)
def test_a_mistake_in_a_cell_shows_its_line(root, tmp_path, code, lines):
    write_chapter(root, "one", "", code)
    with pytest.raises(renbi.RenbiError) as failure:
        run_one(tmp_path / "cache")
    assert lines in str(failure.value)


@pytest.mark.parametrize(("gigabytes", "at_once"), [(100, 16), (2.2, 3), (0.3, 1)])
def test_memory_limits_how_many_chapters_run_at_once(gigabytes, at_once, monkeypatch):
    monkeypatch.setattr(build, "threads", lambda: 16)
    monkeypatch.setattr(build.memory, "budget", lambda: gigabytes * 1e9)
    assert build._at_once(Study()) == at_once


@pytest.fixture
def old_and_new(tmp_path):
    """A published site with a file of the user's, and its successor."""
    html, built = tmp_path / "html", tmp_path / "built"
    built.mkdir()
    site.write_manifest(built, set("abc"))
    for name in "abc":
        (built / name).write_text("old")
    site.publish(built, html)
    for name in "abc":
        (built / name).write_text("new")
    (html / ".renbi-settings").mkdir()
    (html / ".renbi-settings/mine").write_text("mine")
    return html, built


def assert_is_new(html):
    texts = {name: (html / name).read_text() for name in site.files(html)}
    assert texts == {"a": "new", "b": "new", "c": "new", ".renbi-settings/mine": "mine"}


def test_a_full_disk_is_one_sentence_and_leaves_the_old_site(old_and_new, monkeypatch):
    html, built = old_and_new

    def full(source, target, **_):
        raise OSError(errno.ENOSPC, "No space left on device", str(source))

    monkeypatch.setattr(shutil, "copyfile", full)
    with pytest.raises(renbi.RenbiError, match=r"\(No space left on device\), so any earlier one"):
        site.publish(built, html)
    assert (html / "a").read_text() == "old"


def test_a_clock_that_jumps_sweeps_away_no_running_work(tmp_path):
    (parents := tmp_path / f".renbi-{os.getppid()}-abcdefgh").mkdir()
    (tmp_path / f".renbi-{os.getpid()}-abcdefgh").mkdir()  # of an earlier process with this id
    with scratch.folder(tmp_path) as own:
        for folder in (parents, own):
            os.utime(folder, (0, 0))  # as if their owners had been born long after them
        scratch.sweep(tmp_path)
        assert set(tmp_path.iterdir()) == {parents, own}


@pytest.mark.skipif(os.name != "posix", reason="needs SIGHUP")
def test_closing_the_terminal_does_not_stop_the_swap_half_way(old_and_new, monkeypatch):
    html, built = old_and_new
    rename = Path.rename

    def hanging_up(path, target):
        os.kill(os.getpid(), signal.SIGHUP)
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", hanging_up)
    usual = signal.signal(signal.SIGHUP, lambda *_: pytest.fail("the signal is not watched"))
    with pytest.raises(KeyboardInterrupt), interrupts.watched():
        site.publish(built, html)
    signal.signal(signal.SIGHUP, usual)
    assert_is_new(html)


@pytest.mark.parametrize("moves", [0, 2, 4, 6])
def test_the_next_build_removes_what_a_killed_swap_left(old_and_new, moves):
    html, built = old_and_new
    code = f"""
import itertools, os, pathlib
from renbi_book.building import site
count, rename = itertools.count(), os.rename
os.rename = lambda *paths: os._exit(9) if next(count) == {moves} else rename(*paths)
site.publish(pathlib.Path({str(built)!r}), pathlib.Path({str(html)!r}))"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 9
    (html / ".renbi-ab_3efgh/old").mkdir(parents=True)  # as version 0.2 left it
    (html / ".renbi-ab_3efgh/old/a").touch()
    site.publish(built, html)
    assert_is_new(html)


def test_a_killed_builds_drafts_are_removed_and_a_running_ones_stay(root, tmp_path):
    kept = cache.Cache(tmp_path / "cache")
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass
    with kept.draft(kept.run_of("one", {})) as draft:
        for name in (f".renbi-{ended.pid}-abcdefgh", ".draft-abcdefgh"):
            (kept.folder / name).mkdir()
        kept.prune("one")
        assert list(kept.folder.glob(".*")) == [draft.parent]
