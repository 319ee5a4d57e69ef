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
_TELLING = 10  # seconds; a pace that was taken over fewer says little
_BETWEEN_LINES = 15  # seconds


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

    def __init__(self, total: int | None, advice: str) -> None:
        self.total = total
        self.advice = advice
        self.label = ""
        self.unit = ""
        self.shown: tqdm | None = None
        self.done = 0
        self.under_way = 1  # the steps that an inner bar stands for
        self.opened = _clock()
        self.first_step: tuple[float, int] | None = None  # when it ended, and its size
        self.warned = False
        self.last_line = self.opened  # when its progress was last written as a plain line

    def update(self, steps: int = 1) -> None:
        self.done += steps
        self.first_step = self.first_step or (_clock(), self.done)
        if self not in _work.bars:
            return
        bars = _work.bars[: _work.bars.index(self) + 1]
        left = _seconds_left(bars)
        _warn_if_long(bars, left)
        has_pace = any(bar.unit and bar.seconds_left() for bar in bars)
        estimate = f", about {tqdm.format_interval(left)} left in all" if has_pace else ""
        if self.shown is not None:
            self.shown.set_postfix_str(estimate.removeprefix(", "), refresh=False)
            self.shown.update(steps)
        if not on_terminal() and _clock() - bars[0].last_line > _BETWEEN_LINES:
            bars[0].last_line = _clock()
            if parts := [bar.in_words() for bar in bars if bar.label]:
                notices.info(", ".join(parts) + estimate)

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
        reached = self.done + self.under_way
        return this_step + seconds / reached * (self.total - reached)


def _seconds_left(bars: list[Bar]) -> float:
    left = bars[-1].seconds_left()
    for bar in reversed(bars[:-1]):
        left = bar.seconds_left_after(left)
    return left


def _warn_if_long(bars: list[Bar], left: float) -> None:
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
    count = "{bar} {n_fmt}/{total_fmt}" if total else "{n_fmt}"
    shown = tqdm(
        total=total,
        desc=", ".join([*parts, label]),
        unit_scale=total is None,
        bar_format=f"{{desc}}: {count} {unit}{{postfix}}",
        delay=2,
        leave=False,
        mininterval=0.2,
        disable=not on_terminal(),
    )
    with shown, stages(total) as bar:
        bar.label, bar.unit = label, unit
        bar.shown = shown
        yield bar
