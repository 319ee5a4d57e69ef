"""From a file, a folder, a data set, a DataFrame or a matrix to a network.

A file passes through four stages, a folder each:

1. `files/` finds it in its folder or archive, unpacks it and decodes its text.
2. `formats/` tells CSV from Parquet or a workbook, and opens it as a `Table` with a header.
3. `layouts/` works out which cells are users, items, ratings and times, and which rows count.
4. `values/` turns those cells into ids, numbers and moments, and gathers them in `Rows`.

Three files drive them. `sources.py` tells what kind of source was given, `pipeline.py` takes a
table through the stages, and `loading.py` makes the network of its rows. `plausibility.py` warns
if those rows look wrong, and `datasets/` has what is special to MovieLens and Netflix.

A stage imports only from earlier stages, from `common/`, and from `dates/`, which knows how people
write times. To teach renbi a column's name, add it to `common/column_names.py`.
"""

from renbi.reading.common.hints import Hints, ProbeHints
from renbi.reading.common.rows import Rows
from renbi.reading.sources import read

__all__ = ["Hints", "ProbeHints", "Rows", "read"]
