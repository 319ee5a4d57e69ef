"""What a column's distinct ids reveal: missing values, twins, damage and lists."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.errors import RenbiError, notices
from renbi.ids import composed
from renbi.reading.arrow import TEXT, distinct, matching, respelled
from renbi.reading.cells import MISSING
from renbi.reading.faults import RARE, Fault, doubt, listed, quoted
from renbi.reading.log import Log

_NULLS = pa.array(sorted(MISSING - {"-", "?"}), TEXT)
# Floats skip whole numbers from about 9e15, and pandas writes them with .0 up to 1e16.
_ROUNDED = r"^-?([1-9]([.,][0-9]+)?[eE]\+[0-9][0-9]|9[0-9]{15}\.0)$"


def settle_ids(log: Log, role: str) -> None:
    """Give each id one spelling, and drop the rows whose id is missing or damaged."""
    if not pc.ascii_is_decimal(distinct(log.ids[role])).false_count:
        return
    log.ids[role] = _without_twins(log.ids[role])
    log.drop_ids(f"with no {role}", role, _are_missing(distinct(log.ids[role])))
    # A spreadsheet turns 9780141439518 into 9.78E+12, and so merges different ids.
    rounded = matching(distinct(log.ids[role]), _ROUNDED)
    cause = "is a long number that has been rounded, so different ids may have merged"
    _drop_if_rare(log, role, rounded, cause, "save them as text, or delete those rows")
    _doubt_case(role, distinct(log.ids[role]))


def drop_line_breaks(log: Log, role: str) -> None:
    """Two stray quotes can swallow many rows, so it is the breaks that must be rare."""
    breaks = pc.count_substring(distinct(log.ids[role]), "\n").to_numpy()
    advice = f"remove the break or a stray quote, or choose another column with --{role}-column"
    _drop_if_rare(log, role, breaks, "has a line break within its quotes", advice)


def _drop_if_rare(log: Log, role: str, losses: np.ndarray, cause: str, advice: str) -> None:
    """`losses` says for each id how many rows are lost with each of its own."""
    if not losses.any() or not (rows := log.rows_with(role, losses > 0)).any():
        return
    first = int(rows.argmax())
    fault = (
        f"{log.place(first)}: the {role} {quoted(log.ids[role][first])} {cause} "
        f"({rows.sum():,} of {len(rows):,} rows)"
    )
    if log.rows_with(role, losses).mean() > RARE:
        raise RenbiError(f"{fault}: {advice}")
    notices.warning(f"{fault}: such rows are left out")
    log.drop_ids(f"with a damaged {role}", role, losses > 0)


def _without_twins(ids: pd.Categorical) -> pd.Categorical:
    """Where an id comes padded or in several Unicode forms, the plain one stands for all."""
    # Text below U+0300, where the combining accents begin, has only one composed form.
    if not matching(distinct(ids), r"[^\x00-\x{2ff}]|^[\s\pZ]|[\s\pZ]$").any():
        return ids
    forms = pd.Index([composed(label.strip()) for label in ids.categories.tolist()])
    return respelled(ids.codes, pa.array(forms.where(forms.duplicated(False), ids.categories)))


def _are_missing(labels: pa.Array) -> np.ndarray:
    """NULL and its like mean "missing" among numbers. Among words, they may be someone's name."""
    nulls = np.asarray(pc.is_in(pc.utf8_lower(labels), _NULLS))
    if not nulls.any() or len(others := labels.filter(~nulls)) < 2:
        return np.zeros_like(nulls)
    return nulls & (matching(others, r"^-?[0-9]+(\.[0-9]+)?$").mean() >= 0.9)


def _doubt_case(role: str, labels: pa.Array) -> None:
    lower = pc.utf8_lower(labels)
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
        if _resemble_lists(cells, mark):
            raise Fault(
                f"items such as {quoted(several[0])} look like lists: pass --item-separator "
                f"{flag} to split them, or --item-separator none"
            )


def _resemble_lists(cells: list[str], mark: str) -> bool:
    lists = [[piece.strip(" []{}'\"") for piece in cell.split(mark)] for cell in cells]
    first = {pieces[0] for pieces in lists}
    later = {piece for pieces in lists for piece in pieces[1:]} - {""}
    recur = 2 * len(first & later) >= min(len(first), len(later)) > 1
    if all(re.fullmatch(r"\S*\d\S*", piece) for piece in later):  # codes, not words
        return recur or len(set(map(len, lists))) > 3
    # Words recur in titles too, but there most words are never the first.
    return recur and (mark != " " or len(first & later) >= 0.7 * len(first | later))
