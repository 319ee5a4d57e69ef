"""A few rows with no usable time count as the oldest, and the others keep theirs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from renbi.reading import Hints, read

MOMENTS = pd.Series(pd.date_range("2024-01-01", periods=300, freq="25h"))
SPELLINGS = ["%Y-%m-%d %H:%M:%S", "%d/%m/%Y", "%b %d, %Y", "%Y%m%d", "%s"]
UNUSABLE = ["", "NULL", "0000-00-00", "2024-02-31", "ask Bo", "tbd"]


def log(**columns):
    return pd.DataFrame({"user": np.arange(300) % 7, "item": np.arange(300) % 31, **columns})


@given(
    st.sampled_from(SPELLINGS),
    st.dictionaries(st.integers(0, 299), st.sampled_from(UNUSABLE), min_size=1, max_size=4),
    st.booleans(),
)
def test_up_to_one_row_in_a_hundred_is_the_oldest(spelling, gaps, with_pattern):
    hints = Hints(time_format=spelling if with_pattern else None)
    dates = MOMENTS.map(lambda moment: moment.strftime(spelling))
    whole = read(log(date=dates), hints, with_times=True).times
    dates[list(gaps)] = list(gaps.values())
    rows = read(log(date=dates), hints, with_times=True)
    if len(gaps) > 3:
        assert rows.times is None
        assert "(4 of 300 rows)" in rows.why_no_times
    else:
        others = np.delete(rows.times, list(gaps))
        assert (others == np.delete(whole, list(gaps))).all()
        assert rows.times[list(gaps)].max() < others.min()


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
