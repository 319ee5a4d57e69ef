import json

import jupytext
import numpy as np
import pandas as pd
import pytest

import renbi
from renbi.book import anatomy, claims, experiments, record, sources
from renbi.book import study as studies
from renbi.book.study import Recorded, Study
from renbi.evaluation import METRICS
from renbi.models import METHODS


@pytest.mark.parametrize("name", record.PLANS)
def test_the_code_still_gives_what_was_recorded(name, sample_file):
    """On the first split; the others differ only in their seed."""
    recorded = Recorded(name)
    path = sample_file(recorded.provenance["file"])
    study = Study(**recorded.parameters | {"dataset": str(path), "runs": 1})
    assert (study.checksum, study.size) == (recorded.checksum, recorded.size)
    for experiment in record.PLANS[name].experiments:
        before = experiment(recorded).query("seed == 0")
        if experiment is experiments.duel:  # at the recorded choices: the search takes minutes
            train, probe = study.split()
            for row in before.to_dict("records"):
                model = METHODS[row["method"].lower()](**json.loads(row["parameters"])).fit(train)
                expected = {metric: row[metric] for metric in METRICS}
                assert vars(renbi.evaluate(model, probe)) == pytest.approx(expected, rel=2e-3)
            continue
        if experiment is experiments.table_at_optimum:
            a = experiments.best(experiments.a_curve(recorded), "a")
            now = experiments._table(
                study, a, experiments.best(experiments.beta_curve(recorded), "beta")
            )
        else:
            now = experiment(study)
        pd.testing.assert_frame_equal(now, before, check_dtype=False, rtol=1e-4)


def test_recording_keeps_aggregates_and_provenance_but_no_ids(shop, tmp_path, monkeypatch):
    monkeypatch.setattr(studies, "RECORDED", tmp_path)
    record.record("netflix-5k5k", str(shop), tmp_path / "mine")
    recorded, live = Recorded("mine"), Study(dataset=shop)
    assert (recorded.checksum, recorded.provenance["version"]) == (live.checksum, renbi.__version__)
    pd.testing.assert_frame_equal(
        experiments.list_curves(recorded), experiments.list_curves(live), check_dtype=False
    )
    assert not any("Łucja" in path.read_text("utf-8") for path in recorded.folder.iterdir())


def test_results_are_shared_only_under_the_same_parameters(shop, tmp_path, monkeypatch):
    (folder := tmp_path / "results").mkdir()
    monkeypatch.setenv(sources.RESULTS_FOLDER, str(folder))
    for parameters, stored in [({}, 1), ({"a_grid": "0"}, 1), ({"a": -1}, 2), ({"seed": 1}, 3)]:
        experiments.table(Study(dataset=shop, **parameters))
        assert len(list(folder.iterdir())) == stored


def test_recall_ndcg_and_coverage_by_hand():
    train = renbi.load(np.array([[1, 0, 0, 0], [1, 1, 0, 0], [1, 1, 1, 0]]))
    probe = renbi.load(np.array([[0, 0, 1, 1], [0, 0, 1, 0], [0, 0, 0, 0]]))
    found = experiments._timed(renbi.GRM(), train, probe, 2)  # lists: [1, 2], [2, 3], [3]
    second = 1 / np.log2(3)
    assert found["recall"] == pytest.approx((1 / 2 + 1) / 2)
    assert found["ndcg"] == pytest.approx((second / (1 + second) + 1) / 2)
    assert found["coverage"] == 3 / 4


def test_a_split_by_time_never_lets_the_future_in():
    study = Study()
    rows = study.rows
    when = pd.Series(rows.times, [np.asarray(rows.users), np.asarray(rows.items)])

    def times(network):
        users, items = network.links.nonzero()
        return when.loc[list(zip(network.users[users], network.items[items], strict=True))]

    train, probe, fitting, validation = study.by_time()
    assert times(fitting).max() < times(validation).min()
    assert times(validation).max() <= times(train).max() < times(probe).min()
    assert train.user_degrees[probe.user_degrees > 0].all()


def test_a_large_data_set_is_sampled_within_the_limits(monkeypatch):
    monkeypatch.setattr(studies, "COMPACT_LINKS", 5000)
    monkeypatch.setattr(studies, "COMPACT_ITEMS", 300)
    sample = Study().compact
    assert 4500 < sample.size["links"] <= 5000
    assert sample.size["objects"] <= 300
    assert "sample of MovieLens-100K" in sample.label


def test_row_order_does_not_change_the_sample(shop, monkeypatch):
    monkeypatch.setattr(studies, "COMPACT_ITEMS", 5)
    reverse = shop.with_name("reverse.csv")
    pd.read_csv(shop, dtype=str, keep_default_na=False)[::-1].to_csv(reverse, index=False)
    one, other = (Study(dataset=path).compact.network for path in (shop, reverse))
    assert list(one.items) == list(other.items)
    assert (one.links != other.links).nnz == 0


def test_the_genre_test_finds_a_planted_effect_and_ignores_popularity():
    member = np.eye(2)[np.random.default_rng(0).integers(0, 2, 100)]
    same, popularity = member @ member.T, np.repeat(np.arange(1.0, 11), 10)[:, None]
    votes = np.stack([popularity * (1 + same), popularity**2 * (1 + 2 * same)])
    assert anatomy.genre_ratios(votes, [member])[0] == pytest.approx([2, 3, 1.5], rel=1e-4)


def test_the_ratings_chapter_gives_the_reference_errors():
    notebook = jupytext.read(sources.ROOT / "book/ratings.md")
    (cell,) = (cell for cell in notebook.cells if cell.source.startswith("def predictor"))
    exec("import numpy as np\nfrom scipy.sparse import csr_array\n" + cell.source, names := {})
    rows = Study().rows
    columns = np.array([rows.users.codes, rows.items.codes, rows.ratings], int)
    tenth = np.arange(columns.shape[1]) % 10 == 0
    predict = names["predictor"](*columns[:, ~tenth], (943, 1682))
    users, items, ratings = columns[:, tenth]
    errors = [np.sqrt(np.mean((predict(users, items, a) - ratings) ** 2)) for a in (0, -0.7)]
    assert errors == pytest.approx([0.976, 0.948], abs=0.002)


def test_each_rule_can_pass_and_fail():
    values = pd.Series([0.99, 1.01])
    assert [claims._measured("", printed, values).holds for printed in (1.04, 1.05)] == [
        True,
        False,
    ]
    assert [claims._gain("", g, values, 0.8 * values).holds for g in (21, 23)] == [True, False]
    assert [claims._direction("", values > x).holds for x in (0, 1)] == [True, False]
    curve = pd.DataFrame({"a": [-0.8, -0.7, 0], "ranking_score": [2, 1, 3], "seed": 0})
    assert [claims._optimum("", a, curve, "a").holds for a in (-0.8, -0.85)] == [True, False]


def test_other_data_gets_no_verdict(shop):
    assert set(claims.verdicts(Study(dataset=shop, runs=1))["Verdict"]) == {claims.NOT_TESTABLE}


def test_the_netflix_parameter_computes_live_from_prize_files(tmp_path):
    stars = np.random.default_rng(0).integers(1, 6, (12, 9))
    lines = []
    for movie, ratings in enumerate(stars.T, 1):
        lines += [f"{movie}:", *(f"{user},{r},2005-01-01" for user, r in enumerate(ratings, 1))]
    (tmp_path / "combined_data_1.txt").write_text("\n".join(lines) + "\n")
    sample = Study(netflix=tmp_path, runs=2).netflix
    assert sample.size == {"users": 12, "objects": 9, "links": (stars >= 3).sum()}
    assert set(experiments.table_at_optimum(sample)["seed"]) == {0, 1}
    assert "recorded" not in sample.label
