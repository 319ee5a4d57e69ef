"""Parquet, names that promise another format, and streams and files that cannot be written."""

import csv
import errno
import io
import json
import sys
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from renbi.cli import main
from renbi.cli.destination import destination
from renbi.cli.output import write_frames
from renbi.runtime.text import inert


@pytest.mark.parametrize("flags", ["recommend --user =cmd() --liked tea", "recommend"])
def test_parquet_holds_what_json_holds(run, shop, tmp_path, flags):
    run(*flags.split(), shop, "--output", tmp_path / "lists.parquet")
    expected = json.loads(run(*flags.split(), shop, "--format", "json").out)
    assert pd.read_parquet(tmp_path / "lists.parquet").to_dict("records") == expected


def test_parquet_after_an_empty_part(run, tmp_path):
    (tmp_path / "log").write_text("user,item,title\n1,1,Tea\n1,2,Jam\n2,1,Tea\n")
    target = tmp_path / "lists.PARQUET"
    run("recommend", tmp_path / "log", "--user", 1, "--liked", 1, "--explain", "--output", target)
    (row,) = pd.read_parquet(target).to_dict("records")
    assert (row["user"], row["item"], row["title"], row["because"][:3]) == ("", "2", "Jam", "Tea")


def test_measures_as_parquet(run, shop, tmp_path):
    words = ["evaluate", shop, "--method", "re-nbi"]
    run(*words, "--output", tmp_path / "out.parquet")
    (expected,) = json.loads(run(*words, "--format", "json").out)
    (row,) = pd.read_parquet(tmp_path / "out.parquet").to_dict("records")
    assert row == expected | {"parameters": "a=-0.75 b=0.0"}


@pytest.mark.parametrize(
    "words",
    ["x.feather", "x.xlsx --format csv", "x.csv.gz --format csv", "x.parquet --format json"],
)
def test_text_never_goes_under_a_binary_name(run, shop, tmp_path, words):
    name, *flags = words.split()
    said = run("recommend", shop, "--output", tmp_path / name, *flags, status=2).err
    assert Path(name).suffix in said
    assert list(tmp_path.iterdir()) == [shop]


def test_a_result_is_kept_if_its_target_is_locked(run, shop, tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    target = tmp_path / "lists.json"
    target.write_text("old")
    monkeypatch.setattr(Path, "replace", locked)
    said = run("recommend", shop, "--output", target, status=2).err
    kept = Path(said.rpartition("The finished result is in ")[2].strip())
    assert kept.suffix == ".json"
    assert len(json.loads(kept.read_text())) == 30
    assert target.read_text() == "old"


@pytest.mark.parametrize("platform", ["win32", "linux"])
def test_an_invalid_argument_is_a_closed_pipe_on_windows_alone(monkeypatch, platform):
    class Closed(io.StringIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    monkeypatch.setattr(sys, "platform", platform)
    with pytest.raises(OSError) as caught, destination(None, []) as stream:
        stream.write("user")
    assert isinstance(caught.value, BrokenPipeError) == (platform == "win32")


def test_without_standard_output_a_file_is_needed(run, shop, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stdin", None)
        assert "--output" in run("recommend", shop, status=2).err
        run("recommend", shop, "--output", tmp_path / "lists.csv")
        said = run("recommend", "-", "--output", tmp_path / "lists.csv", status=2).err
    assert "nothing is piped in" in said


def test_without_standard_error_no_message_lands_among_the_results(capsys, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", None)
        assert main(["recommend", "no-such.csv"]) == 2
    assert capsys.readouterr().out == ""


CELLS = st.tuples(st.text('a=,"\r\né ', min_size=1), st.integers(-9, 9), st.floats(allow_nan=False))


@given(st.lists(st.lists(CELLS, max_size=3), min_size=1, max_size=3))
def test_text_formats_read_back_exactly(parts):
    frames = [pd.DataFrame(part, columns=["item", "rank", "score"]) for part in parts]
    rows = [row for part in parts for row in part]
    write_frames(frames, "json", as_json := io.StringIO())
    assert repr([tuple(row.values()) for row in json.loads(as_json.getvalue())]) == repr(rows)
    write_frames(frames, "csv", as_csv := io.StringIO(newline=""))
    _, *lines = csv.reader(io.StringIO(as_csv.getvalue(), newline=""))
    found = [(item, int(rank), float(score)) for item, rank, score in lines]
    assert found == [(inert(item), rank, score) for item, rank, score in rows]
