"""From a file, a folder, a data set, a DataFrame or a matrix to a network.

Libraries turn a source into Arrow columns (`files`, `formats`). Our code looks at the first rows
to decide what the columns mean (`header`, `layouts`, `columns`), reads only those into a `Log`,
and works on each column's distinct values (`ids`, `ratings`, `titles`, `times`). `stand_ins` and
`outcomes` leave out the rows that are nobody's choice.

`sources` drives that through `gathering` and `sifting`, and `loading` makes the network. To teach
renbi a column's name, add it to `words`.
"""

from renbi.reading.hints import Hints, ProbeHints
from renbi.reading.rows import Rows
from renbi.reading.sources import read

__all__ = ["Hints", "ProbeHints", "Rows", "read"]
