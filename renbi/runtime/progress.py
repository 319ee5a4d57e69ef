"""Progress as bars or plain lines, and an early notice when its pace says that a job is long."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import local

from tqdm import tqdm

from renbi.errors import notices

LONG_JOB = 600  # seconds
_TELLING = 60  # seconds; over fewer, compiling or a slow first step would set the pace
_BETWEEN_LINES = 15  # seconds


class _ThreadsWork(local):
    def __init__(self) -> None:
        self.bars: list[Bar] = []  # those that are open, the outermost first


_work = _ThreadsWork()


class Bar:
    """Steps of about equal length. A bar that is opened within another is part of its next step."""

    def __init__(self, total: int | None, advice: str) -> None:
        self.total = total
        self.advice = advice
        self.label = ""
        self.unit = ""
        self.shown: tqdm | None = None
        self.done = 0
        self.under_way = 1  # the steps that an inner bar stands for
        self.opened = time.monotonic()
        self.warned = False
        self.last_line = self.opened  # when its progress was last written as a plain line

    def update(self, steps: int = 1) -> None:
        self.done += steps
        if self.shown is not None:
            self.shown.update(steps)
        if self in _work.bars:
            _report(_work.bars[: _work.bars.index(self) + 1])

    @contextmanager
    def part(self, steps: int, label: str) -> Iterator[None]:
        """Work that counts for several steps, and whose bars begin with `label`."""
        self.under_way, self.label = steps, label
        if not on_terminal():
            notices.info(label)
        yield
        self.under_way, self.label = 1, ""
        self.update(steps)

    def in_words(self) -> str:
        total = f" of {self.total:,}" if self.total else ""
        return f"{self.label}: {self.done:,}{total} {self.unit}" if self.unit else self.label

    def seconds_left(self, reached: int, wait: float) -> float:
        """How long it still needs, if it will have `reached` so many steps in `wait` seconds."""
        seconds = time.monotonic() - self.opened
        if seconds < _TELLING or not self.total or not reached:
            return wait
        return wait + (seconds + wait) / reached * (self.total - reached)


def _report(bars: list[Bar]) -> None:
    job = bars[0]
    left = bars[-1].seconds_left(bars[-1].done, 0)
    for bar in reversed(bars[:-1]):
        left = bar.seconds_left(bar.done + bar.under_way, left)
    if left > LONG_JOB and not job.warned:
        job.warned = True
        advice = [bar.advice for bar in bars if bar.advice] + ["use more cores or a Dask cluster"]
        say(
            logging.WARNING,
            f"at this pace the job needs about {left / 60:,.0f} more minutes; "
            f"to shorten it, {'; or '.join(advice)}",
        )
    if not on_terminal() and time.monotonic() - job.last_line > _BETWEEN_LINES:
        job.last_line = time.monotonic()
        if parts := [bar.in_words() for bar in bars if bar.label]:
            notices.info(", ".join(parts))


def say(level: int, notice: str) -> None:
    """Give a notice on a line of its own, above any bars."""
    with tqdm.external_write_mode(sys.stderr):
        notices.log(level, notice)
    for bar in _work.bars:
        if bar.shown is not None:
            bar.shown.delay = 0  # it has now been drawn, so it must be cleared when it closes


def on_terminal() -> bool:
    """A windowed program has no standard error, and a service may have closed its own."""
    is_open = hasattr(sys.stderr, "isatty") and not getattr(sys.stderr, "closed", False)
    return is_open and sys.stderr.isatty()


@contextmanager
def stages(total: int | None, advice: str = "") -> Iterator[Bar]:
    """Count the steps of a job. If it turns out long, `advice` says what would shorten it."""
    bar = Bar(total, advice)
    bars = _work.bars
    bars.append(bar)
    try:
        yield bar
    finally:
        bars.remove(bar)


@contextmanager
def progress(total: int | None, label: str, unit: str) -> Iterator[Bar]:
    """A bar on a terminal, once work has taken two seconds. Elsewhere, a notice now and then."""
    parts = [outer.label for outer in _work.bars if outer.label and not outer.unit]
    shown = tqdm(
        total=total,
        desc=", ".join([*parts, label]),
        unit=f" {unit}",
        delay=2,
        leave=False,
        disable=not on_terminal(),
    )
    with shown, stages(total) as bar:
        bar.label, bar.unit = label, unit
        bar.shown = shown
        yield bar
