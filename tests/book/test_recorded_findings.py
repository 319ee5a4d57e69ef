"""What the text says about the recorded results. Each test names the pages to mend."""

from itertools import product

import pandas as pd
import pytest
from findings import popularitys_shares, recorded, says
from notebooks import captured

from renbi_book.chapters import time
from renbi_book.inputs.recorded import Recorded
from renbi_book.judging import evidence, findings
from renbi_book.judging.evidence import MEASURED, OURS, against_best, ahead, behind, between

GAINS = recorded("tuned_gains")
DENSE = set(GAINS.loc[evidence.is_dense(GAINS), "data"])
LAST = recorded("future_race")
RACES = evidence.both_cuts(LAST, recorded("earlier_race"))


def papers_a(rows):
    """RE-NBI against NBI, in ranking score and in nDCG."""
    return [between(rows, "RE-NBI", "NBI", metric) for metric in MEASURED]


def test_dense_sets_gain_and_sparse_ones_lose():
    says(
        "where",
        "helps when the data holds plenty of evidence about each user's next object. With little, "
        "it harms the order as a whole, and the top can go either way",
        "fifteen data sets",
        "the six with over 1,000 paths dense, and on each of them the paper's $a$ makes the "
        "ranking score 12 to 28% better",
        "The other nine have about 100 paths or fewer. We call them sparse, and on each the "
        "ranking score gets worse",
        "every dense set gains in nDCG, but the sparse ones can go either way",
        "Five of the six dense sets are samples of MovieLens or Netflix",
    )
    says("index", "It did so on all nine of our data sets that are sparse")
    says(
        "conclusion",
        "does improve it, given plenty of data",
        "With little data, it harms the order as a whole",
        "over a thousand paths",
        "the first row, and there the correction helped every time",
        "On sparse data it always made the whole queue worse, though the top can go either way",
    )
    says(
        "README",
        "The formula works, given plenty of data",
        "six data sets with over 1,000 paths",
        "ranking score 12 to 28% better. On all nine thinner ones it makes it worse",
    )
    assert evidence.MANY_PATHS == 1000
    queue, top = papers_a(GAINS[evidence.is_dense(GAINS)])
    assert len(ahead(queue)) == len(ahead(top)) == len(DENSE) == 6
    assert queue["percent"].agg(["min", "max"]).round().tolist() == [12, 28]
    assert sum(name.startswith(("MovieLens", "Netflix")) for name in DENSE) == 5
    queue, top = papers_a(GAINS[~evidence.is_dense(GAINS)])
    assert len(behind(queue)) == len(queue) == 9
    assert queue["paths"].max() == pytest.approx(evidence.FEW_PATHS, rel=0.2)
    assert min(len(ahead(top)), len(behind(top))) >= 3


def test_dense_sets_gain_without_the_objects_that_have_no_link():
    says("where", "Without such objects, the least gain is 7%")
    rows = recorded("with_floor").query("way == 'random' and data in @DENSE")
    assert len(rows) == 6
    assert 0.07 <= (1 - rows["RE-NBI"] / rows["NBI"]).min() < 0.08


def test_popularity_alone_gives_most_of_the_gain_by_both_measures():
    says(
        "spectrum",
        "Wherever RE-NBI gains by both measures, popularity alone gives at least three quarters of "
        "each gain",
    )
    says("conclusion", "On the four dense data sets that we tried, subtracting popularity alone")
    says("README", "gives most of the gain, on each of the four dense data sets that we tried")
    shares = {
        name: popularitys_shares(rows)
        for name, rows in recorded("popularity_alone").groupby("data")
        if min(findings.gains_of(rows).values()) > 0
    }
    assert len(shares) == 3  # the fourth is the book's own run
    assert set(shares) <= DENSE
    assert min(map(min, shares.values())) > 0.75


def test_the_count_of_paths_says_roughly_what_a_cut_costs():
    says(
        "where",
        "Long histories matter most",
        "MovieLens-1M, users with only a sixteenth of their history still gain over a tenth",
        "On both MovieLens sets, the three lines are still close together after the first step. "
        "On the other two, a shorter history already costs more",
        "once paths are scarce, a short history does much more harm than having few other users",
        "Between them we have seen both gains and losses",
        "one of the cuts above loses 5% with just over 1,000 paths",
    )
    by_set = recorded("one_at_a_time").groupby("data")
    cuts = pd.concat(findings.gains_by_cut(own).assign(data=name) for name, own in by_set)
    cuts["step"] = [0, 1, 1, 1, 2, 2, 2, 3, 3, 3] * 3
    gains = cuts.pivot_table("ranking_score", ["data", "step"], "cut")
    assert gains.loc[("MovieLens-1M", 2), "history"] > 10
    first, last = (gains.xs(step, level="step") for step in (1, 3))
    spread = first.max(axis=1) - first.min(axis=1)
    assert spread["MovieLens-1M"] < 5 < spread.drop("MovieLens-1M").min()
    assert spread.max() < 11
    assert (last["other users"] - last["history"]).min() > 20
    assert set(gains.drop(0, level="step").idxmin(axis=1)) == {"history"}
    few, many = cuts["paths"] <= evidence.FEW_PATHS, evidence.is_dense(cuts)
    assert cuts.loc[few, "ranking_score"].max() < 0
    assert set(cuts.loc[~few & ~many, "ranking_score"] > 0) == {True, False}
    (exception,) = cuts[many & (cuts["ranking_score"] < 0)].itertuples()
    assert (round(exception.ranking_score), round(exception.paths, -2)) == (-5, 1000)


def test_tuning_avoids_the_harm_in_the_measure_that_it_aims_at():
    says(
        "conclusion",
        "kept any loss under 1% in the measure that we tuned for",
        "on sparse data, the ranking score then mostly gained by adding",
    )
    says(
        "where",
        "every set gains in ranking score. Tuned for nDCG, none loses more than 1% in nDCG",
        "on Yelp2018, the best $a$ for nDCG makes the ranking score nearly three times as bad",
        "on most of the sparse sets, the best $a$ for the ranking score is *positive*",
    )
    queue = between(GAINS, "RE-NBI for the queue", "NBI", "ranking_score")
    assert len(ahead(queue)) == len(queue)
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
    says("where", "the floor mends more than four fifths of every loss that is larger than 2%")
    rows = recorded("with_floor").query("way != 'thinned'")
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
    assert queue.loc[queue["percent"].idxmax(), "data"] == "Deskdrop"


def test_deskdrops_gain_is_gone_without_its_new_articles():
    says(
        "time",
        "Deskdrop's large gain in ranking score is an illusion",
        "On the older articles alone, RE-NBI is worse than NBI",
    )
    says("conclusion", "The last row's two gains in ranking score are an illusion")
    queue, _ = papers_a(RACES[~RACES["log"].isin(DENSE)])
    assert ahead(queue)["log"].tolist() == ["Deskdrop"] * 2
    (row,) = Recorded("deskdrop").result("with_floor").query("way == 'time'").to_dict("records")
    assert row["RE-NBI"] > 1.1 * row["NBI"]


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
        "It clearly lost only one of the 18 races: Bitcoin OTC's earlier cut, where `recent` and "
        "Rules both beat it. Every other method clearly lost at least 11",
    )
    says(
        "conclusion",
        "the filter clearly lost only one of these races",
        "It lost one race, on a network of traders",
    )
    says("README", "won 16 races, tied 12 and lost one", "iALS ran only in the 18 races")
    standings = (
        evidence.standings(evidence.races_for_lists(GAINS), "spectral"),
        evidence.standings(RACES, "recent-spectral"),
    )
    outcomes = pd.concat(standings)["outcome"].value_counts()
    assert outcomes.to_dict() == {"won": 16, "tied": 12, "lost": 1}
    assert RACES["data"].nunique() == 10 + 8
    others = set(RACES["method"]) - {"recent-spectral"}
    assert min(len(behind(against_best(RACES, method, "ndcg"))) for method in others) >= 11
    losses = behind(RACES.query("method == 'recent-spectral' and metric == 'ndcg'"))
    assert set(losses["data"]) == {"Bitcoin OTC (earlier)"}
    assert {"recent", "Rules"} <= set(losses["rival"])


def test_on_random_links_the_filter_helps_on_both_kinds():
    says(
        "where",
        "eleven smaller sets",
        "It won on every one of these sparse sets, and won or tied on the dense ones",
    )
    outcomes = evidence.standings(evidence.races_for_lists(GAINS), "spectral").set_index("data")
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


def test_a_rival_often_has_the_better_ranking_score():
    says("conclusion", "a rival often ranked the whole queue better")
    says("time", "a rival often has the better ranking score")
    rows = against_best(LAST[~LAST["rival"].isin(OURS)], "recent-spectral", "ranking_score")
    assert len(behind(rows)) >= 3


def test_subtracting_adds_to_the_weightings_on_two_logs():
    says(
        "time",
        "Subtracting clearly helped on two of the three dense logs, and on no sparse one. It "
        "improved nDCG by a fifth on Online Retail, and by 1% on MovieLens-1M. *Adding* $W^2$ "
        "helped a little on three sparse logs",
    )
    rows = ahead(between(recorded("switched_off"), "on", "off", "ndcg"))
    gains = rows[rows["a"] < 0].set_index("data")["percent"].to_dict()
    assert gains == pytest.approx({"Online Retail": 20, "MovieLens-1M": 1}, rel=0.15)
    assert len(DENSE & set(LAST["data"])) == 3
    adding = rows[rows["a"] > 0]
    assert len(set(adding["data"]) - DENSE) == len(adding) == 3
    assert adding["percent"].max() < 10


def test_for_the_whole_queue_the_filter_is_level_with_ials():
    says(
        "conclusion",
        "level with iALS on the two larger data sets that we tried, both of them dense",
    )
    scores = recorded("equal_budget").pivot_table("ranking_score", "data", "method")
    assert set(scores.index) <= DENSE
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
