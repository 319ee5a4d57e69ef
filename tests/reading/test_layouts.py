import hashlib
import shutil

import pytest

from renbi.errors import RenbiError
from renbi.reading import checksum, read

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
    archive = shutil.make_archive(tmp_path / "ml", "zip", tmp_path, "ml")
    for source in (ratings, ratings.parent, archive):
        rows = read(source, with_times=True)
        assert table(source) == [("9001", "7", 4)]
        assert rows.times.tolist() == [900000000]
        assert rows.titles == {"7": "The Long Café (1990)"}
        assert rows.genres == {"7": ("Action", "Comedy")}
        assert rows.min_rating is None


def test_broken_titles_do_not_stop_the_ratings(save, caplog):
    save('movieId,title\n7,"open\n', "movies.csv")
    assert read(save("1,7,4\n", "ratings.csv")).titles == {}
    assert "movies.csv, line 2" in caplog.text


def test_a_folder_without_clear_ratings(save, tmp_path):
    with pytest.raises(RenbiError, match="no files"):
        read(tmp_path)
    save("1,2\n", "a.csv")
    save("1,2\n", "b.csv")
    with pytest.raises(RenbiError, match="give that file"):
        read(tmp_path)


def test_checksums_cover_what_is_read(save, tmp_path):
    ratings, titles = save("1,7,4\n", "ratings.csv"), save("movieId,title\n", "movies.csv")
    save("1,2\n", "tags.csv")
    assert checksum(ratings) == hashlib.sha256(ratings.read_bytes()).hexdigest()
    assert (
        checksum(tmp_path) == hashlib.sha256(ratings.read_bytes() + titles.read_bytes()).hexdigest()
    )
