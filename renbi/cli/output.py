"""Results as a table, CSV or JSON, on standard output or in a file."""

import csv
import io
import json
import os
import shutil
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO
from uuid import uuid4

import pandas as pd

from renbi.errors import RenbiError
from renbi.reading.common.faults import blaming
from renbi.reading.datasets.titles import catalogue_beside
from renbi.reading.files.folders import ratings_in
from renbi.runtime.text import inert, printable

_WIDEST_COLUMN = 60  # a longer cell overflows, and does not widen every row


def style_of(path: str | None) -> str:
    ending = Path(path or "").suffix.lower()
    if ending in (".tsv", ".xlsx", ".xls", ".parquet", ".jsonl", ".gz", ".zip"):
        raise RenbiError(f"cannot write {ending} files; name a .csv or a .json, or give --format")
    return {".csv": "csv", ".json": "json"}.get(ending, "table")


@contextmanager
def destination(path: str | None, sources: Sequence[str | None]) -> Iterator[TextIO]:
    """Standard output, or a file that appears only once it is whole."""
    if path in (None, "-"):
        if isinstance(sys.stdout, io.TextIOWrapper):
            encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
            sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
        yield sys.stdout
        sys.stdout.flush()
        return
    target = Path(str(path))
    if target.is_dir():
        raise RenbiError(f"--output {path} is a folder; name a file")
    if target.is_file() and any(_is_input(target, source) for source in sources if source):
        raise RenbiError(f"--output {path} would overwrite the input; choose another file")
    if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
        with target.open("w", encoding="utf-8", newline="") as stream:
            yield stream
        return
    target = target.resolve()
    draft = target.with_name(f".renbi-{uuid4().hex}.part")
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise RenbiError(f"cannot write {path}: {error.strerror}") from None
    try:
        if target.exists():
            shutil.copymode(target, draft)
        with draft.open("w", encoding="utf-8", newline="") as stream:
            yield stream
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _is_input(target: Path, source: str) -> bool:
    if source == "-":
        try:
            return os.path.samestat(target.stat(), os.fstat(sys.stdin.fileno()))
        except OSError:
            return False
    path = Path(source).expanduser()
    if not path.exists():
        return False
    with blaming(source):
        files = ratings_in(path) if path.is_dir() else [path]
    read = [*files, catalogue_beside(files[0])]
    return any(isinstance(file, Path) and target.samefile(file) for file in read)


def settings(parameters: dict[str, Any]) -> str:
    return " ".join(f"{name}={json.dumps(value)}" for name, value in parameters.items())


def write_results(
    results: list[dict[str, Any]], style: str, stream: TextIO, measures: Sequence[str]
) -> None:
    """One row for each method. A table shows only these `measures`."""
    if style == "json":
        stream.write(json.dumps(results, indent=2) + "\n")
        return
    frame = pd.DataFrame(results).drop(columns="parameters_by_run", errors="ignore")
    frame["parameters"] = frame["parameters"].map(settings)
    if style == "table":
        for metric in measures:
            shown = "{:.1f}" if metric == "popularity" else "{:.4f}"
            frame[metric] = frame[metric].map(shown.format)
            if f"{metric}_sd" in frame:
                frame[metric] += " ± " + frame.pop(f"{metric}_sd").map(shown.format)
        frame = frame[["method", *measures, "parameters"]]
    write_frames([frame], style, stream)


def write_frames(frames: Iterable[pd.DataFrame], style: str, stream: TextIO) -> None:
    """Write each frame as it arrives."""
    writers = {"table": _write_table, "csv": _write_csv, "json": _write_json}
    writers[style](frames, stream)


def _write_csv(frames: Iterable[pd.DataFrame], stream: TextIO) -> None:
    # RFC 4180's line ending, which also makes the writer quote a lone carriage return.
    writer = csv.writer(stream)
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(newline="")  # Windows would add a second carriage return
    for position, frame in enumerate(frames):
        if not position:
            writer.writerow(frame.columns)
        writer.writerows(zip(*(_inert_cells(frame[name]) for name in frame), strict=True))
        stream.flush()


def _inert_cells(column: pd.Series) -> list[Any]:
    if pd.api.types.is_numeric_dtype(column):
        return list(column.tolist())
    codes, texts = column.factorize()
    return list(pd.Index([inert(text) for text in texts], object)[codes].tolist())


def _write_json(frames: Iterable[pd.DataFrame], stream: TextIO) -> None:
    separator = "["
    for frame in frames:
        for record in frame.to_dict("records"):
            stream.write(f"{separator}\n{json.dumps(record)}")
            separator = ","
        stream.flush()
    stream.write("[]\n" if separator == "[" else "\n]\n")


def _write_table(frames: Iterable[pd.DataFrame], stream: TextIO) -> None:
    widths: dict[str, int] = {}
    for position, frame in enumerate(frames):
        columns = []
        for name in frame:
            show = "{:.4g}".format if pd.api.types.is_float_dtype(frame[name]) else printable
            cells = [show(value) for value in frame[name].tolist()]
            if position == 0:
                cells.insert(0, name)
            sizes = [_screen_width(cell) for cell in cells]
            widths[name] = min(max([widths.get(name, 0), *sizes]), _WIDEST_COLUMN)
            gaps = [" " * (widths[name] - size) for size in sizes]
            columns.append([cell + gap for cell, gap in zip(cells, gaps, strict=True)])
        stream.writelines("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))
        stream.flush()


def _screen_width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    accents = sum(unicodedata.combining(letter) > 0 for letter in text)
    return len(text) + wide - accents
