"""What the text says about MovieLens-100K, held against the built site's results."""

import json
import re

import pytest
from browser import HTML
from findings import built, says

from renbi.evaluation import METRICS
from renbi_book import paper
from renbi_book.inputs import sources
from renbi_book.inputs.recorded import Recorded
from renbi_book.judging import findings
from renbi_book.judging.evidence import MEASURED
from renbi_book.showing.metrics import MEASURES, best, leader

pytestmark = pytest.mark.site
PAPERS_A = paper.MOVIELENS["best_a"]


def test_the_live_race_is_the_recorded_one():
    """The one record that needs no other data, so it notices any change to a rival."""
    now, before = (
        rows.groupby(["method", "metric"])["score"].first()
        for rows in (built("time/race"), Recorded("movielens-100k").result("future_race"))
    )
    # Rounding steers the searches, so another processor ends a little way off.
    assert now.to_dict() == pytest.approx(before.to_dict(), rel=0.03)


def test_the_correction_helps_all_the_links_and_hurts_a_quarter():
    says("index", "about a quarter closer to the top", "pushes the hidden films down")
    says("index", "Further left it shoots up", "has no dip")
    says("conclusion", "the same best $a$ as the paper, and the same gain of nearly a quarter")
    says("where", "no amount of subtracting helps")
    rows = built("index/result")
    whole, quarter = (own for _, own in rows.groupby("links", sort=False))
    assert best(whole, "a") == PAPERS_A
    gain = findings.percent_gained(whole, PAPERS_A)
    assert gain == pytest.approx(paper.MOVIELENS["gain_percent"], abs=1)
    assert 22 < gain < 25
    assert findings.percent_gained(whole, whole["a"].min()) < -100
    subtracting = quarter[quarter["a"] <= 0].groupby("a")["ranking_score"].mean()
    assert subtracting.is_monotonic_decreasing


def test_the_example_user_has_a_hidden_like_on_the_list():
    says("index", "the one whose lists find the most")
    markup = (HTML / "book/index.html").read_text("utf-8")
    slider = json.loads(re.search(r'application/json">(\{"a":.*?)</script>', markup)[1])
    (user,) = slider["users"]
    for a in (0, PAPERS_A):
        assert set(user["hidden"]) & set(user["lists"][slider["a"].index(a)])


def test_most_claims_hold_and_two_hold_in_part():
    says("index", "most of them hold too", "Three claims are loosely worded")
    says("conclusion", "two hold only in part", "One value in its Table 1", "less work")
    says("conclusion", "more varied, and reach less popular films", "its numbers for Netflix")
    claims = built("index/claims").set_index("The paper claims")["Verdict"]
    assert claims.str.contains("stricter").sum() == 3
    verdicts = claims.str.replace("stricter.*", "", regex=True).str.strip()
    assert (verdicts == "replicates").mean() > 0.5
    assert verdicts.filter(like="more diverse").item() == "replicates"
    assert set(verdicts) == {"replicates", "consistent", "in part", "not testable"}
    table, work = verdicts.index[verdicts == "in part"]
    assert "Table 1" in table
    assert "less work" in work
    assert "29 of the 30" in built("index/claims")["We found"].str.cat()
    assert "Netflix" in verdicts.index[verdicts == "not testable"].item()


def test_popularity_gives_most_of_the_gain():
    says("conclusion", "gives most of the gain")
    terms = built("spectrum/modes")
    whole, popularity = (terms[terms["term"] == t] for t in (findings.WHOLE_TERM, "popularity"))
    assert findings.most_gained(popularity) > 0.7 * findings.most_gained(whole)


def test_unpopular_objects_gain_and_light_users_gain_too():
    says("spectrum", "it mostly takes away popularity", "light users share in it about as much")
    means = built("spectrum/by-degree").pivot_table("ranking_score", ["kind", "fifth"], "method")
    gains = means["NBI"] - means["RE-NBI"]
    assert gains["object"].idxmax() == 0
    assert gains["object"].iloc[-1] < 0
    assert gains["user"].iloc[0] == pytest.approx(gains["user"].iloc[-1], rel=0.25)


def test_popularity_gives_the_gain_where_the_papers_story_is_true():
    says("spectrum", "popularity gives the gain even where that story is true")
    assert "alone gives all of the gain" in (HTML / "book/spectrum.html").read_text("utf-8")


def test_precision_peaks_at_a_negative_a_near_the_best():
    says("accuracy", "at a negative $a$, near the dashed line but not always on it")
    for figure in ("figure-4", "figure-5"):
        by_length = built(f"accuracy/{figure}").groupby("length")
        peaks = [best(rows, "a", "precision", -1) for _, rows in by_length]
        assert peaks == pytest.approx([PAPERS_A] * len(peaks), abs=0.21)
        assert len(set(peaks)) > 1 or peaks[0] != PAPERS_A


def test_all_five_metrics_first_improve_together():
    says("explorer", "all five metrics improve together", "The ranking score turns back first")
    rows = built("explorer/five-curves")
    optima = {metric: best(rows, "a", metric, MEASURES[metric][2]) for metric in METRICS}
    assert max(optima, key=optima.get) == "ranking_score"
    assert optima["popularity"] < optima["ranking_score"] < 0


def test_thinning_turns_both_gains_into_losses():
    says("where", "both gains shrink as the links go", "both have turned into losses")
    for metric in MEASURED:
        gains = findings.thinning_path(built("where/thinning"), metric)["percent"]
        assert gains.is_monotonic_decreasing
        assert gains[0.5] > 0 > gains[0.25]


def test_the_floor_mends_movielens():
    says("where", "just where many hidden links score below zero", "most of the way back")
    rows = built("where/floor").query("data == 'MovieLens-100K'")
    is_behind = rows["RE-NBI"] > rows["NBI"]
    assert is_behind.tolist() == (rows["below_zero"] > 0.05).tolist() == [False, True, True]
    lost = rows[is_behind]
    assert ((lost["RE-NBI"] - lost["floor"]) / (lost["RE-NBI"] - lost["NBI"])).min() > 0.7


def test_the_methods_that_know_the_times_lead_on_movielens():
    says("time", "every method that knows the times has a higher nDCG", "the intervals are wide")
    rows = built("time/race").query("metric == 'ndcg'")
    scores = rows.groupby("method")["score"].first()
    timeless = ["NBI", "RE-NBI", "Tuned RE-NBI"]
    assert scores.drop(timeless).min() > scores[timeless].max()
    assert rows["users"].max() < 100


def test_the_readmes_table_is_table_1():
    says("README", "RE-NBI beats the paper's five other methods on all five of its metrics")
    rows = built("table1/table-1")
    assert {leader(rows, metric) for metric in METRICS} == {"RE-NBI"}
    for method, own in rows.groupby("method")[METRICS].mean().iterrows():
        cells = [method, *(f"{value:.3f}" for value in own.iloc[:4]), f"{own.iloc[4]:.0f}"]
        readme = (sources.ROOT / "README.md").read_text("utf-8").replace("**", "")
        assert f"| {' | '.join(cells)} |" in readme
