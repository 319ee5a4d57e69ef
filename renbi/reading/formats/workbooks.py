"""Spreadsheets: xlsx, and the other formats that calamine reads."""

import re
import zipfile
from collections.abc import Iterator
from typing import IO

from renbi.reading.common.column_names import names_both_ids
from renbi.reading.common.faults import Fault, NoRows, listed, quoted
from renbi.reading.common.hints import Hints
from renbi.reading.files.unpacking import File, byte_blocks, check_size, opened
from renbi.reading.formats.dataframes import cell_text
from renbi.reading.formats.header import SAMPLE_ROWS, Record
from renbi.reading.formats.table import Table

MOST_CELLS = 100_000_000


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))


class Sheet(Table):
    def __init__(self, file: File, hints: Hints) -> None:
        with opened(file) as stream:
            if zipfile.is_zipfile(stream):
                _check_extent(zipfile.ZipFile(stream))
            stream.seek(0)
            name, records = _choose_sheet(stream, hints.sheet)
        self._records = [record for record in records if record[0] > (hints.skip_lines or 0)]
        self.opening, self.place = self._records[:SAMPLE_ROWS], f"sheet {quoted(name)}, "

    def records(self) -> Iterator[Record]:
        return iter(self._records)


def _check_extent(archive: zipfile.ZipFile) -> None:
    """Calamine lays out every cell up to the farthest, so one stray cell can exhaust memory."""
    entries = archive.infolist()
    check_size(sum(e.file_size for e in entries), sum(e.compress_size for e in entries))
    for entry in entries:
        if not re.fullmatch(r"xl/worksheets/[^/]+", entry.filename):
            continue
        width = height = 1
        for block in byte_blocks(zipfile.Path(archive, entry.filename)):
            for letters in set(re.findall(rb' r="([A-Z]{1,7})\d', block)):
                column = sum((code - 64) * 26**at for at, code in enumerate(reversed(letters)))
                width = max(width, column)
            height = max([height, *map(int, re.findall(rb' r="[A-Z]*(\d{1,10})"', block))])
        if width * height > MOST_CELLS:
            raise Fault(
                f"a sheet spans {height:,} rows by {width:,} columns, past the limit of "
                f"{MOST_CELLS:,} cells: delete stray cells, or save it as CSV"
            )


def _choose_sheet(stream: IO[bytes], wanted: str | int | None) -> tuple[str, list[Record]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(stream)
        names = book.sheet_names
        if wanted is not None:
            known = {str(at): name for at, name in enumerate(names, 1)} | {n: n for n in names}
            if str(wanted) not in known:
                raise Fault(f"--sheet {quoted(wanted)} is none of {listed(names)}")
            names = [known[str(wanted)]]
        sheets = {
            name: _records(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for name in names
        }
    except CalamineError as error:
        raise Fault(f"not a readable workbook ({quoted(error)}): save it as CSV") from None
    filled = [name for name in names if sheets[name]]
    if not filled:
        raise NoRows("it holds no rows")
    named = [name for name in filled if any(names_both_ids(row) for _, row in sheets[name][:100])]
    if len(fitting := named or filled) > 1:
        raise Fault(f"the rows may be in any of {listed(fitting)}: choose with --sheet")
    return fitting[0], sheets[fitting[0]]


def _records(grid: list[list]) -> list[Record]:
    rows = ([cell_text(cell).strip() for cell in row] for row in grid)
    records = [(number, cells) for number, cells in enumerate(rows, 1) if any(cells)]
    margin = min((next(at for at, cell in enumerate(row) if cell) for _, row in records), default=0)
    return [(number, cells[margin:]) for number, cells in records]
