"""A few rows with no usable time count as the oldest, and the others keep theirs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from renbi.reading import Hints, read

MOMENTS = pd.Series(pd.date_range("2024-01-01", periods=300, freq="25h"))
SPELLINGS = ["%Y-%m-%d %H:%M:%S", "%d/%m/%Y", "%b %d, %Y", "%Y%m%d", "%s"]
BLANKS = ["", "NULL", "0000-00-00", "ask Bo", "tbd"]


def log(**columns):
    return pd.DataFrame({"user": np.arange(300) % 7, "item": np.arange(300) % 31, **columns})


@given(
    st.sampled_from(SPELLINGS),
    st.dictionaries(st.integers(0, 299), st.sampled_from(BLANKS), min_size=1, max_size=30),
    st.booleans(),
)
def test_up_to_a_tenth_of_the_rows_are_the_oldest(spelling, gaps, with_pattern):
    hints = Hints(time_format=spelling if with_pattern else None)
    dates = MOMENTS.map(lambda moment: moment.strftime(spelling))
    whole = read(log(date=dates), hints, with_times=True).times
    dates[list(gaps)] = list(gaps.values())
    rows = read(log(date=dates), hints, with_times=True)
    others = np.delete(rows.times, list(gaps))
    assert (others == np.delete(whole, list(gaps))).all()
    assert rows.times[list(gaps)].max() < others.min()


@pytest.mark.parametrize(("cell", "most"), [("", 30), ("2024-02-31", 3)])
def test_more_gaps_leave_no_times(cell, most):
    def with_gaps(count):
        dates = MOMENTS.dt.strftime("%F").mask(MOMENTS.index >= 300 - count, cell)
        return read(log(date=dates), with_times=True)

    assert with_gaps(most).times is not None
    assert f"({most + 1} of 300 rows)" in with_gaps(most + 1).why_no_times


def test_days_and_months_that_a_spreadsheet_swapped_are_not_used():
    dates = [*(f"2023-{n}-12" for n in range(1, 6)), *(f"13/{n}/24" for n in range(1, 6))] * 30
    assert "swapped" in read(log(date=dates), with_times=True).why_no_times
    assert read(log(date=dates), Hints(time_format="%d/%m/%y"), with_times=True).times is not None


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_one_warning_has_the_count_and_the_first_line(tmp_path, caplog, ending):
    path = tmp_path / f"log.{ending}"
    getattr(log(date=MOMENTS.mask(MOMENTS.index.isin([40, 90]))), f"to_{ending}")(path, index=False)
    assert read(path, with_times=True).times is not None
    (warning,) = caplog.messages
    assert "count as the oldest" in warning
    assert "(2 of 300 rows)" in warning
    assert f"{42 if ending == 'csv' else 41} has none" in warning


def test_a_missing_clock_costs_only_its_own_row(caplog):
    clocks = MOMENTS.dt.strftime("%H:%M").mask(MOMENTS.index == 5, "")
    times = read(log(date=MOMENTS.dt.strftime("%F"), time=clocks), with_times=True).times
    late = MOMENTS.astype("M8[s]").astype(int) - times
    assert late[late != 0].to_dict() == {5: 5 * 3600}
    assert "count from midnight: DataFrame, row 6 has none" in caplog.text


def test_a_gap_makes_no_times_of_birthdays_or_of_one_date(caplog):
    users = MOMENTS[np.arange(300) % 7].reset_index(drop=True).mask(MOMENTS.index == 50)
    assert "describe the user" in read(log(extra=users), with_times=True).why_no_times
    assert not caplog.messages
    same = pd.Series(["2024-01-01"] * 299 + [""])
    assert np.ptp(read(log(date=same), with_times=True).times) == 0
