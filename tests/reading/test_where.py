"""People say which rows count, and where the titles are."""

from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import renbi
from renbi import RenbiError, load
from renbi.cli import main
from renbi.reading import Hints, ProbeHints, read

LOG = pd.DataFrame(
    {
        "user": ["ann", "ann", "bob", "bob", "cy"],
        "item": ["tea", "jam", "tea", "oat", "oat"],
        "rating": [5.0, 4.5, 5.0, 2.0, 5.0],
        "event": ["buy", "view", "buy", "cart", "buy"],
        "paid": [True, False, True, True, False],
        "coupon": [None, "X1", None, None, "X1"],
        "label": ["Tea", "Jam", "Tea", "Oat", "Oat"],
    }
)
ROWS = list(LOG[["user", "item", "rating"]].itertuples(index=False, name=None))


@pytest.fixture(
    scope="module", params=["csv", "xlsx", "parquet", "jsonl", "folder", "pandas", "arrow"]
)
def source(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("where") / f"log.{request.param}"
    match request.param:
        case "csv":
            LOG.to_csv(path, index=False)
        case "xlsx":
            LOG.to_excel(path, index=False)
        case "parquet":
            LOG.to_parquet(path)
        case "jsonl":
            LOG.to_json(path, orient="records", lines=True)
        case "folder":
            for event, part in LOG.groupby("event"):
                (path / f"event={event}").mkdir(parents=True)
                part.drop(columns="event").to_csv(path / f"event={event}/part-0.csv", index=False)
        case "pandas":
            return LOG.astype({"event": "category"})
        case "arrow":
            return pa.table(LOG)
    return path


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("event=buy", [0, 2, 4]),
        ([" Event != VIEW "], [0, 2, 3, 4]),
        (("event=buy", "event=cart", "user!=ann"), [2, 3, 4]),
        (["paid=true", "rating=5"], [0, 2]),
        (["rating!=5.0", "2!=oat"], [1]),
        ("coupon=", [0, 2, 3]),
        ([], [0, 1, 2, 3, 4]),
    ],
)
def test_every_source_with_columns(table, source, where, kept):
    assert sorted(table(source, where=where)) == sorted(ROWS[at] for at in kept)


def test_every_source_gives_its_titles(source):
    network = load(source, title_column="label", where="label!=Jam")
    assert network.titles == {"tea": "Tea", "oat": "Oat"}


CELL = st.sampled_from("abc")


@given(
    st.lists(st.tuples(CELL, CELL, CELL), min_size=1),
    st.lists(st.tuples(st.integers(0, 2), st.booleans(), CELL), min_size=1, max_size=4),
)
def test_against_the_plain_rule(table, rows, conditions):
    def stays(row):
        for column, cell in enumerate(row):
            wanted = [value for at, keeps, value in conditions if at == column and keeps]
            if (wanted and cell not in wanted) or (column, False, cell) in conditions:
                return False
        return True

    frame = pd.DataFrame(rows, columns=["user", "item", "shop"])
    where = [f"{at + 1}{'=' if keeps else '!='}{value}" for at, keeps, value in conditions]
    if expected := [row[:2] for row in rows if stays(row)]:
        assert table(frame, where=where) == expected
    else:
        with pytest.raises(RenbiError, match="leaves no rows"):
            table(frame, where=where)


@pytest.mark.parametrize(
    ("users", "value", "left"),
    [
        ("7 007 7.0", "7", "007 7.0"),
        ("7.0 8.0", "7", "8.0"),
        ("Guest guest", "Guest", "guest"),
        ("Zoe\u0308 ann", "Zo\u00eb", "ann"),
        ("a=b a", "a=b", "a"),
    ],
)
def test_ids_match_as_ids_do(save, table, users, value, left):
    path = save("user,item\n" + "".join(f"{user},tea\n" for user in users.split()))
    assert [user for user, _ in table(path, where=f"user!={value}")] == left.split()


def test_other_cells_match_however_they_were_typed(save, table):
    kinds = ["Buy", "buy.", "\uff42\uff55\uff59", " buy\u00a0", "buyer"]
    path = save("user,item,kind\n" + "".join(f"ann,{at},{kind}\n" for at, kind in enumerate(kinds)))
    assert table(path, where="kind!=buy") == [("ann", "4")]


def test_a_dropped_row_cannot_spoil_the_rest(save, caplog, monkeypatch):
    monkeypatch.setattr("renbi.reading.text.BLOCK", 256)
    views = "cy,,oops,never,view\n" * 50
    path = save(f"user,item,rating,date,event\n{views}ann,tea,5,2024-01-31,buy\n{views}")
    assert read(path, Hints(where="event=buy")).dropped == {"by --where": 100}
    assert load(path, where="event=buy").times is not None
    assert not caplog.messages


def test_items_in_a_list_are_judged_one_by_one(save, table):
    path = save("user,item\nann,tea;bag\nbob,bag\n")
    assert table(path, item_separator=";", where="item!=bag") == [("ann", "tea")]
    frame = pd.DataFrame({"user": ["ann", "bob"], "item": [["tea", "bag"], ["bag"]]})
    assert table(frame, where="item!=bag") == [("ann", "tea")]


def test_parts_may_order_the_column_as_they_like_but_must_have_it(save, table):
    folder = save("user,item,event\nann,tea,buy\nann,jam,view\n", "log/part-0.csv").parent
    save("event,user,item\nbuy,bob,jam\nview,bob,oat\n", "log/part-1.csv")
    assert table(folder, where="event=buy") == [("ann", "tea"), ("bob", "jam")]
    save("user,item\ncy,oat\n", "log/part-2.csv")
    with pytest.raises(RenbiError, match="not those of the first part"):
        load(folder, where="event=buy")


@pytest.mark.parametrize(
    "where",
    ["event", "", "=buy", "!=buy", "rating>=3", "rating <= 3", "event==buy", "a~=b", [3], {"a": 1}],
)
def test_bad_syntax(where):
    with pytest.raises(RenbiError, match="must be COLUMN=VALUE or COLUMN!=VALUE"):
        load(LOG, where=where)


@pytest.mark.parametrize(
    ("hints", "message"),
    [
        ({"where": "kind=buy"}, "--where 'kind' matches no single column: give one of 'user'"),
        ({"where": "event=bye"}, "leaves no rows.*event=bye.*'buy', 'view', 'cart'"),
        ({"where": ["event=view", "user=cy"]}, "each row fails one of its conditions"),
        ({"where": "event=\udcff"}, "not valid text"),
        ({"title_column": "name"}, "--title-column 'name' matches no single column"),
        ({"title_column": 2, "item_column": 2}, "--item-column and --title-column must differ"),
    ],
)
def test_errors_name_the_cause(hints, message):
    with pytest.raises(RenbiError, match=message):
        load(LOG, **hints)


@pytest.mark.parametrize(
    ("where", "near"), [("event!=veiw", "view"), ("event!=carts", "cart"), ("user!=Ann", "ann")]
)
def test_a_misspelt_value_is_refused(where, near):
    with pytest.raises(RenbiError, match=f"no row has the value in --where '{where}'.*'{near}'"):
        load(LOG, where=where)


@pytest.mark.parametrize(
    "where", ["event!=click", "event!=preview", "coupon!=X2", "user!=anna", "rating!=4"]
)
def test_a_value_that_is_simply_absent_is_fine(caplog, where):
    assert load(LOG, where=where, min_rating=1).links.nnz == 5
    assert not caplog.messages


def test_both_spellings_may_be_named(table):
    assert len(table(LOG, where=["event!=view", "event!=veiw"])) == 4


@pytest.mark.parametrize(
    ("content", "layout"),
    [
        ("ann tea jam\nbob tea\n", "lists"),
        ("tea,jam\ntea\n", "baskets"),
        ("user,tea\nann,1\n", "matrix"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 1\n", None),
        ("1:\n7,3,2005-09-06\n", None),
        (np.eye(6), None),
    ],
)
def test_sources_without_such_columns(save, content, layout):
    source = save(content) if isinstance(content, str) else content
    with pytest.raises(RenbiError, match="--where needs a table"):
        load(source, layout=layout, where="1=1")
    with pytest.raises(RenbiError, match="--title-column can only be none"):
        load(source, layout=layout, title_column=2)
    assert not load(source, layout=layout, title_column="none").titles


def test_a_probe_meets_the_conditions_whose_columns_it_has(save, caplog):
    hints = ProbeHints(where=["event=buy", "user!=ann"], title_column="label", source=read(LOG))
    assert read(LOG, hints).users.tolist() == ["bob", "cy"]
    assert not caplog.messages
    assert read(LOG[["user", "item"]], hints).users.tolist() == ["bob", "bob", "cy"]
    assert "lacks the column of --where event=buy" in caplog.text
    assert len(read(save("0 11 12 13\n1 11\n2 12 13\n"), hints).users) == 6
    assert "--where does not apply" in caplog.text


def test_a_chosen_title_beats_a_catalogue_and_none_drops_both(save):
    save("movieId,title\n1,Up\n", "movies.csv")
    path = save("user,movieId,movie,note\n1,1,Up!,Oben\n", "ratings.csv")
    assert load(path).titles == {"1": "Up"}
    assert load(path, title_column="note").titles == {"1": "Oben"}
    assert not load(path, title_column="none").titles


def test_a_chosen_title_is_kept_though_it_varies_and_a_number_is_no_title(save):
    path = save("user,item,name\nann,1,Tea\nbob,1,Chai\n")
    assert load(path, title_column="name").titles == {"1": "Tea"}
    assert not load(save("user,movie_id,movie\nann,tt1,0\n")).titles


def test_a_column_that_gives_no_titles_is_refused(save):
    with pytest.raises(RenbiError, match="--title-column gives no titles"):
        load(save("user,item,note\nann,1,\n"), title_column="note")


@pytest.mark.parametrize("truths", [("true", "FALSE"), ("Yes", "no"), ("t", "f"), ("1", "False")])
def test_true_and_false_are_ratings(save, table, truths):
    text = "user,item,rating\nann,tea,{}\nann,jam,{}\nann,oat,\n".format(*truths)
    assert [rating for _, _, rating in table(save(text))] == [1, 0, None]


@pytest.mark.parametrize("stars", ["4", "4,5"])
def test_but_not_among_stars(save, stars):
    with pytest.raises(RenbiError, match="'F' is not a number"):
        load(save(f"user;item;rating\nann;tea;{stars}\nann;jam;F\n"))


@pytest.mark.parametrize("ending", ["csv", "parquet", "xlsx", "jsonl"])
@pytest.mark.parametrize(
    ("values", "typed"),
    [
        ([2.5, 2.05], ["2.50", "2,5", "+2.5", "25e-1"]),
        (
            pd.to_datetime(["2011-01-02 00:00", "2011-01-02 09:30"]),
            ["2011-01-02", "2011-01-02T00:00"],
        ),
        ([date(2011, 1, 2), date(2011, 2, 1)], ["2011-01-02", "2011-01-02T00:00"]),
    ],
)
def test_a_number_or_a_date_matches_by_its_value(tmp_path, ending, values, typed):
    log = pd.DataFrame({"user": ["ann", "bo"], "item": "tea", "x": values})
    path = tmp_path / f"log.{ending}"
    if ending == "jsonl":
        log.to_json(path, orient="records", lines=True, date_format="iso")
    else:
        getattr(log, "to_excel" if ending == "xlsx" else f"to_{ending}")(path, index=False)
    for value in typed:
        assert renbi.load(path, where=f"x={value}").users.tolist() == ["ann"]


@pytest.mark.parametrize("codes", [["007", "7"], ["9007199254740993", "9007199254740992"]])
def test_codes_are_no_numbers(codes):
    log = pd.DataFrame({"user": ["ann", "bo"], "item": "tea", "x": codes})
    assert renbi.load(log, where=f"x={codes[0]}").users.tolist() == ["ann"]


def test_a_columns_number_means_the_sources_column_in_a_probe(tmp_path, capsys):
    rows = np.arange(300)
    log = pd.DataFrame({"a": rows % 17, "b": rows % 19, "note": "x", "event": "buy"})
    log.loc[::3, "event"] = "view"
    log[:240].to_csv(tmp_path / "log.csv", index=False)
    words = ["--where", "4!=view", "--user-column", "1", "--item-column", "2", "--method", "nbi"]
    results = []
    for order in (list(log), list(log)[::-1]):
        log[240:][order].to_csv(tmp_path / "probe.csv", index=False)
        main(
            ["evaluate", str(tmp_path / "log.csv"), "--probe", str(tmp_path / "probe.csv"), *words]
        )
        results.append(capsys.readouterr())
    assert results[0] == results[1]
    assert "20 by --where" in results[1].err
