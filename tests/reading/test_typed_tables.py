import tracemalloc
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse

from renbi import load
from renbi.errors import RenbiError

HEADER = ["userId", "movieId", "rating"]


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "data.xlsx")
        return tmp_path / "data.xlsx"

    return workbook


FRAME = pd.DataFrame({"rating": [3.7, None], "item": ["007", " b"], "user": [196, 2**62]})
FRAME_ROWS = [(196, "007", 3.7), (2**62, " b", None)]


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (FRAME, FRAME_ROWS),
        (FRAME.astype({"rating": "float32", "user": "category"}), FRAME_ROWS),
        (FRAME.set_index(["user", "item"]), FRAME_ROWS),
        (pd.DataFrame([[1, 2, 5], [3, 4, 1]]), [(1, 2, 5), (3, 4, 1)]),
        (
            pd.DataFrame({"user": [196, 196.0, "196", None], "item": list("abcd")}),
            [("196", "a"), ("196", "b"), ("196", "c")],
        ),
        (
            pd.DataFrame({"user": [*range(1200), "007"], "item": 1}),
            [*((str(user), 1) for user in range(1200)), ("007", 1)],
        ),
    ],
    ids=["plain", "other types", "index", "no names", "one id in three types", "a late code"],
)
def test_frames(table, frame, expected):
    assert table(frame) == expected


def test_a_frame_with_dates():
    dates = pd.to_datetime(["2024-02-01", "2024-01-01"]).tz_localize("Asia/Tokyo")
    times = load(pd.DataFrame({"user": 1, "item": [1, 2], "date": dates})).times
    assert times[0] > times[1]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (pd.DataFrame(), "no rows"),
        (pd.DataFrame({"user": [1]}), "one column"),
        (pd.DataFrame({"user": [[1]], "item": [1]}), "plain text or numbers"),
        (pd.DataFrame({"user": 1, "item": 1, "rating": [1, "x"]}), "row 2: .*'x'"),
        (pd.DataFrame({"user": [2.0**60], "item": [1]}), "rounded"),
        (np.ones(3), "1 dimensions"),
        (np.array([["a"]]), "in numbers"),
        (np.array([[np.inf]]), "infinite"),
    ],
)
def test_refusals(source, message):
    with pytest.raises(RenbiError, match=message):
        load(source)


@pytest.mark.parametrize("kind", [np.array, sparse.csr_matrix, sparse.coo_array, sparse.lil_array])
def test_a_matrix_keeps_empty_rows_and_columns(table, kind):
    matrix = kind(np.array([[0, 4, 0], [0, 0, 0], [2, np.nan, 0]]))
    assert table(matrix) == [(0, 1, 4), (2, 0, 2)]
    assert list(load(matrix).users) == list(load(matrix).items) == [0, 1, 2]


def test_parquet(tmp_path, table):
    users = pd.array([2**62 + 1, None, 7], "Int64")
    frame = pd.DataFrame({"rating": [4, 2, 1], "user": users, "item": ["007", "a", "NA"]})
    frame.set_axis([5, 3, 9]).to_parquet(tmp_path / "data")
    assert table(tmp_path / "data") == [(str(2**62 + 1), "007", 4), ("7", "NA", 1)]


UNTIDY = [["My ratings"], [], [None, *HEADER], [None, 196, "007", 3.5], [], [None, "NA", 2, "4,5"]]
TWO_SHEETS = {"a": [HEADER, [1, 2, 3]], "b": [HEADER, [4, 5, "x"]]}
DATED = [[1, 2, 3, datetime(2024, 2, 1)], [1, 3, 4, datetime(2024, 1, 1, 9)]]


@pytest.mark.parametrize(
    ("sheets", "hints", "expected"),
    [
        ({"notes": [["Read", "me"]], "a": UNTIDY}, {}, [("196", "007", 3.5), ("NA", "2", 4.5)]),
        ({"a": DATED}, {}, [("1", "2", 3), ("1", "3", 4)]),
        (TWO_SHEETS, {"sheet": "a"}, [("1", "2", 3)]),
        (TWO_SHEETS, {"sheet": 2}, [("1", "2", 3)]),  # an empty sheet comes first
    ],
)
def test_workbooks(workbook, table, sheets, hints, expected):
    assert table(workbook(**sheets), **hints) == expected


def test_a_sheet_without_a_header_has_times(workbook):
    times = load(workbook(a=DATED)).times
    assert times[0] > times[1]


@pytest.mark.parametrize(
    ("sheet", "message"), [(None, "'a', 'b'.*--sheet"), ("c", "none of"), ("b", "row 2: ")]
)
def test_several_sheets(workbook, sheet, message):
    with pytest.raises(RenbiError, match=message):
        load(workbook(**TWO_SHEETS), sheet=sheet)


def test_a_stray_far_cell(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(RenbiError, match="stray cells"):
        load(tmp_path / "far.xlsx")


def test_a_far_cell_does_no_harm_if_it_is_empty_or_on_another_sheet(tmp_path, table):
    book = openpyxl.Workbook()
    book.active.append(["user", "item"])
    book.active.append([1, 2])
    book.active["XFD1048576"].font = openpyxl.styles.Font(bold=True)
    book.create_sheet("Notes")["CU1000000"] = "note"
    book.save(tmp_path / "far.xlsx")
    assert table(tmp_path / "far.xlsx", sheet=1) == [("1", "2")]
    with pytest.raises(RenbiError, match=r"'Notes'.*stray cells.*--sheet"):
        load(tmp_path / "far.xlsx")


NAMES = [f"u{row}" for row in range(20_000)]


@pytest.mark.parametrize(
    ("label", "hints", "expected"),
    [
        (lambda frame: frame, {}, [("0", 1, 4), ("19999", 0, 2)]),
        (lambda frame: frame.set_axis(NAMES), {}, [("u0", 1, 4), ("u19999", 0, 2)]),
        (lambda frame: frame.assign(user=NAMES), {}, [("u0", "1", 4), ("u19999", "0", 2)]),
        (
            lambda frame: frame.assign(who=NAMES),
            {"user_column": "who"},
            [("u0", "1", 4), ("u19999", "0", 2)],
        ),
    ],
    ids=["no labels", "an index", "a column of users", "a named column"],
)
def test_a_sparse_frame_stays_sparse(table, label, hints, expected):
    matrix = sparse.coo_array(([4.0, 2.0], ([0, 19_999], [1, 0])), (20_000, 300))
    frame = label(pd.DataFrame.sparse.from_spmatrix(matrix))
    tracemalloc.start()
    rows = table(frame, layout="matrix", **hints)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert rows == expected
    assert peak < 12e6  # a quarter of the dense matrix


@pytest.mark.parametrize("blank", [0, np.nan])
def test_a_sparse_frame_reads_as_its_dense_self(table, blank):
    cells = np.array([[4, blank, 4], [blank, 2, 2], [4, 2, 6]], float)
    frame = pd.DataFrame(cells, ["ann", "bob", "Total"], ["tea", "jam", "Total"])
    thin = frame.astype(pd.SparseDtype(float, blank))
    expected = [("ann", "tea", 4), ("bob", "jam", 2)]
    assert table(thin, layout="matrix") == table(frame, layout="matrix") == expected


def test_a_padded_id_is_the_plain_one(tmp_path, table):
    frame = pd.DataFrame({"user": ["a", "b"], "song": ["Tin Roof", "Tin Roof "]})
    frame.to_json(tmp_path / "a", orient="records", lines=True)
    frame.to_parquet(tmp_path / "b")
    for source in (frame, tmp_path / "a", tmp_path / "b"):
        assert table(source) == [("a", "Tin Roof"), ("b", "Tin Roof")]
