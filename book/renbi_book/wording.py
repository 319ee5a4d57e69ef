"""Numbers, counts and lists as a sentence needs them."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from renbi.network import Network
from renbi.runtime.text import printable

_NUMBERS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
_PLACES = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"]
# Anything that could start markup, mathematics or a link, in MyST or in JupyterLab.
_ACTIVE = re.compile(r"^\W|^\d(?=\d*[.)](?!\S))|\.(?=[^\W\d])|(?<!\w)-|[^\w ,.;()'%-]|_")


def minus(text: str) -> str:
    """Give negative numbers a true minus sign."""
    return re.sub(r"(?<![^\s(\[])-(?=\d)", "−", text)


def literal(text: object) -> str:
    """Someone's own text, such as a title, made inert for Markdown."""

    def inert(match: re.Match[str]) -> str:
        entity = f"&#{ord(match[0])};"
        # MathJax reads the rendered page, and pairs no delimiters across elements.
        return f"<span>{entity}</span>" if match[0] in "$\\" else entity

    return _ACTIVE.sub(inert, printable(text))


def number(value: float, digits: int) -> str:
    if pd.isna(value):
        return "—"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    return minus(f"{round(value, digits) + 0.0:,.{digits}f}")


def magnitude(ratio: float) -> str:
    """A ratio of times, to its power of ten: no more of it holds from one machine to the next."""
    return f"over {10 ** int(math.log10(ratio)):,}" if ratio >= 10 else f"about {ratio:.1g}"


def spread(values: pd.Series, digits: int = 4) -> str:
    """The mean, and the standard deviation if there are several values."""
    mean = number(values.mean(), digits)
    if values.count() < 2 or math.isinf(values.mean()):
        return mean
    return f"{mean} ± {number(values.std(), digits)}"


def listing(words: Iterable[str], otherwise: str = "none") -> str:
    *first, last = list(words) or [otherwise]
    return f"{', '.join(first)} and {last}" if first else last


def grid_in_brief(values: Sequence[float]) -> str:
    return f"{len(values)} values from {values[0]:g} to {values[-1]:g}"


def spelled(count: int) -> str:
    return _NUMBERS[count] if count < len(_NUMBERS) else f"{count:,}"


def counted(count: int, noun: str) -> str:
    """Such as "no links", "one link" or "12 links"."""
    return f"{spelled(count)} {noun}{'' if count == 1 else 's'}"


def some_of(part: int, whole: int, noun: str) -> str:
    """Such as "all five splits", "two of the five splits" or "9 of the 20 cells"."""
    if whole == 1:
        return f"the one {noun}" if part else f"no {noun}"
    if part == whole:
        return f"both {noun}s" if whole == 2 else f"all {counted(whole, noun)}"
    share = spelled(part) if whole < len(_NUMBERS) else f"{part:,}"
    return f"{share if part else 'none'} of the {counted(whole, noun)}"


def place(index: int) -> str:
    """The ordinal of an index from 0."""
    return _PLACES[index] if index < len(_PLACES) else f"number {index + 1}"


def better_or_worse(percent: float, digits: int = 0) -> str:
    """Such as "12% better", "3% worse" or "about the same"."""
    if not round(percent, digits):
        return "about the same"
    amount = "infinitely" if math.isinf(percent) else f"{abs(percent):.{digits}f}%"
    return f"{amount} {'better' if percent > 0 else 'worse'}"


def against(percent: float, digits: int = 0) -> str:
    """The same before a rival: "12% better than" or "about the same as"."""
    return f"{better_or_worse(percent, digits)} {'than' if round(percent, digits) else 'as'}"


def sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def moves(before: float, after: float, digits: int) -> str:
    start, end = number(before, digits), number(after, digits)
    if start == end:
        return f"stays at {start}"
    return f"{'rises' if after > before else 'falls'} from {start} to {end}"


def titles(network: Network, columns: np.ndarray) -> list[str]:
    """Objects by title, or by id where there is none."""
    return [network.titles.get(str(item)) or str(item) for item in network.items[columns]]
