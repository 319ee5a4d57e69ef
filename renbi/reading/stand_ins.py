"""Ids that stand for no customer or no product: guests, placeholders and fees."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading import words
from renbi.reading.arrow import TEXT, distinct, matching
from renbi.reading.faults import listed
from renbi.reading.log import Log
from renbi.reading.names import is_a_fee, speak_of
from renbi.reading.rows import Rows

_MOSTLY_CODES = 0.9  # of a column's ids
_GUESTS_LEAD = 3  # customer 0 has this many times the rows of the next
_FEWEST_GUEST_ROWS = 5


def drop_stand_ins(
    log: Log, titles: Mapping[str, str], names: list[str], source: Rows | None
) -> dict[str, list[str]]:
    """Return the ids of each kind. A probe takes its `source`'s word on the ids that both have."""
    found = {}
    for kind, role in (("guests", "user"), ("placeholders", "item"), ("fees", "item")):
        ids = log.ids[role]
        if kind == "fees":
            chosen = _fees(ids, titles, names)
        else:
            chosen = _guests(ids) if kind == "guests" else _placeholders(ids)
        if source:
            known = source.users if role == "user" else source.items
            chosen = chosen & ~ids.categories.isin(known.categories)
            chosen |= ids.categories.isin(source.stand_ins.get(kind, []))
        found[kind] = ids.categories[chosen].tolist()
        shown = [titles.get(label, label) if kind == "fees" else label for label in found[kind]]
        reason = "of guests" if kind == "guests" else f"of {kind} ({listed(shown)})"
        log.drop_ids(reason, role, chosen)
    return found


def _spelled_as(labels: pa.Array, table: str) -> np.ndarray:
    """Case, width and a final stop do not matter, nor a hyphen: `Walk in` fits `walk-in`."""
    # Accents are taken apart on both sides, since Arrow 22 does not compose them.
    choices = "|".join(unicodedata.normalize("NFKD", table).split()).replace("-", "[-_ ]?")
    return matching(pc.utf8_normalize(labels, "NFKD"), rf"(?i)^[(\[<]?({choices})[)\]>.]?$")


def _odd_among_codes(labels: pa.Array, suspects: np.ndarray) -> np.ndarray:
    """Among ids such as `A17` or `ann@example.org`, a bare word is nobody's name."""
    if not suspects.any() or (~suspects).sum() < 2:
        return np.zeros_like(suspects)
    are_codes = matching(labels, r"^\S*[0-9@]\S*$")
    return suspects & ~are_codes & (are_codes[~suspects].mean() >= _MOSTLY_CODES)


def _stand_out(ids: pd.Categorical, suspects: np.ndarray) -> np.ndarray:
    """A Mr Guest or a band called NA would be among other names, with no more rows than most."""
    rows = np.bincount(ids.codes, minlength=len(suspects))
    others = rows[~suspects & (rows > 0)]  # lists and matrices have ids with no row
    if not len(others):
        return np.zeros_like(suspects)
    are_busy = rows > np.median(others)
    return _odd_among_codes(distinct(ids), suspects) | (suspects & are_busy)


def _placeholders(items: pd.Categorical) -> np.ndarray:
    labels = distinct(items)
    sure = items.categories.isin(words.NULLS.split()) | _spelled_as(labels, words.NO_ITEM)
    unknown = _odd_among_codes(labels, _spelled_as(labels, words.UNKNOWN))
    return sure | unknown | _stand_out(items, items.categories.isin(words.VAGUE_NULLS.split()))


def _guests(users: pd.Categorical) -> np.ndarray:
    named = _spelled_as(distinct(users), f"{words.GUEST} {words.UNKNOWN}")
    nulls = users.categories.isin(f"{words.NULLS} {words.VAGUE_NULLS}".split())
    guests = _stand_out(users, named | nulls)
    rows = np.bincount(users.codes, minlength=len(guests))
    if np.count_nonzero(rows) < 2:
        return guests
    rows[guests] = 0
    second, first = np.argpartition(rows, -2)[-2:]
    leads = rows[first] >= max(_GUESTS_LEAD * rows[second], _FEWEST_GUEST_ROWS)
    if leads and re.fullmatch(r"(0+|-1|9{3,})(\.0)?", users.categories[first]):
        numbers = pd.to_numeric(users.categories, errors="coerce").to_numpy(float)
        count_up = numbers.min() in (0, 1) and np.ptp(numbers) == len(numbers) - 1
        guests[first] = not count_up  # as renumbered users do
    return guests


def _fees(items: pd.Categorical, titles: Mapping[str, str], names: list[str]) -> np.ndarray:
    """A fee's whole name is one, or ends in one if its id is a word among codes."""
    fees = np.zeros(len(items.categories), bool)
    in_shop, of_works = speak_of("shops", names), speak_of("works", names)
    if of_works and not in_shop:
        return fees
    labels = distinct(items)
    texts = pa.array([titles.get(label, label) for label in labels.to_pylist()], TEXT)
    stems = "|".join(f"{words.FEE} {words.VAGUE_FEE} {words.CHARGE}".split()).replace("-", ".?")
    suspects = matching(texts, f"(?i){stems}")  # spares the others a slow look
    has_odd_id = _odd_among_codes(labels, suspects)
    for at in np.flatnonzero(suspects):
        text = texts[at].as_py()
        ends_in_one = has_odd_id[at] and is_a_fee(text.split()[-1], vaguely=True)
        fees[at] = ends_in_one or is_a_fee(text, vaguely=in_shop and not of_works)
    return fees
