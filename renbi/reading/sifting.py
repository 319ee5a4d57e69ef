"""From a log to its rows: which of them count, and their ratings, titles and times."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from renbi.reading.arrow import Column, coded, distinct, holds_numbers
from renbi.reading.columns import Columns
from renbi.reading.conditions import apply_conditions
from renbi.reading.dates import NoTimes
from renbi.reading.faults import Fault
from renbi.reading.ids import check_for_lists, drop_line_breaks, settle_ids
from renbi.reading.log import IDS, Log
from renbi.reading.outcomes import drop_undone
from renbi.reading.plausibility import refuse_wrong_roles
from renbi.reading.ratings import is_marked, ratings_of, with_scale
from renbi.reading.rows import Rows
from renbi.reading.stand_ins import drop_stand_ins
from renbi.reading.times import Trait, times_of
from renbi.reading.titles import commonest

_OFTEN_RETITLED = 0.1  # of the titled rows; a shop that renames some products stays far below


def rows_of(log: Log) -> Rows:
    """The caller names the result."""
    hints, columns = log.hints, log.columns
    _drop_rows(log)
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
    rows = Rows(
        name="",
        users=_as_they_came(log, "user"),
        items=_as_they_came(log, "item"),
        ratings=ratings_of(log, hints.decimal) if "rating" in log.cells else None,
        columns=log.report,
        dropped=dict(log.dropped),
        unwanted=unwanted,
        stand_ins=stand_ins,
        names=tuple(names),
    )
    if not columns:
        return rows
    if hints.title_column is None and retitled >= _OFTEN_RETITLED:  # as the headlines of reviews
        rows = replace(rows, columns=f"{rows.columns}, titles not read: they vary within an item")
    elif hints.title_column is None or titles or hints.drops_titles:
        titles = {item: titles[item] for item in log.ids["item"].categories if item in titles}
        rows = replace(rows, titles=titles, described=columns.described)
    else:
        raise Fault("--title-column gives no titles: it needs text in rows that have one item each")
    if "rating" in columns.at:
        rows = with_scale(rows, columns.head.name(columns.at["rating"]), hints)
    on_users = columns.conditions.get(columns.at["user"], [])
    rows = replace(rows, where_on_users=tuple(condition.text for condition in on_users))
    return _with_times(rows, log, columns)


def _with_times(rows: Rows, log: Log, columns: Columns) -> Rows:
    choice = columns.time
    if "time" not in log.cells:
        return replace(rows, why_no_times=choice.why_none, times_in_doubt=choice.in_doubt)
    try:
        return replace(rows, times=times_of(log, log.hints.time_format, choice.guessed))
    except NoTimes as reason:
        rows = replace(rows, columns=f"{rows.columns}, times not usable")
        return replace(rows, why_no_times=str(reason), times_in_doubt=not isinstance(reason, Trait))


def _drop_rows(log: Log) -> None:
    """Leave out what is no pair of a user and an item, or fails --where."""

    def spelled(role: str, text: str) -> np.ndarray:
        return np.asarray(pc.equal(pc.utf8_trim_whitespace(distinct(log.ids[role])), text))

    def drop_pairs(reason: str, user: str, item: str) -> None:
        if (users := spelled("user", user)).any() and (items := spelled("item", item)).any():
            log.drop(reason, log.rows_with("user", users) & log.rows_with("item", items))

    drop_pairs("with neither a user nor an item", "", "")
    if columns := log.columns:
        if log.hints.delimiter:  # first, since such a row may hide others
            for role in IDS:
                drop_line_breaks(log, role)
        apply_conditions(log, columns)
        if all(header := [columns.head.name(columns.at[role]) for role in IDS]):
            drop_pairs("repeating the header", *header)
    for role in IDS:
        log.drop_ids(f"with no {role}", role, spelled(role, ""))
    if columns and log.hints.missing:
        _drop_marked(log)
    for role in IDS:
        settle_ids(log, role)


def _drop_marked(log: Log) -> None:
    """There may well be a user 99, so beside ratings such a marker is taken for no id."""
    hints = log.hints

    def marked(cells: Column) -> np.ndarray:
        if holds_numbers(cells):
            return is_marked(np.asarray(cells), hints)
        return coded(cells).isin(hints.markers)

    if "rating" in log.cells:
        log.drop("marked as missing", marked(log.cells["rating"]))
    if "rating" not in log.cells or not str(hints.missing).isdecimal():
        for role in IDS:
            log.drop("marked as missing", log.ids[role].isin(hints.markers))
    if "time" in log.cells:
        log.cells["time"] = pc.if_else(marked(log.cells["time"]), None, log.cells["time"])


def _as_they_came(log: Log, role: str) -> pd.Categorical:
    """Only the first rows are known to hold integers, and a later one may hold 007."""
    ids = log.ids[role]
    if role in log.integers:
        with suppress(ValueError):
            numbers = pd.Index([int(label) for label in ids.categories.tolist()])
            if numbers.astype(str).equals(ids.categories):
                return ids.rename_categories(numbers)
    return ids
