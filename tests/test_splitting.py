"""Splits by time. Random ones are with the evaluation's tests."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import renbi

COLUMNS = ["user", "item", "timestamp"]
LOGS = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 9), st.integers(0, 6)), min_size=8)


def table_of(network):
    users, items = network.links.nonzero()
    cells = network.users[users], network.items[items], network.times
    return pd.DataFrame(dict(zip(COLUMNS, cells, strict=True)))


@given(LOGS, st.sampled_from([0.1, 0.5, 0.95]))
def test_latest_hides_the_end_of_each_history(rows, share):
    network = renbi.load(pd.DataFrame(rows, columns=COLUMNS), item_column="item")
    whole = table_of(network).groupby("user")["timestamp"]
    assume(whole.nunique().max() > 1)
    train, probe = renbi.split(network, share, by="latest")
    assert not ((train.links + probe.links) != network.links).nnz
    past, future = table_of(train), table_of(probe)
    for user, times in whole:
        kept, hidden = (part.loc[part["user"] == user, "timestamp"] for part in (past, future))
        assert len(hidden) == min(max(round(share * len(times)), 1), len(times) - 1)
        assert sorted(kept) + sorted(hidden) == sorted(times)


def test_equal_times_leak_neither_ids_nor_rows():
    rows = [(user, item, min(item, 1)) for user in range(400) for item in range(11)]
    table = pd.DataFrame(rows, columns=COLUMNS)
    probe, again, other = (
        renbi.split(renbi.load(log), seed=seed, by="latest")[1]
        for log, seed in ((table, 0), (table[::-1], 0), (table, 1))
    )
    assert probe.item_degrees[0] == 0
    assert probe.item_degrees[1:] == pytest.approx(40, abs=20)
    assert table_of(probe).equals(table_of(again))
    assert not table_of(probe).equals(table_of(other))


@pytest.mark.parametrize("by", ["time", "latest"])
def test_each_split_divides_the_past_of_the_one_before(medium, by):
    past = medium[0]
    for seed, parts in enumerate(renbi.splits(past, 5, seed=3, by=by), start=3):
        for part, expected in zip(parts, renbi.split(past, seed=seed, by=by), strict=True):
            assert table_of(part).equals(table_of(expected))
        past = parts[0]


def log_of(lengths):
    rows = [(user, item, item) for user, length in enumerate(lengths) for item in range(length)]
    return renbi.load(pd.DataFrame(rows, columns=COLUMNS))


def test_splits_end_with_the_past_and_say_so(caplog):
    parts = renbi.splits(log_of([4, 4]), by="latest")
    assert [train.links.nnz for train, _ in parts] == [6, 4, 2]
    assert len(parts) == 3
    (notice,) = caplog.messages
    assert "only 3 of 5 runs" in notice


def test_probes_that_shrink_far_get_a_warning(caplog):
    network = log_of([3] * 9 + [9])
    renbi.splits(network, 2, by="latest")
    assert not caplog.messages
    renbi.splits(network, by="latest")
    (notice,) = caplog.messages
    assert "from 10 links to 1," in notice
    assert notice.endswith("--runs 2")


@pytest.mark.parametrize(
    ("times", "by", "message"),
    [
        (None, "time", "usable time on every row"),
        (None, "latest", "usable time on every row"),
        ([5, 5, 5, 5], "time", "all the links have the same"),
        ([5, 5, 5, 5], "latest", "all the links have the same"),
        ([1, 1, 2, 2], "latest", "no user has links at two different times"),
        ([1, 2, 1, 2], "time", "share the last time"),
    ],
)
def test_times_that_give_no_order_are_refused(times, by, message):
    log = pd.DataFrame({"user": list("aabb"), "item": list("xyxy"), "timestamp": times})
    network = renbi.load(log.dropna(axis=1))
    with pytest.raises(renbi.RenbiError, match=message):
        renbi.split(network, by=by)
    parts = renbi.splits(network, by=by)
    with pytest.raises(renbi.RenbiError, match=message):
        list(parts)


def test_a_probe_file_keeps_the_training_links_times(medium):
    newcomer = renbi.load(
        pd.DataFrame({"user": [-1, medium[0].user_degrees.argmax()], "item": [0, -1]})
    )
    train, _ = renbi.splitting.align(medium[0], newcomer)
    assert np.array_equal(table_of(train), table_of(medium[0]))
