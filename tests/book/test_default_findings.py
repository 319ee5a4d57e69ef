"""What the text says about MovieLens-100K, held against the built site's results."""

import json
import re

import pytest
from browser import HTML
from findings import built, popularitys_shares, says

from renbi.evaluation import METRICS
from renbi_book import paper
from renbi_book.inputs import sources
from renbi_book.inputs.recorded import Recorded
from renbi_book.judging import findings
from renbi_book.judging.evidence import MEASURED
from renbi_book.judging.verdicts import CLAIMS
from renbi_book.showing.metrics import MEASURES, best, leader

pytestmark = pytest.mark.site
PAPERS_A = paper.MOVIELENS["best_a"]


def test_the_live_race_is_the_recorded_one():
    """The one record that needs no other data, so it notices any change to a rival."""
    says("time", "on another processor a tuned method can end a few per cent away")
    now, before = (
        rows.groupby(["method", "metric"])["score"].first()
        for rows in (built("time/race"), Recorded("movielens-100k").result("future_race"))
    )
    # Rounding steers the searches, and most of all that of `recent`: with nothing else changed,
    # OpenBLAS's Haswell and SkylakeX kernels leave its ranking score 5.2% apart.
    assert now.drop("recent").to_dict() == pytest.approx(before.drop("recent").to_dict(), rel=0.03)
    assert now["recent"].to_dict() == pytest.approx(before["recent"].to_dict(), rel=0.08)


def test_the_correction_helps_all_the_links_and_hurts_a_quarter():
    says(
        "index",
        "The paper's main result holds",
        "brings the hidden films about a quarter closer to the top",
        "the same correction pushes the hidden films down",
        "dips as you move left from zero",
        "Further left it shoots up",
        "has no dip: as you move left, it only rises",
    )
    says("conclusion", "the same best $a$ as the paper, and the same gain of nearly a quarter")
    says("accuracy", "We find the same optimum on MovieLens-100K")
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


def test_the_example_users_list_gains_from_the_correction():
    says("index", "show the one whom the best a helps most")
    markup = (HTML / "book/index.html").read_text("utf-8")
    slider = json.loads(re.search(r'application/json">(\{"a":.*?)</script>', markup)[1])
    (user,) = slider["users"]
    plain, corrected = (
        len(set(user["hidden"]) & set(user["lists"][slider["a"].index(a)])) for a in (0, PAPERS_A)
    )
    assert corrected > plain


def test_most_claims_hold_but_not_the_explanation_nor_that_on_lda():
    says("verdicts", "most of them hold too")
    says("verdicts", "Two claims are loosely worded", "We ask for 94%", "asks for 96%")
    checks = (HTML / "book/verdicts.html").read_text(encoding="utf-8")
    assert set(re.findall(r"precision tops (\d+)%", checks)) == {"94", "96"}
    says("index", "works, but for another reason")
    says(
        "conclusion",
        "The lists also become more varied, and reach less popular films",
        "Most of its smaller claims hold too. One that does not is that RE-NBI ranks better than "
        "LDA",
        "could not check the paper's numbers for Netflix",
        "The paper's explanation of the gain does not hold",
    )
    claims = built("verdicts/claims").set_axis(list(CLAIMS))
    verdicts = claims["Verdict"]
    assert claims["We found"].str.contains("stricter").sum() == 2
    assert verdicts.isin(["replicates", "consistent"]).mean() > 0.5
    assert verdicts["diversity"] == "replicates"
    assert list(verdicts.index[verdicts == "differs"]) == ["echo", "lda"]
    assert list(verdicts.index[verdicts == "in part"]) == ["table 1", "cubic", "cost"]
    assert "29 of the 30" in claims.loc["table 1", "We found"]
    assert verdicts["netflix"] == "not testable"


def test_a_gibbs_sampler_beats_re_nbi_and_is_far_slower():
    says(
        "accuracy",
        "a well-fitted LDA is slightly more accurate",
        "RE-NBI beats scikit-learn's LDA, but loses narrowly to the Gibbs sampler, on every split",
        "Its claim of speed holds against both",
    )
    says("conclusion", "a tuned LDA is slightly better")
    race = built("accuracy/lda").pivot(index="split", columns="method")
    scores, seconds = race["ranking_score"], race["seconds"]
    assert (scores["RE-NBI"] < scores["LDA"]).all()
    assert (scores["Gibbs LDA"] / scores["RE-NBI"]).between(0.95, 1).all()
    assert (seconds[["LDA", "Gibbs LDA"]].min(axis=1) > 5 * seconds["RE-NBI"]).all()


def test_a_trilogy_is_counted_almost_three_times_by_both():
    says(
        "echo",
        "It does very little. On MovieLens-100K, NBI counts a trilogy almost three times, and so "
        "does RE-NBI",
        "it hardly leaves NBI's line until a series has about ten parts. It does bend away for "
        "very long series, but on that data it never comes near to counting once",
        "only 3% of a trilogy's resource comes back to it",
    )
    says("index", "works, but for another reason", "does not stop the counting")
    says("index", "With or without the correction, it is counted almost three times")
    says("conclusion", "it goes on counting twice", "counted almost three times with or without it")
    says("README", "mostly popularity, and hardly the echo of a series", "It does not count once")
    says("README", "counted almost three times, with the correction or without")
    counts = built("echo/times-counted").groupby("parts").mean()
    assert counts.loc[3, ["NBI", "RE-NBI"]].between(2.8, 3).all()
    assert round(100 * counts.loc[3, "returns"]) == 3
    ratios = counts["RE-NBI"] / counts["NBI"]
    assert ratios[10] > 0.85 > 0.5 > ratios[100]
    assert counts["RE-NBI"].is_monotonic_increasing
    assert counts["Merged"].tolist() == pytest.approx([1] * len(counts))


def test_the_discount_fades_as_the_fans_histories_grow():
    says(
        "echo",
        "the more of its fans' histories a repeat fills, the more the correction discounts it",
        "Less comes back as the histories grow, and the gap between the two methods closes",
    )
    rows = built("echo/diluted")
    gaps = 1 - rows["RE-NBI"] / rows["NBI"]
    assert rows["returns"].is_monotonic_decreasing
    assert gaps.is_monotonic_decreasing
    assert gaps.iloc[0] > 0.15 > 0.01 > abs(gaps.iloc[-1])


def test_real_series_are_not_singled_out():
    says(
        "echo",
        "about three fifths of the votes of the Star Wars trilogy",
        "it removes as much from three unrelated films. None of these series loses clearly more",
    )
    rows = built("echo/real-series").groupby("series")
    means = rows.mean()
    assert means.loc["Star Wars"].tolist() == pytest.approx([3, 0.6, 0.6], abs=0.03)
    assert len(means) == 6
    assert (means["own"] < means["unrelated"] + rows["unrelated"].std()).all()


def test_repeats_hardly_harm_nbi():
    says(
        "echo",
        "repeats hardly harm NBI. On MovieLens-100K, neither planting costs it even 2% by either "
        "measure, where the correction gains over 20%",
        "They narrow it instead, though even with the long series its ranking score is still about "
        "15% better than NBI's",
    )
    says("conclusion", "the exact repeats that we planted, which hardly harmed it")
    rows = built("echo/harm")
    assert min(findings.gains_of(rows[rows["planted"] == "nothing"]).values()) > 20
    for metric in MEASURED:
        short, long, corrected = (
            findings.percent_harmed(rows, *case, metric).mean()
            for case in (
                ("100 trilogies", "NBI"),
                ("5 series of 100", "NBI"),
                ("5 series of 100", "RE-NBI"),
            )
        )
        assert max(short, long) < 2
        assert corrected > long
    with_long = findings.gains_of(rows[rows["planted"] == "5 series of 100"])
    assert with_long["ranking_score"] == pytest.approx(15, abs=1)


def test_popularity_gives_most_of_the_gain():
    says("conclusion", "by turning popularity down", "popularity alone gives most of the gain")
    says("spectrum", "It mostly takes away popularity", "at least three quarters of RE-NBI's gain")
    says("index", "What the correction mostly takes away is popularity")
    alone = built("spectrum/popularity-alone").query("data == 'MovieLens-100K'")
    assert min(popularitys_shares(alone, "its own")) > 0.75
    terms = built("spectrum/modes")
    whole, popularity = (terms[terms["term"] == t] for t in (findings.WHOLE_TERM, "popularity"))
    assert findings.most_gained(popularity) > 0.7 * findings.most_gained(whole)


def test_precision_peaks_at_a_negative_a_near_the_best():
    says("accuracy", "at a negative $a$, near the dashed line but not always on it")
    for figure in ("figure-4", "figure-5"):
        by_length = built(f"accuracy/{figure}").groupby("length")
        peaks = [best(rows, "a", "precision", -1) for _, rows in by_length]
        assert peaks == pytest.approx([PAPERS_A] * len(peaks), abs=0.21)
        assert len(set(peaks)) > 1 or peaks[0] != PAPERS_A


def test_all_five_metrics_first_improve_together():
    says(
        "explorer",
        "all five metrics improve together",
        "The ranking score turns back first, while the lists go on getting less popular",
    )
    rows = built("explorer/five-curves")
    optima = {metric: best(rows, "a", metric, MEASURES[metric][2]) for metric in METRICS}
    assert max(optima, key=optima.get) == "ranking_score"
    assert optima["popularity"] < optima["ranking_score"] < 0


def test_each_cut_alone_turns_the_gain_into_a_loss():
    says(
        "where",
        "each of the three cuts is enough to turn the gain in ranking score into a loss",
        "whole histories lose badly once $W$ is built from an eighth of the others' links",
        "the three lines do not coincide",
    )
    cuts = findings.gains_by_cut(built("where/cuts")).set_index(["cut", "kept"])["ranking_score"]
    last = cuts.groupby("cut").last()
    assert last["nothing"] > 0 > last.drop("nothing").max()
    assert cuts["others' links", 1 / 8] < -30
    assert last.drop("nothing").max() - last.drop("nothing").min() > 20


def test_the_floor_mends_movielens():
    says(
        "where",
        "RE-NBI falls behind NBI just where many hidden links score below zero",
        "the floor takes it most of the way back",
    )
    rows = built("where/floor").query("data == 'MovieLens-100K'")
    is_behind = rows["RE-NBI"] > rows["NBI"]
    assert is_behind.tolist() == (rows["below_zero"] > 0.05).tolist() == [False, True, True]
    lost = rows[is_behind]
    assert ((lost["RE-NBI"] - lost["floor"]) / (lost["RE-NBI"] - lost["NBI"])).min() > 0.7


def test_the_methods_that_know_the_times_lead_on_movielens():
    says(
        "time",
        "every method that knows the times has a higher nDCG than every method that does not",
        "the intervals are wide",
    )
    rows = built("time/race").query("metric == 'ndcg'")
    scores = rows.groupby("method")["score"].first()
    timeless = ["NBI", "RE-NBI", "Tuned RE-NBI"]
    assert scores.drop(timeless).min() > scores[timeless].max()
    assert rows["users"].max() < 100


def test_the_readmes_table_is_table_1():
    says("README", "RE-NBI beats the paper's five other methods on all five of its metrics")
    says(
        "README",
        "The paper's main result replicates",
        "every gap from its Table 1 but one. That is UCF's ranking score",
    )
    missed = built("verdicts/checks-table-1").query("verdict != 'replicates'")
    assert missed["check"].tolist() == ["UCF's ranking score"]
    rows = built("table1/table-1")
    assert {leader(rows, metric) for metric in METRICS} == {"RE-NBI"}
    for method, own in rows.groupby("method")[METRICS].mean().iterrows():
        cells = [method, *(f"{value:.3f}" for value in own.iloc[:4]), f"{own.iloc[4]:.0f}"]
        readme = (sources.ROOT / "README.md").read_text("utf-8").replace("**", "")
        assert f"| {' | '.join(cells)} |" in readme
