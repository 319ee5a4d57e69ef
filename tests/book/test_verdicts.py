import numpy as np
import pandas as pd
import pytest
from notebooks import captured

import renbi
from renbi_book import data, paper
from renbi_book.inputs.study import Study
from renbi_book.judging import answers, checks, rule, verdicts


def test_a_perfect_replication_fails_one_time_in_a_hundred_and_a_wrong_one_is_caught():
    random = np.random.default_rng(0)

    def share_differing(shift):
        pairs = zip(random.normal(size=(1500, 5)), random.normal(size=(1500, 5)), strict=True)
        found = [rule.on_value(pd.Series(ours), theirs.mean() + shift, 0) for ours, theirs in pairs]
        return np.mean(np.array(found) == rule.DIFFERS)

    assert share_differing(0) == pytest.approx(0.01, abs=0.006)
    assert share_differing(6) > 0.99


def test_rounding_is_allowed_for_and_one_split_gets_no_verdict():
    steady = pd.Series([0.1064] * 5)
    verdicts = [rule.on_value(steady, printed, 0.0005) for printed in (0.106, 0.107)]
    assert verdicts == [rule.REPLICATES, rule.DIFFERS]
    assert {rule.on_value(steady[:4], printed, 0.0005) for printed in (0.106, 0.2)} == {
        rule.TOO_CLOSE
    }
    assert rule.on_value(steady[:1], 0.106, 0.0005) == rule.NOT_TESTABLE
    assert rule.on_direction(steady[:1]) == rule.NOT_TESTABLE


@pytest.mark.parametrize("runs", [1, 2, 4, 5])
def test_a_value_is_called_near_the_papers_only_if_enough_splits_judged_it(runs):
    values = pd.Series(np.linspace(0.1059, 0.1061, runs))
    check = checks._value("table 1", "NBI's ranking score", 0.106, values, 0.0005, 4)
    said = verdicts.finding(pd.DataFrame([check] * 30), "table 1")
    assert ("as near to the paper's as chance" in said) == (runs == 5)
    assert (check.tolerance != "—") == (runs == 5)


@pytest.mark.parametrize(
    ("parameters", "said"),
    [({"runs": 2}, "only two splits"), ({"runs": 5}, ""), ({"runs": 2, "min_rating": 5}, "")],
)
def test_weak_verdicts_from_few_splits_come_with_their_reason(parameters, said):
    notes = "".join(captured(lambda: answers.few_splits(Study(**parameters))))
    assert said in notes
    assert bool(notes) == bool(said)


def test_a_direction_must_clear_the_noise():
    noise = pd.Series([-1, -0.5, 0, 0.5, 1])
    verdicts = [rule.on_direction(noise + shift) for shift in (2, 1.1, 0, -2)]
    assert verdicts == [rule.REPLICATES, rule.TOO_CLOSE, rule.TOO_CLOSE, rule.DIFFERS]


@pytest.mark.notebooks
@pytest.mark.parametrize(
    ("verdicts", "together"),
    [
        ([rule.REPLICATES, rule.NOT_TESTABLE], rule.REPLICATES),
        ([rule.REPLICATES, rule.TOO_CLOSE], rule.IN_PART),
        ([rule.REPLICATES, rule.DIFFERS], rule.IN_PART),
        ([rule.DIFFERS, rule.TOO_CLOSE], rule.DIFFERS),
        ([rule.CONSISTENT, rule.TOO_CLOSE], rule.IN_PART),
        ([rule.NOT_TESTABLE], rule.NOT_TESTABLE),
    ],
)
def test_a_claim_follows_its_checks(verdicts, together):
    assert rule.on_all(pd.Series(verdicts)) == together


@pytest.mark.notebooks
def test_other_data_gets_no_verdict(common, kept_chapters):
    found = checks.checks(common / "log.csv", None, None, None, 2, 0, 0.1)
    assert set(found["verdict"]) == {rule.NOT_TESTABLE}
    assert verdicts.on_own_data(found, "cost") == "holds"  # it has more users than objects
    assert verdicts.doubt_on_own_data(found, "all five").endswith("could be chance")


def test_an_outcome_in_part_names_the_part_that_failed():
    leads = {"NBI's lead over GRM": 0.1, "The lead over UCF": -0.1}
    leads["The margin by which it tops OCF"] = 0
    found = pd.DataFrame({"check": list(leads), "mean": list(leads.values())})
    found = found.assign(claim="nbi", main=True, is_direction=True)
    assert verdicts.on_own_data(found, "nbi") == rule.IN_PART
    failed = "What does not hold: the lead over UCF; that it tops OCF."
    assert verdicts.what_failed(found, "nbi") == failed
    assert verdicts.what_failed(found.assign(mean=1), "nbi") == ""


def test_a_check_that_is_left_open_does_not_count_as_failed():
    checks = pd.DataFrame({"verdict": [rule.REPLICATES, rule.TOO_CLOSE]})
    assert verdicts.of_checks(checks) == rule.TOO_CLOSE
    assert verdicts.of_checks(checks.replace(rule.TOO_CLOSE, rule.DIFFERS)) == rule.IN_PART


def test_a_claim_that_fails_on_one_data_set_names_it():
    found = pd.DataFrame({"name": ["A", "B"], "verdict": [rule.DIFFERS, rule.REPLICATES]})
    found = found.assign(claim="cost", check="The saving")
    assert verdicts.what_missed(found, "cost") == "So the claim does not hold on A."


def test_a_finding_calls_a_loss_a_loss_and_an_edge_an_edge():
    line = pd.DataFrame({"b": [-1, 0, 1], "split": 0, "ranking_score": [3, 2, 1]})
    greedy = checks._optimum("cubic", "The best b", 0, line, "b", key="greedy_b")
    means = {"gain": -0.7, "plane_a": -1.5, "plane_b": 0.7}
    others = [greedy._replace(key=key, mean=means[key], is_at_edge=False) for key in means]
    found = pd.DataFrame([greedy, *others])
    assert verdicts.finding(found, "cubic") == (
        "The ranking score is 0.7% worse than RE-NBI's at a = −1.5 and b = 0.7. Tuning a first "
        "leads to b = 1, at the edge of the grid."
    )


def test_a_stricter_reading_adds_its_checks_to_the_claims():
    found = pd.DataFrame(
        [
            ("nbi", "", rule.REPLICATES),
            ("details", "nbi", rule.DIFFERS),
            ("cost", "", rule.DIFFERS),
        ],
        columns=["claim", "stricter_for", "verdict"],
    )
    assert verdicts.verdict(found, "nbi") == rule.REPLICATES
    assert verdicts.stricter_verdict(found, "nbi") == rule.IN_PART
    assert verdicts.stricter_verdict(found, "cost") is None


@pytest.fixture
def stars():
    return np.random.default_rng(0).integers(1, 6, (12, 9))


@pytest.fixture
def prize(stars, tmp_path):
    lines = []
    for movie, ratings in enumerate(stars.T, 1):
        lines += [f"{movie}:", *(f"{user},{r},2005-01-01" for user, r in enumerate(ratings, 1))]
    (prize := tmp_path / "combined_data_1.txt").write_text("\n".join(lines) + "\n")
    return prize


def test_a_draw_from_the_prize_files_follows_the_seed(prize, stars, monkeypatch):
    sample = data.sample("netflix-1001", instead=prize)
    assert sample.size == {"users": 12, "objects": 9, "links": (stars >= 3).sum()}
    assert not sample.is_drawn_as_in_paper

    monkeypatch.setattr("renbi.reading.datasets.netflix.USERS", 6)
    seeded = list(data.load(prize, seed=3).users)
    assert list(Study(dataset=prize, seed=3).network.users) == seeded
    assert seeded != list(renbi.load(prize).users) == list(data.load(prize).users)


@pytest.mark.notebooks
@pytest.mark.slow
def test_a_draw_like_the_papers_is_testable_whatever_its_links(prize, monkeypatch, kept_chapters):
    monkeypatch.setattr(paper, "NETFLIX", paper.NETFLIX | {"users": 12, "objects": 9})
    found = checks.checks("movielens-100k", None, None, prize, 2, 0, 0.1).query(
        "claim == 'netflix'"
    )
    assert len(found) == 32
    assert rule.NOT_TESTABLE not in set(found["verdict"])
