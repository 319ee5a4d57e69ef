"""The order of time, in the spellings that people have."""

import csv
import io
import random
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, timezone
from email.utils import format_datetime
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import renbi
from renbi.cli import main
from renbi.splitting import align

CASES = Path(__file__).with_name("cases")


def text_of(*rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


@pytest.fixture
def log(save):
    """Save a log with these further columns. Its users and items take turns."""

    def log(**columns):
        rows = enumerate(zip(*columns.values(), strict=True))
        body = ([f"u{n % 2}", f"p{n // 2:02}", *cells] for n, cells in rows)
        return save(text_of(["user", "item", *columns], *body))

    return log


def order(source, **hints):
    """The links in order of time. They are numbered by item and then by user, as `log` has them."""
    network = renbi.load(source, **hints)
    assert network.times is not None, network.why_no_times
    return network.times[np.lexsort(network.links.nonzero())].argsort(kind="stable").tolist()


def refusal(source, **hints):
    network = renbi.load(source, **hints)
    with pytest.raises(renbi.RenbiError, match="needs a usable time") as error:
        renbi.split(network, by="latest")
    return str(error.value)


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("pm-first", ""),
        ("two-digit-year", ""),
        ("two-digit-year-us", ""),
        ("utc-suffix", ""),
        ("slash-and-dash", ""),
        ("other-time-name", ""),
        ("date-and-time", ""),
        ("mixed-year-digits", ""),
        ("zone-names", ""),
        ("ddmmyyyy", ""),
        ("seconds-and-ms", "mix seconds ('1706985900') and milliseconds ('1673773800000')"),
    ],
)
def test_the_latest_links_are_hidden(caplog, name, warning):
    network = renbi.load(CASES / f"{name}.csv")
    for seed in range(3):
        users, items = renbi.split(network, by="latest", seed=seed)[1].links.nonzero()
        hidden = dict(zip(network.users[users], network.items[items], strict=True))
        assert hidden == dict.fromkeys(network.users, "oats") | {"ann": "rice"}
    assert warning in caplog.text if warning else not caplog.text


def zoned(moment, hours):
    return moment.astimezone(timezone(timedelta(hours=hours)))


def named_zone(moment, draw):
    name, hours = draw.choice([("PST", -8), ("EDT", -4), ("UTC", 0), ("CEST", 2), ("ACST", 9.5)])
    return f"{zoned(moment, hours):%a %b %d %H:%M:%S} {name} {zoned(moment, hours):%Y}"


def by_pattern(*patterns):
    def spell(moment, draw):
        pattern = draw.choice(patterns)
        hours = draw.choice([-8, 0, 5.5]) if "%z" in pattern else 0
        text = zoned(moment, hours).strftime(pattern.replace("%-", "~%"))
        return text.replace("~0", "").replace("~", "")

    return spell


SPELLINGS = [
    by_pattern("%Y-%m-%d %H:%M:%S"),
    by_pattern("%Y-%m-%dT%H:%M:%S.%f%z", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S UTC"),
    by_pattern("%Y-%m-%d %H:%M:%S %z UTC"),
    by_pattern("%-m/%-d/%Y %-I:%M:%S %p", "%m-%d-%y %H:%M:%S"),
    by_pattern("%d/%m/%y %H:%M:%S"),
    by_pattern("%-d.%-m.%Y, %H.%M.%S"),
    by_pattern("%y-%m-%d %H:%M:%S"),
    by_pattern("%d-%b-%y %I.%M.%S.%f %p"),
    by_pattern("%A, %B %-d, %Y at %-I:%M:%S%p"),
    by_pattern("[%d/%b/%Y:%H:%M:%S %z]"),
    by_pattern("%a %b %d %H:%M:%S %z %Y"),
    by_pattern("%a %b %d %Y %H:%M:%S GMT%z (Local Standard Time)"),
    by_pattern("%d%b%y:%H:%M:%S"),
    by_pattern("%H:%M:%S %d/%m/%Y", "%H:%M:%S, %d/%m/%Y", "%H:%M:%S.%f, %d/%m/%Y"),
    by_pattern("%Y:%m:%d %H:%M:%S"),
    by_pattern("%Y年%-m月%-d日 %-H時%M分%S秒"),
    by_pattern("%Y%m%dT%H%M%S%z"),
    by_pattern("%Y%m%d%H%M%S"),
    by_pattern("%d%m%Y%H%M%S"),
    by_pattern("%Y-%m-%d %H:%M:%S.%f UTC"),
    by_pattern("%Y-%m-%d %H:%M:%S.%f +0000 UTC"),
    named_zone,
    lambda moment, draw: format_datetime(zoned(moment, draw.choice([-5, 1]))),
    lambda moment, draw: zoned(moment, draw.choice([-5, 1])).isoformat(),
    lambda moment, draw: int(moment.timestamp()) * draw.choice([1, 10**3, 10**6, 10**9]),
    lambda moment, draw: f"{int(moment.timestamp()):,}",
    lambda moment, draw: moment.timestamp() / 86_400 + 25_569,
    lambda moment, draw: str(moment.timestamp() / 86_400 + 25_569).replace(".", ","),
    lambda moment, draw: draw.choice([moment.isoformat(), moment.timestamp() / 86_400 + 25_569]),
]


@pytest.mark.parametrize(("seed", "year"), list(enumerate([1997, 2002, 2011, 2023])))
def test_one_log_in_any_spelling_and_row_order_has_one_order_of_time(save, seed, year):
    draw = random.Random(seed)
    start = datetime(year, 1, 1, tzinfo=UTC)
    # Years apart, and hours apart, so that zones and the halves of the day matter.
    steps = [*draw.sample(range(10**5, 9 * 10**7), 30), *draw.sample(range(10**5), 15)]
    moments = [start + timedelta(seconds=step) for step in steps]
    for spell in SPELLINGS:
        draw.shuffle(moments)
        rows = [(n % 5, f"p{n // 5}", spell(moment, draw)) for n, moment in enumerate(moments)]
        header = [("user", "item", draw.choice(["date", "played_at"]))]
        assert order(save(text_of(*header, *rows))) == np.argsort(moments).tolist(), rows[0]


@given(st.datetimes(datetime(1900, 1, 1), datetime(2200, 1, 1)), st.sampled_from(SPELLINGS[8:12]))
@settings(max_examples=40, derandomize=True, deadline=None, database=None)
def test_a_date_in_words_gives_its_very_second(moment, spell):
    moment = moment.replace(microsecond=0, tzinfo=UTC)
    frame = pd.DataFrame({"user": [1], "item": [1], "date": [spell(moment, random.Random(0))]})
    assert renbi.load(frame).times.tolist() == [moment.timestamp()]


@given(
    st.datetimes(datetime(1900, 1, 1), datetime(2200, 1, 1)),
    st.sampled_from(["%d/%m/%Y %H:%M:%S %z", "%m-%d-%Y %I:%M:%S %p", "%H:%M:%S %d.%m.%Y"]),
)
@settings(max_examples=40, derandomize=True, deadline=None, database=None)
def test_a_date_in_digits_gives_its_very_second(moment, pattern):
    settling = datetime(2024, 1, 20, tzinfo=UTC)  # its day can be no month
    moments = [moment.replace(microsecond=0, tzinfo=UTC), settling]
    dates = [by_pattern(pattern)(own, random.Random(moment.second)) for own in moments]
    frame = pd.DataFrame({"user": 1, "item": [1, 2], "date": dates})
    assert renbi.load(frame).times.tolist() == [own.timestamp() for own in moments]


@pytest.mark.parametrize(
    "times",
    [
        ["30", "4", "100"],
        ["2024-03-01T10:00:00Z", "2024-03-01 09:00", "2024-12-01"],
        ["01/03/2024", "25/02/2024", "02/03/2024"],
        ["02/02/2024", "01/02/2024", "03/02/2024"],
        ["1/1/2024 12:30 PM", "1/1/2024 12:30 AM", "1/1/2024 1:00 p.m."],
        ["2024-01-01 오후 12:30", "2024-01-01 오전 12:30", "2024-01-01 오후 1:00"],
        ["1/1/00", "12/31/99", "1/13/00"],
        ["09 13, 2009", "12 1, 2008", "01 2, 2010"],
        ["1st March 2024", "22nd Feb. 2024", "Sept 3rd, 2024"],
        ["3. März 2024", "15 février 2024", "1 de agosto de 2024"],
        ["Feb 2024", "2023-12", "03/2024"],
        ["20240203", "20231125", "20240301"],
        ["202402030931", "202402030930", "20240203093101"],
        ["3022024", "25112023", "1032024"],
        ["30224", "251123", "130324"],
        ["202402", "202311", "202403"],
        ["20240203", "1700929200", "1709280000"],
        ["45325", "25/11/2023", "45352"],
        ["2024-01-01 10:00:00.25", "2024-01-01 10:00:00.125", "2024-01-01 24:00:00"],
        ["2024-01-01 10:00 IST", "2024-01-01 09:00 IST", "2024-01-01 11:00 IST"],
        ["1101990555000", "1101990099999", "1101991000000"],
        ["1673773800000", "0", "1687271400000"],
    ],
    ids=lambda times: times[0],
)
def test_spellings(log, times):
    assert order(log(date=times)) == [1, 0, 2]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["4", "soon", "5"], "row 3, 'soon' is no date"),
        (["4", "NaN", ""], "(2 of 3 rows)"),
        (["2023-01-15", "2023-02-29"], "row 3, '2023-02-29' is no date"),
        (["15/01/23", "31/02/24", "20/06/23"], "row 3, '31/02/24'"),
        (["24-01-15", "24-02-31", "24-01-02"], "row 3, '24-02-31'"),
        (["20230115", "20230231", "20230301"], "row 3, '20230231'"),
        (["20230115093000", "20230115096100"], "row 3, '20230115096100'"),
        (["20230115", "20231345", "20230301"], "row 3, '20231345'"),
        (["1/15/2023 9:00", "1/15/2023 25:00"], "row 3, '1/15/2023 25:00'"),
        (["2023-01-15 9:00", "2023-01-15 109:00"], "row 3, '2023-01-15 109:00'"),
        (["2023-01-15 9:00", "2023-01-15 9:000"], "row 3, '2023-01-15 9:000'"),
        (["2023-01-15", "7"], "row 3, '7' is no date"),
        (["Jan 15 09:10:00", "Jan 16 09:10:00"], "row 2, 'Jan 15 09:10:00' is no date"),
        (
            ["13/01/2024", "01/14/2024", "15/01/2024"],
            "row 3, '01/14/2024' is no date",
        ),
        (["2024-01-01 10:00 UTC", "2024-01-01 12:00 IST"], "the zone 'IST'"),
        (["010324", "120124", "110224"], "--time-format '%d%m%y' or --time-format '%m%d%y'"),
        (["1/3/24 9:00", "2/1/24 9:00"], "--time-format '%d/%m/%y' or --time-format '%m/%d/%y'"),
    ],
)
def test_bad_times_stop_only_a_job_that_needs_them(log, times, message):
    assert message in refusal(log(date=times))


@pytest.mark.parametrize(
    ("name", "message"),
    [("no-such-day", "row 4, '31.02.2024'"), ("one-empty-date", "row 5 has none")],
)
def test_the_reason_follows_the_network(name, message):
    network = renbi.load(CASES / f"{name}.csv")
    train = renbi.split(replace(network, titles={}))[0]
    probe = pd.DataFrame({"user": ["new", "ann"], "item": ["fig", "fig"]})
    wider = align(train, renbi.load(probe))[0]
    with pytest.raises(renbi.RenbiError, match=rf"{name}\.csv, {message}.*--time-"):
        renbi.Recent().fit(wider)


def test_dates_keep_their_values_across_blocks(log, monkeypatch):
    monkeypatch.setattr("renbi.reading.arrow._BLOCK", 7)
    moments = pd.date_range("2024-01-13", periods=40, freq="7h11min0.25s", tz="UTC")
    network = renbi.load(log(date=moments.strftime("%d/%m/%Y %I:%M:%S.%f %p")))
    assert sorted(network.times) == [moment.timestamp() for moment in moments]


def test_lines_are_counted_across_blocks_parts_and_dropped_rows(save, tmp_path, monkeypatch):
    monkeypatch.setattr("renbi.reading.text.BLOCK", 64)
    good = "user,item,date\n" + "1,2,1700000000\n\n2,3,1700000001\nNULL,2,never\n" * 10
    save(good, "part-1.csv")
    save(good + "1,3,2024-01-01\n", "part-2.csv")
    assert renbi.load(tmp_path).times.tolist() == [1700000000, 1704067200, 1700000001]
    save(good + "1,3,week 2\n", "part-2.csv")
    assert "part-2.csv, row 42, 'week 2'" in refusal(tmp_path)
    save("user,item\n" + "1,3\n" * 3, "part-2.csv")
    assert "part-2.csv, row 2 has none" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("times", "warning"),
    [
        (["1.67377E+12", "1.68727E+12"], "rounded"),
        (["2024-01-01 10:00", "2024-01-01 10:00-05:00"], "are UTC"),
    ],
)
def test_doubtful_times(log, caplog, times, warning):
    assert order(log(date=times)) == list(range(len(times)))
    assert warning in caplog.text


EARLY_SECOND = ["2024-02-01", "2024-01-01", "2024-03-01"]
OTHER = ["1990-01-01", "1991-01-01", "1980-01-01"]
ONE_DAY = ["2024-03-01"] * 3


@pytest.mark.parametrize(
    "columns",
    [
        {"Zeitpunkt": EARLY_SECOND},
        {"birthDate": OTHER, "release_date": OTHER, "user_created": OTHER, "seen": EARLY_SECOND},
        {"phone": [1700000003, 1700000004, 1700000001], "unix_ms": [17e11, 16e11, 18e11]},
        {"sale_date": [45325, 45255, 45352]},
        {"ship_date": OTHER, "order_date": EARLY_SECOND},
        {"date": ONE_DAY, "time": ["1:00 PM", "9:00 AM", "11 pm"]},
        {"timestamp": ["13:00", "9:00", "23:00"], "day": ONE_DAY},
        {"SaleDate": [20240301] * 3, "SaleTime": [1300, 900, 2300]},
        {"date": [45352, 45351, 45352], "time": [0.5, 0.9, 0.75]},
        {"date": ["3/1/2024 12:00:00 AM"] * 3, "time": ["13:00", "9:00", "23:00"]},
        {"date": ONE_DAY, "played_at": [f"2024-03-01 {hour}:00" for hour in (13, 10, 23)]},
        {"timestamp": ["9:00"] * 3, "shipped": OTHER, "order_date": EARLY_SECOND},
        {"date": ONE_DAY, "hour": [13, 9, 23]},
        {"date": ONE_DAY, "time": [f"1899-12-30 {hour}:00:00" for hour in (13, 10, 23)]},
        {"date": ONE_DAY, "time": [1709290000, 1709280000, 1709300000]},
        {"date": ["2024-03-01 00:00"] * 3, "time": ["10:00Z", "12:00+05:00", "09:00 PST"]},
    ],
    ids=",".join,
)
def test_the_column_of_times_is_found(log, caplog, columns):
    assert order(log(**columns)) == [1, 0, 2]
    assert not caplog.text


def test_a_duration_is_no_time_of_day(log):
    assert order(log(date=ONE_DAY, play_time=["3:45", "2:10", "1:00"], time=[9, 5, 1])) == [0, 1, 2]


def test_without_a_usable_time_of_day_the_dates_serve(log, caplog):
    assert order(log(date=EARLY_SECOND, time=["9:00", "", "8:00"])) == [1, 0, 2]
    assert "row 3 has none" in caplog.text


def test_dates_and_clocks_without_a_header(save):
    assert order(save('1,7,4,"Mar 1, 2024",13:00\n1,8,3,"Mar 1, 2024",9:00\n')) == [1, 0]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"signup_date": EARLY_SECOND}, "describe the user or the item"),
        ({"sold": EARLY_SECOND, "shipped": OTHER}, "any of 'sold', 'shipped'"),
        ({"last_login": EARLY_SECOND[:2] * 2}, "'last_login', which seems to describe the user"),
        ({"added": sorted(EARLY_SECOND * 2)}, "describe the item"),
        ({"step": [2, 1, 3]}, "if there are any, pass --time-column"),
    ],
)
def test_in_doubt_the_flag_is_named(log, columns, message):
    path = log(**columns)
    assert message in refusal(path)
    assert "--time-column" in refusal(path)
    name, cells = next(iter(columns.items()))
    expected = np.argsort(cells, kind="stable").tolist()
    assert order(path, time_column=name) == order(path, time_column=3) == expected


@pytest.mark.parametrize(
    ("times", "pattern"),
    [
        (["01/03/2024", "02/01/2024", "01/04/2024"], "%d/%m/%Y"),
        (["1/3/24 9:00", "2/1/24 9:00 PM", "01-04-2024"], "%d/%m/%y"),
        (["3022024", "11012024", "1032024"], "%d%m%Y"),
        (["Feb 1 09:00", "Jan 15 10:00", "Feb 1 10:00"], "%b %-d %H:%M"),
        (["2024-01-02", "2024-02-01", "2024-01-03"], "%Y-%d-%m"),
        (["1/2/24 9:00 UTC", "1/2/24 9:00 Asia/Tokyo", "1/2/24 9:00 PST"], "%d/%m/%y %H:%M %Z"),
        (["20062023", "15012024", "25112023"], "%s"),
    ],
)
def test_a_pattern_settles_it(log, times, pattern):
    assert order(log(date=times), time_format=pattern) == [1, 0, 2]


def test_a_pattern_that_does_not_fit(log):
    for times in (["1/3/2024", "1/13/2024"], ["1/3/2024", "today"], ["1/3/2024", "x1/3/9999"]):
        assert f"row 3, '{times[1]}' does not fit" in refusal(
            log(date=times), time_format="%d/%m/%Y"
        )
    assert "row 2" in refusal(log(date=EARLY_SECOND), time_format="%d/%m/%Y")


@pytest.mark.parametrize(
    ("hints", "message"),
    [
        ({"time_format": "dd/mm/yyyy"}, "strptime pattern"),
        ({"time_format": "%d%d"}, "strptime pattern"),
        ({"time_format": "%Q"}, "strptime pattern"),
        ({"time_column": "wen"}, "'wen' matches no single column"),
        ({"time_column": 3, "rating_column": 3}, "must differ"),
        ({"time_column": 3, "layout": "lists"}, "takes no --time-column"),
        ({"missing": ["a"]}, "one text or number"),
    ],
)
def test_bad_flags(log, hints, message):
    with pytest.raises(renbi.RenbiError, match=message):
        renbi.load(log(date=EARLY_SECOND), **hints)


def test_times_can_be_ignored_or_marked_as_unknown(log):
    assert "none were read" in refusal(log(date=EARLY_SECOND), time_column="none")
    assert "row 3 has none" in refusal(log(date=[17e8, 0, 18e8]), missing=0)


def sources(frame, folder):
    yield frame
    yield pl.from_pandas(frame)
    frame.to_parquet(folder / "a")
    frame.to_excel(folder / "b.xlsx", index=False)
    (folder / "c").mkdir()
    frame[:1].to_csv(folder / "c/part-1.csv", index=False)
    frame[1:].to_csv(folder / "c/part-2.csv", index=False)
    yield from (folder / "a", folder / "b.xlsx", folder / "c")


@pytest.mark.parametrize(
    ("columns", "hints"),
    [
        ({"sold": pd.to_datetime(EARLY_SECOND), "born": pd.to_datetime(OTHER)}, {}),
        ({"day": [date(2024, 3, 1)] * 3, "time": [time(13), time(9), time(23)]}, {}),
        (
            {"date": OTHER, "x": [1032024, 2012024, 1042024]},
            {"time_column": "x", "time_format": "%d%m%Y"},
        ),
    ],
)
def test_every_kind_of_source(tmp_path, columns, hints):
    frame = pd.DataFrame({"user": 1, "item": [7, 8, 9], **columns})
    for source in sources(frame, tmp_path):
        assert order(source, **hints) == [1, 0, 2]


def test_prose_in_a_long_column_of_times_is_no_date():
    notes = [f"week {n} or so" for n in range(2000)]
    assert "row 1, 'week 0 or so' is no date" in refusal(
        pd.DataFrame({"user": 1, "item": range(2000), "date": notes})
    )


def test_typed_times_with_a_gap_or_in_the_index(tmp_path):
    frame = pd.DataFrame({"user": 1, "item": [7, 8, 9]}, pd.to_datetime(EARLY_SECOND))
    frame.to_parquet(tmp_path / "a")
    assert order(frame) == order(frame.rename_axis("ts")) == order(tmp_path / "a") == [1, 0, 2]
    gap = frame.assign(date=pd.to_datetime(["2024-01-01", None, "2024-01-02"]))
    assert "DataFrame, row 2 has none" in refusal(gap)


@pytest.mark.parametrize("header", ["user,item\n", "Kunde,Artikel\n", ""])
@pytest.mark.parametrize("key", ["date", "dt"])
def test_folders_give_text_parts_their_dates(save, tmp_path, table, header, key):
    save(header + "1,8\n2,8\n", f"{key}=2024-01-01/license=mit/part-0.csv")
    save(header + "1,7\n", f"{key}=2023-12-31/license=gpl/part-0.csv")
    assert table(tmp_path) == [("1", "7"), ("1", "8"), ("2", "8")]
    assert np.diff(renbi.load(tmp_path).times).tolist() == [86_400, 0]


def test_the_flags_serve_a_probe_that_has_no_times(log, save, capsys):
    days = [f"{1 + n % 12}/{1 + n % 7}/24" for n in range(40)]
    flags = ["--method", "recent", "--probe", str(save("user,item\nu0,fig\n", "probe.csv"))]
    flags = ["evaluate", str(log(seen=days, sent=days)), *flags, "--missing", "-1"]
    for more, status in (
        ([], 2),
        (["--time-column", "seen"], 2),
        (["--time-format", "%d/%m/%y"], 0),
    ):
        flags += more
        assert main(flags) == status
    assert "time = 'seen', no ratings" in capsys.readouterr().err
