"""Times that would be put in the wrong order if they were taken at face value."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import renbi

CASES = Path(__file__).with_name("cases")


def latest(source, **hints):
    probe = renbi.split(renbi.load(source, **hints), by="latest")[1]
    return probe.items[probe.links.indices].tolist()


def order(dates, **hints):
    frame = pd.DataFrame({"user": 1, "item": range(len(dates)), "date": dates})
    network = renbi.load(frame, **hints)
    return network.why_no_times or np.argsort(network.times).tolist()


def test_a_month_and_a_year_are_no_decimal(caplog):
    assert latest(CASES / "month-and-year.csv") == ["rice", "oats", "oats"]
    for dates in (["12.2019", "10.2020", "1.2021"], [12.2019, 10.202, 1.2021]):
        assert order(dates) == order(dates, time_format="%m.%Y") == [0, 1, 2]
    assert order([12.2019, 10.202, 1.5]) == [2, 1, 0]
    assert not caplog.messages


def test_a_year_before_a_months_name(caplog):
    assert latest(CASES / "year-first.csv") == ["rice", "oats", "oats"]
    (message,) = caplog.messages
    assert "--time-format '%y-%b-%d', or else pass --time-format '%d-%b-%y'" in message
    assert latest(CASES / "year-first.csv", time_format="%y-%b-%d") == ["rice", "oats", "oats"]
    assert latest(CASES / "year-first.csv", time_format="%d-%b-%y") == ["tea", "tea", "jam"]
    assert order(["24-Jan-30", "24-Jan-31 10:00", "24-Feb-01 9:00"], time_format="%y-%b-%d") == [
        0,
        1,
        2,
    ]
    assert len(caplog.messages) == 1


@pytest.mark.parametrize(
    "dates",
    [
        ["01-Jan-02", "01-Feb-12", "01-Jan-24"],
        ["31-Jan-02", "30-Apr-12", "31-Jan-24"],
        ["28-Jan-02", "02-Feb-12", "15-Jan-24"],
        ["24-Jan-95", "24-Feb-12", "24-Jan-24"],
    ],
)
def test_long_logs_with_the_day_first_stay_so(caplog, dates):
    assert order(dates) == [0, 1, 2]
    assert not caplog.messages


@pytest.mark.parametrize("pattern", [None, "%Y-%m-%d %H:%M %Z", "%Y-%m-%d %H:%M UTC"])
def test_an_unknown_zone_among_others_is_refused_with_any_pattern(pattern):
    with pytest.raises(renbi.RenbiError, match="in the zone 'IST'") as refusal:
        latest(CASES / "two-zones.csv", time_format=pattern)
    assert "--time-format" not in str(refusal.value)


def test_an_unknown_zone_alone_does_no_harm():
    dates = ["2024-01-31 14:30 IST", "2024-01-31 10:00 IST"]
    assert order(dates, time_format="%Y-%m-%d %H:%M %Z") == [1, 0]


@pytest.mark.parametrize("name", ["DateKey", "DATEKEY", "order_date_id"])
def test_a_dates_key_is_the_time(save, name):
    path = save((CASES / "date-key.csv").read_text().replace("DateKey", name))
    assert latest(path) == ["jam", "rice", "tea"]


def test_a_key_may_rival_other_dates_or_describe_the_user(save):
    both = save("DateKey,user,item,shipped\n20240301,1,a,2024-03-02\n20240302,1,b,2024-03-04\n")
    assert "any of 'DateKey', 'shipped'" in renbi.load(both).why_no_times
    born = save("BirthDateKey,user,item\n19900301,1,a\n19910302,2,b\n")
    assert "describe the user" in renbi.load(born).why_no_times
