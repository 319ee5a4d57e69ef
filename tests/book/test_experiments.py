"""The chapters' experiments and what they are built from, against known answers."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from findings import says
from notebooks import executed, shown_as, variables
from scipy import sparse

import renbi
from renbi_book import measuring, rivals, wording
from renbi_book.inputs import sampling
from renbi_book.inputs.study import Study
from renbi_book.judging import answers, evidence
from renbi_book.judging.findings import gains_of, popularitys_share
from renbi_book.rivals import RecentEASE
from renbi_book.showing import margins, paired


@pytest.fixture
def of_chapter(common):
    return lambda chapter, name: variables(chapter, common / "log.csv")[name]


def test_a_large_data_set_is_sampled_within_the_limits_and_keeps_its_times(monkeypatch):
    monkeypatch.setattr(sampling, "COMPACT_LINKS", 5000)
    monkeypatch.setattr(sampling, "COMPACT_ITEMS", 300)
    study = Study()
    sample = sampling.compact(study.network)
    assert 4500 < sample.links.nnz <= 5000
    assert len(sample.items) <= 300
    part = f"{len(sample.users)} random users and the 300 most collected objects"
    assert study.compact.label == f"{part} of MovieLens-100K"
    assert sample.items.equals(study.compact.network.items)
    assert sample.times.tolist() == study.compact.network.times.tolist()
    assert (study.compact.ratings["rating"] >= 3).sum() == sample.links.nnz


def test_a_sample_of_the_objects_alone_is_called_that(monkeypatch):
    monkeypatch.setattr(sampling, "COMPACT_ITEMS", 1500)
    assert Study().compact.label == "the 1,500 most collected objects of MovieLens-100K"


def test_a_wide_catalogue_stays_whole_if_memory_and_time_allow(monkeypatch):
    network = renbi.load(sparse.random_array((1000, 3500), density=0.02, rng=0))
    assert sampling.affordable(network) is network
    monkeypatch.setenv("RENBI_MEMORY", "0.5")
    assert len(sampling.affordable(network).items) == sampling.COMPACT_ITEMS


def test_popularitys_share_is_found_where_it_is_known():
    def share(whole, popularity):
        gains = {"all of W²": whole, "popularity": popularity}
        rows = [(term, a, 0, 1 + a * gain) for term, gain in gains.items() for a in (0, -1)]
        return popularitys_share(
            pd.DataFrame(rows, columns=["term", "a", "split", "ranking_score"])
        )

    shares = [share(0.2, 0.1), share(0.2, 0.3), share(0.2, -0.1), share(0, 0.1)]
    assert shares == ["50%", "all", "none", None]


def test_ease_with_the_times_is_ease_between_the_two_weightings(medium):
    train, _ = medium
    plain = renbi.EASE(5.0).fit(train).recommend_all(3)
    pd.testing.assert_frame_equal(
        RecentEASE(5.0, decay=0, trend=0).fit(train).recommend_all(3), plain
    )

    links = train.links.toarray().astype(float)
    inverse = np.linalg.inv(links.T @ links + 5 * np.eye(len(train.items)))
    weights = np.eye(len(inverse)) - inverse / inverse.diagonal()
    history = train.links.astype(float)
    history.data = 1 / (1 + train.later_links)
    top = RecentEASE(5.0, decay=1, trend=0).fit(train).recommend_all(1)
    top = top[train.user_degrees[top["user"]] > 0]
    assert top["score"].to_numpy() == pytest.approx((history @ weights)[top["user"], top["item"]])


@pytest.mark.notebooks
def test_the_ratings_chapter_gives_the_reference_errors(of_chapter):
    rows = Study().rows
    columns = np.array([rows.users.codes, rows.items.codes, rows.ratings], int)
    tenth = np.arange(columns.shape[1]) % 10 == 0
    predict = of_chapter("ratings", "predictor")(*columns[:, ~tenth], (943, 1682))
    users, items, ratings = columns[:, tenth]
    errors = [np.sqrt(np.mean((predict(users, items, a) - ratings) ** 2)) for a in (0, -0.7)]
    assert errors == pytest.approx([0.976, 0.948], abs=0.002)


def made_up(histories):
    rows = [(u, item, day) for u, own in enumerate(histories) for day, item in enumerate(own)]
    return renbi.load(pd.DataFrame(rows, columns=["user", "item", "timestamp"]))


def test_rules_count_what_follows_by_one_over_the_steps():
    model = rivals.RecentRules(2, decay=0, trend=0).fit(made_up(["abcd", "ac", "ba"]))
    top = model.similar_items("a").set_index("item")["score"]
    assert top.to_dict() == {"c": 1.5, "b": 1, "d": 0}


def test_ials_with_no_weightings_is_ials(medium):
    train, _ = medium
    ours = rivals.RecentIALS(3.0, 5.0, 8, decay=0, trend=0).fit(train).recommend_all(3)
    pd.testing.assert_frame_equal(ours, renbi.IALS(8, 3.0, 5.0).fit(train).recommend_all(3))


def test_a_slow_rival_learns_once_for_each_setting_and_keeps_to_its_budget(medium, monkeypatch):
    calls = []
    for name in ("learn", "weighted"):
        method = getattr(RecentEASE, name)
        counted = lambda *given, name=name, method=method: (calls.append(name), method(*given))[1]  # noqa: E731
        monkeypatch.setattr(RecentEASE, name, counted)
    rivals.tune_in_two_steps([RecentEASE(1.0), RecentEASE(50.0)], medium[0], 12, 0)
    assert (calls.count("learn"), calls.count("weighted")) == (2 + 1, 12 + 1)  # and the last fit


def test_an_interval_over_users_is_wrong_about_one_time_in_twenty():
    """On links that are pure noise, no method is better than another."""
    random, sure = np.random.default_rng(0), []
    for _ in range(100):
        network = renbi.load(random.random((60, 80)) < 0.15)
        train, probe = renbi.split(network, 0.3)
        models = {"OCF": renbi.OCF().fit(train), "GRM": renbi.GRM().fit(train)}
        rows = measuring.margins(models, probe).query("method == 'OCF'")
        sure += (rows["percent"].abs() > rows["half_width"]).tolist()
    assert 0.01 < np.mean(sure) < 0.11


@pytest.mark.parametrize(("buyers", "doubt"), [(30, ""), (1, " (which could be chance)")])
def test_a_lead_over_a_score_of_zero_is_called_infinite(buyers, doubt):
    train, probe = np.zeros((2, 100, 60))
    train[:30, 0] = 1  # the tested users
    train[30, :30] = 1  # through whom NBI fills their lists
    train[31:, 58] = 1  # the best-seller, which it cannot reach
    probe[:buyers, 58] = 1
    probe[buyers:30, 59] = 1
    train, probe = renbi.load(train), renbi.load(probe)
    methods = {"NBI": renbi.NBI(), "RE-NBI": renbi.RENBI(0), "GRM": renbi.GRM()}
    race = measuring.margins({name: model.fit(train) for name, model in methods.items()}, probe)
    words = answers.after_a_cut(race.assign(a=0))
    assert "the first 20 places about the same." in words
    assert f"are infinitely better than those with no correction{doubt}." in words
    lead = evidence.between(race, "GRM", "NBI", "ndcg").iloc[0]
    assert margins.with_interval(lead) == "∞"

    rows = renbi.compare(methods, [(train, probe)] * 2, 20)
    assert wording.spread(paired.percent_better(rows, "GRM", "NBI", "ndcg")) == "∞"
    assert paired.margin(rows, "NBI", "GRM", "ndcg") == "100% worse than"


@pytest.mark.notebooks
def test_the_floors_table_says_when_every_hidden_object_is_new(tmp_path):
    days = np.arange(1000)
    items = np.where(days < 880, days % 47, 100 + days)
    log = pd.DataFrame({"user": days % 40, "item": items, "timestamp": 1_600_000_000 + days})
    log.to_csv(tmp_path / "news.csv", index=False)
    with pytest.warns(RuntimeWarning):  # NumPy's, for the mean of nothing
        notebook = executed("where", dataset=str(tmp_path / "news.csv"), runs=1)
    html = shown_as(notebook, "text/html")
    assert "every hidden object was new" in html
    assert re.search(r">All links after one date</td> (<td[^>]*>—</td> ){4}", html)


@pytest.mark.notebooks
def test_paths_are_counted_where_the_answer_is_known(of_chapter):
    train = made_up(["abc", "abcx", "ay"])  # three paths lead to x, and one to y
    probe = replace(train, links=sparse.csr_array(([1.0, 1.0], ([0, 0], [3, 4])), (3, 5)))
    assert of_chapter("where", "typical_paths")(train, probe) == (3 + 1) / 2


@pytest.mark.notebooks
def test_each_cut_changes_one_thing(of_chapter, medium):
    f, A = medium[0].links[:30].toarray(), medium[0].links[30:].astype(float)
    for cut, kept, shorter, fewer in of_chapter("where", "with_less")(
        f, A, np.random.default_rng(0)
    ):
        assert (shorter is f, fewer is A) == (cut != "history", cut == "history")
        assert (shorter <= f).all()
        assert (fewer.shape == A.shape) == (cut != "other users")
        if cut == "history":
            assert shorter.sum(axis=1).tolist() == np.ceil(kept * f.sum(axis=1)).tolist()
        else:
            assert fewer.sum() / A.sum() == pytest.approx(kept, abs=0.08)


@pytest.mark.notebooks
def test_the_pages_own_formulas_are_the_librarys(of_chapter, medium):
    train, probe = medium
    A, users = train.links.astype(float), np.flatnonzero(probe.user_degrees)
    expected = renbi.evaluate(renbi.RENBI().fit(train), probe, 20)
    f = A[users].toarray()
    for scores in (
        of_chapter("where", "both_scores")(f, A)["RE-NBI"],
        of_chapter("echo", "re_nbi")(A, f),
    ):
        found = measuring.measures(scores, train, probe, users)
        assert list(found.values()) == pytest.approx([expected.ranking_score, expected.ndcg])


@pytest.mark.notebooks
def test_a_series_is_counted_as_it_is_by_hand(of_chapter, medium):
    counted, nbi = of_chapter("echo", "times_counted"), of_chapter("echo", "nbi")
    says("echo", "so $y$ got $1/9$", "so $y$ gets $1/5$", "1.8 times the vote")
    assert nbi(of_chapter("echo", "toy"), np.array([1, 0, 0]))[1] == pytest.approx(1 / 9)
    assert nbi(of_chapter("echo", "trilogy"), np.array([1, 0, 0, 1, 1]))[1] == pytest.approx(1 / 5)
    # A lone fan of n parts and k other films gives each of those n / (n + k).
    assert counted(nbi, np.ones((1, 9)), 0, 4) == pytest.approx((4 / 12) / (1 / 9))
    A = medium[0].links.astype(float)
    known = [counted(of_chapter("echo", name), A, 3, 7) for name in ("in_full", "merged")]
    assert known == pytest.approx([7, 1])


@pytest.mark.notebooks
def test_the_gibbs_sampler_finds_tastes_that_are_known(of_chapter):
    is_own_taste = np.kron(np.eye(2), np.ones((30, 15))) > 0
    A = is_own_taste & (np.random.default_rng(0).random(is_own_taste.shape) < 0.6)
    scores = of_chapter("accuracy", "gibbs")(A, 2, 100)
    assert scores[is_own_taste].min() > 5 * scores[~is_own_taste].max()


@pytest.mark.parametrize(
    ("paths", "words"), [(1001, "improved"), (500, "either way"), (100, "worse")]
)
def test_an_owner_is_told_what_their_count_of_paths_means(paths, words):
    assert words in answers.outlook(pd.DataFrame({"paths": [paths]}))


def test_an_owner_is_told_of_a_loss_and_of_a_best_a_at_the_grids_edge():
    def answer(scores):
        curve = pd.DataFrame({"a": [-0.75, 0], "split": 0, "ranking_score": scores})
        methods = ["RE-NBI", "NBI"]
        standing = curve.assign(method=methods, ndcg=0.3, a=-0.75, paths=9)
        return answers.at_random(Study(), curve, standing)

    assert re.search("does not help.*the whole ranking 7% worse", answer([0.214, 0.2]))
    assert re.search("helps.*50% nearer the top.*at the edge of the grid", answer([0.1, 0.2]))


def test_a_race_without_nbi_is_summed_up_as_that(medium):
    models = {"GRM": renbi.GRM().fit(medium[0]), "OCF": renbi.OCF().fit(medium[0])}
    assert "lacks NBI or RE-NBI" in answers.after_a_cut(measuring.margins(models, medium[1]))


@pytest.mark.notebooks
def test_the_floor_mends_a_loss_below_zero_and_no_other(of_chapter, monkeypatch):
    floor_test = of_chapter("where", "floor_test")
    train, probe = renbi.split(renbi.load("movielens-100k"))
    links = sparse.csr_array(probe.links.toarray() * (train.item_degrees > 0))
    known = renbi.Network(links, probe.user_ids, probe.item_ids)
    for a, is_mended in ((-1.2, True), (2, False)):  # adding W² loses too, with no negative score
        monkeypatch.setitem(floor_test.__globals__, "a", a)
        row = floor_test(train, probe)
        assert row["RE-NBI"] == pytest.approx(
            renbi.evaluate(renbi.RENBI(a).fit(train), known).ranking_score
        )
        assert row["RE-NBI"] > 1.05 * row["NBI"]
        assert (row["floor"] < 1.05 * row["NBI"]) == is_mended


def test_a_method_is_first_where_no_interval_puts_another_ahead():
    leads = {
        ("near", "A", "B"): 1,
        ("near", "B", "A"): -1,
        ("far", "A", "B"): -9,
        ("far", "B", "A"): 9,
    }
    rows = pd.Series(leads).rename_axis(["data", "method", "rival"]).reset_index(name="percent")
    method, standings = evidence.most_often_first(rows.assign(metric="ndcg", half_width=2), "ndcg")
    assert (method, *evidence.outcomes(standings)) == ("B", "tied", "won")


def test_two_cuts_of_one_log_count_as_two_races():
    race = pd.DataFrame({"data": "Shop", "method": ["A", "B"], "rival": ["B", "A"]})
    race = race.assign(metric="ndcg", half_width=2)
    rows = evidence.both_cuts(race.assign(percent=[9, -9]), race.assign(percent=[-5, 5]))
    method, standings = evidence.most_often_first(rows, "ndcg")
    assert (method, *evidence.outcomes(standings)) == ("A", "won", "lost")
    assert set(rows["log"]) == {"Shop"}


@pytest.mark.notebooks
def test_the_solutions_about_series_and_paths_are_true(of_chapter, monkeypatch):
    says("echo", "it is still counted more than two and a half times at $a = -1$")
    says("where", "expect about a quarter of the paths, and a smaller gain")
    counted, re_nbi = of_chapter("echo", "times_counted"), of_chapter("echo", "re_nbi")
    monkeypatch.setitem(re_nbi.__globals__, "a", -1)
    network = renbi.load("movielens-100k")
    A = network.links.astype(float).tocsc()
    films = of_chapter("echo", "some_films")(A, 25)
    assert np.median([counted(re_nbi, A, film, 3) for film in films]) > 2.5

    few, whole = renbi.splits(renbi.load(network.links[:, ::4])), renbi.splits(network)
    paths = of_chapter("where", "typical_paths")
    assert paths(*few[0]) / paths(*whole[0]) == pytest.approx(1 / 4, abs=0.08)
    methods = {"NBI": renbi.NBI(), "RE-NBI": renbi.RENBI()}
    gains = [gains_of(renbi.compare(methods, parts))["ranking_score"] for parts in (few, whole)]
    assert 0 < gains[0] < gains[1]
