"""Spreadsheets: xlsx, and the other formats that calamine reads. A sheet is read as its CSV."""

import csv
import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from renbi.reading.arrow import cell_text
from renbi.reading.delimited import TextTable
from renbi.reading.faults import Fault, NoRows, listed, quoted
from renbi.reading.files import BLOCK_BYTES, check_size
from renbi.reading.hints import Hints
from renbi.reading.names import names_both_ids
from renbi.runtime import memory

_FILLED_CELL = re.compile(rb' r="([A-Z]{1,7})(\d{1,10})"[^>]*(?<!/)>')
_ANY_EXTENT = 5_000_000  # cells
_SPARSEST = 1000  # cells for each that is filled
_BYTES_PER_CELL = 48


def open_sheet(path: Path, hints: Hints) -> TextTable:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as stream:
            book = CalamineWorkbook.from_filelike(stream)
        names = _wanted(book.sheet_names, hints.sheet)
        if zipfile.is_zipfile(path):
            _check_extents(path, names)
        texts = {name: _as_csv(book.get_sheet_by_name(name)) for name in names}
    except (CalamineError, ElementTree.ParseError, KeyError, RuntimeError) as error:
        raise Fault(f"not a readable workbook ({quoted(error)}): save it as CSV") from None
    filled = [name for name in names if re.search(rb'[^\s,"]', texts[name])]
    if not filled:
        raise NoRows("it holds no rows")
    named = [name for name in filled if _has_usual_header(texts[name])]
    if len(fitting := named or filled) > 1:
        raise Fault(f"the rows may be in any of {listed(fitting)}: choose with --sheet")
    data = texts[fitting[0]]
    table = TextTable(
        lambda: io.TextIOWrapper(io.BytesIO(data), "utf-8"), replace(hints, delimiter=",")
    )
    table.remark = f"sheet {quoted(fitting[0])}"
    return table


def _wanted(names: list[str], sheet: str | int | None) -> list[str]:
    if sheet is None:
        return names
    known = {str(at): name for at, name in enumerate(names, 1)} | {name: name for name in names}
    if str(sheet) not in known:
        raise Fault(f"--sheet {quoted(sheet)} is none of {listed(names)}")
    return [known[str(sheet)]]


def _as_csv(sheet: Any) -> bytes:
    text = io.StringIO()
    text.write("\n" * (sheet.start[0] if sheet.start else 0))  # so that rows keep their numbers
    csv.writer(text).writerows(map(cell_text, row) for row in sheet.to_python())
    return text.getvalue().encode()


def _has_usual_header(data: bytes) -> bool:
    lines = data[:100_000].decode(errors="ignore").split("\n")[:100]
    return any(names_both_ids(line.split(",")) for line in lines)


def _check_extents(path: Path, names: list[str]) -> None:
    """Calamine lays out every cell up to the farthest, and aborts the process if it cannot."""
    with zipfile.ZipFile(path) as archive:
        check_size(sum(entry.file_size for entry in archive.infolist()), path.stat().st_size)
        if "xl/workbook.xml" not in archive.namelist():
            return
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet"):
            if sheet.get("name") in names:
                link = "".join(value for key, value in sheet.items() if key.endswith("}id"))
                member = "xl/" + targets[link].lstrip("/").removeprefix("xl/")
                _check_extent(archive, member, sheet.get("name"))


def _check_extent(archive: zipfile.ZipFile, member: str, name: str | None) -> None:
    width = height = filled = 0
    with archive.open(member) as stream:
        block = b""
        while more := stream.read(BLOCK_BYTES):
            block = block[-200:] + more  # a cell may straddle two blocks
            cells = _FILLED_CELL.findall(block)
            filled += len(cells)
            for letters in {letters for letters, _ in cells}:
                width = max(width, sum((own - 64) * 26**at for at, own in enumerate(letters[::-1])))
            height = max([height, *map(int, {row for _, row in cells})])
    if width * height <= _ANY_EXTENT:
        return
    extent = f"the sheet {quoted(name)}, which spans {height:,} rows by {width:,} columns,"
    if width * height > _SPARSEST * filled:
        raise Fault(f"{extent} is nearly empty: delete stray cells, or choose another with --sheet")
    memory.require(_BYTES_PER_CELL * width * height, extent, "save it as CSV")
