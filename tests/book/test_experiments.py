import json

import numpy as np
import pandas as pd
import pytest

import renbi
from renbi.evaluation import METRICS
from renbi.models import METHODS
from renbi_book import record, reruns, sampling, sources
from renbi_book import study as studies
from renbi_book.study import Recorded, Study

SEARCHES = {"equal_budget", "whole_field"}  # minutes each, so `make test-slow` has them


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
        pytest.param(name, experiment, marks=[pytest.mark.slow] * (experiment in SEARCHES))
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


def test_a_function_shown_twice_gives_the_same_rows(shop):
    """Several chapters read one recording, each beside its own copy of the function."""
    study = Study(dataset=shop, runs=2)
    parameters = study.parameters | {"lengths": study.lengths}
    for chapter, experiment in [
        ("netflix", "a_curve"),
        ("errata", "a_curve"),
        ("diversity", "list_curves"),
    ]:
        own = reruns.definitions(chapter, parameters)[experiment](study.network)
        pd.testing.assert_frame_equal(own, reruns.result(experiment, study))


def test_a_benchmark_is_recorded_by_its_chapters_code(medium, tmp_path, monkeypatch):
    monkeypatch.setattr(studies, "RECORDED", tmp_path)
    with pytest.raises(renbi.RenbiError, match=r"holds train\.txt"):
        record.record_benchmark("gowalla", str(tmp_path), tmp_path / "mine")
    for name, part in zip(("train", "test"), medium, strict=True):
        lines = (" ".join(map(str, [u, *row])) for u, row in enumerate(part.links.tolil().rows))
        (tmp_path / f"{name}.txt").write_text("\n".join(lines))
    record.record_benchmark("gowalla", str(tmp_path), tmp_path / "mine")
    train, test = (renbi.load(tmp_path / f"{n}.txt", layout="lists") for n in ("train", "test"))
    plain = Recorded("mine").result("contest").iloc[0]
    assert plain["ndcg"] == pytest.approx(renbi.evaluate(renbi.NBI().fit(train), test, 20).ndcg)


def test_recording_keeps_aggregates_and_provenance_but_no_ids(shop, tmp_path, monkeypatch):
    monkeypatch.setattr(studies, "RECORDED", tmp_path)
    record.record("netflix-1001", str(shop), tmp_path / "mine")
    recorded, live = Recorded("mine"), Study(dataset=shop)
    assert (recorded.checksum, recorded.provenance["version"]) == (live.checksum, renbi.__version__)
    pd.testing.assert_frame_equal(*(reruns.result("table", data) for data in (recorded, live)))
    assert not any("Łucja" in path.read_text("utf-8") for path in recorded.folder.iterdir())
    with pytest.raises(renbi.RenbiError, match="another file"):
        record.record("netflix-1001", "movielens-100k", tmp_path / "mine", ["table"])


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
    assert "sample of MovieLens-100K" in study.compact.label
    assert sample.times.tolist() == study.compact.network.times.tolist()


def test_the_genre_test_finds_a_planted_effect_and_ignores_popularity():
    member = np.eye(2)[np.random.default_rng(0).integers(0, 2, 100)]
    same, band = member @ member.T, np.eye(10).repeat(10, axis=0)
    popularity = np.repeat(np.arange(1.0, 11), 10)[:, None]
    votes = np.stack([popularity * (1 + same), popularity**2 * (1 + 2 * same)])
    ratios = reruns.definitions("spectrum", {})["shared_over_unshared"](votes, member, band)
    assert ratios == pytest.approx([2, 3, 1.5], rel=1e-4)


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
    predict = reruns.definitions("ratings", {})["predictor"](*columns[:, ~tenth], (943, 1682))
    users, items, ratings = columns[:, tenth]
    errors = [np.sqrt(np.mean((predict(users, items, a) - ratings) ** 2)) for a in (0, -0.7)]
    assert errors == pytest.approx([0.976, 0.948], abs=0.002)
