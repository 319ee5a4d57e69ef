"""Columns of any type as text, and as codes of their distinct values."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

Column: TypeAlias = pa.Array | pa.ChunkedArray
TEXT = pa.large_string()
_BLOCK = 2**18  # cells
_FEW = 0.95  # distinct values for each of a column's first cells


def cell_text(value: object) -> str:
    """A cell as text, in which 196.0 is 196. A float too long to be exact keeps its exponent."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating):
        if not value.is_integer():
            return "" if value != value else str(value)
        # 2**53 + 1 is stored as 2**53, and in single precision 2**24 + 1 as 2**24.
        is_exact = abs(float(value)) < (2**24 if isinstance(value, np.float32) else 2**53)
        return str(int(value)) if is_exact else f"{value:.15e}"
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return "" if value is None else str(value)


def holds_lists(cells: Column) -> bool:
    return hasattr(cells.type, "value_field")


def is_text(cells: Column) -> bool:
    return cells.type in (pa.string(), TEXT, pa.string_view())


def is_coded(cells: Column) -> bool:
    return pa.types.is_dictionary(cells.type)


def holds_numbers(cells: Column) -> bool:
    return pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type)


def whole(cells: Column) -> pa.Array:
    if not isinstance(cells, pa.ChunkedArray):
        return cells
    # Arrow 22 cannot combine a dictionary that has no pieces.
    return cells.combine_chunks() if cells.num_chunks else pa.nulls(0, cells.type)


def in_blocks(cells: Column) -> Iterator[pa.Array]:
    """For work in several steps, each of which would copy all the column's text."""
    return (whole(cells[start : start + _BLOCK]) for start in range(0, len(cells), _BLOCK))


def as_text(cells: Column) -> Column:
    """With "" for no value."""
    if is_text(cells) or pa.types.is_integer(cells.type) or pa.types.is_temporal(cells.type):
        return cells.cast(TEXT).fill_null("")
    values = np.asarray(cells) if holds_numbers(cells) else cells.to_pylist()
    return pa.array(map(cell_text, values), TEXT)


def unusable(length: int) -> pa.Array:
    """Stands for a column of other things than text and numbers, which may not be needed."""
    return pa.nulls(length, pa.struct([]))


def joined(columns: Iterable[Column]) -> pa.ChunkedArray:
    """Pieces of one column. If their types differ, it is text."""
    pieces = [piece for column in columns for piece in getattr(column, "chunks", [column])]
    kinds = {piece.type for piece in pieces} - {pa.null()}
    if len(kinds) == 1:
        kind = kinds.pop()
    elif kinds and all(hasattr(kind, "value_field") for kind in kinds):
        kind = pa.large_list(TEXT)
    elif any(map(pa.types.is_nested, kinds)):
        return pa.chunked_array([unusable(sum(map(len, pieces)))])
    else:
        return pa.chunked_array(map(as_text, pieces), TEXT)
    return pa.chunked_array([piece.cast(kind) for piece in pieces], kind)


def encoded(cells: Column) -> tuple[pa.Array, np.ndarray]:
    """The distinct values in the order in which they first appear, and each cell's code."""
    # Encoding a dictionary again would lose the values of its pieces that have no rows.
    both = whole(cells if is_coded(cells) else cells.dictionary_encode(null_encoding="encode"))
    return both.dictionary, both.indices.to_numpy()


def encoded_if_few(cells: Column) -> tuple[Column, np.ndarray]:
    """`encoded`, which is slow where nearly all cells differ. Those stand for themselves."""
    first = cells[:5000]
    if len(first.unique()) < _FEW * len(first):
        return encoded(cells)
    return cells, np.arange(len(cells))


def spellings(cells: Column, trim: bool = True) -> tuple[pa.Array, np.ndarray]:
    """The distinct values as text, and each cell's code."""
    if not (holds_numbers(cells) or cells.type in (pa.string(), pa.bool_()) or is_coded(cells)):
        cells = as_text(cells)
    values, codes = encoded(cells)
    texts = as_text(values)
    return pc.utf8_trim_whitespace(texts) if trim else texts, codes


def coded(cells: Column, trim: bool = True) -> pd.Categorical:
    """The cells as text, with categories in the order in which they first appear."""
    texts, codes = spellings(cells, trim)
    return respelled(codes, texts)


def respelled(codes: np.ndarray, texts: pa.Array) -> pd.Categorical:
    """Each code's text. Equal texts become one category."""
    merged = texts.dictionary_encode()
    if len(merged.dictionary) < len(texts):
        codes = merged.indices.to_numpy()[codes]
    return pd.Categorical.from_codes(codes, pd.Index(merged.dictionary.to_pandas()), validate=False)


def distinct(cells: pd.Categorical) -> pa.Array:
    return whole(pa.array(cells.categories, TEXT))


def matching(texts: Column, pattern: str) -> np.ndarray:
    return np.asarray(pc.match_substring_regex(texts, pattern))
