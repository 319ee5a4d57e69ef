"""What each release offered still works, and gives what it gave."""

import json
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

import jupytext
import papermill
import program
import program_1e8581f
import program_6cb5c27
import program_173af10
import program_33482e1
import pytest
import reader

import renbi

HERE = Path(__file__).parent
# Checks that could not fail: our Fig. 1 comes from Eq. (1), and we chose LDA's settings to match.
WITHDRAWN = {
    "Entries of Eq. (1) that our Fig. 1 gives on log.csv",
    "LDA's ranking score on log.csv",
}
# An optimiser's path follows the last digits of BLAS, so a release itself ends this far from its
# frozen results on another processor.
BY_PROCESSOR = 2e-2
# By a program's result, or by a notebook and its variable. The first pattern that fits counts.
TOLERANCES = {
    "*IALS*": 1e-3,  # it learns in single precision
    "tune spectral": BY_PROCESSOR,
    "tune LOG --method recent-spectral*": 5e-2,  # here one more hit is 4% of the precision
    "comparison.md: *": BY_PROCESSOR,
    "conclusion.md: *": BY_PROCESSOR,
    "spectral.md: *": BY_PROCESSOR,
    "time.md: *": BY_PROCESSOR,
    "index.md: race": BY_PROCESSOR,
    "your-data.md: lists": BY_PROCESSOR,
    "*.md: *": 1e-6,
    "*": 1e-8,
}
PROGRAMS = {
    "97fae3a": program,
    "173af10": program_173af10,
    "33482e1": program_33482e1,
    "6cb5c27": program_6cb5c27,
    "1e8581f": program_1e8581f,
}


def frozen(release, name):
    return json.loads((HERE / release / f"{name}.json").read_text("utf-8"))


def tolerance_of(name):
    return next(own for pattern, own in TOLERANCES.items() if fnmatchcase(name, pattern))


def assert_same(now, before, tolerance):
    """Equal, except that new keys may follow the released ones."""
    if isinstance(before, dict):
        # `margins` ends with these two, so they come before any column that a notebook adds.
        keys = [key for key in now if key in before or key not in ("low", "high")]
        assert keys[: len(before)] == list(before)
        for key in before:
            assert_same(now[key], before[key], tolerance)
    elif isinstance(before, list):
        for pair in zip(now, before, strict=True):
            assert_same(*pair, tolerance)
    elif isinstance(before, float):
        assert now == pytest.approx(before, rel=tolerance, abs=1e-12)
    else:
        assert now == before


@cache
def results(release):
    return PROGRAMS[release].results()


@pytest.mark.parametrize(
    ("release", "name"), [(own, name) for own in PROGRAMS for name in frozen(own, "results")]
)
def test_a_released_program_gives_its_results(release, name):
    now, before = results(release)[name], frozen(release, "results")[name]
    if name == "tune recent":
        (*now, trials), (*before, trials_before) = now, before
        assert trials == pytest.approx(trials_before, abs=3)  # the different ones among 30
    assert_same(now, before, tolerance_of(name))


@pytest.fixture
def folder(common, kept_chapters):
    return common


@pytest.mark.notebooks
@pytest.mark.parametrize("path", reader.notebooks("97fae3a"), ids=lambda path: path.stem)
def test_a_notebook_of_97fae3a_says_what_it_said(path, folder):
    assert reader.sentences(path, folder) == frozen("97fae3a", "sentences")[path.stem]


@pytest.mark.notebooks
@pytest.mark.parametrize(
    "path",
    [path for release in list(PROGRAMS)[1:] for path in reader.notebooks(release)],
    ids=lambda path: f"{path.parent.name}-{path.stem}",
)
def test_a_later_notebook_keeps_its_values(path, folder):
    now, before = reader.values(path, folder), frozen(path.parent.name, "values")[path.stem]
    if "found" in before:
        kept = {name: own for name, own in before["found"].items() if name not in WITHDRAWN}
        before["found"], now["found"] = kept, {name: now["found"][name] for name in kept}
    assert list(now)[: len(before)] == list(before)
    for variable in before:
        assert_same(now[variable], before[variable], tolerance_of(f"{path.name}: {variable}"))


@pytest.mark.notebooks
def test_the_released_table_1_runs_in_papermill(tmp_path):
    jupytext.write(jupytext.read(HERE / "97fae3a/table1.md"), tmp_path / "table1.ipynb")
    done = papermill.execute_notebook(
        tmp_path / "table1.ipynb", None, {"a": -0.6, "runs": 1}, progress_bar=False
    )
    said = {
        output.metadata.scrapbook.name: output.data[reader.GLUED]
        for cell in done.cells
        for output in cell.outputs
        if reader.GLUED in output.get("data", {})
    }
    assert said["re_nbi"] == "'0.088'"


def test_the_filters_search_on_movielens_ends_where_it_did():
    """Its path turns on near ties, so it notices changes that the small log cannot."""
    tuned = renbi.tune(renbi.split(renbi.load("movielens-100k"))[0], "spectral")
    chosen = [tuned.parameters[name] for name in ("p", "s", "beta", "gamma", "tau")]
    assert chosen == [1.958, 341, 0.328, -0.46, 0.237]
