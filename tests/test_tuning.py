import numpy as np
import pytest

import renbi
from renbi.engine import flow
from renbi.models import METHODS
from renbi.models.nbi import A_GRID
from renbi.models.parameters import searched
from renbi.tuning import trials as tuning
from renbi.tuning import validating


def test_a_is_the_best_on_validation_links(movielens):
    train, _ = movielens
    tuned = renbi.tune(train, seed=2)
    curve = renbi.sweep(*renbi.split(train, 0.1, 2), A_GRID).set_index("a")["ranking_score"]
    assert tuned.parameters["a"] == curve.idxmin() == pytest.approx(-0.75, abs=0.051)
    assert tuned.validation_score == pytest.approx(curve.min())
    assert tuned.at_edge == ()
    assert tuned.model.scoring.network is train


@pytest.mark.parametrize("method", METHODS)
def test_a_search_keeps_its_budget_and_reports_its_true_score(medium, method):
    train, _ = medium
    small = {"factors": 4, "iterations": 2} if method == "ials" else {}
    tuned = renbi.tune(train, method, by="random", fixed=small)
    fitting, validation = renbi.split(train)
    again = renbi.evaluate(METHODS[method](**small | tuned.parameters).fit(fitting), validation)
    assert tuned.validation_score == pytest.approx(again.ranking_score)
    budget = max(tuning.TRIALS_PER_PARAMETER * len(searched(tuned.model)), 1)
    assert tuned.trials <= (len(A_GRID) if method == "re-nbi" else budget)


@pytest.mark.parametrize("b", [0, 0.5])
def test_a_for_lists_is_the_best_of_fresh_fits(medium, monkeypatch, caplog, b):
    monkeypatch.setattr(validating, "_PLACES_AT_ONCE", 10_000)  # so the grid takes several passes
    caplog.set_level("INFO", "renbi")
    tuned = renbi.tune(medium[0], "re-nbi", "ndcg", 5, fixed={"b": b})
    fitting, validation = renbi.split(medium[0])
    panel = validating.Panel(validation, 1, "ndcg", 5, 0, None)
    fresh = {a: panel.score(panel.lists(renbi.RENBI(a, b).formula(fitting))) for a in A_GRID}
    assert tuned.validation_score == fresh[tuned.parameters["a"]] == max(fresh.values())
    assert "sample" not in caplog.text


@pytest.mark.parametrize(
    ("method", "usual", "other"), [("recent", "time", "random"), ("hybrid", "random", "time")]
)
def test_only_a_method_that_uses_times_is_validated_by_time(medium, method, usual, other):
    def score(by):
        return renbi.tune(medium[0], method, by=by, trials=2).validation_score

    assert score(None) == score(usual) != score(other)


def test_a_best_value_at_the_edge_is_reported(movielens, toy):
    assert renbi.tune(movielens[0], "toy").at_edge == ("damping",)


def test_a_search_takes_a_budget_and_leaves_fixed_parameters_alone(medium):
    tuned = renbi.tune(medium[0], "spectral", trials=9, fixed={"tau": 0, "degree": 4})
    assert tuned.trials <= 9
    assert (tuned.parameters["tau"], tuned.parameters["degree"]) == (0, 4)
    fixed_b = renbi.tune(medium[0], fixed={"b": 0.5})
    again = renbi.compare({"": renbi.RENBI(**fixed_b.parameters)}, [renbi.split(medium[0])])
    assert fixed_b.validation_score == pytest.approx(again["ranking_score"].item())
    assert renbi.tune(medium[0], fixed={"a": -0.3}).parameters["a"] == -0.3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": {"c": 1}}, "'c' is no parameter"),
        ({"fixed": 1}, "fixed must give parameters by name"),
        ({"trials": 0}, "trials must be from 1 to"),
        ({"metric": "coverage"}, "metric must be one of"),
        ({"metric": "ndcg", "length": 0}, "length must be from 1 to"),
        ({"by": "date"}, "by must be"),
    ],
)
def test_a_bad_search_is_refused(medium, options, message):
    with pytest.raises(renbi.RenbiError, match=message):
        renbi.tune(medium[0], **options)


@pytest.mark.parametrize("metric", tuning.AIMS)
def test_data_that_cannot_tell_keeps_plain_nbi(metric):
    assert renbi.tune(renbi.load(np.eye(30)), metric=metric).parameters["a"] == 0


@pytest.mark.parametrize(
    ("method", "metric", "by", "length"),
    [
        ("grm", "precision", "random", 100),
        ("re-nbi", "precision", "latest", 5),
        ("ease", "recall", "random", 5),
        ("recent", "ndcg", "time", 5),
        ("spectral", "ndcg", "latest", 5),
    ],
)
def test_a_search_for_lists_reports_its_true_score(medium, method, metric, by, length):
    tuned = renbi.tune(medium[0], method, metric, length, by, seed=3, trials=4)
    models = {"tuned": tuned.model, "default": METHODS[method]()}
    rows = renbi.compare(models, [renbi.split(medium[0], seed=3, by=by)], length)
    assert tuned.validation_score == pytest.approx(rows[metric][0])
    assert rows[metric][0] >= rows[metric][1]
    assert tuned.trials <= 4 or method == "re-nbi"


@pytest.mark.parametrize(
    "fixed",
    [
        {"beta": 0, "tau": 0, "activity": 0, "degree": 4},
        {"a": 0, "p": 1, "s": 0, "gamma": 0},
        {"a": 0, "p": 1, "s": 0, "gamma": 0, "beta": 0, "tau": 0, "activity": 0},
    ],
)
def test_the_filters_search_leaves_either_kind_of_parameter_alone(medium, fixed):
    tuned = renbi.tune(medium[0], "spectral", "recall", 5, trials=3, fixed=fixed)
    assert fixed.items() <= tuned.parameters.items()


def test_a_large_network_gets_a_seeded_panel_and_a_short_filter(medium, monkeypatch, caplog):
    monkeypatch.setattr(validating, "_PANEL", (20, 20))
    monkeypatch.setattr(tuning, "FILTER_WORK", 1)
    caplog.set_level("INFO", "renbi")
    fitting, validation = renbi.split(medium[0])
    first, again = (renbi.tune(medium[0], "spectral", "recall", 5, trials=2) for _ in range(2))
    assert first.parameters == again.parameters
    assert first.parameters["degree"] == 6
    assert "recall is estimated from a sample: 20 of the" in caplog.text
    rows = validating.Panel(validation, 1, "recall", 5, 0, None).rows
    hidden = validation.links.toarray() * np.isin(np.arange(len(fitting.users)), rows)[:, None]
    model = renbi.Spectral(**first.parameters).fit(fitting)
    expected = renbi.evaluate(model, renbi.load(hidden), 5).recall
    assert (len(rows), first.validation_score) == (20, pytest.approx(expected))


@pytest.mark.parametrize("band", [25, 1000])
def test_reranking_gives_the_lists_of_a_fresh_pass(medium, monkeypatch, band):
    monkeypatch.setattr(flow, "_BAND", band)
    train, probe = medium
    panel = validating.Panel(probe, 1, "ndcg", 70, 0, None)
    first = renbi.Spectral(activity=0.3).formula(train)
    shortlists = panel.shortlists(first, 12)
    other = renbi.Spectral(-0.5, 1.5, 8, gamma=0.1, degree=7, activity=0.3).formula(train)
    for lists, operator in ((shortlists.objects, first), (shortlists.reranked(other, 70), other)):
        exact, scores = panel.lists(operator), operator.scores(train.links[panel.rows])
        assert np.array_equal(lists < 0, exact < 0)
        ours, theirs = (np.take_along_axis(scores, each, axis=1) for each in (lists, exact))
        assert ours == pytest.approx(theirs, abs=1e-5 * scores.max())
