"""The `renbi` command. Heavy imports wait until a command runs."""

import logging
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from renbi.cli.arguments import parser
from renbi.errors import RenbiError, notices
from renbi.runtime import interrupts
from renbi.runtime.text import printable


def main(argv: Sequence[str] | None = None) -> int:
    # A windowed program has no standard error.
    handler = logging.NullHandler() if sys.stderr is None else logging.StreamHandler(sys.stderr)
    notices.addHandler(handler)
    notices.setLevel(logging.INFO)
    try:
        with interrupts.watched():
            arguments = parser().parse_args(argv)
            if arguments.command in ("book", "data", "records"):
                from renbi.cli.book import run
            else:
                from renbi.cli.commands import run
            run(arguments)
    except BrokenPipeError:
        # Python flushes standard output again on exit, and would report the pipe then.
        if sys.stdout is not None:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (RenbiError, OSError, MemoryError) as error:
        lines = (str(error) or "out of memory").split("\n")
        _complain("\n".join(map(printable, lines)))
        return 2
    except KeyboardInterrupt:
        _complain("interrupted")
        return 130
    finally:
        notices.removeHandler(handler)
        notices.setLevel(logging.NOTSET)
    return 0


def _complain(message: str) -> None:
    if sys.stderr is not None:  # or `print` would put it among the results
        with suppress(OSError):  # a closed pipe must not change the status
            print(f"renbi: {message}", file=sys.stderr)
