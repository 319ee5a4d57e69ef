"""The usual layout: one user and one item in each row."""

from collections import Counter
from dataclasses import replace

from renbi.reading.common.faults import Fault, listed
from renbi.reading.common.hints import Hints
from renbi.reading.formats.header import Head
from renbi.reading.formats.table import Table, is_kind
from renbi.reading.layouts.columns import choose_columns
from renbi.reading.layouts.conditions import RowFilter
from renbi.reading.layouts.selection import Selection

_OPTIONAL = {"time", "clock", "title", "quantity"}  # no link depends on these, or on a kind


class RowLayout:
    """The columns of a table's first part, which hold for all its parts."""

    def __init__(self, table: Table, hints: Hints, with_times: bool) -> None:
        self._first_table, self._hints = table, hints
        self.head = table.head(hints)
        self.columns = choose_columns(self.head, hints, with_times)
        self.filter = RowFilter(self.head, self.columns)

    def select(self, table: Table) -> Selection:
        head = self.head if table is self._first_table else self._later_head(table)
        at = self._positions(head)
        dropped = Counter({"above the table": head.above})
        names = head.names or [""] * head.width
        return Selection(
            table.batches(head, at, dropped),
            dict(at),
            self.columns.report,
            dropped=dropped,
            header=(names[at["user"]], names[at["item"]]),
            markers=self._hints.markers,
            time=self.columns.time,
            filter=self.filter if self.columns.conditions else None,
        )

    def _later_head(self, table: Table) -> Head:
        """A later part may repeat the header, in any order, or go straight on."""
        first, header = self.head, None
        opening = table.opening[0][1] if table.opening else []
        if first.names and sorted(opening) == sorted(first.names[: first.own_width]):
            header = True
        elif not first.names and not first.above:
            header = False
        head = table.head(replace(self._hints, header=header))
        if head.names is None and head.width != first.width:
            raise Fault(f"it has {head.width} columns, but the first part has {first.width}")
        return head

    def _positions(self, head: Head) -> dict[str, int]:
        at, names = self.columns.at | self.filter.at, self.head.names
        if not head.names or head.names == names:
            return at
        wanted = {role: names[column] if names else None for role, column in at.items()}
        found = {
            role: head.names.index(name) for role, name in wanted.items() if name in head.names
        }
        if not all(map(is_kind, at.keys() - found.keys() - _OPTIONAL)):
            raise Fault(f"its columns, {listed(head.names)}, are not those of the first part")
        return found
