"""The one error type, the notice log, and checks on numeric arguments."""

import logging
import math
from numbers import Integral, Real

notices = logging.getLogger("renbi")


class RenbiError(ValueError):
    """What renbi raises for bad input, or for a job that would not fit in memory.

    It is a `ValueError`, and its message names the cause.
    """


def whole(name: str, value: object, least: int = 1, most: int = 2**31 - 1) -> int:
    """Return `value` if it is a whole number in the range; refuse it otherwise."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise RenbiError(f"{name} must be a whole number, not {value!r}")
    if not least <= int(value) <= most:
        raise RenbiError(f"{name} must be from {least} to {most:,}, not {value}")
    return int(value)


def number(name: str, value: object, least: float = -math.inf, most: float = math.inf) -> float:
    """Return `value` if it is a finite number in the range; refuse it otherwise."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise RenbiError(f"{name} must be a finite number, not {value!r}")
    if not least <= float(value) <= most:
        raise RenbiError(f"{name} must be from {least:g} to {most:g}, not {value}")
    return float(value)


def fraction(name: str, value: object) -> float:
    """Return `value` if it lies strictly between 0 and 1; refuse it otherwise."""
    share = number(name, value)
    if not 0 < share < 1:
        raise RenbiError(f"{name} must lie between 0 and 1, not {value}")
    return share
