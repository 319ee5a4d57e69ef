"""What the text says about the recorded results. Each test names the pages to mend."""

from itertools import product

import pandas as pd
import pytest
from findings import popularitys_shares, recorded, says

from renbi_book.judging import evidence, findings
from renbi_book.judging.evidence import MEASURED, against_best, ahead, behind, between

GAINS = recorded("tuned_gains")
DENSE = set(GAINS.loc[evidence.is_dense(GAINS), "data"])
LAST = recorded("future_race")
RACES = evidence.both_cuts(LAST, recorded("earlier_race"))


def papers_a(rows):
    """RE-NBI against NBI, in ranking score and in nDCG."""
    return [between(rows, "RE-NBI", "NBI", metric) for metric in MEASURED]


def test_dense_sets_gain_and_most_sparse_ones_lose():
    says(
        "where",
        "helps when the data holds plenty of evidence about each user's next object. With little, "
        "it usually harms the order as a whole, and the top can go either way",
        "seventeen data sets",
        "the six sets with over 1,000 paths dense. On each of them the paper's $a$ makes the "
        "ranking score 12 to 28% better, or 9 to 28% on known objects, and it improves nDCG too",
        "five of the six are samples of MovieLens or Netflix",
        "the other eleven sparse. On ten of them the ranking score gets worse, and nDCG can go "
        "either way",
    )
    says("index", "It also harms the ranking on ten of our eleven data sets that are thin")
    says(
        "conclusion",
        "does improve it, given plenty of data",
        "With little data, it usually harms the order as a whole",
        "over a thousand paths",
        "the first row, and there the correction helped every time",
        "On sparse data it nearly always made the whole queue worse, though the top can go either",
    )
    says(
        "README",
        "The formula works, given plenty of data",
        "six data sets with over 1,000 paths",
        "ranking score 12 to 28% better. On ten of the eleven thinner ones it makes it worse",
    )
    assert evidence.MANY_PATHS == 1000
    dense = GAINS[evidence.is_dense(GAINS)]
    (queue, top), known = papers_a(dense), between(dense, "RE-NBI", "NBI", "known")
    assert len(ahead(queue)) == len(ahead(known)) == len(ahead(top)) == len(DENSE) == 6
    assert queue["percent"].agg(["min", "max"]).round().tolist() == [12, 28]
    assert known["percent"].agg(["min", "max"]).round().tolist() == [9, 28]
    assert sum(name.startswith(("MovieLens", "Netflix")) for name in DENSE) == 5
    queue, top = papers_a(GAINS[~evidence.is_dense(GAINS)])
    assert (len(behind(queue)), len(queue)) == (10, 11)
    assert min(len(ahead(top)), len(behind(top))) >= 3


def test_two_sets_are_exceptions_to_the_count_of_paths():
    says(
        "where",
        "Last.fm Germany gains with fewer than 100 paths. Groceries has three times as many, and "
        "loses badly",
    )
    rows = between(GAINS, "RE-NBI", "NBI", "known").set_index("data")
    assert "Last.fm Germany" in ahead(rows).index
    assert rows.loc["Last.fm Germany", "paths"] < evidence.FEW_PATHS == 100
    assert round(rows.loc["Groceries", "paths"] / rows.loc["Last.fm Germany", "paths"]) == 3
    assert rows.loc["Groceries", "percent"] < -30


def test_popularity_alone_gives_most_of_the_gain_at_its_own_weight():
    says(
        "spectrum",
        "On all six, popularity alone gives at least three quarters of RE-NBI's gain, by both",
        "At the paper's $a$, it gives less than half of the gain in ranking score on Netflix-1001, "
        "and none of it on Netflix 5K5K",
    )
    says(
        "conclusion",
        "On each of the six data sets where the correction helps most, subtracting popularity "
        "alone gives most of the gain in ranking score, once its weight is tuned",
    )
    says("README", "at a tuned weight, gives most of the gain on all six of our dense data sets")
    sets = dict(list(recorded("popularity_alone").groupby("data")))
    assert set(sets) == DENSE - {"MovieLens-100K"}  # which is the book's own run
    assert set(papers_a(GAINS)[0].nlargest(6, "percent")["data"]) == DENSE
    assert min(min(popularitys_shares(rows, "its own")) for rows in sets.values()) > 0.75
    assert 0 < popularitys_shares(sets["Netflix-1001"], "a")[0] < 0.5
    assert popularitys_shares(sets["Netflix 5K5K"], "a")[0] < 0


def test_tuning_avoids_the_harm_in_the_measure_that_it_aims_at():
    says("conclusion", "kept any loss under 1% in the measure that we tuned for")
    says(
        "where",
        "no set clearly loses by it, though Foursquare's gain turns into a loss of 2% on known "
        "objects. Tuned for nDCG, none loses more than 1% in nDCG",
        "on Yelp2018, the best $a$ for nDCG makes the ranking score nearly three times as bad",
        "on most of the sparse sets, the best $a$ for the ranking score is *positive*",
    )
    queue = between(GAINS, "RE-NBI for the queue", "NBI", "ranking_score")
    assert behind(queue).empty
    assert queue["percent"].min() > -1
    assert "Foursquare" in set(ahead(queue)["data"])
    known = behind(between(GAINS, "RE-NBI for the queue", "NBI", "known")).set_index("data")
    assert known["percent"].round().to_dict() == {"Foursquare": -2}
    assert between(GAINS, "RE-NBI for lists", "NBI", "ndcg")["percent"].min() > -1
    crossed = between(GAINS, "RE-NBI for lists", "NBI", "ranking_score").set_index("data")
    assert -200 < crossed.loc["Yelp2018", "percent"] < -175
    assert (queue.loc[~queue["data"].isin(DENSE), "a_for_queue"] > 0).mean() > 0.5


def test_a_trilogy_is_discounted_most_where_the_correction_harms():
    says(
        "echo",
        "three in which people have long histories, and three in which they have short ones",
        "On none of them does RE-NBI count a trilogy much less than twice, and on none do our "
        "planted repeats cost NBI 2%",
        "discounts a trilogy most on Steam, MovieTweetings and Amazon Beauty, where histories are "
        "short. But on those data sets it makes the ranking score worse",
    )
    counts = recorded("growing_series").query("parts == 3").groupby("data").mean()
    assert counts["RE-NBI"].min() > 1.9
    discounts = (1 - counts["RE-NBI"] / counts["NBI"]).sort_values()
    assert discounts.corr(counts["returns"]) > 0.95
    assert set(discounts.index[:3]) <= DENSE
    assert set(discounts.index[3:]) == {"Steam", "MovieTweetings", "Amazon Beauty"} - DENSE
    for _, rows in recorded("harm_of_repeats").groupby("data"):
        for planted, metric in product(rows["planted"].unique(), MEASURED):
            assert findings.percent_harmed(rows, planted, "NBI", metric).mean() < 2


def test_the_floor_mends_most_of_every_clear_loss():
    says("where", "The fifteen sets that we recorded it on agree")
    says("where", "the floor mends more than four fifths of every loss that is larger than 2%")
    rows = recorded("with_floor").query("way != 'thinned'")
    assert rows["data"].nunique() == 15
    lost = rows[rows["RE-NBI"] > 1.02 * rows["NBI"]]
    assert set(lost["way"]) == {"random", "time"}
    assert ((lost["RE-NBI"] - lost["floor"]) / (lost["RE-NBI"] - lost["NBI"])).min() > 0.8


def test_after_a_cut_the_correction_mostly_harms():
    says(
        "time",
        "the paper's correction mostly harms sparse data, and only sometimes helps dense data",
        "Mostly it does not: most points lie to the left of zero",
        "clearly improve only on Online Retail and, a little, on MovieLens-1M. Both are dense",
    )
    says("conclusion", "dense data can keep a gain at the top, but sparse data never did")
    says("README", "the correction mostly harms sparse data, and only sometimes helps dense data")
    is_dense = RACES["log"].isin(DENSE)
    for rows in papers_a(RACES[~is_dense]):
        assert len(behind(rows)) > len(rows) / 2
    for rows in papers_a(RACES[is_dense]):
        assert 0 < len(ahead(rows)) < len(rows)
    queue, top = papers_a(LAST)
    assert len(top) == 10
    assert min((rows["percent"] < 0).sum() for rows in (queue, top)) > 5
    gained = ahead(top).set_index("data")["percent"]
    assert set(gained.index) == {"Online Retail", "MovieLens-1M"}
    assert gained["MovieLens-1M"] < 5
    assert set(ahead(papers_a(RACES)[1])["log"]) <= DENSE


def test_what_is_recent_matters_more_than_the_correction():
    says("time", "knowing what is recent usually matters more than the paper's correction does")
    says("conclusion", "it usually matters more to know what is recent")
    says("README", "what is recent usually matters more")
    for correction in ("RE-NBI", "Tuned RE-NBI"):
        rows = between(RACES, "recent without W²", correction, "ndcg")
        assert len(ahead(rows)) > len(rows) / 2 > 4 * len(behind(rows))


def test_the_filter_lost_one_race():
    says(
        "time",
        "had the best lists or tied for them in all but one of our tests",
        "the eight smaller logs",
        "It clearly lost only one of the 18 races: Bitcoin OTC's earlier cut, where three other "
        "methods beat it. Every other method clearly lost at least 11",
    )
    says(
        "conclusion",
        "the filter clearly lost only one of these races",
        "It lost one race, on a network of traders",
    )
    says("README", "won 16 races, tied 12 and lost one", "iALS ran only in the 18 races")
    standings = (
        evidence.standings(recorded("filter_race"), "spectral"),
        evidence.standings(RACES, "recent-spectral"),
    )
    outcomes = pd.concat(standings)["outcome"].value_counts()
    assert outcomes.to_dict() == {"won": 16, "tied": 12, "lost": 1}
    assert RACES["data"].nunique() == 10 + 8
    others = set(RACES["method"]) - {"recent-spectral"}
    assert min(len(behind(against_best(RACES, method, "ndcg"))) for method in others) >= 11
    losses = behind(RACES.query("method == 'recent-spectral' and metric == 'ndcg'"))
    assert set(losses["data"]) == {"Bitcoin OTC (earlier)"}
    assert len(losses) == 3


def test_on_random_links_the_filter_helps_on_both_kinds():
    says(
        "spectral",
        "on eleven sets",
        "the filter never clearly lost, and it won all those on the thinner kinds of data",
    )
    outcomes = evidence.standings(recorded("filter_race"), "spectral").set_index("data")
    is_dense = outcomes.index.isin(DENSE)
    assert len(outcomes) == 11
    assert set(outcomes.loc[~is_dense, "outcome"]) == {"won"}
    assert set(outcomes.loc[is_dense, "outcome"]) == {"won", "tied"}


def test_on_one_public_benchmark_the_filter_is_behind_nbi():
    says("conclusion", "on one of three public benchmarks it was even behind plain NBI")
    scores = recorded("contest").pivot_table("ndcg", "data", "method")
    assert (scores["Spectral"] < scores["NBI"]).tolist() == [True, False, False]


def test_on_two_logs_the_current_best_sellers_are_as_good():
    says("time", "On Food.com and MovieTweetings, recent popularity does just as well")
    says(
        "conclusion", "On two other data sets, a list of the current best-sellers was just as good"
    )
    firsts = evidence.leads(RACES, "ndcg")
    level = firsts[(firsts[["method", "rival"]] == "Recent popularity").any(axis=1)]
    assert set(level["log"]) == {"Food.com", "MovieTweetings"}
    assert ahead(level).empty


def test_in_five_races_a_rival_has_the_better_ranking_score():
    says("conclusion", "in five of 18 races a rival ranked the whole queue clearly better")
    says("time", "in five of the 18 races a rival had a clearly better ranking score")
    rivals = RACES["rival"].isin(["Recent popularity", "Rules", "iALS", "EASE"])
    rows = RACES[rivals].query("method == 'recent-spectral' and metric == 'ranking_score'")
    assert behind(rows)["data"].nunique() == 5


def test_for_the_whole_queue_the_filter_is_level_with_ials():
    says(
        "conclusion",
        "level with iALS on the two larger data sets that we tried, both of them dense",
    )
    scores = recorded("equal_budget").pivot_table("ranking_score", "data", "method")
    assert set(scores.index) <= DENSE
    assert (scores["Spectral"] / scores["iALS"]).tolist() == pytest.approx([1, 1], abs=0.02)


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
