"""Rows that are nobody's choice are left out, and their near misses stay."""

from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import renbi
from renbi.cli import inputs, main
from renbi.cli.arguments import parser

CASES = Path(__file__).with_name("cases")
NAMES = ["ann", "bob", "cy", "di"]
GOODS = ["tea", "jam", "oat"]


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def fate(network, user, item):
    """What became of a pair: it is a "link", or else its item is "offered" or "barred"."""
    offered = renbi.GRM().fit(network).recommend(user, n=99)["item"].tolist()
    if network.links[network.users.get_loc(user), network.items.get_loc(item)]:
        return "link"
    return "offered" if item in offered else "barred"


def with_cells(save, column, usual, *cells):
    """A shop's log, in which ann has a row of the lamp for each of the cells."""
    rows = [(name, good, usual) for name in NAMES for good in GOODS] + [("bob", "lamp", usual)]
    return save(csv(f"user,item,{column}", rows + [("ann", "lamp", cell) for cell in cells]))


@pytest.mark.parametrize(
    ("column", "usual", "cell", "expected"),
    [
        ("order_status", "shipped", "CANCELED", "offered"),
        ("order_status", "shipped", "Cancelled by customer", "offered"),
        ("Status", "wc-completed", "wc-failed", "offered"),
        ("state", "ok", "payment_failed", "offered"),
        ("Bestellstatus", "versandt", "Storniert", "offered"),
        ("outcome", "Delivered", "Voided", "offered"),
        ("cancelled_at", "", "2024-01-05 10:00", "offered"),
        ("Date Cancelled", "0000-00-00", "5 Jan 2024", "offered"),
        ("is_cancelled", "0.0", "1.0", "offered"),
        ("event_type", "view", "remove_from_cart", "offered"),
        ("Financial Status", "paid", "refunded", "barred"),
        ("Return_Status", "Not Returned", "Returned", "barred"),
        ("Returned", "No", "Yes", "barred"),
        ("transaction_type", "Sale", "Refund", "barred"),
        ("event", "like", "dislike", "barred"),
        ("Return_Status", "Kept", "Not Returned", "link"),
        ("status", "paid", "partially_refunded", "link"),
        ("status", "paid", "Refunded in part", "link"),
        ("status", "paid", "Refund denied", "link"),
        ("status", "paid", "Refund failed", "link"),
        ("status", "paid", "Cancellation requested", "link"),
        ("status", "paid", "pending", "link"),
        ("status", "overdue", "returned", "link"),
        ("subscription_status", "active", "cancelled", "link"),
        ("email_status", "delivered", "failed", "link"),
        ("ticket", "single", "return", "link"),
        ("cancelled_at", "", "1970-01-01", "link"),
        ("cancel_by_date", "", "2024-01-05", "link"),
        ("refunded_amount", "0", "1", "link"),
        ("Refunded", "2.50", "1", "link"),
        ("event", "purchase", "view", "link"),
    ],
)
def test_statuses_and_events(save, caplog, column, usual, cell, expected):
    path = with_cells(save, column, usual, cell)
    assert fate(renbi.load(path), "ann", "lamp") == expected
    assert fate(renbi.load(path, all_rows=True), "ann", "lamp") == "link"
    assert not caplog.messages


@pytest.mark.parametrize(
    ("column", "usual", "cells", "expected"),
    [
        ("Qty", 1, [2, -2], "barred"),
        ("Qty", 1, [-1], "barred"),
        ("Menge", 1, [1, "(1)"], "barred"),
        ("quantity", 1, [1, "1-"], "barred"),
        ("quantity", 1, ["", "\u22121"], "barred"),
        ("quantity", 1, [0.1, 0.2, -0.3], "barred"),
        ("quantity", 1, [0], "offered"),
        ("quantity", 1, [3, -1], "link"),
        ("quantity", 1, [1, -1, 1], "link"),
        ("quantity", 1, ['"1,200"', -2], "link"),
        ("quantity", 1, ["1.200", -2], "link"),
        ("quantity", 1, ["1\u00a0200", -2], "link"),
        ("quantity", '"1,00"', ['"1.200,00"', '"-2,00"'], "link"),
        ("quantity", "1.000", ["1.000", "-1.000"], "barred"),
        ("quantity", 0, [0], "link"),
        ("qty_refunded", 1, [0], "link"),
        ("discount_amount", 1, [-1], "link"),
        ("status", "paid", ["cancelled", "paid"], "link"),
        ("status,qty", "paid,1", ["refunded,1", "paid,1"], "link"),
        ("status,qty", "paid,1", ["paid,1", "returned,-1"], "barred"),
        ("status,qty", "paid,1", ["failed,1", "paid,1", "paid,-1"], "barred"),
        ("rating,qty", "5,1", ["5,1", ",-1"], "barred"),
    ],
)
def test_quantities_are_netted(save, column, usual, cells, expected):
    assert fate(renbi.load(with_cells(save, column, usual, *cells)), "ann", "lamp") == expected


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(NAMES),
            st.sampled_from(GOODS),
            st.sampled_from([1, 2, -1, -2]),
            st.sampled_from(["paid", "paid", "failed"]),
        ),
        max_size=15,
    )
)
def test_links_are_what_was_kept_and_no_return_is_offered(rows):
    rows = [("eve", "lamp", 1, "paid"), *rows]
    kept = Counter()
    for user, item, quantity, status in rows:
        if status == "paid" or quantity < 0:
            kept[user, item] += quantity
    network = renbi.load(pd.DataFrame(rows, columns=["user", "item", "quantity", "status"]))
    users, items = network.links.nonzero()
    assert set(zip(network.users[users], network.items[items], strict=True)) == set(+kept)
    lists = renbi.GRM().fit(network).recommend_all()
    assert not set(zip(lists["user"], lists["item"], strict=True)) & set(kept)


@pytest.mark.parametrize(("column", "cell"), [("status", "returned"), ("quantity", -1)])
def test_a_log_of_mostly_returns_is_refused(save, column, cell):
    path = with_cells(save, column, cell, *[cell] * 7)
    with pytest.raises(renbi.RenbiError, match=r"20 of 20 rows are returns.*--all-rows"):
        renbi.load(path)
    assert renbi.load(path, all_rows=True).links.nnz == 14


def test_rows_that_are_asked_for_stay(save):
    path = with_cells(save, "status", "paid", "cancelled")
    assert renbi.load(path, where="status=cancelled").links.nnz == 1
    assert renbi.load(path, where="status!=shipped").links.nnz == 13
    with pytest.raises(renbi.RenbiError, match="pass --all-rows"):
        renbi.load(path, where=["user=ann", "item=lamp"])


@pytest.mark.parametrize(
    ("header", "others", "item", "stays"),
    [
        ("user,item", GOODS, "NONE", False),
        ("user,item", GOODS, "n/a", False),
        ("user,item", GOODS, "(not set)", False),
        ("user,item", GOODS, "Unknown product", False),
        ("user,item", ["A1", "A2"], "Unknown", False),
        ("user,item", ["A1", "A2"], "NA", False),
        ("user,item", GOODS, "Unknown", True),
        ("user,film", ["Up", "1917"], "Unknown", True),
        ("user,item", GOODS, "Nan", True),
        ("user,item", GOODS, "NA", True),
        ("user,item", [1, 2], "0", True),
        ("user,item", GOODS, "Postage & Packing", False),
        ("user,item", GOODS, "Express shipping", False),
        ("customer,product", GOODS, "Discount 10%", False),
        ("Kunde,Artikel", GOODS, "Versandkosten", False),
        ("customer,book", GOODS, "Postage", False),
        ("user,sku,title", ["A1,Tea", "A2,Jam"], "A3,Next Day Carriage", False),
        ("user,sku,title", ["A1,Tea", "A2,Jam"], "M,Manual", False),
        ("user,sku,title", ["A1,Tea", "A2,Jam"], "WEB,Web shop commission", False),
        ("user,sku,title", ["A1,Tea", "A2,Jam"], "A3,Portrait commission", True),
        ("user,sku,title", ["A1,Tea", "A2,Jam"], "POST,Post box", True),
        ("customer,product", GOODS, "Carriage clock", True),
        ("customer,product", GOODS, "Baby carriage", True),
        ("customer,product", GOODS, "Manual juicer", True),
        ("customer,product", GOODS, "Service manual", True),
        ("customer,product", GOODS, "Postage stamps", True),
        ("customer,product", GOODS, "Charge 5", True),
        ("customer,movie", GOODS, "Delivery", True),
        ("user,item", GOODS, "Discount", True),
        ("user,song", GOODS, "Postage", True),
    ],
)
def test_placeholders_and_fees(save, header, others, item, stays):
    path = save(csv(header, [(name, own) for name in NAMES for own in [*others, item]]))
    assert (item.split(",")[0] in renbi.load(path).items) == stays
    assert item.split(",")[0] in renbi.load(path, all_rows=True).items


@pytest.mark.parametrize(
    ("others", "user", "rows", "stays"),
    [
        ([101, 102], "Guest", 1, False),
        (["a@example.org", "b@example.org"], "NULL", 1, False),
        (NAMES, "Walk in", 9, False),
        ([101, 102], "0", 9, False),
        ([101, 102], "-1", 9, False),
        (NAMES, "Guest", 3, True),
        (NAMES, "Christopher Guest", 9, True),
        ([101, 102], "guest_17", 9, True),
        ([101, 102], "0", 5, True),
        ([1, 2], "0", 9, True),
        ([101, 102], "103", 500, True),
    ],
)
def test_guests(save, others, user, rows, stays):
    log = [(own, good) for own in others for good in GOODS] + [(user, "tea")] * rows
    path = save(csv("user,item", log))
    assert (user in renbi.load(path).users) == stays
    assert user in renbi.load(path, all_rows=True).users


@pytest.mark.parametrize(
    ("content", "layout"),
    [
        ("tea,jam,nan\ntea,nan,nan\n", "baskets"),
        ("tea,jam,NA\ntea,NA,NA\n", "baskets"),
        ("user,tea,jam,Postage\nann,1,1,1\nbob,1,,1\n", "matrix"),
    ],
)
def test_other_layouts(save, counts, content, layout):
    assert counts(save(content), layout=layout) == (2, 2, 3)


@pytest.mark.parametrize(
    ("header", "values", "hints", "liked"),
    [
        ("user,item,stars", [1, 2, 3, 5], {}, [3, 5]),
        ("user,item,rating", [0.5, 2.5, 4.5, ""], {}, [4.5, ""]),
        ("user,item,Bewertung", [1, 5, 6, 10], {}, [6, 10]),
        ("user,item,user_score", [-1, 5, 9], {}, [9]),
        ("user,venue_id,venue_ratings", [1, 2, 3, 5], {}, [3, 5]),
        ("user,item,placerating", [1, 2, 3, 5], {"rating_column": 3}, [3, 5]),
        ("user,item,is_recommended", ["true", "false"], {}, ["true"]),
        ("", ["true", "false"], {}, ["true"]),
        ("", [1, 4, 5], {}, [4, 5]),
        ("user,item,stars", [1, 2, 5], {"all_rows": True}, [5]),
        ("user,item,stars", [1, 2, 5], {"min_rating": 1}, [1, 2, 5]),
        ("user,item,rating", [0, 1, 2], {}, [1, 2]),
        ("user,item,rating", [1, 2, 3], {}, [1, 2, 3]),
        ("user,item,rating", [1, 4, 7], {}, [1, 4, 7]),
        ("user,item,rating", [-9, 2, 9], {}, [2, 9]),
        ("user,item,score", [2, 40, 90], {}, [2, 40, 90]),
        ("user,item,plays", [1, 4, 5], {}, [1, 4, 5]),
        ("user,venue_id,num_ratings", [1, 4, 5], {}, [1, 4, 5]),
        ("user,item,Number of Ratings", [1, 4, 5], {"rating_column": 3}, [1, 4, 5]),
        ("user,item,visits", [1, 4, 5], {"rating_column": "visits"}, [1, 4, 5]),
        ("", [1, 2, 5], {}, [1, 2, 5]),
    ],
)
def test_stars(save, header, values, hints, liked):
    network = renbi.load(save(csv(header, [(7, *own) for own in enumerate(values)])), **hints)
    assert [values[int(item)] for item in network.items[network.item_degrees > 0]] == liked


def test_a_matrix_has_no_stars(save):
    path = save("user,tea,jam,oat\nann,1,4,5\n")
    assert renbi.load(path, layout="matrix").links.nnz == 3
    assert renbi.load(pd.read_csv(path, index_col=0).to_numpy()).links.nnz == 3


@pytest.mark.parametrize(
    ("name", "hints", "links"),
    [
        ("returns", {}, 5),
        ("returned", {"rating_column": "quantity"}, 5),
        ("events", {}, 7),
        ("guest", {}, 4),
        ("guest-zero", {}, 4),
        ("guest-padded", {}, 24),
        ("thumbs", {}, 5),
        ("score-names", {}, 5),
        ("watched-unrated", {}, 7),
        ("product-weight", {}, 8),
        ("product-rating", {}, 7),
        ("product-rating", {"rating_column": "rating"}, 3),
    ],
)
def test_small_exports(caplog, name, hints, links):
    assert renbi.load(CASES / f"{name}.csv", **hints).links.nnz == links
    assert not caplog.messages


SHOP = [(name, f"A{n}", good, 1, "paid") for name in NAMES for n, good in enumerate(GOODS)]
SHOP += [("ann", "P", "Postage", 1, "paid"), ("ann", "NONE", "", 1, "paid")]
SHOP += [("bob", "A1", "jam", -1, "paid"), ("cy", "A7", "oil", 1, "failed")]
SHOP += [("Guest", "A1", "jam", 1, "paid")] * 5


def test_the_report_and_the_flag(save, capsys):
    words = ["recommend", str(save(csv("user,sku,title,qty,status", SHOP))), "--method", "nbi"]
    assert main(words) == 0
    assert (
        "dropped 5 of guests, 1 of placeholders ('NONE'), 1 of fees ('Postage'), "
        "1 cancelled or failed, 2 sent back or disliked"
    ) in " ".join(capsys.readouterr().err.split())
    assert main([*words, "--all-rows"]) == 0
    assert "Postage" in capsys.readouterr().out


def test_a_fee_is_known_by_a_title_that_is_not_shown(save):
    path = save(csv("user,sku,title,qty,status", SHOP))
    assert "P" not in renbi.load(path, title_column="none").items


@pytest.mark.parametrize(
    ("source", "probe", "items"),
    [
        (csv("user,sku,title,qty,status", SHOP), "user,sku\ndi,P\nGuest,A2\ndi,A9\n", "A9"),
        ("user,item\n1,a\n1,Unknown\n", "user,item\n2,Unknown\n2,A1\n2,A2\n", "A1 A2 Unknown"),
        ("user,item,rating\n1,a,10\n1,b,2\n", "user,item,rating\n1,c,5\n1,d,6\n", "d"),
        ("user,item,rating\n1,a,70\n1,b,2\n", "user,item,rating\n1,c,5\n1,d,1\n", "c d"),
        (
            (CASES / "product-rating.csv").read_text(),
            "customer_id,product_id,rating\nann,c,5\nann,d,0\n",
            "c d",
        ),
    ],
    ids=["fees and guests", "a known item", "ten stars", "no stars", "the items' own ratings"],
)
def test_a_probe_is_judged_as_its_source(save, source, probe, items):
    words = ["evaluate", str(save(source)), "--probe", str(save(probe, "probe.csv"))]
    _, hidden = inputs.networks(parser().parse_args(words), with_times=False)
    assert " ".join(hidden.items[hidden.item_degrees > 0]) == items


@pytest.mark.parametrize("guest", ["Guest.", "Ｇｕｅｓｔ", "Gość", "invite\u0301", "비회원"])
def test_a_guest_is_known_however_the_word_is_typed(save, guest):
    rows = "".join(f"{user},{item}\n" for user in ("101", "102", guest) for item in "ab")
    assert renbi.load(save(f"customer,product\n{rows}")).users.tolist() == ["101", "102"]
