import csv
import io
import unicodedata

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import renbi
from renbi.reading import read


def log(items):
    return "user,item\n" + "".join(f"{user},{item}\n" for user, item in enumerate(items))


@pytest.mark.parametrize(
    ("encoding", "items"),
    [
        ("cp1251", "Чёрный чай,Молоко,Хлеб"),
        ("koi8-r", "Чёрный чай,Молоко,Хлеб"),
        ("gb18030", "绿茶,牛奶,红楼梦,三国演义"),
        ("gb18030", "绿茶,牛奶,红楼梦,三国演义,𠮷野家"),
        ("big5hkscs", "綠茶,牛奶,紅樓夢,三國演義"),
        ("cp949", "녹차,우유,기생충"),
        ("cp932", "緑茶,クッキー,となりのトトロ"),
        ("cp1254", "ıspanak,fındık,yoğurt,şeker,çay"),
        ("cp1253", "Τσάι,Γάλα,Μπισκότα"),
        ("cp1250", "Masło,Żółty ser,Książka,Mąka,Jabłko"),
    ],
)
def test_other_scripts_are_not_garbled(save, table, encoding, items):
    path = save(log(items.split(",")).encode(encoding))
    for hints in ({}, {"encoding": encoding}):
        assert [item for _, item in table(path, item_column=2, **hints)] == items.split(",")


@pytest.mark.parametrize(
    "items",
    [
        "Größe,Müsli,Füße",
        "Ação,Pão,Maçã",
        "Ääni,Yö,Hääyö",
        "“Tea”,Men’s hat,Mug £3",
        "¿Qué?,¡Olé!,Niño",
        "Caffè,tè",
        "café €",
        "Tea towel,Red mug,Rosé wine,Cake stand",
    ],
)
def test_western_text_is_read(save, table, items):
    path = save(log(items.split(",")).encode("cp1252"))
    assert [item for _, item in table(path)] == items.split(",")


def test_numbers_and_repeats_do_not_drown_the_words(save, table):
    items = ["Masło", "Żółty ser", "Książka"]
    rows = [f"{n},{items[n % 3]},2024-01-31,Standard shipping,completed\n" for n in range(300)]
    path = save("".join(["user,item,date,delivery,status\n", *rows]).encode("cp1250"))
    assert [item for _, item in table(path)] == items * 100


def test_a_wrong_guess_shows_in_the_warning_and_the_flag_mends_it(save, table, caplog):
    path = save(log(["Müsli", "Größe"]).encode("cp850"))  # which is not among the guesses
    (_, guessed), _ = table(path)
    assert guessed != "Müsli"
    assert f"words like {guessed!r}" in caplog.text
    assert table(path, encoding="cp850")[0] == ("0", "Müsli")


def test_the_encoding_serves_the_titles_too(save):
    save("movieId,title\n7,Ирония судьбы\n".encode("cp1251"), "movies.csv")
    network = renbi.load(save("1,7,4\n", "ratings.csv"), encoding="cp1251")
    assert network.titles == {"7": "Ирония судьбы"}


@given(st.lists(st.text("aéÅ가がệ", min_size=1, max_size=3), min_size=1, max_size=5, unique=True))
def test_unicode_forms_are_one_id(items):
    apart = [unicodedata.normalize("NFD", item) for item in items]
    both = pd.DataFrame({"user": 1, "item": apart + items})
    assert sorted(read(both).items.categories) == list(renbi.load(both).items) == sorted(items)
    assert list(renbi.load(both[: len(items)]).items) == [
        apart[items.index(i)] for i in sorted(items)
    ]


def test_letter_case_keeps_ids_apart(save, counts, caplog):
    assert counts(save(log(["Tea", "jam", "tea"]))) == (3, 3, 3)
    assert "items that differ only in letter case stay apart, such as 'Tea', 'tea'" in caplog.text


@pytest.mark.parametrize("null", ["NULL", "NA", "\\N", "nan"])
def test_null_among_numbers_words_and_codes(save, table, caplog, null):
    rows = read(save(f"user,item,rating,time\n1,7,4,1\n2,{null},3,2\n3,8,2,3\n"), with_times=True)
    assert list(rows.users.categories) == ["1", "3"]
    assert (rows.ratings.tolist(), rows.times.tolist()) == ([4, 2], [1, 3])
    assert table(save(log(["tea", null, "jam"])), all_rows=True)[1] == ("1", null)
    assert table(save(log(["A1", null, "A2"]))) == [("0", "A1"), ("2", "A2")]
    assert not caplog.messages


@given(
    items=st.lists(st.text('ab",;', min_size=1, max_size=5), min_size=1, max_size=4),
    delimiter=st.sampled_from(",;\t"),
)
def test_quotes_after_a_backslash(tmp_path_factory, table, items, delimiter):
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=delimiter, quoting=csv.QUOTE_ALL, doublequote=False, escapechar="\\"
    )
    pairs = [("ann", f"x{item}") for item in items]
    writer.writerows([("user", "item", "note"), *((*pair, "note") for pair in pairs)])
    (path := tmp_path_factory.getbasetemp() / "escaped").write_text(text.getvalue(), newline="")
    assert table(path, item_separator="none") == pairs


def test_a_backslash_may_end_a_cell(save, table):
    assert table(save('user,item\n"a\\","C:\\b\\"\n,\n # \n')) == [("a\\", "C:\\b\\")]


@pytest.mark.parametrize("letter", "é£\u00a0ß’茶😀")
@pytest.mark.parametrize("padding", [0, 199_997])
def test_one_letter_is_enough_for_utf8_even_where_the_sample_ends(save, table, letter, padding):
    text = "user,item\n" + "x" * max(padding - 10, 1) + f",a{letter}b\n"
    assert table(save(text))[0][1] == f"a{letter}b"
