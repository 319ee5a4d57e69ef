"""From batches of cells to Rows, with no Python object for each row."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.common.faults import Fault, as_typed
from renbi.reading.common.hints import Hints
from renbi.reading.common.rows import Rows
from renbi.reading.formats.table import Batch, is_kind
from renbi.reading.layouts.selection import Selection
from renbi.reading.layouts.time_columns import TimeChoice
from renbi.reading.values.ids import settled
from renbi.reading.values.markers import marked, marked_rows
from renbi.reading.values.places import Places
from renbi.reading.values.ratings import ratings_of
from renbi.reading.values.times import NoTimes, TimeCells, as_oldest, refuse_traits, row_times
from renbi.reading.values.titles import Conflict, Titles
from renbi.runtime.progress import progress

NO_USER = "with no user"
NO_ITEM = "with no item"
_NOT_POSITIVE = r"^[-−(].*[0-9]|^0+([.,]0*)?([eE].*)?$|[0-9]-$"  # also (1) and 1-, for -1


def _are_plain_integers(ids: pa.Array) -> bool:
    """Whether the ids would come back from integers exactly as they are spelled."""
    lengths = pc.binary_length(ids)
    padded = pc.and_(pc.starts_with(ids, "0"), pc.greater(lengths, 1))
    all_digits = pc.ascii_is_decimal(ids).true_count == len(ids)
    return all_digits and not padded.true_count and pc.max(lengths).as_py() <= 18


class _Coder:
    """Numbers ids in the order in which they first appear."""

    def __init__(self) -> None:
        self._known = pa.array([], pa.int64())  # integers hash faster, so text waits until needed
        self._waiting: list[pa.Array] = []
        self._codes = bytearray()  # grows in place, where joining arrays would double the peak

    def add(self, ids: pa.Array) -> None:
        if self._known.type == pa.int64() and not _are_plain_integers(ids):
            self._turn_to_text()
        self._waiting.append(ids.cast(self._known.type))
        # Each round hashes the known ids again, so rounds grow with them to keep the time linear.
        if sum(map(len, self._waiting)) > 6 * len(self._known):
            self._encode()

    def _encode(self) -> None:
        encoded = pa.concat_arrays([self._known, *self._waiting]).dictionary_encode()
        self._codes += encoded.indices.to_numpy()[len(self._known) :].data
        self._known, self._waiting = encoded.dictionary, []

    def _turn_to_text(self) -> None:
        self._encode()
        self._known = self._known.cast(pa.large_string())

    def finish(self, role: str, spare: list[str], places: Places) -> pd.Categorical:
        """`spare` ids are known though they may have no row."""
        self._turn_to_text()
        labels = pa.concat_arrays([self._known, pa.array(spare, pa.large_string())])
        labels = labels.unique() if spare else labels
        return settled(role, labels, np.frombuffer(self._codes, np.int32), places)


class Gatherer:
    """Joins the batches of one table, or of all its parts."""

    def __init__(self, hints: Hints) -> None:
        self._dropped: Counter = Counter()
        self._spare: dict[str, list[str]] = {"user": [], "item": []}
        self._hints = hints
        self._users, self._items = _Coder(), _Coder()
        self._ratings = bytearray()
        self._places = Places()
        self._time = TimeChoice()
        self._dates, self._clocks = TimeCells(self._places), TimeCells(self._places)
        self._titles = Titles()
        self.conflict: Conflict | None = None  # among the titles, once `rows` has chosen them
        self.returns = 0  # rows whose quantity is zero or negative
        self.kinds: dict[str, Counter] = defaultdict(Counter)  # by role: the rows of each kind

    def add(self, selection: Selection) -> None:
        with progress(None, "reading", "rows") as bar:
            for batch in selection.batches:
                batch = _one_item_a_row(batch, self._hints)
                lines, cells = self._usable(batch, selection)
                bar.update(len(lines))
                if len(lines):
                    self._take(lines, cells)
        self._time = selection.time
        self._dropped = selection.dropped + self._dropped
        for role, ids in selection.spare.items():
            self._spare[role] += filter(None, ids)

    def _usable(self, batch: Batch, selection: Selection) -> Batch:
        lines, cells = batch
        user, item, header = cells["user"], cells["item"], selection.header
        reasons = {"by --where": selection.filter.failing(cells)} if selection.filter else {}
        reasons |= {NO_USER: pc.equal(user, ""), NO_ITEM: pc.equal(item, "")}
        if selection.markers:
            reasons["marked as missing"] = marked_rows(cells, self._hints)
            if "time" in cells:
                unknown = marked(cells["time"], selection.markers)
                cells["time"] = pc.if_else(unknown, None, cells["time"])
        if all(header):
            repeats = pc.and_(pc.equal(user, header[0]), pc.equal(item, header[1]))
            reasons["repeating the header"] = repeats
        keep = np.ones(len(lines), bool)
        for reason, mask in reasons.items():
            found = keep & np.asarray(mask)
            self._dropped[reason] += int(found.sum())
            keep &= ~found
        if keep.all():
            return batch
        return lines[keep], {role: column.filter(keep) for role, column in cells.items()}

    def _take(self, lines: np.ndarray, cells: dict[str, pa.Array]) -> None:
        self._places.add(lines)
        self._users.add(cells["user"])
        self._items.add(cells["item"])
        if "rating" in cells:
            self._ratings += ratings_of(cells["rating"], lines, self._hints.decimal).data
        if "time" in cells:
            self._dates.add(cells["time"])
        if "clock" in cells:
            self._clocks.add(cells["clock"])
        if "title" in cells:
            self._titles.add(cells["item"], cells["title"])
        if "quantity" in cells:
            quantities = cells["quantity"].dictionary_encode()
            are_returns = pc.match_substring_regex(quantities.dictionary, _NOT_POSITIVE)
            self.returns += are_returns.take(quantities.indices).true_count
        for role in filter(is_kind, cells):
            kinds, counts = pc.utf8_trim_whitespace(cells[role]).value_counts().flatten()
            self.kinds[role].update(dict(zip(kinds.to_pylist(), counts.to_pylist(), strict=True)))

    def rows(self, report: str, fuller: str | None) -> Rows:
        """The caller names the result. `fuller` is a column to offer if no row has an item."""
        users = self._users.finish("user", self._spare["user"], self._places)
        items = self._items.finish("item", self._spare["item"], self._places)
        ratings = np.frombuffer(self._ratings) if self._ratings else None
        if not (keep := (users.codes >= 0) & (items.codes >= 0)).all():
            self._dropped[NO_USER] += int((users.codes < 0).sum())
            self._dropped[NO_ITEM] += int((~keep & (users.codes >= 0)).sum())
            users, items = (ids[keep].remove_unused_categories() for ids in (users, items))
            ratings = None if ratings is None else ratings[keep]
        if not len(users):
            advice = ""
            if fuller and self._dropped[NO_ITEM]:
                advice = f": try --item-column {as_typed(fuller)}"
            raise Fault("it holds no row with both a user and an item" + advice)
        dropped = dict(+self._dropped)
        titles, self.conflict = self._titles.commonest(items.categories)
        rows = Rows("", users, items, ratings, titles=titles, columns=report, dropped=dropped)
        if not self._dates.parts:
            return replace(rows, why_no_times=self._time.why_none)
        try:
            times, fault = row_times(self._dates, self._clocks, self._hints.time_format, keep)
            if self._time.guessed:
                refuse_traits(times, self._time.guessed, {"user": users, "item": items})
        except NoTimes as reason:
            return replace(rows, why_no_times=str(reason), columns=f"{report}, times not usable")
        return replace(rows, times=as_oldest(times, fault))


def _one_item_a_row(batch: Batch, hints: Hints) -> Batch:
    """Give a row to each item of a cell that lists several."""
    lines, cells = batch
    items = cells["item"]
    if not pa.types.is_list(items.type) and hints.item_separator in (None, "none"):
        return batch
    if not pa.types.is_list(items.type):
        # pandas saves a list as ['a', 'b'], and PostgreSQL as {a,b}.
        items = pc.replace_substring_regex(items, r"^\[([^\[\]]*)\]$|^\{([^{}]*)\}$", r"\1\2")
        items = pc.split_pattern(items, hints.item_separator)
        pieces = pc.utf8_trim_whitespace(items.flatten())
        pieces = pc.replace_substring_regex(pieces, r"""^'(.*)'$|^"(.*)"$""", r"\1\2")
        items = pa.ListArray.from_arrays(items.offsets, pieces)
    owners = pc.list_parent_indices(items).to_numpy()
    shared = {role: column.take(owners) for role, column in cells.items() if role != "item"}
    shared.pop("title", None)
    return lines[owners], {**shared, "item": items.flatten()}
