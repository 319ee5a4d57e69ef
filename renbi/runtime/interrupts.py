"""Make Ctrl-C, `kill` and a closed terminal stop a command cleanly, whatever a library catches."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

STOPS = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_received: list[int] = []


def _interrupt(number: int, _: object) -> None:
    _received.append(number)
    raise KeyboardInterrupt


@contextmanager
def watched() -> Iterator[None]:
    """Within this, those signals raise KeyboardInterrupt and are remembered."""
    previous = {
        number: signal.signal(number, _interrupt)
        for number in STOPS
        if signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        yield
        check()
    finally:
        _received.clear()
        for number, handler in previous.items():
            signal.signal(number, handler)


def check() -> None:
    """Raise the interrupt again: compiled code that probes an object can discard the first."""
    if _received:
        raise KeyboardInterrupt
