"""Small, invented copies of the shapes of real files, and the real benchmarks if they are here."""

from pathlib import Path

import pytest

import renbi
from renbi.cli import main
from renbi.reading import read

CASES = Path(__file__).with_name("cases")


@pytest.mark.parametrize(
    ("name", "hints", "advice", "expected"),
    [
        ("list-in-cell.csv", {"item_separator": "|"}, r"--item-separator '\|'", (4, 4, 9)),
        (
            "event-in-middle.csv",
            {"item_column": 3, "where": ["2=buy", "2=look"]},
            r"column 3 \('kettle'\).*--item-column",
            (3, 4, 6),
        ),
        ("shop-header.csv", {"user_column": 2, "item_column": 6}, "--user-column", (3, 3, 5)),
        (
            "multiline-notes.csv",
            {"user_column": "Email", "item_column": "Lineitem name"},
            "'Lineitem name'.*--user-column and --item-column",
            (3, 3, 4),
        ),
        (
            "item-first.csv",
            {"user_column": 2, "item_column": 1},
            "swapped: if so, pass --user-column 2 --item-column 1",
            (10, 2, 12),
        ),
        ("baskets.csv", {"layout": "baskets"}, "--layout baskets", (5, 4, 12)),
        ("wide-matrix.csv", {"layout": "matrix"}, "--layout matrix", (3, 4, 6)),
    ],
)
def test_the_advice_leads_to_the_right_result(counts, caplog, name, hints, advice, expected):
    with pytest.raises(renbi.RenbiError, match=advice):
        renbi.load(CASES / name)
    assert counts(CASES / name, **hints) == expected
    assert not caplog.messages


@pytest.mark.parametrize(
    ("name", "expected", "warning"),
    [
        ("size-line.mtx", (4, 300, 5), ""),
        ("numbered-header.csv", (3, 4, 6), ""),
        ("null-customer.csv", (3, 3, 3), ""),
        ("two-accents.csv", (3, 3, 5), ""),
        ("backslash-quote.csv", (2, 2, 3), ""),
        ("cyrillic.csv", (3, 3, 5), "read as cp1251 with words like 'Зелёный'"),
        ("rows.jsonl", (2, 2, 3), ""),
        ("parts", (4, 4, 7), ""),
        ("user-lists.txt", (4, 6, 12), "--layout lists"),
    ],
)
def test_cases_that_need_no_flag(counts, caplog, name, expected, warning):
    assert counts(CASES / name) == expected
    assert [warning in message for message in caplog.messages] == [True] * bool(warning)


@pytest.mark.parametrize(("name", "lack"), [("no-user.csv", "a user"), ("no-item.csv", "an item")])
def test_a_column_that_is_left_over_is_no_id(name, lack):
    with pytest.raises(renbi.RenbiError, match=f"no column names {lack}"):
        renbi.load(CASES / name)


def test_the_cases_in_detail(table):
    assert table(CASES / "size-line.mtx")[0] == ("1", "10", 4)
    assert table(CASES / "backslash-quote.csv")[1] == ("1", '222X"', 7)
    assert read(CASES / "null-customer.csv").dropped == {"with no user": 4}


def test_the_flags(capsys):
    def run(name, *flags):
        status = main(["recommend", str(CASES / name), "--format", "csv", "-n", "1", *flags])
        return status, "".join(capsys.readouterr())

    assert "501,1,6," in run("list-in-cell.csv", "--item-separator", "|", "--user", "501")[1]
    assert "5,1,rice," in run("baskets.csv", "--layout", "baskets", "--user", "5")[1]
    assert "41.0,1,A4," in run("float-ids.csv", "--user", "41")[1]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("gowalla/train", (29_858, 40_981, 810_128)),
        ("yelp2018/train", (31_668, 38_048, 1_237_259)),
        ("movielens1m-m1/train", (6_022, 3_043, 796_244)),
    ],
)
def test_the_benchmarks_load_as_they_are(sample_file, counts, name, expected):
    assert counts(sample_file(f"benchmarks/{name}.txt.gz")) == expected
