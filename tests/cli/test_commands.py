import csv
import io
import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import renbi
from renbi.cli import main
from renbi.evaluation import METRICS
from renbi.models import METHODS
from renbi_book import paper

RENBI = [sys.executable, "-m", "renbi"]


@pytest.fixture
def large(tmp_path):
    path = tmp_path / "large.tsv"
    np.savetxt(path, np.random.default_rng(0).integers(0, (20_000, 300), (60_000, 2)), "%d", "\t")
    return path


@pytest.fixture
def dated(shop, tmp_path):
    rows = pd.read_csv(shop, dtype=str, keep_default_na=False)
    rows["date"] = [f"2024-03-{1 + row * 7 % 30:02}" for row in rows.index]
    rows.to_csv(tmp_path / "dated.csv", index=False)
    return tmp_path / "dated.csv"


def test_evaluate_is_within_four_per_cent_of_table_1_but_for_ucf(run):
    results = json.loads(run("evaluate", "movielens-100k", "--format", "json").out)
    assert [row["method"] for row in results] == [name.lower() for name in paper.TABLE_1.index]
    far = [
        (row["method"], metric)
        for row, (_, printed) in zip(results, paper.TABLE_1.iterrows(), strict=True)
        for metric in METRICS
        if abs(row[metric] / printed[metric] - 1) > 0.04
    ]
    assert far == [("ucf", "ranking_score")]
    assert all(row[f"{metric}_sd"] > 0 for row in results for metric in METRICS)


def test_evaluate_with_a_probe_file(run, shop, tmp_path):
    probe = tmp_path / "probe.csv"
    probe.write_text("user,item\n007,true\nnew,tea\n")
    flags = ["--method", "re-nbi", "-a", "-5e-1", "--length", 2, "--format", "json"]
    (row,) = json.loads(run("evaluate", shop, "--probe", probe, *flags).out)
    expected = renbi.evaluate(renbi.RENBI(-0.5).fit(renbi.load(shop)), renbi.load(probe), 2)
    assert row == {"method": "re-nbi", "parameters": {"a": -0.5, "b": 0}, **asdict(expected)}


@pytest.mark.parametrize("method", METHODS)
def test_every_method_runs_through_every_command(run, shop, dated, method):
    shop = dated if METHODS[method].uses_times else shop
    for command in (["evaluate"], ["tune", "--trials", 3]):
        out = run(*command, shop, "--method", method, "--runs", 2, "--format", "json").out
        assert 0 < json.loads(out)[0]["ranking_score"] <= 1
    assert len(json.loads(run("recommend", shop, "--method", method, "--format", "json").out)) == 30


def test_the_probe_cannot_change_what_tune_chooses(run, large, tmp_path):
    chosen = []
    for item in (1, 2):
        probe = tmp_path / "probe.tsv"
        probe.write_text("".join(f"{user}\t{item}\n" for user in np.loadtxt(large, int)[:500, 0]))
        (row,) = json.loads(run("tune", large, "--probe", probe, "--format", "json").out)
        chosen.append(row)
    assert chosen[0]["parameters"] == chosen[1]["parameters"]
    assert chosen[0]["ranking_score"] != chosen[1]["ranking_score"]


def test_a_new_method_is_one_class(run, toy):
    assert renbi.Toy is toy
    output = run("tune", "movielens-100k", "--method", "toy", "--runs", 1)
    assert "damping = 0.2 is at the edge of the search (0 to 0.2)" in output.err
    lists = run("recommend", "movielens-100k", "--method", "toy", "--user", 1, "--explain").out
    flags = ["--method", "rp3beta", "--beta", 0.1, "--user", 1, "--explain"]
    assert lists == run("recommend", "movielens-100k", *flags).out


def test_a_method_in_a_new_file_needs_no_other_edit(tmp_path):
    package = Path(renbi.__file__).parent
    shutil.copytree(package, tmp_path / "renbi", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "renbi" / "models" / "added.py").write_text(
        "from renbi.models.nbi import NBI\n"
        "class Added(NBI, label='Added', name='added-nbi'): pass\n"
    )
    program = (
        "import renbi.cli; print(renbi.Added().name); "
        "renbi.cli.main(['tune', 'missing.csv', '--method', 'added-nbi']); "
        "renbi.cli.main(['tune', '--help'])"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert done.stdout.count(b"added-nbi") == 2
    assert b"missing.csv" in done.stderr  # it got past the method


@pytest.mark.parametrize("command", ["recommend", "evaluate", "tune"])
def test_help_lists_every_method(capsys, toy, command):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    listed = capsys.readouterr().out.partition("methods:")[2]
    assert listed.replace(",", " ").split() == list(METHODS)


def test_a_probe_file_shares_the_threshold_if_it_has_ratings(run, tmp_path):
    files = {"source": "a,x,5\nb,x,4\nb,y,5\na,z,1", "rated": "a,y,4\nb,z,2", "plain": "a,y"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    flags = ["--min-rating", 3, "--method", "grm", "--format", "json"]
    for probe in ("rated", "plain"):
        out = run("evaluate", tmp_path / "source", "--probe", tmp_path / probe, *flags).out
        assert json.loads(out)[0]["ranking_score"] == 1 / 2


def test_the_flags_that_tune_prints_work_in_recommend(run, shop):
    flags = run("tune", shop, "--method", "spectral", "--runs", 1).err.rpartition("recommend: ")[2]
    assert flags.count("-p ") == 5
    assert "score" in run("recommend", shop, *flags.split()).out


def test_tuning_for_lists_prints_flags_that_give_its_choice(run, dated):
    words = ["--metric", "ndcg", "--length", 2, "--split", "latest", "--runs", 1]
    output = run("tune", dated, "--method", "spectral", *words, "--format", "json")
    flags = output.err.rpartition("recommend: ")[2].split()
    assert run("evaluate", dated, *flags, *words[2:], "--format", "json").out == output.out


@pytest.mark.parametrize("by", ["time", "latest"])
def test_a_split_by_time_is_the_librarys_and_new_measures_come_last(run, dated, shop, by):
    words = ["--method", "recent", "--split", by, "--length", 2, "--runs", 2]
    (row,) = json.loads(run("evaluate", dated, *words, "--format", "json").out)
    rows = renbi.compare({"": renbi.Recent()}, renbi.splits(renbi.load(dated), 2, by=by), 2)
    assert row["ndcg"] == rows["ndcg"].mean()
    (row,) = json.loads(run("tune", dated, *words, "--format", "json").out)
    assert list(row)[-7:-3] == ["parameters_by_run", "recall", "ndcg", "coverage"]
    assert "ndcg" in run("evaluate", dated, *words).out
    assert "usable time" in run("evaluate", shop, "--split", by, status=2).err


@pytest.fixture
def few_links(tmp_path):
    """Ann's three links allow two splits by "latest", and the others' allow one."""
    rows = [
        "ann,tea,1",
        "ann,jam,4",
        "ann,oats,7",
        "bob,oats,2",
        "bob,tea,5",
        "cy,jam,3",
        "cy,oats,6",
    ]
    (tmp_path / "few.csv").write_text("\n".join(["user,item,timestamp", *rows]))
    return tmp_path / "few.csv"


@pytest.mark.parametrize(("command", "possible"), [("evaluate", 2), ("tune", 1)])
def test_only_the_possible_runs_are_done(run, few_links, command, possible):
    words = [command, few_links, "--split", "latest", "--method", "re-nbi", "--format", "json"]
    usual = run(*words)
    exact = run(*words, "--runs", possible)
    assert usual.out == exact.out
    assert f"only {possible} of 5 runs" in usual.err
    assert "runs can be done" not in exact.err
    refusal = run(*words, "--runs", possible + 1, status=2).err
    assert f"give --runs {possible}," in refusal
    assert "on validation" not in refusal


def test_runs_end_where_the_past_has_no_order_for_a_method_that_needs_one(run, tmp_path):
    path = tmp_path / "days.csv"
    rows = [f"{user},{user + day},{day}" for user in range(3) for day in (1, 2, 3)]
    path.write_text("\n".join(["user,item,timestamp", *rows]))
    words = [path, "--split", "latest", "--method"]
    assert "only 2 of 5" in run("evaluate", *words, "nbi").err
    assert "only 1 of 5" in run("evaluate", *words, "recent").err
    assert "too little past to split off validation" in run("tune", *words, "recent", status=2).err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_filters_come_from_files(run, dated, tmp_path, encoding):
    only, exclude = tmp_path / "only", tmp_path / "exclude"
    only.write_text('"茶"\r\n 7 \n\ntrue\ngone\n', encoding)
    exclude.write_text("true\nsold out", encoding)
    words = ["recommend", dated, "--only", only, "--exclude", exclude, "--method", "recent"]
    output = run(*words, "--explain", "--format", "json")
    rows = json.loads(output.out)
    assert {row["item"] for row in rows} == {"茶", "7"}
    for row in rows:
        assert sum(part["contribution"] for part in row["because"]) == pytest.approx(row["score"])
    assert output.err.count("unknown ids in the filter: 'gone', 'sold out'") == 1
    assert "would overwrite" in run(*words, "--output", only, status=2).err
    only.write_bytes(b"caf\xe9")
    assert "is not all utf-8 text" in run(*words, status=2).err


def test_json_is_exact_and_csv_is_inert(run, shop):
    exact = json.loads(run("recommend", shop, "--format", "json").out)
    assert exact == renbi.NBI().fit(renbi.load(shop)).recommend_all().to_dict("records")
    header, *rows = csv.reader(io.StringIO(run("recommend", shop, "--format", "csv").out))
    assert header == ["user", "rank", "item", "score"]
    assert {row[0] for row in rows} == {"007", "NA", "'=cmd()", "Łucja", "<b>bo</b>", "$x$"}
    assert "'@sum" in {row[2] for row in rows}
    assert [float(row[3]) for row in rows] == [record["score"] for record in exact]


def test_the_terminal_gets_no_control_characters(run, tmp_path):
    path = tmp_path / "escapes.csv"
    path.write_text("user,item\na,x\nb,x\nb,y\x1b[2Jz\n")
    out = run("recommend", path, "--explain").out
    assert "\x1b" not in out
    assert "y\\x1b[2Jz" in out


def test_explanations_add_up_for_members_and_newcomers(run, shop):
    flags = ["--user", "007", "--liked", "tea", "--liked", "7", "--explain", "--format", "json"]
    rows = json.loads(run("recommend", shop, "-n", 2, "--method", "ucf", *flags).out)
    assert [row["user"] for row in rows] == ["007", "007", "", ""]
    for row in rows:
        assert sum(part["contribution"] for part in row["because"]) == pytest.approx(row["score"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("recommend --user 7", "unknown user '7'"),
        ("recommend --user 007 --liked cake", "unknown item 'cake'"),
        ("recommend --only no-such.txt", "cannot read no-such.txt"),
        ("recommend --method recent", "recent needs a usable time"),
        ("recommend -n 0", "-n must be"),
        ("recommend --method renbi", "did you mean re-nbi"),
        ("recommend --method nbi -a 1", "no parameter of nbi"),
        ("recommend -a nan", "finite"),
        ("recommend -a much", "must be a number"),
        ("recommend --method grm --explain", "cannot explain"),
        ("evaluate --runs 0", "--runs must be"),
        ("evaluate --seed -1", "--seed must be"),
        ("evaluate --probe missing.csv", "missing.csv"),
        ("recommend --output lists.xlsx", "cannot write .xlsx"),
        ("tune --length 0", "--length must be"),
        ("tune --output no/such/folder.csv", "cannot write"),
    ],
)
def test_bad_input_is_named_and_gives_no_output(run, shop, words, message):
    output = run(*words.split(), shop, status=2)
    assert message in output.err
    assert output.out == ""


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
def test_output_never_overwrites_an_input(run, shop, tmp_path):
    before, alias = shop.read_bytes(), tmp_path / "alias.csv"
    alias.symlink_to(shop)
    for words in (["recommend", shop], ["evaluate", "movielens-100k", "--probe", shop]):
        for target in (shop, alias):
            assert "overwrite the input" in run(*words, "--output", target, status=2).err
    with shop.open() as stdin:
        done = subprocess.run([*RENBI, "recommend", "-", "--output", shop], stdin=stdin)
    assert done.returncode == 2
    assert shop.read_bytes() == before


@pytest.mark.parametrize("name", ["ratings.dat", "movies.dat"])
def test_output_never_overwrites_a_file_read_beside_the_source(run, tmp_path, name):
    (tmp_path / "ratings.dat").write_text("1::1::5::9\n2::1::4::9\n2::2::4::9\n")
    (tmp_path / "movies.dat").write_text("1::One (1990)::Drama\n2::Two (1991)::Drama\n")
    for source in (tmp_path, tmp_path / "ratings.dat"):
        error = run("recommend", source, "--output", tmp_path / name, status=2).err
        assert "overwrite the input" in error
    for _ in range(2):
        run("recommend", tmp_path, "--output", tmp_path / "lists.json")


def test_a_failed_run_leaves_the_old_output(run, shop, tmp_path):
    target = tmp_path / "lists.json"
    run("recommend", shop, "--output", target)
    run("recommend", shop, "--user", "nobody", "--output", target, status=2)
    assert len(json.loads(target.read_text())) == 30
    assert set(tmp_path.iterdir()) == {shop, target}


@pytest.mark.parametrize("ending", ["closed pipe", "interrupt"])
def test_a_long_run_streams_and_ends_quietly(large, ending):
    command = [*RENBI, "recommend", large, "--method", "nbi", "-n", "100", "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"user,rank")
        if ending == "interrupt":
            process.send_signal(signal.SIGTERM)
            process.stdout.read()
        process.stdout.close()
        errors = process.stderr.read()
    assert process.returncode == (130 if ending == "interrupt" else 0)
    assert b"Traceback" not in errors
    assert b"pipe" not in errors


def test_an_interrupt_that_a_library_swallows_still_stops_the_run(run, large, monkeypatch):
    swallowed = []

    def swallowing(column, spell):
        swallowed.append(column.name)
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)
        return pa.array(map(spell, column))

    monkeypatch.setattr("renbi.cli.output._spelled", swallowing)
    target = large.with_name("lists.csv")
    words = ["recommend", large, "--method", "nbi", "--output", target]
    assert "interrupted" in run(*words, status=130).err
    assert swallowed.count("user") == 1  # it stopped at the next block
    assert not target.exists()


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "renbi", "--help"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "recommend" in done.stdout
    assert "numpy" not in done.stderr
