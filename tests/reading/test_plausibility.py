"""Exports that can be read, but look wrong."""

import shlex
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


@pytest.mark.parametrize(
    ("name", "advice", "hints", "links"),
    [
        ("half-empty-sku", "4 of 8 rows.*--item-column Item", {"item_column": "Item"}, 8),
        ("half-empty-sku", "confirm with --item-column SKU", {"item_column": "SKU"}, 4),
        ("returns", "3 of 9 rows.*--rating-column quantity", {"rating_column": "quantity"}, 6),
        ("returns", "--rating-column none", {"rating_column": "none"}, 8),
        ("line-id", "no item has two users.*--item-column product", {"item_column": "product"}, 10),
        ("guest", "7 of 11 rows.*--where 'customer_id!=Guest'", {"where": "customer_id!=Guest"}, 4),
        ("guest", "'Guest'", {"missing": "Guest"}, 4),
        ("guest-zero", "--where 'customer_id!=0'$", {"where": "customer_id!=0"}, 4),
        ("guest-zero", "'0'", {"missing": "0"}, 4),
        ("guest-padded", "--where 'user!=00042'$", {"where": "user!=00042"}, 4),
        (
            "events",
            "6 'purchase', 1 'view', 1 'remove_from_cart'.*--where event_type=purchase$",
            {"where": "event_type=purchase"},
            6,
        ),
        ("thumbs", "--rating-column is_recommended", {"rating_column": "is_recommended"}, 5),
        ("thumbs", "--rating-column none", {"rating_column": "none"}, 6),
        ("thumbs", "'is_recommended'", {"where": "is_recommended=true"}, 5),
        ("score-names", "--rating-column user_score", {"rating_column": "user_score"}, 6),
        (
            "watched-unrated",
            "1 of 4 users lost.*--rating-column none",
            {"rating_column": "none"},
            10,
        ),
        ("watched-unrated", "confirm with --rating-column rating", {"rating_column": "rating"}, 7),
        ("watched-unrated", "lost every row", {"min_rating": 8}, 5),
        ("product-weight", "never varies.*--rating-column none", {"rating_column": "none"}, 9),
        ("product-rating", "never varies within an item", {"rating_column": "none"}, 7),
        ("product-rating", "confirm with --rating-column rating", {"rating_column": "rating"}, 5),
        ("returned", "a returned purchase stays a link", {"rating_column": "quantity"}, 6),
        ("review-titles", "--title-column none", {"title_column": "none"}, 8),
        ("review-titles", "confirm with --title-column title", {"title_column": "title"}, 8),
    ],
)
def test_one_warning_until_its_flag_settles_it(caplog, name, advice, hints, links):
    renbi.load(CASES / f"{name}.csv")
    assert pd.Series(caplog.messages).str.contains(advice).tolist() == [True]
    assert renbi.load(CASES / f"{name}.csv", **hints).links.nnz == links
    assert len(caplog.messages) == 1


def test_products_with_no_sku_come_back():
    network = renbi.load(CASES / "half-empty-sku.csv", item_column="Item")
    assert renbi.RENBI().fit(network).recommend("C4")["item"][0] == "Tea"


def test_rows_with_no_user_and_with_no_item_are_counted_apart(save):
    rows = read(save("user,item\n1,1\n2,2\n,3\nNULL,3\n3,\n3,NULL\n4,\n"))
    assert rows.dropped == {"with no user": 2, "with no item": 3}


def test_a_wholly_empty_column_is_refused_with_the_full_one(save):
    with pytest.raises(renbi.RenbiError, match="try --item-column Item"):
        renbi.load(save("Item,SKU,Customer ID\nTea,,C1\nJam,,C2\n"))


@pytest.mark.parametrize("quantity", ["-1", "0", "0.0", "0E+00", "-2.5", "(1)", "1-"])
def test_a_late_return_is_seen(save, caplog, quantity):
    rows = [(*row, 10) for row in LOG * 6] + [("u1", "i1", quantity), ("u1", "i2", "")]
    renbi.load(save(text("user,item,Qty", rows)))
    assert "zero or negative in 1 of 1,202 rows" in caplog.text


@pytest.mark.parametrize("column", ["qty_refunded", "discount_amount"])
def test_other_zeros_are_no_returns(save, caplog, column):
    renbi.load(save(text(f"user,item,{column}", [(*row, 0) for row in LOG])))
    assert not caplog.messages


def test_typed_quantities_and_descriptions(caplog):
    frame = pd.DataFrame(LOG, columns=["user", "item"])
    renbi.load(frame.assign(quantity=[[1]] * 200, description=[{"a": 1}] * 200))
    assert not caplog.messages
    renbi.load(frame.assign(quantity=np.arange(200.0)))
    assert "in 1 of 200 rows" in caplog.text


@pytest.mark.parametrize(
    ("user", "count", "warned"),
    [("Walk-in", 6, True), ("-1", 40, True), ("0", 12, False), ("C7", 40, False), ("C7", 99, True)],
)
def test_who_is_taken_for_the_guests(save, caplog, user, count, warned):
    busy = [("busy", "i1")] * 9
    renbi.load(save(text("user,item", [*LOG, *busy, *[(user, "i2")] * count])))
    assert [f"'user!={user}'" in message for message in caplog.messages] == [True] * warned


def test_the_advice_on_guests_works_beside_ratings(save, caplog):
    path = save(text("user,item,rating", [(*row, 5) for row in [*LOG, *[(0, "i2")] * 40]]))
    renbi.load(path)
    assert caplog.messages[0].endswith("pass --where 'user!=0'")
    assert "0" not in renbi.load(path, where="user!=0").users
    assert "0" not in renbi.load(path, missing="0.0").users


@pytest.mark.parametrize("header", ["user,item", "a=b,item", "wow!,item", "2,item", "it's $X,item"])
def test_the_advice_on_guests_survives_a_shell(save, caplog, header):
    guest = "o'$(x) `y`=!"
    path = save(text(header, [*LOG, *[(guest, "i2")] * 99]))
    hints = {"header": True, "user_column": 1}
    renbi.load(path, **hints)
    (condition,) = shlex.split(caplog.messages[0].partition("--where")[2])
    assert len(renbi.load(path, where=condition, **hints).users) == 50
    assert len(caplog.messages) == 1


@pytest.mark.parametrize(
    ("header", "cells", "advice"),
    [
        ("user,item,what", ["pv", "pv", "Buy"], "--where what=Buy"),
        ("user,item,behavior_type", [1, 1, 4], "--where behavior_type=1"),
        ("", ["view", "view", "purchase"], "--where 3=purchase"),
        ("", ["true", "false", "true"], "--rating-column 3"),
        ("user,item,event", ["purchase", "Purchase", ""], None),
        ("user,item,Action", [0, 0, 1], None),
        ("user,item,colour", ["red", "red", "blue"], None),
        ("user,item,grade", ["A", "B", "A"], None),
        (
            "user,item,score,my_score",
            ["7,1", "8,9", "6,5"],
            "my_score, or else --rating-column score",
        ),
        ("user,item,plays,liked", ["7,yes", "8,no", "6,no"], "--rating-column liked"),
        ("user,item,rating,liked", ["5,yes", "1,no", "2,no"], None),
        ("user,item,rating", [5, 5, 5], None),
    ],
)
def test_which_other_columns_get_a_warning(save, caplog, header, cells, advice):
    renbi.load(save(text(header, [(*row, cells[at % 3]) for at, row in enumerate(LOG)])))
    assert [advice in message for message in caplog.messages] == [True] * bool(advice)


def test_users_who_only_said_no_or_have_a_blank_row_in_a_grid_are_not_lost(save, caplog):
    renbi.load(save("user,item,rating\nann,tea,1\nbob,jam,0\nbob,oat,0\ncy,tea,1\n"))
    renbi.load(save("user,item,plays\nann,tea,7\nann,jam,0\nbob,tea,0\nbob,jam,0\n"))
    assert not caplog.messages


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

    load(None)
    assert load(False).links.shape == shape
    assert len(load(True).users) == shape[0] - 1
    (message,) = caplog.messages
    assert "--no-header" in message


@pytest.mark.parametrize("header", ["0,1,2", "101,205,317", "user,1,5", ",1,5"])
def test_numbers_that_are_surely_a_matrixs_header(save, caplog, header):
    renbi.load(save(f"{header}\n1,5,3\n2,4,\n"), layout="matrix")
    assert not caplog.messages


def test_frequent_conflicts_of_titles_get_a_warning(caplog):
    renbi.load(CASES / "side-by-side.csv", user_column="KundenID", item_column="ProduktID")
    (message,) = caplog.messages
    assert "the item '2' has two titles or more ('Tea', 'Rice')" in message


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
    assert renbi.load(frame).titles == expected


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


@pytest.mark.parametrize(
    ("name", "usual", "rare", "flag"),
    [
        ("order_status", ["shipped", "delivered"], "Cancelled", "order_status!=Cancelled"),
        ("Financial Status", ["paid"], "refunded", "Financial Status!=refunded"),
        ("state", ["ok"], "payment_failed", "state!=payment_failed"),
        ("is_refunded", [False], True, "is_refunded!=True"),
    ],
)
def test_one_failed_order_gets_a_warning_whose_flag_settles_it(caplog, name, usual, rare, flag):
    renbi.load(orders(event="buy", **{name: usual * (400 // len(usual))}))
    assert not caplog.messages
    log = orders(event="buy", **{name: [*(usual * 400)[:399], rare]})
    renbi.load(log)
    (warning,) = caplog.messages
    assert f"--where '{flag}'" in warning
    assert renbi.load(log, where=flag).links.nnz == 399
    assert caplog.messages == [warning]


@pytest.mark.parametrize("item", ["NONE", "n/a", "Unknown", "(not set)"])
def test_an_item_that_stands_for_none_gets_a_warning(caplog, item):
    log = orders(product=["tea", "jam", "bun", "pie"] * 95 + [item] * 20)
    renbi.load(log)
    (warning,) = caplog.messages
    assert f"--where 'product!={item}'" in warning


def test_a_best_seller_may_be_item_zero(caplog):
    renbi.load(orders(product=[0] * 300 + list(range(100))))
    assert not caplog.messages


@pytest.mark.parametrize(
    ("names", "advice"),
    [
        (["Till", "Transaction", "Item", "Shop"], "--user-column Transaction"),
        (["Ward", "patient no", "Item", "Shop"], "--user-column 'patient no'"),
        (["user", "order_id", "dish_id", "Shop"], "--item-column dish_id"),
    ],
)
def test_a_refusal_names_the_likely_column(names, advice):
    with pytest.raises(renbi.RenbiError, match=f"such as {advice}"):
        renbi.load(orders(x=1, y=2).set_axis(names, axis=1))


def test_a_course_is_an_item_unless_something_else_is():
    for names in (["UserID", "CourseID", "TeacherID"], ["user", "recipe", "course"]):
        assert len(renbi.load(orders(x=1).set_axis(names, axis=1)).items) == 23


def test_a_word_among_the_ratings_can_be_left_out():
    log = orders(rating=["4"] * 399 + ["Great"])
    with pytest.raises(renbi.RenbiError, match="--missing Great"):
        renbi.load(log)
    assert renbi.load(log, missing="Great").links.nnz == 399
