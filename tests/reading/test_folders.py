import shutil

import pandas as pd
import pytest

from renbi import load
from renbi.errors import RenbiError

LAYOUTS = {
    "100k": {
        "u.data": "9001\t7\t4\t900000000\n",
        "u.item": "7|Long Café, The (1990)|01-Jan-1990|||0|1|0|0|0|1\n".encode("latin-1"),
    },
    "1m": {
        "ratings.dat": "9001::7::4::900000000\n",
        "movies.dat": "7::Long Café, The (1990)::Action|Comedy\n".encode("latin-1"),
    },
    "latest": {
        "ratings.csv": "userId,movieId,rating,timestamp\n9001,7,4.0,900000000\n",
        "movies.csv": 'movieId,title,genres\n7,"Long Café, The (1990)",Action|Comedy\n',
    },
    "recbole": {
        "x.inter": "user_id:token\titem_id:token\trating:float\ttimestamp:float\n"
        "9001\t7\t4\t900000000\n",
        "x.item": "item_id:token\tmovie_title:token_seq\trelease_year:token\tclass:token_seq\n"
        "7\tLong Café, The\t1990\tAction Comedy\n",
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_movielens_as_a_file_a_folder_or_an_archive(save, table, tmp_path, layout):
    ratings, _ = [save(content, f"ml/{name}") for name, content in LAYOUTS[layout].items()]
    save("1,2\n", "ml/tags.csv")
    archives = [
        shutil.make_archive(tmp_path / "ml", way, tmp_path, "ml") for way in ("zip", "xztar")
    ]
    for source in (ratings, ratings.parent, *archives):
        network = load(source)
        assert table(source) == [("9001", "7", 4)]
        assert network.times.tolist() == [900000000]
        assert network.titles == {"7": "The Long Café (1990)"}


def test_only_movielens_by_name_has_a_threshold(save, counts):
    assert counts(save("9001\t7\t1\t900000000\n", "u.data")) == (1, 1, 1)


def test_broken_titles_do_not_stop_the_ratings(save, caplog):
    save('movieId,title\n7,"open\n', "movies.csv")
    assert load(save("1,7,4\n", "ratings.csv")).titles == {}
    assert "movies.csv: a quote opens in line 2" in caplog.text


ROWS = pd.DataFrame({"user": [1, 1, 2], "item": ["a", "b", "a"], "rating": [4, 2, 4]})
RATED = [("1", "a", 4), ("1", "b", 2), ("2", "a", 4)]


@pytest.mark.parametrize("name", ["part-0000{}-9f3c-c000.csv", "{}.part", "log-00000000{}.csv"])
@pytest.mark.parametrize(
    "parts",
    [
        ["user,item,rating\n1,a,4\n", "user,item,rating\n", "rating,item,user\n2,b,1\n4,a,2"],
        ["user,item,rating\n1,a,4\n", "1,b,2\n", "2,a,4\n"],
        ["", "1,a,4\n1,b,2\n", "2,a,4\n"],
        ["", '{"user":1,"item":"a","rating":4}\n{"user":1,"item":"b","rating":2}', "2,a,4"],
    ],
)
def test_a_folder_of_parts(save, table, tmp_path, name, parts):
    for number, part in enumerate(parts):
        save(part, "out/" + name.format(number))
    save("", "out/_SUCCESS")
    save("x", "out/.part-00000.crc")
    packed = [shutil.make_archive(tmp_path / "a", way, tmp_path, "out") for way in ("zip", "gztar")]
    for source in (tmp_path / "out", *packed):
        assert table(source) == RATED


@pytest.mark.parametrize("keys", [["rating"], ["user", "item"]])
def test_partitioned_parquet(table, tmp_path, keys):
    ROWS.to_parquet(tmp_path / "out", partition_cols=keys)
    for source in (tmp_path / "out", shutil.make_archive(tmp_path / "a", "zip", tmp_path, "out")):
        assert sorted(table(source)) == RATED


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("user,item,rating\n1,a,x\n", r"part-2\.csv, row 2: .*'x'"),
        ("user,product\n1,a\n", r"part-2\.csv: its columns"),
        ("1,a\n", r"part-2\.csv: it has 2 columns"),
    ],
)
def test_a_bad_part_is_named(save, tmp_path, second, message):
    save("user,item,rating\n1,a,4\n", "part-1.csv")
    save(second, "part-2.csv")
    with pytest.raises(RenbiError, match=message):
        load(tmp_path)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ([], "no files"),
        (["a.csv", "b.csv"], "give that file"),
        (["train-00000-of-00001.csv", "test-00000-of-00001.csv"], "give that file"),
        (["fold1.csv", "fold2.csv"], "give that file"),
        (["part-0.csv", "part-1.csv", "_delta_log/0.json"], "a log decides"),
    ],
)
def test_files_that_are_not_the_parts_of_one_table(save, tmp_path, names, message):
    for name in names:
        save("1,2\n", name)
    with pytest.raises(RenbiError, match=message):
        load(tmp_path)
