import numpy as np
import pandas as pd
import pytest
from scipy import stats

import renbi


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
    assert list(rows) == ["method", "rival", "metric", "score", "percent", "half_width", "users"]
    assert_as_evaluate(rows, models, probe, 20)
    assert_as_evaluate(renbi.margins(models, probe, length=3), models, probe, 3)


def test_the_interval_is_that_of_a_paired_t_test(medium):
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
