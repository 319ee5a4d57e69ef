"""Recorded results: that they still hold, how they are made, and when they are outdated."""

import os
import shutil
import subprocess
import sys
from unittest import mock

import pandas as pd
import pytest
from notebooks import execute, variables

import renbi
from renbi_book.building.movement import movement
from renbi_book.building.recorder import Source, chapter_of
from renbi_book.inputs import recorded, sources
from renbi_book.inputs.recipes import recipe
from renbi_book.inputs.recorded import Recorded
from renbi_book.inputs.sets import SETS
from renbi_book.inputs.study import Study

# Slow, so `make test-slow` has a few.
SEARCHES = {"equal_budget", "tuned_gains", "future_race", "earlier_race", "filter_race"}
REPEATED = {"netflix-5k5k", "bitcoin-otc"}
MOST_LINKS = 200_000


def rechecks():
    for key, own in SETS.items():
        for name in own.records:
            if name in SEARCHES:
                if key in REPEATED:
                    yield pytest.param(key, name, marks=pytest.mark.slow)
            elif Recorded(key).size["links"] < MOST_LINKS:
                yield key, name
            elif name in ("a_curve", "with_floor"):
                yield pytest.param(key, name, marks=pytest.mark.slow)


@pytest.mark.notebooks
@pytest.mark.parametrize(("key", "name"), list(rechecks()))
def test_the_shown_code_still_gives_what_was_recorded(key, name, sample_file, common):
    path = key if key == "movielens-100k" else sample_file(SETS[key].file)
    source, record = Source(key, str(path)), Recorded(key)
    assert source.parts[0].checksum == record.checksum
    now = source.rows_of(variables(chapter_of(name), common / "log.csv")[name])
    before = record.result(name)
    if "split" in before:  # the others differ only in their seed
        now, before = now.query("split == 0"), before.query("split == 0")
    tolerances = {"rtol": 2e-2, "atol": 1e-3} if name in SEARCHES else {"rtol": 1e-4}
    columns = [
        column for column in before if column not in ("percent", "half_width", "low", "high")
    ]
    pd.testing.assert_frame_equal(
        now.reset_index(drop=True)[columns], before[columns], check_dtype=False, **tolerances
    )


@pytest.mark.notebooks
def test_a_benchmarks_experiment_gets_its_two_parts(medium, tmp_path, common):
    source = Source("gowalla", str(tmp_path))
    with pytest.raises(renbi.RenbiError, match=r"holds train\.txt"):
        source.provenance()
    for name, part in zip(("train", "test"), medium, strict=True):
        lines = (" ".join(map(str, [u, *row])) for u, row in enumerate(part.links.tolil().rows))
        (tmp_path / f"{name}.txt").write_text("\n".join(lines))
    plain = source.rows_of(variables("benchmarks", common / "log.csv")["contest"]).iloc[0]
    train, test = (renbi.load(tmp_path / f"{n}.txt", layout="lists") for n in ("train", "test"))
    assert plain["ndcg"] == pytest.approx(renbi.evaluate(renbi.NBI().fit(train), test, 20).ndcg)


@pytest.mark.notebooks
def test_a_record_says_what_has_outdated_it(caplog, common):
    data = Recorded("netflix-3000")

    def warnings(function):
        caplog.clear()
        pd.testing.assert_frame_equal(data.read_record(function), data.result("additions"))
        return caplog.text

    def additions(network):
        return network

    def my_sums(network):
        return network

    names = variables("nbi", common / "log.csv")
    with mock.patch.object(recorded, "get_ipython", lambda: None):
        assert "they had runs = 5" in warnings(names["additions"])
        with mock.patch.dict(names, runs=5):
            assert warnings(names["additions"]) == ""
        assert "the function, or one that it calls, has changed" in warnings(additions)
    with pytest.raises(renbi.RenbiError, match=r"no record of .* my_sums, only of a_curve"):
        data.read_record(my_sums)
    with pytest.raises(renbi.RenbiError, match="nothing was recorded on 'netflix', only on"):
        Recorded("netflix")


@pytest.mark.notebooks
def test_the_recorder_runs_the_real_chapter_keeps_no_ids_and_says_what_moved(
    shop, tmp_path, monkeypatch
):
    for name in ("book", "data"):
        shutil.copytree(sources.ROOT / name, tmp_path / name)
    shutil.copy(sources.ROOT / "_toc.yml", tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "book"), prepend=os.pathsep)
    chapter = tmp_path / "book/netflix.md"
    text = chapter.read_text("utf-8").replace('"GRM": ', '"Mine": ')

    def record():
        command = [sys.executable, "-m", "renbi_book.building.recorder", "netflix-1001", shop]
        done = subprocess.run([*command, "table"], capture_output=True, text=True)
        return done.stderr

    assert "from other links" in record()
    (tmp_path / "data/recorded/netflix-1001/provenance.json").unlink()
    chapter.write_text(text.replace("samples = ", "1 / 0\nsamples = "), "utf-8")
    said = record()
    assert "netflix-1001 table: it has other rows" in said
    assert "netflix failed: ZeroDivisionError" in said
    chapter.write_text(text, "utf-8")
    assert "netflix-1001 table: unchanged" in record()  # the stopped recording had finished it

    monkeypatch.setattr(recorded, "RECORDED", tmp_path / "data/recorded")
    mine = Recorded("netflix-1001")
    assert mine.checksum == Study(dataset=shop).checksum
    assert mine.provenance["recipes"]["table"]["version"] == renbi.__version__
    assert mine.result("table")["method"].iloc[0] == "Mine"
    assert not any("Łucja" in path.read_text("utf-8") for path in mine.folder.iterdir())


def test_every_record_is_one_that_a_set_lists():
    listed = {f"{key}/{name}.csv" for key, own in SETS.items() for name in own.records}
    stored = {f"{path.parent.name}/{path.name}" for path in recorded.RECORDED.glob("*/*.csv")}
    assert stored == listed


def test_a_move_is_measured_in_the_scores():
    before = pd.DataFrame({"method": ["x", "y"], "score": [0.2, 0], "percent": 0.01, "seconds": 1})
    assert movement(before, before.assign(seconds=9, low=0)) == "unchanged; new columns: low"
    moved = before.assign(score=[0.21, 0], percent=5)
    assert movement(before, moved) == "moved by at most 5% in score"
    assert "other rows" in movement(before, before.assign(method=["y", "x"]))


def test_a_recipe_follows_code_and_constants_but_not_comments_or_spelling():
    def of(constant="2", helper="x + C", a_grid="'0,1'", remark=""):
        lines = [f"C = {constant}", f"a_grid = {a_grid}", f"def g(x): return {helper}"]
        execute("\n".join([*lines, f"def f(x):{remark}", "    return g(x), a_grid"]), names := {})
        return recipe(names["f"])

    assert of() == of(helper="(x+C)", a_grid="[1, 0]", remark='  # why\n    """What."""')
    assert of() not in [of(constant="3"), of(helper="x - C"), of(a_grid="'0'")]
