from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.sparse import csr_array

import renbi
from renbi.differences import margins_of, users_shares


def fitted(train):
    return {"NBI": renbi.NBI().fit(train), "GRM": renbi.GRM().fit(train)}


def assert_as_evaluate(rows, models, probe, length):
    rows = rows.set_index(["method", "metric"])
    ours, theirs = (renbi.evaluate(model, probe, length) for model in models.values())
    assert rows.loc["NBI", "score"].tolist() == pytest.approx([ours.ranking_score, ours.ndcg])
    gains = [1 - ours.ranking_score / theirs.ranking_score, ours.ndcg / theirs.ndcg - 1]
    assert (rows.loc["NBI", "percent"] / 100).tolist() == pytest.approx(gains)


def test_margins_give_the_measures_of_evaluate(medium):
    train, probe = medium
    models = fitted(train)
    rows = renbi.margins(models, probe)
    assert " ".join(rows) == "method rival metric score percent half_width users low high"
    assert_as_evaluate(rows, models, probe, 20)
    assert_as_evaluate(renbi.margins(models, probe, length=3), models, probe, 3)


def test_the_half_width_is_that_of_a_paired_t_test(medium):
    train, probe = medium
    models = fitted(train)
    tested = np.flatnonzero(probe.user_degrees)
    ours, theirs = (  # on a list of one, nDCG is whether it hits
        probe.links.toarray()[tested, model.recommend_all(1, users=tested)["item"]].astype(float)
        for model in models.values()
    )
    low, high = stats.ttest_rel(ours, theirs).confidence_interval()
    row = renbi.margins(models, probe, 1).set_index(["method", "metric"]).loc["NBI", "ndcg"]
    assert row["half_width"] == pytest.approx(100 * (high - low) / 2 / theirs.mean())


def test_a_probe_that_was_loaded_apart_is_matched_by_its_ids(medium):
    train, probe = (
        pd.DataFrame(np.transpose(part.links.nonzero()), columns=["user", "item"])
        for part in medium
    )
    probe.loc[len(probe)] = [-1, -1]  # new ids, which move every row and column
    models, probe = fitted(renbi.load(train)), renbi.load(probe)
    assert_as_evaluate(renbi.margins(models, probe), models, probe, 20)


def test_models_of_equal_splits_can_be_compared(medium):
    (one, probe), (other, _) = renbi.split(medium[0]), renbi.split(medium[0])
    models = {"NBI": renbi.NBI().fit(one), "GRM": renbi.GRM().fit(other)}
    assert renbi.margins(models, probe).equals(renbi.margins(fitted(one), probe))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda train: {"models": {"NBI": renbi.NBI().fit(train)}}, "two or more"),
        (lambda train: {"models": list(fitted(train).values())}, "two or more"),
        (lambda train: {"models": fitted(train) | {"x": renbi.UCF()}}, r"UCF\(\) is not fitted"),
        (lambda train: {"models": fitted(train) | {"x": "ucf"}}, "'x' must be a fitted model"),
        (
            lambda train: {"models": fitted(train) | {"x": renbi.NBI().fit(renbi.split(train)[0])}},
            "'NBI' and 'x' were fitted to different links",
        ),
        (lambda train: {"probe": train}, "no link that is not also a training link"),
        (lambda train: {"probe": train.links}, "probe must come from"),
        (
            lambda train: {"probe": renbi.load(pd.DataFrame({"user": [-1], "item": [0]}))},
            "no user of the probe has a training link",
        ),
        (lambda train: {"length": 0}, "length must be"),
    ],
)
def test_bad_input_is_refused(medium, change, message):
    train, probe = medium
    with pytest.raises(renbi.RenbiError, match=message):
        renbi.margins(**{"models": fitted(train), "probe": probe} | change(train))


@pytest.fixture(scope="module")
def population():
    """Three models on 6,000 synthetic users, each of whom has one to five hidden links."""
    random = np.random.default_rng(0)
    shape = 6000, 40
    hidden = random.random(shape).argsort(axis=1) < random.integers(1, 6, (shape[0], 1))
    train, probe = renbi.split(renbi.load(np.ones(shape), layout="matrix"))
    probe = replace(probe, links=csr_array(hidden.astype("f4")))
    train = replace(train, links=csr_array(shape, dtype="f4"))
    shares = {}
    for name, skill in {"poor": -0.2, "good": 2.0, "better": 2.3}.items():
        scores = skill * hidden + random.normal(size=shape)
        shares[name] = users_shares(renbi.Custom(lambda _, s=scores: s).fit(train), probe, 5)
    return shares


def test_the_interval_holds_the_truth_95_times_in_100(population):
    truth = margins_of(population)
    leads = truth.set_index(["method", "rival", "metric"])["percent"]
    assert 5 < leads["better", "good", "ndcg"] < 15
    assert leads["better", "poor", "ndcg"] > 500
    assert leads["poor", "better", "ranking_score"] < -400
    random = np.random.default_rng(1)
    held, held_by_half_width = [], []
    for _ in range(600):
        users = random.integers(6000, size=350)
        rows = margins_of({name: own.iloc[users] for name, own in population.items()})
        held.append(truth["percent"].between(rows["low"], rows["high"]))
        held_by_half_width.append(abs(rows["percent"] - truth["percent"]) <= rows["half_width"])
    assert 0.92 <= np.mean(held, axis=0).min() <= np.mean(held, axis=0).max() <= 0.98
    assert np.mean(held_by_half_width, axis=0).min() < 0.6


SHARES = st.sampled_from([0, 0, 0.13, 0.31, 0.57, 0.97])


@settings(max_examples=300)
@given(st.lists(st.tuples(SHARES, SHARES), min_size=2, max_size=25))
def test_the_interval_leaves_out_zero_just_when_the_lead_is_beyond_its_half_width(pairs):
    scores = np.transpose(pairs).astype(float)
    shares = {
        name: pd.DataFrame({"ranking_score": own + 0.01, "ndcg": own})
        for name, own in zip("xy", scores, strict=True)
    }
    for row in margins_of(shares).itertuples():
        assert (row.low > 0) == (row.percent > row.half_width)
        assert (row.high < 0) == (row.percent < -row.half_width)
        assert row.low - 1e-4 <= row.percent <= row.high + 1e-4


def test_each_finite_end_is_where_a_t_test_begins_to_object():
    random = np.random.default_rng(0)
    ours, theirs = random.random(50), np.append([0.5, 0.2], np.zeros(48))
    shares = {
        name: pd.DataFrame({"ranking_score": own + 0.1, "ndcg": own})
        for name, own in {"ours": ours, "theirs": theirs}.items()
    }
    queue, top = margins_of(shares).query("method == 'ours'").itertuples()
    assert top.high == np.inf
    assert stats.ttest_rel(ours, (1 + top.low / 100) * theirs).pvalue == pytest.approx(0.05)
    for end in (queue.low, queue.high):
        test = stats.ttest_rel(ours + 0.1, (1 - end / 100) * (theirs + 0.1))
        assert test.pvalue == pytest.approx(0.05)
