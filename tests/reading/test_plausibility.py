"""Exports that can be read, but whose columns seem to have the wrong roles."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import renbi
from renbi.reading import read

CASES = Path(__file__).with_name("cases")
LOG = [(f"u{n % 50}", f"i{n % 7}") for n in range(200)]


def text(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


NUMBERED = text("", [(row, 70 + row // 3, row % 4 + 1) for row in range(9)])
SIZED = "4 9 8\n" + "1 2 3\n2 2 4\n" * 4
MARKED = text("user,item,rating", [*((*row, n % 5 + 1) for n, row in enumerate(LOG)), (1, 1, 99)])
REGISTER = text("user,city", [(n, "Oslo") for n in range(9)])


@pytest.mark.parametrize(
    ("source", "advice", "hints", "links"),
    [
        ("half-empty-sku", "4 of 8 rows.*--item-column Item", {"item_column": "Item"}, 8),
        ("half-empty-sku", "confirm with --item-column SKU", {"item_column": "SKU"}, 4),
        ("line-id", "no item has two users.*--item-column product", {"item_column": "product"}, 10),
        ("line-id", "confirm with --item-column item_id", {"item_column": "item_id"}, 10),
        ("item-first", "with --user-column 1 --item", {"user_column": 1, "item_column": 2}, 12),
        (NUMBERED, "column 1 may number the rows", {"user_column": 2, "item_column": 3}, 9),
        (SIZED, "--skip-lines", {"skip_lines": 1}, 2),
        (MARKED, "--missing 99", {"missing": 99}, 120),
        (MARKED, "or else --missing NA", {"missing": "NA"}, 121),
        (REGISTER, "'city'.*--item-column", {"item_column": 2}, 9),
        ("user,item\n1,a|b\n2,b|a\n3,a\n", "--item-separator", {"item_separator": "|"}, 5),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refused_until_its_flag_settles_it(save, caplog, source, advice, hints, links):
    path = save(source) if "\n" in source else CASES / f"{source}.csv"
    with pytest.raises(renbi.RenbiError, match=advice):
        renbi.load(path)
    assert renbi.load(path, **hints).links.nnz == links
    assert not caplog.messages


def test_products_with_no_sku_come_back():
    network = renbi.load(CASES / "half-empty-sku.csv", item_column="Item")
    assert renbi.RENBI().fit(network).recommend("C4")["item"][0] == "Tea"


def test_rows_with_no_user_and_with_no_item_are_counted_apart(save):
    rows = read(save("user,item\n1,1\n2,2\n,3\nNULL,3\n3,\n3,NULL\n4,\n"))
    assert rows.dropped == {"with no user": 2, "with no item": 3}
    rows = read(save("user,item,sum\n1,1,5\n,,5\n"))
    assert rows.dropped == {"with neither a user nor an item": 1}


def test_a_wholly_empty_column_is_refused_with_the_full_one(save):
    with pytest.raises(renbi.RenbiError, match="pass --item-column Item"):
        renbi.load(save("Item,SKU,Customer ID\nTea,,C1\nJam,,C2\n"))


@pytest.mark.parametrize(
    ("name", "hints", "shape"),
    [
        ("matrix-first-row.tsv", {"missing": 99}, (6, 5)),
        ("matrix-ids-no-header.csv", {}, (4, 4)),
    ],
)
def test_a_matrix_whose_header_may_be_its_first_user(caplog, name, hints, shape):
    def load(header):
        return renbi.load(CASES / name, layout="matrix", header=header, **hints)

    with pytest.raises(renbi.RenbiError, match="--no-header"):
        load(None)
    assert load(False).links.shape == shape
    assert len(load(True).users) == shape[0] - 1
    assert not caplog.messages


@pytest.mark.parametrize("header", ["0,1,2", "101,205,317", "user,1,5", ",1,5"])
def test_numbers_that_are_surely_a_matrixs_header(save, caplog, header):
    renbi.load(save(f"{header}\n1,5,3\n2,4,\n"), layout="matrix")
    assert not caplog.messages


def test_titles_that_vary_within_an_item_are_read_only_on_request():
    path = CASES / "review-titles.csv"
    assert not renbi.load(path).titles
    assert "titles not read" in read(path).columns
    assert renbi.load(path, title_column="title").titles["KETTLE1"] == "Five Stars"
    assert not renbi.load(CASES / "side-by-side.csv").titles


def test_the_commonest_title_wins_across_blocks_and_quietly(save, caplog, monkeypatch):
    monkeypatch.setattr("renbi.reading.text.BLOCK", 256)
    rows = [("u1", "i0", "typo"), *((user, item, item.upper()) for user, item in LOG)]
    assert renbi.load(save(text("user,item,title", rows))).titles["i0"] == "I0"
    assert not caplog.messages


@given(st.lists(st.tuples(st.sampled_from("abc"), st.sampled_from(["", *"xyz"])), min_size=1))
def test_titles_are_tallied_as_by_a_counter(pairs):
    expected = {}
    for (item, title), _ in Counter(pairs).most_common():
        if title:
            expected.setdefault(item, title)
    frame = pd.DataFrame(pairs, columns=["item", "title"]).assign(user=1)
    assert renbi.load(frame, title_column="title" if expected else None).titles == expected


def test_a_description_is_the_title_where_there_is_no_better(save):
    assert read(save("user,sku,Description\n1,A,Tea  pot\n")).titles == {"A": "Tea pot"}
    assert read(save("user,sku,Description,title\n1,A,It pours,Pot\n")).titles == {"A": "Pot"}
    assert read(save("user,Description\n1,Pot\n")).items.tolist() == ["Pot"]
    save("movieId,title\n1,Up\n", "movies.csv")
    ratings = save("user,movieId,description\n1,1,A house flies\n1,2,Toys\n", "ratings.csv")
    assert read(ratings).titles == {"1": "Up", "2": "Toys"}


def test_a_condition_hides_no_stray_quote(save):
    with pytest.raises(renbi.RenbiError, match="stray quote"):
        renbi.load(save('user,item\nann,"tea\nbob,nail 2"\ncy,jam\n'), where="user!=ann")


def test_a_line_break_in_an_id_is_refused_unless_it_is_rare(save, caplog):
    with pytest.raises(renbi.RenbiError, match=r"row 3: the item 'Week 1\\nnotes' has a line"):
        renbi.load(CASES / "line-break-title.csv")
    rows = read(save(text("user,item", [*LOG, ("ann", '"Week 1\nnotes"')])))
    assert rows.dropped == {"with a damaged item": 1}
    assert "row 202" in caplog.text
    stray_quotes = [("ann", '"tea'), *LOG[:9], ("bob", 'nail 2"')]
    with pytest.raises(renbi.RenbiError, match="stray quote"):
        renbi.load(save(text("user,item", [*LOG, *stray_quotes])))


@pytest.mark.parametrize("hints", [{}, {"user_column": "buyer"}])
def test_a_wide_header_lists_its_likely_ids(hints):
    with pytest.raises(renbi.RenbiError, match=r"'fullVisitorId'.*'productSKU'"):
        renbi.load(CASES / "wide-header.csv", **hints)


@pytest.mark.parametrize(
    "users",
    [
        [2**53 + 1, 2**53, None, 5],
        [-(2**53) - 1, -(2**53), None, 5],
        np.array([2**24 + 1, 2**24, np.nan, 5], np.float32),
    ],
)
def test_ids_that_floats_have_rounded_are_refused(users):
    with pytest.raises(renbi.RenbiError, match="has been rounded"):
        renbi.load(pd.DataFrame({"user": users, "item": list("abcd")}))


def test_so_are_those_that_pandas_has_saved(save):
    with pytest.raises(renbi.RenbiError, match="has been rounded"):
        renbi.load(save(f"user,item\n{2.0**53},a\n5.0,b\n"))


@pytest.mark.parametrize("name", ["bitcoin-otc", "deskdrop", "movietweetings", "online-retail"])
def test_clean_logs_get_no_warning(sample_file, caplog, name):
    renbi.load(sample_file(f"logs/{name}.csv.gz"))
    assert not caplog.messages


def orders(**columns):
    rows = np.arange(400)
    return pd.DataFrame({"customer": rows % 37, "product": rows % 23, **columns})


def test_a_course_is_an_item_unless_something_else_is():
    for names in (["UserID", "CourseID", "TeacherID"], ["user", "recipe", "course"]):
        assert len(renbi.load(orders(x=1).set_axis(names, axis=1)).items) == 23


def test_a_word_among_the_ratings_can_be_left_out():
    log = orders(rating=["4"] * 399 + ["Great"])
    with pytest.raises(renbi.RenbiError, match="--missing Great"):
        renbi.load(log)
    assert renbi.load(log, missing="Great").links.nnz == 399
