"""The book's parameters: their defaults, and the checks that run before any chapter does."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml

from renbi.errors import RenbiError, fraction, number, whole
from renbi.models.parameters import COEFFICIENTS, EXPONENTS
from renbi.reading import Hints

DATA_PARAMETERS = ("dataset", "netflix")
MAX_GRID = 401
MAX_RUNS = 100
MAX_LENGTH = 1000
_SWITCHES = ("header", "all_rows")  # the hints that are true or false

Check = Callable[[str, Any], Any]


def nearest(kind: str, name: str, names: Iterable[str]) -> RenbiError:
    known = list(names)
    (closest,) = get_close_matches(name, known, n=1, cutoff=0)
    return RenbiError(
        f"unknown {kind} {name!r}; did you mean {closest!r}? The {kind}s: {', '.join(known)}"
    )


def in_books_terms(message: str) -> str:
    """The reader's advice names flags, which the book takes as parameters."""
    flags = {f"--{hint.replace('_', '-')}": hint for hint in vars(Hints())}
    flags["--no-header"] = "header"
    named = dict.fromkeys(flag for flag in re.findall(r"--[a-z-]+", message) if flag in flags)
    message = message.replace("--min-rating", "-p min_rating")
    if not named:
        return message
    hints = ", ".join(f"{flags[flag]}: ..." for flag in named)
    for flag in named:
        is_negated = flag == "--no-header"
        message = message.replace(flag, f"the hint {flags[flag]}{' false' if is_negated else ''}")
    return f"{message} (the book takes hints as -p hints '{{{hints}}}')"


def _text(name: str, value: Any) -> str:
    # Plain papermill turns an id or a file named 2024 into a number.
    if not isinstance(value, str | int | os.PathLike) or value == "":
        raise RenbiError(f"{name} must be text, not {value!r}")
    return str(value)


def _numeric(check: Callable[..., Any], *limits: float) -> Check:
    def parse(name: str, value: Any) -> Any:
        if isinstance(value, str):
            try:
                value = int(value) if check is whole else float(value)
            except ValueError:
                kind = "whole number" if check is whole else "number"
                raise RenbiError(f"{name} must be a {kind}, not {value!r}") from None
        return check(name, value, *limits)

    return parse


def _optional(check: Check) -> Check:
    return lambda name, value: None if value in (None, "None", "") else check(name, value)


def _grid(check: Check) -> Check:
    """Values as "start:stop:step", as "1,2,3" or as a list."""

    def parse(name: str, value: Any) -> list[Any]:
        if _is_base_60(value):
            raise RenbiError(
                f"{name} is the single number {value}, which is how YAML reads an unquoted "
                f"start:stop:step; put the grid in quotes, as in {name}: '0:1:0.1'"
            )
        if isinstance(value, str):
            value = _steps(name, value) if ":" in value else value.strip("[]()").split(",")
        values = sorted(
            {check(name, v) for v in (value if isinstance(value, Iterable) else [value])}
        )
        if not 0 < len(values) <= MAX_GRID:
            raise RenbiError(f"{name} needs 1 to {MAX_GRID} values, not {len(values):,}")
        return values

    return parse


def _is_base_60(value: Any) -> bool:
    """YAML reads 0:1:0.1 as 60.1 and 1:5:1 as 3901, as if they were hours, minutes and seconds."""
    if isinstance(value, float):
        return abs(value) >= 60
    return isinstance(value, int) and abs(value) >= 3600


def _steps(name: str, text: str) -> list[str]:
    try:
        start, stop, step = map(Decimal, text.split(":"))
        if step > 0 and 0 <= (stop - start) / step < MAX_GRID:
            return [str(start + i * step) for i in range(int((stop - start) / step) + 1)]
    except (ValueError, InvalidOperation, ArithmeticError):
        pass
    raise RenbiError(
        f"{name} must be start:stop:step, rising, with at most {MAX_GRID} values; not {text!r}"
    )


def grid(values: Any) -> list[Any]:
    """The numbers that "start:stop:step", "1,2,3" or a list stands for, in order."""
    numbers = _grid(_numeric(number))("a grid", values)
    return [int(n) for n in numbers] if all(n.is_integer() for n in numbers) else numbers


def _hints(name: str, value: Any) -> dict[str, Any]:
    hints = _typed_hints(value) if isinstance(value, str) else value
    if not isinstance(hints, dict):
        raise RenbiError(f"{name} must look like '{{user_column: client}}', not {value!r}")
    for key, hint in hints.items():
        if key not in vars(Hints()):
            raise nearest("hint", str(key), vars(Hints()))
        is_misread = isinstance(hint, bool | list | dict) and key not in (*_SWITCHES, "where")
        if hint == "" or is_misread:
            raise RenbiError(f"the hint {key} was read as {hint!r}: put its value in quotes")
    Hints(**hints)
    return hints


def _typed_hints(text: str) -> dict[str, Any] | None:
    """YAML's braces and quotes, without its guesses: No, 007, %d and a comma stay as typed."""
    quoted = re.sub(
        r"""("[^"]*"|'[^']*')|(?<=\w:) *(,|%[^,}]*[^,} ]|[^\w\s'"{},~]+) *(?=[,}]|$)""",
        lambda match: match[1] or f" '{match[2]}'",
        text,
    )
    try:
        node = yaml.compose(quoted, yaml.SafeLoader)
    except yaml.YAMLError:
        return None
    if not isinstance(node, yaml.MappingNode):
        return None
    hints = {}
    for key, value in node.value:
        if key.value == "where" and isinstance(value, yaml.SequenceNode):
            hints["where"] = [condition.value for condition in value.value]
            continue
        if not isinstance(key, yaml.ScalarNode) or not isinstance(value, yaml.ScalarNode):
            return None
        is_null = value.value and value.tag.endswith(":null")
        is_typed = key.value in (*_SWITCHES, "skip_lines") and value.tag.endswith((":bool", ":int"))
        hints[key.value] = yaml.safe_load(value.value) if is_null or is_typed else value.value
    return hints


_coefficient = _numeric(number, *COEFFICIENTS)
_length = _numeric(whole, 1, MAX_LENGTH)

# name: (default, check). Each notebook repeats the defaults that it uses, as papermill requires.
PARAMETERS: dict[str, tuple[Any, Check]] = {
    "dataset": ("movielens-100k", _text),
    "min_rating": (None, _optional(_numeric(number))),
    "hints": (None, _optional(_hints)),
    "netflix": (None, _optional(_text)),
    "runs": (5, _numeric(whole, 1, MAX_RUNS)),
    "seed": (0, _numeric(whole, 0)),
    "probe_fraction": (0.1, _numeric(fraction)),
    "a": (-0.75, _coefficient),
    "length": (50, _length),
    "user": (None, _optional(_text)),
    "a_grid": ("-1.2:0.5:0.05", _grid(_coefficient)),
    "beta_grid": ("-1.5:0.5:0.1", _grid(_numeric(number, *EXPONENTS))),
    "plane_a": ("-2:2:0.1", _grid(_coefficient)),
    "plane_b": ("-2:2:0.1", _grid(_coefficient)),
    "lengths": ("10,50,100", _grid(_length)),
}


def checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter in its own type: as given, or at its default."""
    for name in given.keys() - PARAMETERS.keys():
        raise nearest("parameter", name, PARAMETERS)
    return {
        name: check(name, given.get(name, usual)) for name, (usual, check) in PARAMETERS.items()
    }


def with_whole_paths(values: Mapping[str, Any], folder: Path | None = None) -> dict[str, Any]:
    """The same, with data that lies in `folder`, or here, named so that any folder will do."""
    found = dict(values)
    for name in DATA_PARAMETERS:
        value = found.get(name)
        if isinstance(value, str | os.PathLike) and value not in ("", "movielens-100k"):
            path = Path(folder or "", value)
            if os.path.exists(path):  # noqa: PTH110  (it takes any text)
                found[name] = os.path.abspath(path)  # noqa: PTH100  (links keep their names)
    return found


def changes_for(declared: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the given values that a chapter declares, and that differ from its defaults."""
    changes = {}
    for name, default in declared.items():
        if name not in given:
            continue
        if name not in PARAMETERS:
            changes[name] = given[name] if isinstance(default, str) else _guessed(given[name])
            continue
        _, check = PARAMETERS[name]
        changes[name] = check(name, given[name])
        with suppress(RenbiError):  # a reader's page may have any default, such as seed = None
            if changes[name] == check(name, default):
                del changes[name]
    return changes


def _guessed(text: str) -> Any:
    """A value of a reader's own parameter, in the type that papermill's -p would give it."""
    constants = {"True": True, "False": False, "None": None}
    if text in constants:
        return constants[text]
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text
