"""Make Ctrl-C, `kill` and a closed terminal stop a command cleanly, whatever a library catches."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

_STOPS = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_received: list[int] = []
_is_deferring = False


def _interrupt(number: int, _: object) -> None:
    _received.append(number)
    if not _is_deferring:
        raise KeyboardInterrupt


@contextmanager
def watched() -> Iterator[None]:
    """Within this, those signals raise KeyboardInterrupt and are remembered."""
    previous = {
        number: signal.signal(number, _interrupt)
        for number in _STOPS
        if signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        yield
        check()
    finally:
        _received.clear()
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def deferred() -> Iterator[None]:
    """Within `watched`, for short work that must not be left half done."""
    global _is_deferring
    _is_deferring = True
    try:
        yield
    finally:
        _is_deferring = False
    check()


def check() -> None:
    """Raise the interrupt again: compiled code that probes an object can discard the first."""
    if _received:
        raise KeyboardInterrupt
