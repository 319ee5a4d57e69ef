import shutil

import pytest

from renbi import load
from renbi.errors import RenbiError
from renbi.reading import read
from renbi.reading.datasets import netflix

RATINGS = [
    (str(user), str(movie), 1 + (user + movie) % 5)
    for movie in range(1, 13)
    for user in range(100, 140)
    if (user + 2 * movie) % 3
]


def section(movie):
    rows = [row for row in RATINGS if row[1] == str(movie)]
    return f"{movie}:\n" + "".join(
        f"{user},{stars},2004-01-{movie:02}\n" for user, _, stars in rows
    )


@pytest.fixture
def layouts(save, tmp_path):
    for movie in range(1, 13):
        save(section(movie), f"prize/training_set/mv_{movie:07}.txt")
    save("".join(map(section, range(7, 13))), "parts/combined_data_1.txt")
    save("".join(map(section, range(1, 7))), "parts/combined_data_2.txt")
    save("".join(map(section, range(1, 13))).replace("\n", "\r\n"), "one/combined_data_1.txt")
    for name in ("prize/movie_titles.txt", "parts/movie_titles.csv", "one/movie_titles.csv"):
        save("1,1999,Red, Blue and Café\n2,NULL,Undated\n".encode("latin-1"), name)
    # The download is a .tar.gz that holds the titles and training_set.tar.
    shutil.make_archive(
        tmp_path / "download/training_set", "tar", tmp_path / "prize", "training_set"
    )
    shutil.copy(tmp_path / "prize/movie_titles.txt", tmp_path / "download")
    save("1:\n100\n", "download/probe.txt")
    shutil.make_archive(tmp_path / "all", "gztar", tmp_path, "download")
    return [
        tmp_path / name
        for name in (
            "prize",
            "prize/training_set",
            "parts",
            "one/combined_data_1.txt",
            "download",
            "all.tar.gz",
        )
    ]


def test_small_files_are_read_whole(layouts, table):
    for source in layouts:
        network = load(source)
        assert table(source) == RATINGS
        assert network.links.nnz == sum(stars >= 3 for _, _, stars in RATINGS)
        assert network.titles == {"1": "Red, Blue and Café (1999)", "2": "Undated"}
        assert network.times[0] < network.times[-1]


def test_the_sample_depends_on_the_seed_alone(layouts, table, monkeypatch):
    monkeypatch.setattr(netflix, "USERS", 10)
    monkeypatch.setattr(netflix, "MOVIES", 5)
    monkeypatch.setattr("renbi.reading.text.BLOCK", 200)
    rows = read(layouts[0])
    users, movies = set(rows.users.categories), set(rows.items.categories)
    assert (len(users), len(movies)) == (10, 5)
    assert "sample of 10 users and 5 movies" in rows.columns
    for source in layouts:
        assert table(source) == [row for row in RATINGS if row[0] in users and row[1] in movies]
    assert set(read(layouts[0], seed=1).users.categories) != users


def test_a_cut_off_file(save):
    with pytest.raises(RenbiError, match=r"combined_data_1\.txt, row 3: '6,4,20'"):
        load(save("1:\n5,3,2004-01-01\n6,4,20", "combined_data_1.txt"))


def test_other_sources_are_not_netflix(save, counts):
    assert counts(save("1,2,1\n")) == (1, 1, 1)
