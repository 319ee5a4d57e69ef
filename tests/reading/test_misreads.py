"""Cells that are not what they seem: markers, prices, rounded ids and hidden indexes."""

from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from renbi import RenbiError, load

CASES = Path(__file__).with_name("cases")


def test_a_marked_matrix(counts, caplog, tmp_path):
    path = CASES / "marked-matrix.csv"
    frame = pd.read_csv(path, header=None)
    frame.to_excel(tmp_path / "a.xlsx", header=False, index=False)
    frame.to_csv(tmp_path / "b", header=False, index=False, float_format="%.2f")
    for source in (path, frame, tmp_path / "a.xlsx", tmp_path / "b"):
        assert counts(source, layout="matrix", missing="99") == (4, 6, 7)
    assert counts(frame.to_numpy()[:, 1:], missing=99) == (4, 6, 7)
    assert not caplog.text
    with pytest.raises(RenbiError, match="pass --missing 99"):
        load(path, layout="matrix")


def test_a_marker_spares_the_ids_that_are_spelled_like_it(save, table):
    rows = "user,item,rating\n99,99,4\n1,2,99\n1,3,99.0\n"
    matrix = "user,99,2\n99,4,99\n"
    expected = [("99", "99", 4)]
    assert table(save(rows), missing=99) == expected
    assert table(save(matrix), missing=99, layout="matrix") == expected
    assert table(save("0,7,0\n1,7,8\n"), missing="0", layout="lists", header=False) == [
        ("0", "7"),
        ("1", "7"),
        ("1", "8"),
    ]


def test_a_word_marks_any_cell(save, table):
    path = save("user,item,rating\nguest,1,3\nann,1,guest\nann,2,5\n")
    assert table(path, missing="guest") == [("ann", "2", 5)]
    assert table(save("5,unrated\n4,2\n"), layout="matrix", missing="unrated") == [
        ("0", "0", 5),
        ("1", "0", 4),
        ("1", "1", 2),
    ]


def test_99_on_a_scale_to_100_is_no_marker(caplog):
    load(pd.DataFrame({"user": 1, "item": range(6), "score": [99, 99, 80, 75, 20, 100]}))
    assert not caplog.text


def test_a_rate_may_be_a_price(save, table, counts):
    assert counts(CASES / "rate-is-price.csv") == (3, 3, 5)
    assert table(save("user,item,Rate\n1,2,149.99\n1,3,0\n")) == [("1", "2"), ("1", "3")]
    assert table(save("user,item,Rate\n1,2,4\n")) == [("1", "2", 4)]
    assert table(CASES / "rate-is-price.csv", rating_column="rate")[0] == ("ann", "tea", 120)


def test_ratings_as_spreadsheets_and_wide_keyboards_write_them(save, table):
    path = save("user,item,rating\n1,2,#DIV/0!\n1,3,４．５\n")
    assert table(path) == [("1", "2", None), ("1", "3", 4.5)]


def test_rounded_ids_are_refused_unless_rare(save, counts, caplog):
    with pytest.raises(RenbiError, match=r"row 5: the item '9\.78E\+12'.*delete those rows"):
        load(CASES / "one-rounded-id.csv")
    isbns = ["9.78E+12" if n % 1000 == 7 else f"{n % 50}X" for n in range(10_000)]
    path = save("user,isbn\n" + "".join(f"{n // 50},{isbn}\n" for n, isbn in enumerate(isbns)))
    assert counts(path) == (200, 50, 9_990)
    assert "row 9: " in caplog.text
    assert "10 of 10,000 rows" in caplog.text


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(5, 11, 2),
        pd.RangeIndex(3, name="user"),
        pd.RangeIndex(1, 4, name="respondent"),
        pd.Index([9, 4, 6], name="respondent"),
        pd.RangeIndex(3),
    ],
    ids=repr,
)
def test_a_stored_matrix_keeps_its_index(tmp_path, table, index):
    frame = pd.DataFrame({"tea": [5, 3, 4], "jam": [np.nan, 2, np.nan]}, index)
    frame.to_parquet(tmp_path / "a", row_group_size=2)
    frame.to_feather(tmp_path / "b", chunksize=2)
    first, second, third = map(str, index)
    expected = [(first, "tea", 5), (second, "tea", 3), (second, "jam", 2), (third, "tea", 4)]
    for source in (tmp_path / "a", tmp_path / "b", pa.table(frame)):
        assert [(str(user), *rest) for user, *rest in table(source, layout="matrix")] == expected


def test_stored_rows_whose_users_are_a_range(tmp_path, table):
    pd.DataFrame({"item": ["a", "b"]}, pd.RangeIndex(1, 3, name="user")).to_parquet(tmp_path / "a")
    assert table(tmp_path / "a") == [("1", "a"), ("2", "b")]


@pytest.mark.parametrize("kind", [pl.String, pl.Categorical])
def test_polars_lists_of_text(tmp_path, table, kind):
    lists = pl.Series([["tea", "jam"], ["tea"]], dtype=pl.List(kind))
    others = {"tags": [[{"a": ["b"]}], []], "raw": [[b"a"], None]}
    frame = pl.DataFrame({"user": ["ann", "bob"], "items": lists, **others})
    frame.write_ipc(tmp_path / "a")
    frame.write_parquet(tmp_path / "b")
    for source in (frame, tmp_path / "a", tmp_path / "b"):
        assert table(source) == [("ann", "tea"), ("ann", "jam"), ("bob", "tea")]
