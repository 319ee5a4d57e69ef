"""Progress bars, and an early notice when their pace says that a job will be long."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import local

from tqdm import tqdm

from renbi.errors import notices

LONG_JOB = 600  # seconds
_TELLING = 10  # seconds; a pace that was taken over fewer says little


class _ThreadsWork(local):
    def __init__(self) -> None:
        self.bars: list[Bar] = []  # those that are open, the outermost first


_work = _ThreadsWork()
_paused_seconds = 0.0


def _clock() -> float:
    return time.monotonic() - _paused_seconds


@contextmanager
def paused() -> Iterator[None]:
    """For work that is done only once, such as compiling, and so says nothing of the pace."""
    global _paused_seconds
    before, start = _paused_seconds, time.monotonic()
    try:
        yield
    finally:
        _paused_seconds = before + time.monotonic() - start


class Bar:
    """Steps of about equal length. A bar that is opened within another is part of its next step."""

    def __init__(self, total: int | None, shown: tqdm | None, advice: str) -> None:
        self.total = total
        self.shown = shown
        self.advice = advice
        self.done = 0
        self.opened = _clock()
        self.first_step: tuple[float, int] | None = None  # when it ended, and its size
        self.warned = False

    def update(self, steps: int = 1) -> None:
        if self.shown is not None:
            self.shown.update(steps)
        self.done += steps
        self.first_step = self.first_step or (_clock(), self.done)
        if self.total and self in _work.bars:
            _warn_if_long(_work.bars[: _work.bars.index(self) + 1])

    def seconds_left(self) -> float:
        """By the pace since the first step, which is often the slowest."""
        start, skipped = self.first_step or (_clock(), 0)
        seconds = _clock() - start
        if seconds < _TELLING or not self.total or self.done == skipped:
            return 0
        return seconds / (self.done - skipped) * (self.total - self.done)

    def seconds_left_after(self, this_step: float) -> float:
        """The same while a step is under way, and is known to need this much longer."""
        seconds = _clock() - self.opened + this_step
        if seconds < _TELLING or not self.total:
            return this_step
        return this_step + seconds / (self.done + 1) * (self.total - self.done - 1)


def _warn_if_long(bars: list[Bar]) -> None:
    left = bars[-1].seconds_left()
    for bar in reversed(bars[:-1]):
        left = bar.seconds_left_after(left)
    if left > LONG_JOB and not bars[0].warned:
        bars[0].warned = True
        advice = [bar.advice for bar in bars if bar.advice] + ["use more cores or a Dask cluster"]
        say(
            logging.WARNING,
            f"at this pace the job needs about {left / 60:,.0f} more minutes; "
            f"to shorten it, {'; or '.join(advice)}",
        )


def say(level: int, notice: str) -> None:
    """Give a notice on a line of its own, above any bars."""
    with tqdm.external_write_mode(sys.stderr):
        notices.log(level, notice)
    for bar in _work.bars:
        if bar.shown is not None:
            bar.shown.delay = 0  # it has now been drawn, so it must be cleared when it closes


def on_terminal() -> bool:
    return _has_stderr() and hasattr(sys.stderr, "isatty") and sys.stderr.isatty()


def _has_stderr() -> bool:
    """A windowed program on Windows has none, and a service may have closed its own."""
    return sys.stderr is not None and not getattr(sys.stderr, "closed", False)


@contextmanager
def stages(total: int | None, advice: str = "", shown: tqdm | None = None) -> Iterator[Bar]:
    """Count the steps of a job. If it turns out long, `advice` says what would shorten it."""
    bar = Bar(total, shown, advice)
    bars = _work.bars
    bars.append(bar)
    try:
        yield bar
    finally:
        bars.remove(bar)


@contextmanager
def progress(total: int | None, label: str, unit: str) -> Iterator[Bar]:
    """A bar on standard error, once work has taken two seconds. Quiet in scripts and notebooks."""
    wanted = on_terminal() or notices.isEnabledFor(logging.INFO)
    shown = tqdm(
        total=total,
        desc=label,
        unit=f" {unit}",
        unit_scale=total is None,
        delay=2,
        leave=False,
        mininterval=0.2 if on_terminal() else 5,
        disable=not (wanted and _has_stderr()),
    )
    with shown, stages(total, shown=shown) as bar:
        yield bar
