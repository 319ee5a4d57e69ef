"""From a table, or the parts of one, to its rows."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.arrow import Column, as_text, coded, distinct, holds_numbers
from renbi.reading.columns import Columns, choose_columns, refuse_column_hints
from renbi.reading.conditions import apply_conditions
from renbi.reading.dates import NoTimes
from renbi.reading.faults import Fault, NoRows, blaming, listed
from renbi.reading.hints import Hints
from renbi.reading.ids import check_for_lists, drop_line_breaks, settle_ids
from renbi.reading.layouts import recognise
from renbi.reading.lists import of_lists
from renbi.reading.log import ESSENTIAL, Log, Piece
from renbi.reading.matrix import of_matrix
from renbi.reading.names import candidates
from renbi.reading.outcomes import drop_undone
from renbi.reading.plausibility import refuse_wrong_roles
from renbi.reading.ratings import is_marked, ratings_of, with_scale
from renbi.reading.rows import Rows
from renbi.reading.stand_ins import drop_stand_ins
from renbi.reading.table import Head, Table
from renbi.reading.times import Trait, times_of
from renbi.reading.titles import commonest

_OFTEN_RETITLED = 0.1  # of the titled rows; a shop that renames some products stays far below

# By name: how to open each, and further columns that have one value in all its rows.
Parts = dict[str, tuple[Callable[[Hints], Table], dict[str, str]]]


@dataclass
class Gathered:
    pieces: dict[str, Piece]
    hints: Hints  # with the layout
    remark: str = ""
    columns: Columns | None = None  # if a row holds one user and one item


def gather(parts: Parts, hints: Hints, with_times: bool) -> Gathered:
    """The first part that has rows decides the layout and the columns for all."""
    found = Gathered({}, hints)
    for number, (name, (opener, keys)) in enumerate(parts.items(), 1):
        with blaming(name):
            try:
                table = opener(found.hints)
                layout = found.hints.layout or recognise(table, hints)
                if layout == "rows":
                    found.pieces[name] = _of_rows(table, keys, found, with_times)
                else:
                    refuse_column_hints(hints, f"--layout {layout}")
                    read = of_matrix if layout == "matrix" else of_lists
                    prefix = f"{number}-" if len(parts) > 1 else ""
                    found.pieces[name] = read(table, replace(hints, layout=layout), prefix)
            except NoRows:
                if len(parts) == 1:
                    raise
                continue
        found.hints = replace(hints, layout=layout, delimiter=table.delimiter)
        found.remark = f"{len(parts):,} parts" if len(parts) > 1 else table.remark
    if not found.pieces:
        raise Fault("it holds no rows")
    return found


def _of_rows(table: Table, keys: dict[str, str], found: Gathered, with_times: bool) -> Piece:
    hints = found.hints
    own = _later_head(table, found.columns.head, hints) if found.columns else table.head(hints)
    keys = {name: value for name, value in keys.items() if name not in (own.names or [])}
    if not own.names and any(candidates(role, list(keys)) for role in ("user", "item", "rating")):
        raise Fault(f"its folders hold the columns {listed(keys)}: give the parts a header")
    sample = [[*cells, *keys.values()] for cells in own.sample]
    head = replace(own, names=own.names and [*own.names, *keys], sample=sample, added=len(keys))
    found.columns = found.columns or choose_columns(head, hints, with_times)
    at = _positions(found.columns, head)
    wanted = sorted({column for column in at.values() if column < own.width})
    needed = max([0, *(at[role] + 1 for role in ESSENTIAL if at.get(role) in wanted)])
    dropped = Counter({"above the table": head.above})
    numbers, columns = table.columns(own, wanted, needed, dropped)
    by_position = dict(zip(wanted, columns, strict=True))
    for column, value in enumerate(keys.values(), own.width):
        by_position[column] = pa.repeat(value, len(numbers))
    cells = {role: by_position[column] for role, column in at.items()}
    integers = table.integer_roles({role: at[role] for role in ("user", "item")})
    return Piece(numbers, cells, found.columns.report, integers, dropped=dropped)


def _later_head(table: Table, first: Head, hints: Hints) -> Head:
    """A later part may repeat the header, in any order, or go straight on."""
    header = None
    opening = table.opening[0][1] if table.opening else []
    if first.names and sorted(opening) == sorted(first.names[: first.own_width]):
        header = True
    elif not first.names and not first.above:
        header = False
    head = table.head(replace(hints, header=header))
    if head.names is None and head.width != first.own_width:
        raise Fault(f"it has {head.width} columns, but the first part has {first.own_width}")
    return replace(head, names=head.names or (first.names and first.names[: first.own_width]))


def _positions(columns: Columns, head: Head) -> dict[str, int]:
    at, first = columns.at, columns.head
    if not head.names or head.names == first.names:
        return at
    names = {role: first.name(column) for role, column in at.items()}
    found = {role: head.names.index(name) for role, name in names.items() if name in head.names}
    if any(role.startswith(ESSENTIAL) for role in at.keys() - found.keys()):
        raise Fault(f"its columns, {listed(head.names)}, are not those of the first part")
    return found


def rows_of(found: Gathered, is_held: bool = False) -> Rows:
    """The caller names the result. The ids of a table that `is_held` go back as they came."""
    hints, columns = found.hints, found.columns
    first = next(iter(found.pieces.values()))
    report = ", ".join(filter(None, [found.remark, first.report]))
    integers = first.integers if is_held else []
    log = Log(found.pieces, hints.item_separator, is_held)
    for piece in found.pieces.values():
        piece.cells.clear()  # frees the ids' text
    _drop_rows(log, found)
    if columns and not hints.source:  # a probe may well have no item with two users
        refuse_wrong_roles(log, columns, hints)
    if not len(log):
        raise Fault("it holds no row with both a user and an item")
    if hints.item_separator is None and hints.layout != "matrix":
        check_for_lists(log.ids["item"].categories)
    titles, retitled = commonest(log) if "title" in log.cells else ({}, 0)
    log.cells.pop("title", None)
    names = (columns and columns.head.names) or []
    stand_ins = {} if hints.all_rows else drop_stand_ins(log, titles, names, hints.source)
    unwanted = drop_undone(log, columns) if columns else None
    if not len(log) or (unwanted is not None and unwanted.all()):
        raise Fault("every row is cancelled, returned, a guest's or a fee: pass --all-rows")
    ratings = ratings_of(log, hints.decimal) if "rating" in log.cells else None
    users, items = (_with_spare(log, role, is_held) for role in ("user", "item"))
    users = _as_integers(users) if "user" in integers else users
    items = _as_integers(items) if "item" in integers else items
    rows = Rows("", users, items, ratings, columns=report, dropped=dict(log.dropped))
    rows = replace(rows, unwanted=unwanted, stand_ins=stand_ins, names=tuple(names))
    if not columns:
        return rows
    if hints.title_column is None and retitled >= _OFTEN_RETITLED:  # as the headlines of reviews
        rows = replace(rows, columns=f"{report}, titles not read: they vary within an item")
    elif hints.title_column is None or titles or hints.drops_titles:
        titles = {item: titles[item] for item in log.ids["item"].categories if item in titles}
        rows = replace(rows, titles=titles, described=columns.described)
    else:
        raise Fault("--title-column gives no titles: it needs text in rows that have one item each")
    if "rating" in columns.at:
        rows = with_scale(rows, columns.head.name(columns.at["rating"]), hints)
    on_users = columns.conditions.get(columns.at["user"], [])
    rows = replace(rows, where_on_users=tuple(condition.text for condition in on_users))
    if "time" not in log.cells:
        choice = columns.time
        return replace(rows, why_no_times=choice.why_none, times_in_doubt=choice.in_doubt)
    try:
        return replace(rows, times=times_of(log, hints.time_format, columns.time.guessed))
    except NoTimes as reason:
        rows = replace(rows, columns=f"{rows.columns}, times not usable")
        return replace(rows, why_no_times=str(reason), times_in_doubt=not isinstance(reason, Trait))


def _drop_rows(log: Log, found: Gathered) -> None:
    """Leave out what is no pair of a user and an item, or fails --where."""

    def rows_named(role: str, text: str) -> np.ndarray:
        return log.rows_with(role, pc.equal(pc.utf8_trim_whitespace(distinct(log.ids[role])), text))

    log.drop("with neither a user nor an item", rows_named("user", "") & rows_named("item", ""))
    if found.columns and found.hints.delimiter:  # first, since such a row may hide others
        for role in log.ids:
            drop_line_breaks(log, role)
    if found.columns:
        apply_conditions(log, found.columns)
        user, item = (found.columns.head.name(found.columns.at[role]) for role in ("user", "item"))
        if user and item:
            log.drop("repeating the header", rows_named("user", user) & rows_named("item", item))
    for role in log.ids:
        log.drop(f"with no {role}", rows_named(role, ""))
    if found.columns and found.hints.missing:
        _drop_marked(log, found.hints)
    for role in log.ids:
        settle_ids(log, role)


def _drop_marked(log: Log, hints: Hints) -> None:
    """There may well be a user 99, so beside ratings such a marker is taken for no id."""

    def marked(cells: Column) -> np.ndarray:
        if holds_numbers(cells):
            return is_marked(np.asarray(cells), hints)
        return coded(cells).isin(hints.markers)

    if "rating" in log.cells:
        log.drop("marked as missing", marked(log.cells["rating"]))
    if "rating" not in log.cells or not str(hints.missing).isdecimal():
        for role in log.ids:
            log.drop("marked as missing", log.ids[role].isin(hints.markers))
    if "time" in log.cells:
        log.cells["time"] = pc.if_else(marked(log.cells["time"]), None, log.cells["time"])


def _with_spare(log: Log, role: str, is_held: bool) -> pd.Categorical:
    """In lists and matrices, an id is known though it may have no entry."""
    ids = log.ids[role]
    if role not in log.spare:
        return ids
    spare = coded(as_text(log.spare[role]), trim=not is_held).categories
    return ids.add_categories(spare[(spare != "") & ~spare.isin(ids.categories)])


def _as_integers(ids: pd.Categorical) -> pd.Categorical:
    """Only the first rows are known to hold integers, and a later one may hold 007."""
    with suppress(ValueError):
        numbers = pd.Index([int(label) for label in ids.categories.tolist()])
        if numbers.astype(str).equals(ids.categories):
            return ids.rename_categories(numbers)
    return ids
