import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from renbi import RenbiError, load

LISTS = {"ann": ["tea", "jam", "oat"], "bob": ["jam"], "cy": ["oat", "tea"], "di": ["fig", "oat"]}
PAIRS = [(user, item) for user, items in LISTS.items() for item in items]
RATINGS = pd.DataFrame({"user": [7, 7, 8, 9], "item": [10, 30, 20, 10], "rating": [4, 2.5, 1, 5]})
PIVOT = RATINGS.pivot(index="user", columns="item", values="rating")
RATED = [("7", "10", 4), ("7", "30", 2.5), ("8", "20", 1), ("9", "10", 5)]


def lines(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "ann tea jam oat\nbob jam\ncy oat tea\ndi fig oat\n",
        "# who has what\nann: tea jam oat\nbob: jam \n\ncy: oat tea\ndi: fig oat\n",
        "ann,tea,jam,oat\nbob,jam,,\ncy,oat,tea,\ndi,fig,oat,\n",
        "who;pick 1;pick 2;pick 3\nann;tea;jam;oat\nbob;jam;;\ncy;oat;tea;\ndi;fig;oat;\n",
        ",user,a,b,c\n0,ann,tea,jam,oat\n1,bob,jam,,\n2,cy,oat,tea,\n3,di,fig,oat,\n",
    ],
)
def test_lists(save, table, text):
    assert table(save(text), layout="lists") == PAIRS


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("green tea,jam\njam\ngreen tea\n", 1),
        ("Item 1,Item 2\ngreen tea,jam\njam,\ngreen tea,\n", 2),
        ("0,1\ngreen tea,jam\njam,\ngreen tea,\n", 2),
        (",0,1\n0,green tea,jam\n1,jam,\n2,green tea,\n", 2),
    ],
)
def test_a_basket_is_named_by_its_line(save, table, text, first):
    users = [str(first + step) for step in (0, 0, 1, 2)]
    items = ["green tea", "jam", "jam", "green tea"]
    assert table(save(text), layout="baskets") == list(zip(users, items, strict=True))


@pytest.mark.parametrize(
    ("text", "hints", "users_items_links"),
    [
        ("0 11 12 13\n1 \n2 12\n", {}, (3, 3, 4)),
        ('"green tea,jam"\ngreen tea\n', {"layout": "baskets", "item_separator": ","}, (2, 2, 3)),
        ("2 70 80\n1 70\n3 60 70 90\n", {"layout": "baskets"}, (3, 4, 6)),
        ("name,a,b,c\nann,x,,\nbob,,,\ncy,1,0,0\n", {"layout": "matrix"}, (3, 3, 2)),
        ("ann,tea,jam\nbob,jam,oat\ncy,oat,tea\n", {"layout": "rows"}, (3, 3, 3)),
        ("0 1 2 3 4 5\n7\n9\n", {"layout": "lists"}, (3, 5, 5)),
        ("Guest tea\nann tea\nbob\ncy\n", {"layout": "lists"}, (4, 1, 2)),
        ("user,a,b\n1,1,\n2,,1\nNULL,1,1\n", {"layout": "matrix"}, (2, 2, 2)),
    ],
    ids=[
        "an empty list",
        "one quoted cell",
        "sizes first",
        "ids with no link",
        "rows, as told",
        "empty lists make no guest of user 0",
        "nor of a Mr Guest",
        "a missing id is no label",
    ],
)
def test_what_a_layout_counts(save, counts, text, hints, users_items_links):
    assert counts(save(text), **hints) == users_items_links


@pytest.mark.parametrize(
    "text",
    [
        PIVOT.to_csv(),
        PIVOT.fillna(0).to_csv(sep=";", decimal=","),
        PIVOT.rename_axis(None).to_csv(na_rep="NA"),
        PIVOT.T.to_csv(),
        PIVOT.assign(Total=PIVOT.sum(axis=1)).to_csv() + "Grand Total,9,1,2.5,12.5\n",
        PIVOT.fillna(0).to_csv().replace("4.0", "４").replace("0.0", "０"),
        PIVOT.assign(Total="1,200").to_csv() + 'Total,"1,200",45%,2 votes,\n\n',
        "Our survey,,,\n\n" + PIVOT.to_csv(),
        '"10" "20" "30"\n"7" 4 NA 2.5\n"8" NA 1 NA\n"9" 5 NA NA\n',
    ],
)
def test_a_saved_pivot(save, table, text):
    assert sorted(table(save(text), layout="matrix")) == RATED


@pytest.mark.parametrize(
    ("layout", "parts", "expected"),
    [
        ("matrix", ["user,a,b\nann,,\n", "user,b,c\nbob,1,\ncy,1,\n", "user,d\ndi,\n"], (4, 4, 2)),
        ("lists", ["ann tea\nbob\n", "cy\n", "ann jam\ndi tea\n"], (4, 2, 3)),
    ],
)
def test_each_part_brings_its_ids_with_no_entry(save, counts, tmp_path, layout, parts, expected):
    for number, part in enumerate(parts):
        save(part, f"part-{number}.csv")
    assert counts(tmp_path, layout=layout) == expected


def test_a_pivot_in_memory_or_in_parquet(table, tmp_path):
    expected = list(RATINGS.itertuples(index=False))
    assert table(PIVOT) == table(PIVOT.rename_axis(None), layout="matrix") == expected
    assert table(RATINGS.pivot_table(["rating"], "user", "item")) == expected
    for pivot in (PIVOT, PIVOT.rename_axis(None)):
        pivot.rename(columns=str).to_parquet(tmp_path / "pivot")
        assert table(tmp_path / "pivot", layout="matrix") == RATED


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("tea,jam\nTrue,False\nTrue,True\n", [("0", "tea", 1), ("1", "tea", 1), ("1", "jam", 1)]),
        ("5 0 3\n0 0 1\n", [("0", "0", 5), ("0", "2", 3), ("1", "2", 1)]),
    ],
)
def test_a_matrix_without_labels(save, table, text, expected):
    assert table(save(text), layout="matrix") == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("user,a,b\n1,1,0\n2,0,good\n", "row 3: under 'b', 'good'"),
        ("user,a,b\n1,1,0\n2,0\n", "row 3: expected 3 cells but found 2"),
        ("user,a,b\n", "no rows"),
    ],
)
def test_a_broken_matrix(save, text, message):
    with pytest.raises(RenbiError, match=message):
        load(save(text), layout="matrix")


@pytest.mark.parametrize(
    ("spell", "mark"), [("|".join, "|"), ("; ".join, ";"), (",".join, ","), (str, ",")]
)
def test_several_items_in_a_cell(save, table, spell, mark):
    path = save(lines([("user", "items"), *((user, spell(LISTS[user])) for user in LISTS)]))
    with pytest.raises(RenbiError, match=f"--item-separator '[{mark}]'"):
        load(path)
    assert table(path, item_separator=mark) == PAIRS
    assert len(table(path, item_separator="none")) == len(LISTS)


def test_cells_that_are_lists(table, tmp_path):
    frame = pd.DataFrame({"user": list(LISTS), "items": list(LISTS.values())})
    frame.to_parquet(tmp_path / "a")
    frame.to_json(tmp_path / "b", orient="records", lines=True)
    for source in (frame, frame.set_index("user")["items"], tmp_path / "a", tmp_path / "b"):
        assert table(source) == table(source, layout="lists") == PAIRS


@pytest.mark.parametrize(
    "items",
    [
        ["Matrix, The", "Sting, The", "Bug's Life, A", "Up"],
        ["Home|Kitchen|Pans", "Home|Bath", "Toys|Cars", "Home|Kitchen"],
        ["1,200", "2,001", "1,001", "200"],
        ["Star Wars", "Lone Star", "Wars of the Roses", "The Lone Ranger"],
    ],
)
def test_names_with_a_separator_are_not_lists(save, table, caplog, items):
    pairs = [("ann", item) for item in items]
    assert table(save(lines([("user", "item"), *pairs]))) == pairs
    assert not caplog.messages


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("ann tea jam oat\nbob jam\ncy oat tea\ndi fig oat\n", "lists"),
        ("ann,tea,jam\nbob,jam,oat\ncy,oat,tea\n", "lists"),
        ("0 11 12 13\n1 12 14 15\n2 11 15 13\n", "lists"),
        ("user,items\nu7,11,12,13\nu3,12,14\nu5,11\nu2,13,14,15,16\n", "lists"),
        ("38 39 47\n38 39\n32 41 59 60\n3 39\n", "baskets"),
        ("tea,jam,oat\njam,,\noat,tea,\n", "baskets"),
        (",a,b\nann,1,0\nbob,0,1\n", "matrix"),
        ("1,0,1\n0,1,1\n1,0,0\n0,0,1\n1,1,0\n", "matrix"),
        (PIVOT.to_csv(), "matrix"),
    ],
)
def test_other_shapes_are_recognised(save, text, layout):
    with pytest.raises(RenbiError, match=f"pass --layout {layout}"):
        load(save(text))


@pytest.mark.parametrize(
    "rows", [[[1, 10, 4], [2, 10, 3], [2, 30, 1]], [[196, 242], [186, 302], [196, 51]]]
)
def test_an_array_of_rows(table, counts, rows):
    with pytest.raises(RenbiError, match='layout="rows"'):
        load(np.array(rows))
    assert table(np.array(rows), layout="rows") == list(map(tuple, rows))
    assert counts(np.array(rows), layout="matrix")[:2] == np.shape(rows)


def test_arrays_of_text_and_of_records(table):
    assert table(np.array(PAIRS), layout="rows") == PAIRS
    assert table(RATINGS.to_records(index=False)) == table(RATINGS)


@given(st.integers(0, 2**32), st.integers(1, 6), st.integers(1, 6), st.sampled_from([1, 5, 10]))
def test_a_small_array_of_ratings_stays_a_matrix(seed, users, items, top):
    matrix = np.random.default_rng(seed).integers(0, top + 1, (users, items))
    matrix[0, 0] = top
    assert (load(matrix).links.toarray() == (matrix > 0)).all()


@given(
    histories=st.lists(st.sets(st.integers(0, 30), min_size=1), min_size=1, max_size=8),
    delimiter=st.sampled_from(",;\t "),
    item=st.sampled_from(["{}", "p{}x", "é {}"]),
)
def test_every_layout_gives_the_same_links(tmp_path_factory, table, histories, delimiter, item):
    path = tmp_path_factory.getbasetemp() / "layout"
    lists = {str(user): [item.format(i) for i in own] for user, own in enumerate(histories, 1)}
    items = sorted({item for own in lists.values() for item in own})
    grid = [[user, *(int(item in own) for item in items)] for user, own in lists.items()]
    joined = [[user, "|".join(own)] for user, own in lists.items()]
    for rows, hints in [
        ([[user, *own] for user, own in lists.items()], {"layout": "lists", "header": False}),
        (lists.values(), {"layout": "baskets", "header": False}),
        ([["user", *items], *grid], {"layout": "matrix"}),
        ([["user", "item"], *joined], {"item_separator": "|"}),
    ]:
        path.write_text(lines(rows, delimiter), "utf-8", newline="")
        found = {row[:2] for row in table(path, delimiter=delimiter, **hints)}
        assert found == {(user, item) for user, own in lists.items() for item in own}
