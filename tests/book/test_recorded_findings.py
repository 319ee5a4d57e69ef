"""What the text says about the recorded results. Each test names the pages to mend."""

import pandas as pd
import pytest
from findings import recorded, says
from notebooks import captured

from renbi_book.chapters import time
from renbi_book.inputs.plans import with_record_of
from renbi_book.inputs.recorded import Recorded
from renbi_book.judging import evidence
from renbi_book.judging.evidence import MEASURED, OURS, against_best, ahead, behind, between

GAINS = recorded("gains")
DENSE = set(GAINS.loc[evidence.is_dense(GAINS), "data"])
LAST = recorded("future_race")
RACES = evidence.both_cuts(LAST, recorded("earlier_race"))


def papers_a(rows):
    """RE-NBI against NBI, in ranking score and in nDCG."""
    return [between(rows, "RE-NBI", "NBI", metric) for metric in MEASURED]


def test_dense_sets_gain_and_sparse_ones_mostly_lose():
    says("where", "fifteen data sets", "every data set gains by both", "all but one lose")
    says("where", "Netflix 5K5K, lies almost on the line", "thin data can go either way")
    says("where", "five dense sets, the paper's $a$ makes the ranking score 13 to 28% better")
    says("where", "25 votes or more, and under a quarter of its links")
    says("index", "nearly every data set that we tried")
    says("conclusion", "helped every time", "the top can go either way")
    says("README", "13 to 28% better", "On nearly all the thinner ones it makes it worse")
    assert (evidence.VOTES_LINE, evidence.RARE_LINE) == (25, 0.25)
    assert GAINS["data"].nunique() == 15
    is_right = GAINS["votes"] >= evidence.VOTES_LINE
    assert set(GAINS.loc[is_right, "data"]) == DENSE
    queue, top = papers_a(GAINS[is_right])
    assert len(ahead(queue)) == len(ahead(top)) == len(DENSE) == 5
    assert queue["percent"].agg(["min", "max"]).round().tolist() == [13, 28]
    queue, top = papers_a(GAINS[~is_right])
    (exception,) = queue.drop(behind(queue).index).itertuples()
    assert (exception.data, round(exception.votes)) == ("Netflix 5K5K", 24)
    assert min(len(ahead(top)), len(behind(top))) >= 3


def test_links_per_user_tell_the_two_kinds_apart():
    says("where", "over 50 links per user, and each sparse one has under 40")
    says("README", "five data sets with over 50 likes per person")
    for data in map(Recorded, with_record_of("gains")):
        per_user = data.size["links"] / data.size["users"]
        assert per_user > 50 if data.name in DENSE else per_user < 40


def test_tuning_removes_the_harm():
    says("conclusion", "removed the harm on every set", "mostly did so by adding")
    says("where", "every set now gains in ranking score, and none loses more than 1% in nDCG")
    says("where", "on most of the sparse sets, the best $a$ for the ranking score is *positive*")
    queue = between(GAINS, "RE-NBI for the queue", "NBI", "ranking_score")
    assert len(ahead(queue)) == len(queue)
    assert between(GAINS, "RE-NBI for lists", "NBI", "ndcg")["percent"].min() > -1
    assert (queue.loc[~queue["data"].isin(DENSE), "a_for_queue"] > 0).mean() > 0.5


def test_one_trimmed_set_breaks_the_rule():
    says("where", "Nearly all of those", "one, made from Yelp2018, is a third worse")
    rows = recorded("trimmed")
    queue, _ = papers_a(rows[evidence.is_dense(rows)])
    (exception,) = queue.drop(ahead(queue).index).itertuples()
    assert len(queue) > 20
    assert exception.data == "Yelp2018"
    assert exception.percent == pytest.approx(-33, abs=2)


def test_the_floor_mends_most_of_every_clear_loss():
    says("where", "over 2% behind", "mends more than four fifths of the loss")
    rows = recorded("with_floor").query("way != 'thinned'")
    lost = rows[rows["RE-NBI"] > 1.02 * rows["NBI"]]
    assert set(lost["way"]) == {"random", "time"}
    assert ((lost["RE-NBI"] - lost["floor"]) / (lost["RE-NBI"] - lost["NBI"])).min() > 0.8


def test_after_a_cut_the_correction_mostly_harms():
    says("time", "does harm more often than good", "most points lie to the left of zero")
    says("time", "only on Online Retail and, a little, on MovieLens-1M. Both are [dense]")
    says("conclusion", "dense data can keep a gain at the top, but sparse data never did")
    says("README", "does harm more often than good")
    for rows in papers_a(RACES):
        assert len(behind(rows)) > len(rows) / 2
    queue, top = papers_a(LAST)
    assert len(top) == 10
    assert min((rows["percent"] < 0).sum() for rows in (queue, top)) > 5
    gained = ahead(top).set_index("data")["percent"]
    assert set(gained.index) == {"Online Retail", "MovieLens-1M"}
    assert gained["MovieLens-1M"] < 5
    assert set(ahead(papers_a(RACES)[1])["log"]) <= DENSE
    assert queue.loc[queue["percent"].idxmax(), "data"] == "Deskdrop"


def test_deskdrops_gain_is_gone_without_its_new_articles():
    says(
        "time", "Do not trust Deskdrop's large gain", "On the older articles alone, RE-NBI is worse"
    )
    says("conclusion", "The two gains in the last row are [an illusion]")
    queue, _ = papers_a(RACES[~RACES["log"].isin(DENSE)])
    assert ahead(queue)["log"].tolist() == ["Deskdrop"] * 2
    (row,) = Recorded("deskdrop").result("with_floor").query("way == 'time'").to_dict("records")
    assert row["RE-NBI"] > 1.1 * row["NBI"]


def test_what_is_recent_matters_more_than_the_correction():
    says("time", "knowing what is recent matters more than the paper's correction does")
    says("conclusion", "it matters more to know what is recent")
    says("README", "what is recent matters more")
    for correction in ("RE-NBI", "Tuned RE-NBI"):
        rows = between(RACES, "recent without W²", correction, "ndcg")
        assert len(ahead(rows)) > len(rows) / 2 > 4 * len(behind(rows))


def test_the_filter_lost_one_race():
    says("time", "all but one of our tests", "it often wins", "the eight smaller logs")
    says("time", "Bitcoin OTC's earlier cut, where `recent` and Rules both beat it")
    says("conclusion", "every one of these races but one", "a network of traders")
    says("README", "won or tied every race but one")
    assert RACES["data"].nunique() == 10 + 8
    assert len(ahead(against_best(RACES, "recent-spectral", "ndcg"))) > 18 / 3
    losses = behind(RACES.query("method == 'recent-spectral' and metric == 'ndcg'"))
    assert set(losses["data"]) == {"Bitcoin OTC (earlier)"}
    assert {"recent", "Rules"} <= set(losses["rival"])


def test_on_random_links_the_filter_helps_on_both_kinds():
    says("where", "eleven smaller sets", "won on every one of these sparse sets, and won or tied")
    outcomes = evidence.standings(evidence.races_for_lists(GAINS), "spectral").set_index("data")
    is_dense = outcomes.index.isin(DENSE)
    assert len(outcomes) == 11
    assert set(outcomes.loc[~is_dense, "outcome"]) == {"won"}
    assert set(outcomes.loc[is_dense, "outcome"]) == {"won", "tied"}


def test_on_one_public_benchmark_the_filter_is_behind_nbi():
    says("conclusion", "on one of three [public benchmarks](benchmarks.md) it was even behind")
    scores = recorded("contest").pivot_table("ndcg", "data", "method")
    assert (scores["Spectral"] < scores["NBI"]).tolist() == [True, False, False]


def test_on_two_logs_the_current_best_sellers_are_as_good():
    says("time", "On Food.com and MovieTweetings, recent popularity does just as well")
    says("conclusion", "On two other data sets, a list of the current best-sellers")
    firsts = evidence.leads(RACES, "ndcg")
    level = firsts[(firsts[["method", "rival"]] == "Recent popularity").any(axis=1)]
    assert set(level["log"]) == {"Food.com", "MovieTweetings"}
    assert ahead(level).empty


def test_a_rival_often_has_the_better_ranking_score():
    says("conclusion", "a rival often ranked the whole queue better")
    says("time", "a rival often has the better ranking score")
    rows = against_best(LAST[~LAST["rival"].isin(OURS)], "recent-spectral", "ranking_score")
    assert len(behind(rows)) >= 3


def test_subtracting_adds_to_the_weightings_on_two_logs():
    says("time", "by a fifth on Online Retail, and by 1% on MovieLens-1M")
    rows = ahead(between(recorded("switched_off"), "on", "off", "ndcg"))
    gains = rows[rows["a"] < 0].set_index("data")["percent"].to_dict()
    assert gains == pytest.approx({"Online Retail": 20, "MovieLens-1M": 1}, rel=0.15)


def test_for_the_whole_queue_the_filter_is_level_with_ials():
    says("conclusion", "level with iALS", "on the two larger data sets")
    scores = recorded("equal_budget").pivot_table("ranking_score", "data", "method")
    assert (scores["Spectral"] / scores["iALS"]).tolist() == pytest.approx([1, 1], abs=0.02)


def test_a_method_that_a_reader_adds_to_the_race_is_a_rival():
    log = Recorded("steam")
    rows = log.result("future_race").replace("iALS", "Mine")
    shown = captured(lambda: time.against_rivals([log], [rows]))
    tables = {markup.split("<summary>")[1].split(":")[0]: markup for markup in shown[1:]}
    assert ">Mine<" in tables["The rivals"]
    assert ">Mine<" not in tables["Our methods"]


def test_the_best_of_a_race_is_set_against_the_second_best():
    scores = {"A": 1.0, "B": 1.5, "C": 1.2}
    rows = pd.DataFrame(
        {"method": method, "rival": rival, "percent": 100 * (scores[method] / scores[rival] - 1)}
        for method in scores
        for rival in scores
        if method != rival
    ).assign(data="Shop", metric="ndcg", half_width=10)
    first = evidence.leads(rows, "ndcg")
    assert first[["method", "rival"]].to_numpy().tolist() == [["B", "C"]]
    assert evidence.outcomes(first).tolist() == ["won"]
    assert evidence.outcomes(first.assign(half_width=30)).tolist() == ["tied"]
    assert evidence.outcomes(against_best(rows, "A", "ndcg")).tolist() == ["lost"]


def test_the_limit_on_rare_links_matters_only_for_the_trimmed_sets():
    says("where", "changes nothing for these fifteen, but it matters in the harder test")

    def has_votes_but_is_sparse(rows):
        return ((rows["votes"] >= evidence.VOTES_LINE) & ~evidence.is_dense(rows)).any()

    assert not has_votes_but_is_sparse(GAINS)
    assert has_votes_but_is_sparse(recorded("trimmed"))
