"""From a table, or the parts of one, to a log of its users, its items and what goes with them."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import pyarrow as pa

from renbi.reading.columns import Columns, choose_columns, refuse_column_hints
from renbi.reading.faults import Fault, NoRows, blaming, listed
from renbi.reading.hints import Hints
from renbi.reading.layouts import recognise
from renbi.reading.lists import of_lists
from renbi.reading.log import ESSENTIAL, Log, Piece
from renbi.reading.matrix import of_matrix
from renbi.reading.names import candidates
from renbi.reading.table import Head, Table

# By name: how to open each, and further columns that have one value in all its rows.
Parts = dict[str, tuple[Callable[[Hints], Table], dict[str, str]]]


def gather(parts: Parts, hints: Hints, with_times: bool, is_held: bool = False) -> Log:
    """The first part that has rows decides the layout and the columns for all."""
    pieces = {}
    columns = None
    for number, (name, (opener, keys)) in enumerate(parts.items(), 1):
        with blaming(name):
            try:
                table = opener(hints)
                layout = hints.layout or recognise(table, hints)
                if layout == "rows":
                    own = _later_head(table, columns.head, hints) if columns else table.head(hints)
                    head = _with_keys(own, keys)
                    columns = columns or choose_columns(head, hints, with_times)
                    pieces[name] = _of_rows(table, head, columns)
                else:
                    refuse_column_hints(hints, f"--layout {layout}")
                    read = of_matrix if layout == "matrix" else of_lists
                    prefix = f"{number}-" if len(parts) > 1 else ""
                    pieces[name] = read(table, replace(hints, layout=layout), prefix)
            except NoRows:
                if len(parts) == 1:
                    raise
                continue
        hints = replace(hints, layout=layout, delimiter=table.delimiter)
    if not pieces:
        raise Fault("it holds no rows")
    remark = f"{len(parts):,} parts" if len(parts) > 1 else table.remark
    return Log(pieces, hints, columns, remark, is_held)


def _with_keys(head: Head, keys: dict[str, str]) -> Head:
    keys = {name: value for name, value in keys.items() if name not in (head.names or [])}
    if not head.names and any(candidates(role, list(keys)) for role in ("user", "item", "rating")):
        raise Fault(f"its folders hold the columns {listed(keys)}: give the parts a header")
    sample = [[*cells, *keys.values()] for cells in head.sample]
    return replace(head, names=head.names and [*head.names, *keys], sample=sample, added=len(keys))


def _of_rows(table: Table, head: Head, columns: Columns) -> Piece:
    at = _positions(columns, head)
    wanted = sorted({column for column in at.values() if column < head.own_width})
    needed = max([0, *(at[role] + 1 for role in ESSENTIAL if at.get(role) in wanted)])
    dropped = Counter({"above the table": head.above})
    numbers, loaded = table.columns(head, wanted, needed, dropped)
    by_position = dict(zip(wanted, loaded, strict=True))
    for column in range(head.own_width, head.width):
        by_position[column] = pa.repeat(head.sample[0][column], len(numbers))
    cells = {role: by_position[column] for role, column in at.items()}
    return Piece(numbers, cells, columns.report, table.integer_roles(at), dropped)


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
