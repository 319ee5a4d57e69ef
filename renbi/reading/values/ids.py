"""What a column's distinct ids reveal: missing values, twins, rounding and lists."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.errors import RenbiError, notices
from renbi.ids import composed
from renbi.reading.common.cells import MISSING
from renbi.reading.common.faults import RARE, Fault, doubt, listed, quoted
from renbi.reading.common.rows import Rows
from renbi.reading.values.places import Places

_NULLS = pa.array(sorted(MISSING - {"-", "?"}), pa.large_string())
# Floats skip whole numbers from about 9e15, and pandas writes them with .0 up to 1e16.
_ROUNDED = r"^-?([1-9]([.,][0-9]+)?[eE]\+[0-9][0-9]|9[0-9]{15}\.0)$"


def _matching(labels: pa.Array, pattern: str) -> pa.Array:
    return labels.filter(pc.match_substring_regex(labels, pattern))


def settled(role: str, labels: pa.Array, codes: np.ndarray, places: Places) -> pd.Categorical:
    """The ids, with one spelling for each. Missing and rounded ones get the code -1."""
    index = pd.Index(labels.to_pandas())
    if pc.ascii_is_decimal(labels).false_count:
        lower = pc.utf8_lower(labels)
        spellings = _without_twins(labels)
        spellings[missing := _missing(role, labels, lower)] = None
        spellings[_rounded(role, labels, codes, places)] = None
        _doubt_case(role, labels.filter(~missing), lower.filter(~missing))
        if not index.equals(pd.Index(spellings)):
            merged, index = pd.Index(spellings).factorize()
            codes = merged.astype(np.int32)[codes]
    return pd.Categorical.from_codes(codes, index, validate=False)


def _rounded(role: str, labels: pa.Array, codes: np.ndarray, places: Places) -> np.ndarray:
    """A spreadsheet turns 9780141439518 into 9.78E+12, and so merges different ids."""
    rounded = np.asarray(pc.match_substring_regex(labels, _ROUNDED))
    if rounded.any() and (rows := rounded[codes]).any():
        first = int(rows.argmax())
        cause = (
            f"the {role} {quoted(labels[codes[first]])} is a long number that has been rounded, "
            f"so different ids may have merged ({rows.sum():,} of {len(rows):,} rows)"
        )
        if rows.mean() > RARE:
            raise RenbiError(
                f"{places.of(first)}: {cause}: save them as text, or delete those rows"
            )
        notices.warning(f"{places.of(first)}: {cause}: such rows are left out")
    return rounded


def _without_twins(labels: pa.Array) -> pd.Series:
    """Where an id comes in several Unicode forms, the composed one stands for all."""
    spellings = labels.to_pandas()
    # Text below U+0300, where the combining accents begin, has only one composed form.
    if not len(_matching(labels, r"[^\x00-\x{2ff}]")):
        return spellings
    forms = spellings.map(composed)
    spellings.update(forms[forms.duplicated(keep=False)])
    return spellings


def _missing(role: str, labels: pa.Array, lower: pa.Array) -> np.ndarray:
    """NULL and its like mean "missing" among numbers. Among words, they may be someone's name."""
    nulls = pc.is_in(lower, _NULLS).to_numpy(zero_copy_only=False)
    if nulls.any() and len(others := labels.filter(~nulls)) > 1:
        if len(_matching(others, r"^-?[0-9]+(\.[0-9]+)?$")) >= 0.9 * len(others):
            return nulls
        if len(_matching(others, "[0-9@]")) == len(others):
            doubt(
                f"{listed(labels.filter(nulls))} is taken as one {role}: if it stands for "
                f"no {role}, empty those cells"
            )
    return np.zeros_like(nulls)


def _doubt_case(role: str, labels: pa.Array, lower: pa.Array) -> None:
    if not lower.equals(labels) and len(lower.unique()) < len(lower):
        folded = lower.to_pandas()
        twins = labels.filter(pc.equal(lower, folded[folded.duplicated()].iloc[0]))
        doubt(f"{role}s that differ only in letter case stay apart, such as {listed(twins, 3)}")


def check_for_lists(items: pd.Index) -> None:
    """Unlike the parts of "Matrix, The", the items of a list turn up at any place in it."""
    cells = items[:: len(items) // 5_000 + 1].astype(str).tolist()
    for mark, flag in (("|", "'|'"), (";", "';'"), (",", "','"), (" ", "space")):
        several = [cell for cell in cells if mark in cell]
        if all(re.fullmatch(r"[1-9]\d{0,2}([, ]\d{3})+", cell) for cell in several):
            continue  # thousands, as in 1,200
        surely, perhaps = _resemble_lists(cells, mark)
        if surely or perhaps:
            question = (
                f"items such as {quoted(several[0])} look like lists: pass --item-separator "
                f"{flag} to split them, or --item-separator none"
            )
            if surely and len(several) >= max(3, len(cells) / 4):
                raise Fault(question)
            return doubt(question)


def _resemble_lists(cells: list[str], mark: str) -> tuple[bool, bool]:
    """Whether the cells are surely lists with this mark, and whether they may be."""
    lists = [[piece.strip(" []{}'\"") for piece in cell.split(mark)] for cell in cells]
    first = {pieces[0] for pieces in lists}
    later = {piece for pieces in lists for piece in pieces[1:]} - {""}
    recur = 2 * len(first & later) >= min(len(first), len(later)) > 1
    if all(re.fullmatch(r"\S*\d\S*", piece) for piece in later):  # codes, not words
        surely = recur or len(set(map(len, lists))) > 3
    else:
        surely = recur and mark != " "
    # Words recur in titles too, but there most words are never the first.
    return surely, recur and len(first & later) >= 0.7 * len(first | later)


def doubt_order(rows: Rows, user: int, item: int, first: list[str]) -> None:
    """Warn if the counts speak against columns that were taken by their position alone."""
    users, items = len(rows.users.categories), len(rows.items.categories)
    count = len(rows.users)
    are_amazons = all(re.fullmatch(r"B0\w{8}", str(i)) for i in rows.users.categories[-20:])
    # Real catalogues outnumber their users too, but then their items mostly have several rows.
    most_items_per_user = 3 if count < 3 * items else 20
    if count > 6 and first[2:] == [str(count - 1)]:
        doubt(f"{listed(first)} may give the table's size: if so, pass --skip-lines")
    elif are_amazons or items >= max(10, users * most_items_per_user):
        doubt(
            f"with {users:,} users and {items:,} items, the columns may be swapped: if so, pass "
            f"--user-column {item + 1} --item-column {user + 1}"
        )
    elif users == count >= 6 and len(first) > 2:
        doubt(
            f"no user has two rows, so column {user + 1} may number the rows or hold times: "
            "pass --user-column and --item-column"
        )
