"""What a recording has finished so far, and how far each record moved from the committed one."""

import hashlib
import json
import subprocess
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from renbi_book.inputs import sources

# These are times, or follow from the scores and may lie near zero, where any change looks large.
_NOT_COMPARED = "seconds|^(?:percent|half_width|low|high)$"


def _path() -> Path:
    return sources.ROOT / "_build" / "records-under-way.json"


def entries() -> dict[str, dict[str, str]]:
    """By "set experiment": the `stamp` of what made the record, and the `words` on its move."""
    try:
        return dict(json.loads(_path().read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def stamp(*facts: Any) -> str:
    """Work is only resumed on the same code, and with the same `facts`."""
    code = sorted(own for path, own in sources.checksums().items() if path.suffix == ".py")
    return hashlib.sha256(json.dumps([code, facts]).encode()).hexdigest()


def add(name: str, stamp: str, words: str) -> None:
    _write(entries() | {name: {"stamp": stamp, "words": words}})


def forget(names: list[str]) -> None:
    _write({name: entry for name, entry in entries().items() if name not in names})


def _write(finished: dict[str, dict[str, str]]) -> None:
    _path().parent.mkdir(exist_ok=True)
    write_whole(_path(), json.dumps(finished))


def write_whole(path: Path, text: str) -> None:
    """A recording may be killed at any moment."""
    draft = path.with_name(f".{path.name}.part")
    draft.write_text(text, "utf-8", newline="")
    draft.replace(path)


def committed(path: Path) -> pd.DataFrame | None:
    """The record as Git has it or, outside a checkout, as it lies on the disk."""
    command = ["git", "-C", str(path.parent), "show", f"HEAD:./{path.name}"]
    with suppress(OSError, subprocess.CalledProcessError):
        return pd.read_csv(BytesIO(subprocess.check_output(command, stderr=subprocess.DEVNULL)))
    return pd.read_csv(path) if path.exists() else None


def percent(share: float) -> str:
    return f"{np.format_float_positional(100 * share, 2, fractional=False, trim='-')}%"


def movement(before: pd.DataFrame | None, now: pd.DataFrame) -> str:
    if before is None:
        return "new"
    common = [name for name in before if name in now]
    numbers = before[common].select_dtypes("number").columns
    labels = [name for name in ("method", "rival", "metric") if name in common]
    if len(before) != len(now) or not before[labels].equals(now[labels]):
        return f"it has other rows ({len(now)}, and had {len(before)})"
    compared = numbers[~numbers.str.contains(_NOT_COMPARED)]
    old, new = before[compared].astype(float), now[compared].astype(float)
    is_same = np.isclose(old, new, rtol=1e-6, atol=1e-12, equal_nan=True)
    shares = ((new - old).abs() / old.abs()).fillna(np.inf).mask(is_same, 0).max()
    words = "unchanged"
    if shares.any():
        moved = shares[shares > 0].sort_values(ascending=False)
        words = "moved by at most " + ", ".join(f"{percent(s)} in {n}" for n, s in moved.items())
    if added := [name for name in now if name not in before]:
        words += f"; new columns: {', '.join(added)}"
    return words
