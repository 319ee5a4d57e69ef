import json
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import renbi
from renbi.evaluation import METRICS
from renbi.models import METHODS
from renbi_book import record, reruns, sampling, slicing, sources
from renbi_book import recorded as records
from renbi_book.findings import popularitys_share
from renbi_book.recipes import execute, recipe
from renbi_book.recorded import Recorded
from renbi_book.rivals import RecentEASE
from renbi_book.study import Study

SEARCHES = {"equal_budget", "same_information"}  # minutes each, so `make test-slow` has them


def recorded_study(name, sample_file):
    """The data and parameters of a recording, on its first split; the others differ in seed."""
    recorded = Recorded(name)
    path = name if name == "movielens-100k" else sample_file(recorded.provenance["file"])
    study = Study(**recorded.parameters | {"dataset": str(path), "runs": 1})
    assert (study.checksum, study.size) == (recorded.checksum, recorded.size)
    return recorded, study


@pytest.mark.parametrize(
    ("name", "experiment"),
    [
        pytest.param(name, experiment, marks=pytest.mark.slow if experiment in SEARCHES else ())
        for name, plan in record.PLANS.items()
        for experiment in plan.experiments
    ],
)
def test_the_shown_code_still_gives_what_was_recorded(name, experiment, sample_file):
    recorded, study = recorded_study(name, sample_file)
    now, before = (
        reruns.result(experiment, data).query("split == 0") for data in (study, recorded)
    )
    tolerance = 2e-2 if experiment in SEARCHES else 1e-4
    pd.testing.assert_frame_equal(
        now.reset_index(drop=True), before, check_dtype=False, rtol=tolerance
    )


def test_the_choices_recorded_for_released_notebooks_still_give_their_results(sample_file):
    recorded, study = recorded_study("netflix-5k5k", sample_file)
    train, probe = study.split()
    for row in recorded.result("duel").query("split == 0").to_dict("records"):
        model = METHODS[row["method"].lower()](**json.loads(row["parameters"])).fit(train)
        expected = {metric: row[metric] for metric in METRICS}
        assert vars(renbi.evaluate(model, probe)) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("name", [*record.PLANS, *record.BENCHMARKS])
def test_no_record_is_outdated(name):
    data = Recorded(name)
    for experiment in (record.PLANS | record.BENCHMARKS)[name].experiments:
        assert data.changes(reruns.function(experiment, data)) == []


def test_the_two_chapters_that_show_list_curves_show_one_function():
    one, other = (
        slicing.function(chapter, "list_curves", Study().parameters)
        for chapter in ("accuracy", "diversity")
    )
    assert recipe(one) == recipe(other)


def test_a_benchmark_is_recorded_by_its_chapters_code(medium, tmp_path, monkeypatch):
    monkeypatch.setattr(records, "RECORDED", tmp_path)
    with pytest.raises(renbi.RenbiError, match=r"holds train\.txt"):
        record.record("gowalla", str(tmp_path), tmp_path / "mine")
    for name, part in zip(("train", "test"), medium, strict=True):
        lines = (" ".join(map(str, [u, *row])) for u, row in enumerate(part.links.tolil().rows))
        (tmp_path / f"{name}.txt").write_text("\n".join(lines))
    record.record("gowalla", str(tmp_path), tmp_path / "mine")
    train, test = (renbi.load(tmp_path / f"{n}.txt", layout="lists") for n in ("train", "test"))
    plain = Recorded("mine").result("contest").iloc[0]
    assert plain["ndcg"] == pytest.approx(renbi.evaluate(renbi.NBI().fit(train), test, 20).ndcg)


def test_recording_keeps_aggregates_and_provenance_but_no_ids(shop, tmp_path, monkeypatch):
    monkeypatch.setattr(records, "RECORDED", tmp_path)
    record.record("netflix-1001", str(shop), tmp_path / "mine")
    recorded, live = Recorded("mine"), Study(dataset=shop)
    assert (recorded.checksum, recorded.provenance["version"]) == (live.checksum, renbi.__version__)
    pd.testing.assert_frame_equal(*(reruns.result("table", data) for data in (recorded, live)))
    assert not any("Łucja" in path.read_text("utf-8") for path in recorded.folder.iterdir())
    with pytest.raises(renbi.RenbiError, match="another file"):
        record.record("netflix-1001", "movielens-100k", tmp_path / "mine", ["table"])


def test_a_record_says_what_has_outdated_it(caplog):
    data = Recorded("netflix-3000")

    def warnings(function):
        caplog.clear()
        pd.testing.assert_frame_equal(data.read_record(function), data.result("tail_hits"))
        return caplog.text

    def tail_hits(network):
        return network

    def my_hits(network):
        return network

    with mock.patch.object(records, "get_ipython", lambda: None):
        assert warnings(reruns.function("tail_hits", data)) == ""
        assert "they had runs = 5" in warnings(reruns.function("tail_hits", Study(runs=2)))
        assert "the function, or one that it calls, has changed" in warnings(tail_hits)
    with pytest.raises(renbi.RenbiError, match=r"no record of .* my_hits, only of a_curve"):
        data.read_record(my_hits)
    with pytest.raises(renbi.RenbiError, match="nothing was recorded on 'netflix', only on"):
        Recorded("netflix")


def test_a_recipe_follows_code_and_constants_but_not_comments_or_spelling():
    def of(constant="2", helper="x + C", a_grid="'0,1'", remark=""):
        lines = [f"C = {constant}", f"a_grid = {a_grid}", f"def g(x): return {helper}"]
        execute("\n".join([*lines, f"def f(x):{remark}", "    return g(x), a_grid"]), names := {})
        return recipe(names["f"])

    assert of() == of(helper="(x+C)", a_grid="[1, 0]", remark='  # why\n    """What."""')
    assert of() not in [of(constant="3"), of(helper="x - C"), of(a_grid="'0'")]


def test_results_are_shared_only_under_the_same_parameters(shop, tmp_path, monkeypatch):
    (folder := tmp_path / "results").mkdir()
    monkeypatch.setenv(sources.RESULTS_FOLDER, str(folder))
    for parameters, stored in [({}, 1), ({"a": -1}, 1), ({"a_grid": "0"}, 2), ({"seed": 1}, 3)]:
        reruns.result("a_curve", Study(dataset=shop, **parameters))
        assert len(list(folder.iterdir())) == stored


def test_a_large_data_set_is_sampled_within_the_limits_and_keeps_its_times(monkeypatch):
    monkeypatch.setattr(sampling, "COMPACT_LINKS", 5000)
    monkeypatch.setattr(sampling, "COMPACT_ITEMS", 300)
    study = Study()
    sample = sampling.compact(study.network)
    assert 4500 < sample.links.nnz <= 5000
    assert len(sample.items) <= 300
    assert study.compact.label == (
        f"a sample of MovieLens-100K ({len(sample.users)} of its 943 users and 300 of its 1,682 "
        "objects)"
    )
    assert sample.items.equals(study.compact.network.items)
    assert sample.times.tolist() == study.compact.network.times.tolist()
    assert (study.compact.ratings["rating"] >= 3).sum() == sample.links.nnz


def test_a_sample_of_the_objects_alone_is_called_that(monkeypatch):
    monkeypatch.setattr(sampling, "COMPACT_ITEMS", 1500)
    assert Study().compact.label == "a sample of MovieLens-100K (1,500 of its 1,682 objects)"


def test_popularitys_share_is_found_where_it_is_known():
    def share(whole, popularity):
        gains = {"all of W²": whole, "popularity": popularity}
        rows = [(term, a, 0, 1 + a * gain) for term, gain in gains.items() for a in (0, -1)]
        return popularitys_share(
            pd.DataFrame(rows, columns=["term", "a", "split", "ranking_score"])
        )

    shares = [share(0.2, 0.1), share(0.2, 0.3), share(0.2, -0.1), share(0, 0.1)]
    assert shares == ["50%", "all", "none", None]


def test_the_gain_vanishes_on_movielens_future_as_in_the_reference():
    rows = reruns.result("curves_in_time", Study(a_grid="-0.75"))
    means = rows.pivot_table("ranking_score", "probe", "a")
    assert means.loc["future"].tolist() == pytest.approx([0.2512, 0.1934], abs=2e-4)
    assert means.loc["old objects"].tolist() == pytest.approx([0.2432, 0.1823], abs=2e-4)
    assert means.loc["latest"].tolist() == pytest.approx([0.1509, 0.1667], abs=2e-4)
    assert means.loc["control", -0.75] < 0.9 * means.loc["control", 0]


def test_ease_with_the_times_is_ease_between_the_two_weightings(medium):
    train, _ = medium
    plain = renbi.EASE(5.0).fit(train).recommend_all(3)
    pd.testing.assert_frame_equal(RecentEASE(5.0, 0, 0).fit(train).recommend_all(3), plain)

    links = train.links.toarray().astype(float)
    inverse = np.linalg.inv(links.T @ links + 5 * np.eye(len(train.items)))
    weights = np.eye(len(inverse)) - inverse / inverse.diagonal()
    history = train.links.astype(float)
    history.data = 1 / (1 + train.later_links)
    top = RecentEASE(5.0, decay=1, trend=0).fit(train).recommend_all(1)
    top = top[train.user_degrees[top["user"]] > 0]
    assert top["score"].to_numpy() == pytest.approx((history @ weights)[top["user"], top["item"]])


def test_the_plain_reading_of_grm_is_the_librarys():
    study = Study(runs=1)
    (plain,) = reruns.result("grm_readings", study).query("left_in == 0").to_dict("records")
    plain["popularity"] *= len(study.network.users) / 10_000
    (expected,) = renbi.compare({"": renbi.GRM()}, study.parts)[METRICS[1:]].to_numpy()
    assert [plain[metric] for metric in METRICS[1:]] == pytest.approx(expected, rel=1e-5)


def test_the_ratings_chapter_gives_the_reference_errors():
    rows = Study().rows
    columns = np.array([rows.users.codes, rows.items.codes, rows.ratings], int)
    tenth = np.arange(columns.shape[1]) % 10 == 0
    predict = slicing.function("ratings", "predictor", {})(*columns[:, ~tenth], (943, 1682))
    users, items, ratings = columns[:, tenth]
    errors = [np.sqrt(np.mean((predict(users, items, a) - ratings) ** 2)) for a in (0, -0.7)]
    assert errors == pytest.approx([0.976, 0.948], abs=0.002)
