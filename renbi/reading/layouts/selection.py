"""What every layout makes of a table."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from renbi.reading.formats.table import Batch
from renbi.reading.layouts.conditions import RowFilter
from renbi.reading.layouts.time_columns import TimeChoice


@dataclass
class Selection:
    """The cells of each role. `spare` and `dropped` grow as the batches are read."""

    batches: Iterable[Batch]
    origin: dict[str, int | None]  # the column that each role comes from; None is the header
    report: str
    spare: dict[str, list[str]] = field(default_factory=dict)  # ids that may have no row
    dropped: Counter = field(default_factory=Counter)  # reason: rows left out
    header: tuple[str, str] = ("", "")  # the user's and item's columns, for rows that repeat it
    markers: set[str] = field(default_factory=set)  # for no entry, if the cells still hold any
    time: TimeChoice = field(default_factory=TimeChoice)
    filter: RowFilter | None = None
