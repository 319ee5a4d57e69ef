"""The notice of a long job, on a clock that the tests move, and bars with nowhere to go."""

import io
import logging
import sys
from types import SimpleNamespace

import pytest

import renbi
from renbi.runtime import progress


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(progress, "time", clock)
    return clock


def work(clock, steps, seconds):
    with progress.progress(steps, "working", "steps") as bar:
        for _ in range(steps):
            clock.now += seconds
            bar.update()


def test_a_long_job_says_so_once_and_early(clock, caplog):
    with progress.stages(1, "do less"):
        work(clock, 1260, 1)
    assert caplog.messages == [
        "at this pace the job needs about 20 more minutes; "
        "to shorten it, do less; or use more cores or a Dask cluster"
    ]


@pytest.mark.parametrize(("runs", "notices"), [(5, 0), (20, 1)])
def test_short_jobs_add_up_within_the_first_of_them(clock, caplog, runs, notices):
    with progress.stages(runs):
        work(clock, 60, 1)
    assert len(caplog.messages) == notices


def test_compiling_and_a_slow_first_step_set_no_pace(clock, caplog):
    with progress.stages(100) as bar:
        clock.now += 30
        work(clock, 10, 0.1)
    with progress.progress(100, "working", "steps") as bar:
        for seconds in [30] + [1] * 99:
            clock.now += seconds
            bar.update()
    assert not caplog.messages


def test_a_comparison_counts_its_splits(medium, clock, caplog):
    def slow(train):
        clock.now += 400
        return renbi.GRM().fit(train)

    renbi.compare({"slow": slow}, renbi.splits(medium[0], 3), 5)
    (notice,) = caplog.messages
    assert "about 13 more minutes; to shorten it, ask for fewer runs" in notice


def closed_stream():
    stream = io.StringIO()
    stream.close()
    return stream


@pytest.mark.parametrize("level", [logging.WARNING, logging.INFO])
@pytest.mark.parametrize("stream", [None, closed_stream()], ids=["windowed", "closed"])
def test_a_program_needs_no_standard_streams(shop, clock, monkeypatch, caplog, stream, level):
    expected = renbi.NBI().fit(renbi.load(shop)).recommend_all()
    caplog.set_level(level, "renbi")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        patch.setattr(sys, "stdout", stream)
        lists = renbi.NBI().fit(renbi.load(shop)).recommend_all()
        work(clock, 1000, 1)
    assert lists.equals(expected)
    assert "more minutes" in caplog.text


def test_an_estimate_covers_the_parts_that_are_still_to_come(clock, caplog):
    with progress.stages(10) as job, job.part(2, "search 1 of 2"):
        work(clock, 264, 1)
    assert "about 21 more minutes" in caplog.text


def test_without_a_terminal_progress_comes_in_plain_lines(clock, caplog, capsys):
    caplog.set_level(logging.INFO, "renbi")
    with progress.stages(2) as job, job.part(1, "search 1 of 2"):
        work(clock, 40, 1)
    assert caplog.messages == [
        "search 1 of 2",
        "search 1 of 2, working: 16 of 40 steps",
        "search 1 of 2, working: 32 of 40 steps",
    ]
    assert not capsys.readouterr().err


def test_a_bar_that_a_notice_drew_early_is_cleared(capsys, caplog, monkeypatch):
    monkeypatch.setattr(progress, "on_terminal", lambda: True)
    caplog.set_level(logging.INFO, "renbi")
    with progress.progress(3, "working", "steps"):
        progress.say(logging.INFO, "compiling")
    *drawn, blank, end = capsys.readouterr().err.split("\r")
    assert "working" in "".join(drawn)
    assert (blank.strip(), end) == ("", "")
