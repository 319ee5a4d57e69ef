import re

import pytest

from renbi import load
from renbi.errors import RenbiError
from renbi.reading import read

BODY = "1,10,4\n2,10,3.5\n2,30,1\n"
CLEAN = "user,item,rating\n" + BODY
RATED = [("1", "10", 4), ("2", "10", 3.5), ("2", "30", 1)]
LINKS = [row[:2] for row in RATED]


@pytest.fixture
def report(caplog):
    """Load a source, and give what is said about it."""

    def report(source):
        with caplog.at_level("INFO", "renbi"):
            load(source)
        return caplog.text

    return report


@pytest.mark.parametrize("text", [CLEAN, BODY])
@pytest.mark.parametrize("delimiter", [",", "\t", ";", "::", "|", " ", "   ", ", ", " | "])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_delimiters_and_line_endings(save, table, text, delimiter, ending):
    assert table(save(text.replace(",", delimiter).replace("\n", ending))) == RATED


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.strip(),
        "My ratings\n\n" + CLEAN,
        "My ratings,,\n,,\n" + CLEAN,
        "Exported on Monday, by the shop\n" + CLEAN,
        "My ratings\n" + BODY,
        "# one, two, three\n#four\n" + CLEAN,
        "% bip weighted\n" + BODY,
        "# user,item,rating\n" + BODY,
        "#user,item,rating\n" + BODY,
        "# user item rating\n" + BODY.replace(",", " "),
        "#,user,item,rating\n1,1,10,4\n2,2,10,3.5\n3,2,30,1\n",
        ",user,item,rating\n0,1,10,4\n1,2,10,3.5\n2,2,30,1\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("\n", "\n\n"),
        CLEAN.replace("\n", "\n , ,\n  \n"),
        CLEAN.replace("\n", ",\n"),
        BODY.replace("\n", ",\n"),
        CLEAN + "# the end\n",
        re.sub(r"([^,\n]+)", r'"\1"', CLEAN),
        re.sub(r"([^,\n]+)", r' "\1" ', CLEAN),
        CLEAN.replace(",", ";").replace(".", ","),
        BODY.replace(",", ";").replace(".", ","),
        "1 10 4,0\n2 10 3,5\n2 30 1,0\n",
        CLEAN.replace("3.5", '"3,5"'),
        "user,item,rating\n1,10,4\n\ufeffuser,item,rating\n2,10,3.5\n2,30,1\n",
        'Rating,note,movieId,USER ID\n4,"a,\nb",10,1\n3.5,,10,2\n1,"""c""",30,2\n',
        "who,what,stars\n" + BODY,
        "user,item,rating,note\n1,10,4,fine\n2,10,3.5\n2,30,1,poor\n",
        "user,item,rating\n1,10,4\n2,10,3.5,,\n2,30,1\n",
        "user item rating\n" + BODY.replace(",", " "),
        "1,10,4,900000000\n2,10,3.5,900000001\n2,30,1,900000002\n",
        "1,10,2024-01-01,4\n2,10,2024-01-02,3.5\n2,30,2024-01-03,1\n",
    ],
)
def test_untidy_files_read_as_the_clean_one(save, table, text):
    assert table(save(text)) == RATED


@pytest.mark.parametrize(
    "header",
    [
        "userId,movieId,rating",
        "customer_id,product,stars",
        "userID,artistID,weight",
        "user_id:token,item_id:token,rating:float",
        "reviewerID,asin,overall",
        "User-ID,ISBN,Book-Rating",
    ],
)
def test_usual_names_in_any_order(save, table, header):
    lines = [",".join([*line.split(",")[::-1], "x"]) for line in [header, *BODY.split()]]
    assert table(save("\n".join(lines))) == RATED


@pytest.mark.parametrize(
    "text",
    [
        "1,10\n2,10\n2,30\n",
        "from,to\n1,10\n2,10\n2,30\n",
        "V1,V2\n1,10\n2,10\n2,30\n",
        "order_id,customer_id,product_id,price\n7,1,10,4\n8,2,10,2\n9,2,30,1\n",
        "user,item,timestamp\n1,10,1\n2,10,2\n2,30,3\n",
        "1,10,900000000\n2,10,900000001\n2,30,900000002\n",
        "1,10,19.99\n2,10,4.25\n2,30,7\n",
        "1,10,50012\n2,10,50013\n2,30,50014\n",
        "1,10,view\n2,10,buy\n2,30,view\n",
    ],
)
def test_other_numbers_are_not_ratings(save, table, report, text):
    assert table(save(text)) == LINKS
    assert "no ratings" in report(save(text))


@pytest.mark.parametrize("header", ["", "user,item\n"])
@pytest.mark.parametrize(
    "pairs",
    [
        [("007", "Na"), ("7", "nil"), ("9223372036854775809", "1.0")],
        [("Åsa", "千と千尋"), ("Ольга", "O'Brien")],
        [("alice", "book"), ("bob", "pen")],
        [("#1", "#red"), ("#2", "#blue")],
        [("u1", "i1"), ("u2", "i2")],
        [("Ann Lee", "Star Wars"), ("Bo Li", "Blade Runner")],
        [("ann", '"Slim" Jim'), ("bob", '12" single')],
        [("ann", "tea")],
        [("customer", "tea"), ("customer", "jam")],
    ],
)
def test_ids_are_text_and_the_first_row_is_kept(save, table, report, header, pairs):
    path = save(header + "".join(f"{user},{item}\n" for user, item in pairs))
    assert table(path) == pairs
    assert ("no header" in report(path)) == (not header)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        ("user,item\n", "row 1: .*--no-header"),
        ("a\nb\n", "row 1: .*--delimiter"),
        (CLEAN + "3,10,4,5\n", "row 5: expected 3 cells but found 4.*decimal comma"),
        (CLEAN + "3,1", "row 5: expected 3 cells but found 2"),
        ("1,10,4,5\n2,10,3,0\n2,30,1,0\n", "decimal comma"),
        (CLEAN + "\n3,10,good\n", "row 6: .*'good'.*--rating-column"),
        (CLEAN + "3,10,1e999\n", "row 5: "),
        (CLEAN + "3,10,4²\n", "row 5: .*'4²' is not a number"),
        (CLEAN + "3,10,\x1b[2J\n", r"'\\x1b\[2J'"),
        ("user;item;rating\n1;10;1,234\n", "row 2: .*--decimal"),
        ('user,item\n1,"a\n2,b\n', "a quote opens in line 2"),
        ('user,item,note\n1,a,"open\n2,b,"shut"\n', "a quote opens in line 2"),
        ('user,item,note\n1,a,x\n2,b,"open\n3,c,y\n', "a quote opens in line 3"),
        ('user,item\n1,"a\n2,b"\n3,c\n', "row 2: .*has a line break"),
        ("a,b,c\n" + BODY, "--user-column and --item-column"),
        ("movieId,title,genres\n1,Up,Comedy\n", "--user-column"),
        ("Ann Lee,Red, Blue\nBo Li,Up\nCy Ho,Up\n", "row 1: expected 2 cells"),
        ("user,artist,track\n1,2,3\n", "'artist', 'track'.*--item-column"),
        ("ann,tea\nbob,1\ncy,2\ndi,3\n", "row 1: .*--header or --no-header"),
        (BODY + CLEAN, "row 4: .*--skip-lines 3"),
        ("2024-01-01,ann,tea\n2024-01-02,bob,tea\n", "2024-01-01.*--user-column"),
        ("1,10,500\n2,10,0\n", "--rating-column 3"),
        ("user,item\n1.23457E+18,a\n", "rounded"),
        (CLEAN + "x" * 3_200_000, "a line has over 1,000,000 characters"),
        (CLEAN + "\0", "a zero byte"),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_refusals_name_the_file_and_the_cause(save, text, message):
    with pytest.raises(RenbiError, match=r"^data\.csv.*" + message):
        load(save(text))


@pytest.mark.parametrize(
    ("text", "hints", "expected"),
    [
        ("a,b,c\n" + BODY, {"user_column": "A", "item_column": 2, "rating_column": "3"}, RATED),
        (CLEAN, {"rating_column": "none"}, LINKS),
        ("1,1,10\n2,2,10\n3,2,30\n", {"user_column": 2, "item_column": 3}, LINKS),
        (CLEAN.replace(",", "→"), {"delimiter": "→"}, RATED),
        (CLEAN.replace(",", "\t"), {"delimiter": "tab"}, RATED),
        ("9,9,9\n" + BODY, {"skip_lines": 1}, RATED),
        ("who,what\nann,tea\n", {"header": True}, [("ann", "tea")]),
        ("user,item\n", {"header": False}, [("user", "item")]),
        ("user;item;rating\n1;2;1.234,5\n", {"decimal": ","}, [("1", "2", 1234.5)]),
        ("user;item;rating\n1;2;1,234\n", {"decimal": "."}, [("1", "2", 1234)]),
    ],
)
def test_hints_settle_it(save, table, text, hints, expected):
    assert table(save(text), **hints) == expected


@pytest.mark.parametrize(
    "hints",
    [
        {"user_column": "nobody"},
        {"user_column": 0},
        {"user_column": 1, "item_column": 1},
        {"delimiter": ""},
        {"encoding": "hex"},
        {"skip_lines": -1},
        {"decimal": ";"},
        {"header": "yes"},
        {"layout": "wide"},
        {"layout": "matrix", "item_column": 2},
        {"item_separator": ""},
    ],
)
def test_bad_hints(save, table, hints):
    with pytest.raises(RenbiError, match=next(iter(hints)).replace("_", "-")):
        table(save(CLEAN), **hints)


@pytest.mark.parametrize("decimal", ".,")
def test_scores_that_all_differ(save, table, monkeypatch, decimal):
    monkeypatch.setattr("renbi.reading.arrow._BLOCK", 1000)
    scores = [n / 7 if n % 50 else None for n in range(6000)]
    cells = ["NA" if score is None else f" {score:.6f}".replace(".", decimal) for score in scores]
    text = "user;item;weight\n" + "".join(f"{n % 9};{n % 8};{c}\n" for n, c in enumerate(cells))
    assert [row[2] for row in table(save(text))] == [own and round(own, 6) for own in scores]
    with pytest.raises(RenbiError, match="row 6002: the rating 'good'"):
        load(save(text + "1;2;good\n1;3;bad\n"))


def test_a_rating_must_fit_the_named_decimal_mark(save):
    with pytest.raises(RenbiError, match=r"row 3: the rating '3.5' does not fit --decimal ','"):
        load(save(CLEAN), decimal=",")


def test_a_long_delimiter_within_quotes(save, table):
    assert table(save('user::item\nann::"std::map"\n')) == [("ann", "std::map")]


def test_the_report(save, table, report):
    path = save("Title\n" + CLEAN + ",10,4\n3,10,NA\n\n# note\n" + CLEAN)
    assert table(path)[3] == ("3", "10", None)
    said = report(path)
    assert "data.csv: 12 rows (user = 'user', item = 'item', rating = 'rating')" in said
    for reason in ("above the table", "with no user", "in comments", "repeating the header"):
        assert f" 1 {reason}" in said
    assert " 1 with neither a user nor an item" in said


def test_titles_in_the_same_file(save):
    text = "user,product_id,product_name\n1,7,\n2,7,Tea\n2,8,Jam\n"
    assert load(save(text)).titles == {"7": "Tea", "8": "Jam"}
    assert load(save("user_id,name,item_id\n1,Ann,7\n2,Bob,7\n")).titles == {}


def test_times_are_read_only_on_demand(save):
    assert read(save("user,item,date\n1,2,2024-01-01\n")).times is None


def test_rows_are_counted_across_blocks(save, table, monkeypatch):
    monkeypatch.setattr("renbi.reading.text.BLOCK", 64)
    text = "user,item,rating,note\n" + '1,2,3,"a\r\nb"\r\n' * 50 + "1,2,3,c\n" * 50
    assert table(save(text)) == [("1", "2", 3)] * 100
    with pytest.raises(RenbiError, match="row 102: "):
        load(save(text + "1,2,x,c\n"))


@pytest.mark.parametrize("late", ["007", "-7", "0x7", "9" * 19, "seven"])
def test_a_text_id_after_many_numbers(save, table, monkeypatch, late):
    monkeypatch.setattr("renbi.reading.text.BLOCK", 64)
    pairs = [(str(number % 9), str(number % 20)) for number in range(100)] + [
        (late, "0"),
        ("7", late),
    ]
    assert table(save("".join(f"{user},{item}\n" for user, item in pairs))) == pairs
