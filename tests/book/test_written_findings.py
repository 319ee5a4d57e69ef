"""What the chapters' Markdown says of recorded or default results. Each test quotes it."""

import json

import pandas as pd
import pytest
from browser import HTML
from findings import says

from renbi_book import paper
from renbi_book.inputs.recorded import RECORDED, Recorded


def means(key, experiment, by="method"):
    return Recorded(key).result(experiment).groupby(by).mean(numeric_only=True)


def test_ratings_md_subtracting_lowers_the_error_but_not_to_the_baselines():
    says("ratings", "subtracting does lower the error, though a simple baseline is better still")
    error = means("netflix-3000", "rating_errors", ["method", "a"])["RMSE"]
    assert error["baseline", 0] < error["channels", -0.75] < error["channels", 0]


@pytest.mark.parametrize("key", ["movielens-1m", "netflix-5k5k"])
def test_spectral_md_the_filter_is_ahead_of_re_nbi_and_level_with_ials(key):
    says(
        "spectral",
        "ranks hidden links more than a tenth better than RE-NBI does. That brings it about level "
        "with iALS",
        "The filter is well ahead of RE-NBI in every column of both tables",
        "they are within about 2% of each other throughout. The filter makes slightly better lists "
        "by nDCG, and iALS has a slightly better ranking score on MovieLens-1M",
    )
    scores = means(key, "equal_budget")[["ranking_score", "precision", "recall", "ndcg"]]
    lead = (scores.loc["Spectral"] / scores - 1) * [-1, 1, 1, 1]
    assert lead.loc["RE-NBI", "ranking_score"] > 0.1
    assert lead.loc["RE-NBI"].min() > 0.05
    assert lead.loc["iALS"].abs().max() < 0.025
    assert lead.loc["iALS", "ndcg"] > 0
    assert lead.loc["iALS", "ranking_score"] < 0


def test_benchmarks_md_a_tie_a_slight_loss_and_a_clear_one():
    says(
        "benchmarks",
        "It comes near, but beats none of them. It ties with the best on MovieLens-1M, is slightly "
        "behind on Yelp2018, and clearly loses on Gowalla",
        "On Yelp2018 and MovieLens-1M, RE-NBI improves greatly on NBI, and the filter improves on "
        "both. On Gowalla the three are close together, and in nDCG the filter is even behind",
    )
    says(
        "README",
        "the filter ties with the best published figure that we found on MovieLens-1M, is slightly "
        "behind on Yelp2018, and loses on Gowalla",
    )

    def gaps(key):
        theirs = [own[key] for own in paper.PUBLISHED["benchmarks"].values() if key in own]
        record = pd.DataFrame(theirs, columns=["recall", "ndcg"]).max()
        return 100 * (means(key, "contest")[record.index] / record - 1)

    movielens, yelp, gowalla = map(gaps, ["movielens1m-m1", "yelp2018", "gowalla"])
    assert movielens.loc["Spectral"].abs().max() < 1
    assert yelp.loc["Spectral"].between(-3, -1).all()
    assert gowalla.loc["Spectral"].max() < -3
    for own in movielens, yelp:
        assert (own.loc[["NBI", "RE-NBI", "Spectral"]].diff().dropna() > 10).all(axis=None)
    assert (gowalla.max() - gowalla.min()).max() < 2
    assert gowalla.loc["Spectral", "ndcg"] < gowalla.loc["NBI", "ndcg"]


def test_speed_md():
    says(
        "speed",
        "about ten seconds with NBI and under a minute and a half with RE-NBI. Neither needs a "
        "gigabyte",
        "with hundreds of places renbi loses its lead",
        "makes both methods several times as fast. Excluding a few saves nothing",
        "In every row, renbi is the quicker of the two",
        "fewer than one list in 200",
    )
    says("README", "10 s with NBI and under a minute and a half with RE-NBI, in about 1 GB")
    sections = json.loads((RECORDED / "benchmarks.json").read_bytes())["sections"]
    rows = {name: pd.DataFrame(own) for name, own in sections.items()}
    shop = rows["growth"].query("users == 500_000").set_index("method")
    assert 8 < shop.loc["NBI", "seconds"] < 12
    assert shop.loc["RENBI", "seconds"] < 90
    assert shop["peak_gb"].max() < 1

    long_lists = rows["lengths"].query("length == 500").set_index("job")["seconds"]
    assert long_lists["lists"] > long_lists["similaripy"]
    times = rows["filters"].pivot_table("seconds", "method", "filter")
    assert (times["none"] / times["only"]).min() > 3
    assert (times["none"] / times["exclude"]).max() < 1.05
    peers = pd.concat([rows["sparse"], rows["dense"]])
    assert (peers["seconds"] < peers["their_seconds"]).all()
    assert rows["precision"]["changed"].max() < 1 / 200


@pytest.mark.site
def test_comparison_md_the_gain_survives_and_re_nbi_keeps_the_top_of_the_list():
    """It reads the site of a default build."""
    says(
        "comparison",
        "the paper's gain survives: it owed nothing to seeing the probe. But RE-NBI is no longer "
        "the best. Several newer methods rank the hidden links higher, and two of them are as "
        "simple as it is. With all of them tuned for the ranking score, it still has the most "
        "accurate lists among the simple methods",
    )
    says("spectral", "iALS, the strongest rival")
    scores = pd.read_csv(HTML / "_results/comparison/rivals.csv").groupby("method").mean()
    ranking = scores["ranking_score"]
    curve = pd.read_csv(HTML / "_results/accuracy/figure-3.csv").query("data == 'MovieLens-100K'")
    peeked = curve.groupby("a")["ranking_score"].mean().min()
    assert ranking["RE-NBI"] == pytest.approx(peeked, rel=0.002)

    simple = scores.loc[["NBI", "RE-NBI", "Hybrid", "Balanced diffusion", "RP3beta"]]
    assert (ranking < ranking["RE-NBI"]).sum() >= 4
    assert (simple["ranking_score"] < ranking["RE-NBI"]).sum() == 2
    assert simple["ndcg"].idxmax() == simple["precision"].idxmax() == "RE-NBI"
    assert ranking.drop("Spectral").idxmin() == "iALS"  # which spectral.md says


def test_netflix_md_grms_row_is_the_furthest_from_the_papers():
    says("netflix", "GRM's row is further from the paper's than the others are")
    lists = ["precision", "intra_similarity", "hamming_distance"]
    gaps = (means("netflix-1001", "table")[lists] / paper.TABLE_2[lists] - 1).abs()
    assert set(gaps.idxmax()) == {"GRM"}
