"""Results as a table, CSV, JSON or Parquet."""

import io
import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.errors import RenbiError
from renbi.models.base import Model
from renbi.models.parameters import searched
from renbi.runtime.text import inert, printable

_WIDEST_COLUMN = 60  # a longer cell overflows, and does not widen every row
_NEEDS_QUOTES = re.compile('[",\r\n]')
_STYLES = {".csv": "csv", ".json": "json", ".parquet": "parquet", ".pq": "parquet"}
_OTHER_TEXT = re.compile(r"\.(tsv|jsonl|ndjson)")
_BINARY = re.compile(
    r"\.(xls[xmb]?|ods|numbers|feather|arrows?|ipc|orc|avro|pkl|pickle|joblib|np[yz]|h5|hdf5?|mat|"
    r"rds|rdata|dta|sav|sas7bdat|db|sqlite3?|duckdb|mdb|accdb|pdf|docx?|gz|bz2|xz|zst|lz4|zip|7z|"
    r"rar|tar|tgz)"
)


def style_of(path: str | None, asked: str | None) -> str:
    """The format that was asked for, or else the file's. Text never goes under a binary name."""
    ending = Path(path or "").suffix.lower()
    style = _STYLES.get(ending, "table")
    advice = "name a .csv, a .json or a .parquet"
    if _BINARY.fullmatch(ending):
        raise RenbiError(f"cannot write {ending} files; {advice}")
    if _OTHER_TEXT.fullmatch(ending) and not asked:
        raise RenbiError(f"cannot write {ending} files; {advice}, or give --format")
    if style == "parquet" and asked:
        raise RenbiError(f"--format {asked} is text, but {ending} is not; leave out --format")
    return asked or style


def settings(parameters: dict[str, Any]) -> str:
    return " ".join(f"{name}={json.dumps(value)}" for name, value in parameters.items())


def notable(model: Model, metric: str) -> dict[str, Any]:
    """The parameters that a search for `metric` has chosen or set."""
    defaults = asdict(type(model)())
    return {
        name: value
        for name, value in asdict(model).items()
        if name in searched(model, metric) or value != defaults[name]
    }


def flags(model: Model, metric: str) -> str:
    """What makes `recommend` use a model that was tuned for `metric`. It holds no user's text."""
    pairs = [f"-p {name} {value:g}" for name, value in notable(model, metric).items()]
    return " ".join(["--method", model.name, *pairs])


def write_results(
    results: list[dict[str, Any]], style: str, stream: TextIO, measures: Sequence[str]
) -> None:
    """One row for each method. A table shows only these `measures`, in their order."""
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
    writers = {
        "table": _write_table,
        "csv": _write_csv,
        "json": _write_json,
        "parquet": _write_parquet,
    }
    writers[style](frames, stream)


def _write_csv(frames: Iterable[pd.DataFrame], stream: TextIO) -> None:
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(newline="")  # Windows would add a second carriage return
    for position, frame in enumerate(frames):
        if not position:
            stream.write(",".join(frame.columns) + "\r\n")  # RFC 4180's line ending
        starts = ["", *[","] * (frame.shape[1] - 1)]
        stream.write(_lines(frame, _csv_cell, starts, "\r\n"))
        stream.flush()


def _csv_cell(value: object) -> str:
    """Arrow's own writer would quote every cell of text."""
    text = inert(value) if isinstance(value, str) else str(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _write_json(frames: Iterable[pd.DataFrame], stream: TextIO) -> None:
    opening = "["
    for frame in filter(len, frames):
        first, *others = map(json.dumps, frame.columns)
        starts = [f",\n{{{first}: ", *(f", {name}: " for name in others)]
        stream.write(opening + _lines(frame, json.dumps, starts, "}").removeprefix(","))
        stream.flush()
        opening = ","
    stream.write("[]\n" if opening == "[" else "\n]\n")


def _lines(frame: pd.DataFrame, spell: Callable[[Any], str], starts: list[str], end: str) -> str:
    """The rows as text, with each cell after its column's start. Arrow joins them."""
    if frame.empty:
        return ""
    pieces = []
    for start, (_, column) in zip(starts, frame.items(), strict=True):
        pieces += [start, _spelled(column, spell)]
    lines = pc.binary_join_element_wise(*pieces, end, "")
    return "".join(lines.to_pylist())


def _spelled(column: pd.Series, spell: Callable[[Any], str]) -> pa.Array:
    if column.dtype.kind == "f" and np.isfinite(column).all():
        texts = pa.array(column.to_numpy(float)).cast(pa.string())
        is_whole = pc.ascii_is_decimal(pc.ascii_ltrim(texts, "-"))
        return pc.if_else(is_whole, pc.binary_join_element_wise(texts, ".0", ""), texts)
    if isinstance(column.iloc[0], list):  # an explanation's votes
        return pa.array(map(spell, column), pa.string())
    codes, values = column.factorize(use_na_sentinel=False)
    return pa.array(map(spell, values.tolist()), pa.string()).take(codes)


def _write_parquet(frames: Iterable[pd.DataFrame], stream: TextIO) -> None:
    from pyarrow.parquet import ParquetWriter

    tables = map(_typed, frames)
    first = next(tables)
    with ParquetWriter(stream.buffer, first.schema) as writer:
        for table in chain([first], tables):
            writer.write_table(table)


def _typed(frame: pd.DataFrame) -> pa.Table:
    """Every part must have the same types, even an empty one. Ids are always text."""
    columns = {}
    for name, column in frame.items():
        if name == "rank":
            kind = pa.int64()
        elif pd.api.types.is_float_dtype(column):
            kind = pa.float64()
        else:
            kind = pa.string()
        columns[name] = pa.array(column).cast(kind)
    return pa.table(columns)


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
