"""Where the evidence is weak or contrary, the reader asks or warns."""

import pytest

from renbi import RenbiError, load

BODY = "1,10\n2,10\n2,30\n3,30\n"
LINKS = [("1", "10"), ("2", "10"), ("2", "30"), ("3", "30")]


@pytest.mark.parametrize(
    "text",
    [
        "customer_id,TotalAmount\n1,10\n2,12\n",
        "user_id,age\n1,30\n2,41\n",
        "customer_id,betrag\n1,9.50\n2,12.25\n",
        "customer_id,paid\n1,$9\n2,$12\n",
        "customer_id,joined\n1,2024-01-01\n2,2024-01-02\n",
        "Year,Title,Rating\n1990,Up,4\n1990,Jaws,3\n",
    ],
)
def test_measures_are_not_ids(save, text):
    with pytest.raises(RenbiError, match="no column names"):
        load(save(text))


@pytest.mark.parametrize(
    "header",
    [
        "user,page",
        "order_id,product_id",
        "Kunde,Artikel",
        "row,col",
        "user_index,item_index",
        "X1,X2",
    ],
)
def test_other_names_may_be_ids(save, table, caplog, header):
    assert table(save(f"{header}\n{BODY}")) == LINKS
    assert not caplog.messages


@pytest.mark.parametrize(
    "start", ["V1,V2\n", "0,1\n", '"","V1","V2"\n', ",0,1\n", "Email,Thing\n"], ids=repr
)
def test_headers_above_words(save, table, start):
    pairs = [("ann", "tea"), ("bob", "tea"), ("bob", "jam")]
    rows = [(str(at), *pair)[2 - start.count(",") :] for at, pair in enumerate(pairs)]
    assert table(save(start + "".join(",".join(row) + "\n" for row in rows))) == pairs


def test_a_numbered_header_with_a_trailing_comma(save, table):
    assert table(save(",0,1,\n0,71,3,\n1,71,4,\n")) == [("71", "3"), ("71", "4")]


def test_a_first_row_of_0_and_1_is_a_link(save, table):
    assert table(save("0,1\n" + BODY)) == [("0", "1"), *LINKS]


def test_letters_are_not_the_ticks_of_a_matrix(save, counts):
    assert counts(save("a,x,1\nb,y,1\nc,x,1\n")) == (3, 2, 3)


def test_a_few_kinds_in_the_middle_are_no_items(save, counts):
    kinds = ["ansehen", "kaufen", "merken"]
    path = save("".join(f"u{n % 9},{kinds[n % 3]},p{n % 25}\n" for n in range(100)))
    with pytest.raises(RenbiError, match=r"column 3 \('p0'\).*--item-column"):
        load(path)
    assert counts(path, item_column=3) == (9, 25, 100)


@pytest.mark.parametrize(
    ("text", "warning", "hints"),
    [
        ("who,what\n" + "ann,tea\nbob,tea\n" * 3, "may be a header", {"header": True}),
        ("0,1,2\n5,7,3\n5,8,4\n6,7,1\n", "may be a header", {"header": True}),
        ("user,item\nZoë,tea\n".encode("cp1252"), "words like 'Zoë'", {"encoding": "cp1252"}),
    ],
)
def test_a_usual_choice_is_named_until_a_flag_settles_it(save, caplog, text, warning, hints):
    load(save(text))
    (record,) = caplog.records
    assert record.levelname == "WARNING"
    assert record.message.startswith("data.csv: ")
    assert warning in record.message
    load(save(text), **hints)
    assert len(caplog.records) == 1
