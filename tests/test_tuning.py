import numpy as np
import pytest

import renbi
from renbi import tuning
from renbi.models import METHODS


def test_a_is_the_best_on_validation_links(movielens):
    train, _ = movielens
    tuned = renbi.tune(train, seed=2)
    curve = renbi.sweep(*renbi.split(train, 0.1, 2), tuning.A_GRID).set_index("a")["ranking_score"]
    assert tuned.parameters["a"] == curve.idxmin() == pytest.approx(-0.75, abs=0.051)
    assert tuned.validation_score == pytest.approx(curve.min())
    assert tuned.at_edge == ()
    assert tuned.model._network is train


@pytest.mark.parametrize("method", METHODS)
def test_a_search_keeps_its_budget_and_reports_its_true_score(medium, method):
    train, _ = medium
    tuned = renbi.tune(train, method)
    fitting, validation = renbi.split(train)
    again = renbi.evaluate(METHODS[method](**tuned.parameters).fit(fitting), validation)
    assert tuned.validation_score == pytest.approx(again.ranking_score)
    budget = max(tuning.TRIALS_PER_PARAMETER * len(tuning.SPACES.get(method, ())), 1)
    assert tuned.trials <= (len(tuning.A_GRID) if method == "re-nbi" else budget)


def test_a_best_value_at_the_edge_is_reported(movielens, monkeypatch):
    monkeypatch.setitem(tuning.SPACES, "hybrid", {"mix": tuning.Range(0.2, 1)})
    assert renbi.tune(movielens[0], "hybrid").at_edge == ("mix",)


def test_data_that_cannot_tell_keeps_plain_nbi():
    assert renbi.tune(renbi.load(np.eye(30))).parameters["a"] == 0
