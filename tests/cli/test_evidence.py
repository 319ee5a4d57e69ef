"""What `evaluate` and `tune` hide, and what they say of it."""

import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

import renbi
from renbi.cli import leads
from renbi.models.parameters import can_go_beyond, searched
from renbi.tuning.trials import Tuned


@pytest.fixture
def log(medium, tmp_path):
    users, items = medium[0].links.nonzero()
    times = np.random.default_rng(0).permutation(len(users))
    table = pd.DataFrame({"user": users, "item": items, "timestamp": times})
    table.to_csv(tmp_path / "log.csv", index=False)
    return tmp_path / "log.csv"


@pytest.mark.parametrize("metric", ["ranking_score", "ndcg"])
def test_tune_leads_with_its_aim_and_ends_with_the_winner(run, log, metric):
    words = ["--method", "ocf", "--method", "grm", "--metric", metric, "--runs", 1, "--length", 5]
    output = run("tune", log, *words)
    assert output.out.split()[:2] == ["method", metric]
    train, probe = renbi.split(renbi.load(log))
    table = renbi.margins({"ocf": renbi.OCF().fit(train), "grm": renbi.GRM().fit(train)}, probe, 5)
    best = table[table["metric"] == metric].nlargest(1, "percent").iloc[0]
    assert output.err.splitlines()[-1] == (
        f"the winner by {metric.replace('_', ' ')} is {best['method']}: it is "
        f"{leads.with_interval(best, best['rival'])}"
        f"{', which could be chance' if best['low'] <= 0 else ''}"
    )


def test_over_several_runs_the_margin_is_that_of_the_means(run, log):
    words = ["--method", "ocf", "--method", "grm", "--metric", "recall", "--length", 5]
    output = run("tune", log, *words, "--runs", 3, "--format", "json")
    second, winner = sorted(json.loads(output.out), key=lambda row: row["recall"])
    margin = winner["recall"] / second["recall"] - 1
    assert f"{winner['method']}: it is {margin:.1%} better than {second['method']}" in output.err
    assert output.err.endswith(" of 3 runs\n")
    assert list(winner)[:3] == ["method", "parameters", "ranking_score"]


def test_equal_methods_have_no_winner_and_one_method_has_no_verdict(run, tmp_path):
    (tmp_path / "log").write_text("user,item\n" + "".join(f"{n // 2},{n}\n" for n in range(40)))
    words = ["tune", tmp_path / "log", "--item-column", "item", "--runs", 1, "--method", "nbi"]
    assert "no winner by ranking score" in run(*words, "--method", "re-nbi").err
    assert "winner" not in run(*words).err


@pytest.mark.parametrize(
    ("model", "name", "expected"),
    [
        (renbi.Recent(decay=0), "decay", False),
        (renbi.Recent(decay=2), "decay", True),
        (renbi.Hybrid(1), "mix", False),
        (renbi.Spectral(p=1.01), "p", False),
        (renbi.RecentPopularity(0.01), "half_life", True),
    ],
)
def test_a_search_that_ends_at_a_limit_has_nothing_beyond_it(model, name, expected):
    assert can_go_beyond(model, name, searched(model)[name]) == expected


@pytest.mark.parametrize(("decay", "warned"), [(0.0, False), (2.0, True)])
def test_such_an_edge_gets_no_warning(run, log, monkeypatch, decay, warned):
    def choosing(train, *_, **__):
        model = renbi.Recent(decay=decay).fit(train)
        return Tuned(model, asdict(model), 0.5, 1, at_edge=("decay",))

    monkeypatch.setattr("renbi.cli.tune.tune", choosing)
    assert ("edge" in run("tune", log, "--method", "recent", "--runs", 1).err) == warned


@pytest.mark.parametrize("by", ["random", "time", "latest"])
def test_the_budget_and_the_probes_share_are_the_librarys(run, log, by):
    words = ["--split", by, "--probe-fraction", 0.3, "--runs", 1, "--format", "json"]
    train, probe = renbi.split(renbi.load(log), 0.3, by=by)
    model = renbi.tune(train, "rp3beta", by=by, trials=2).model
    (row,) = json.loads(run("tune", log, *words, "--method", "rp3beta", "--trials", 2).out)
    assert row["parameters"] == {"beta": model.beta}
    assert model.beta != renbi.tune(train, "rp3beta", by=by).model.beta
    flags = ["--method", "rp3beta", "--beta", model.beta]
    assert json.loads(run("evaluate", log, *words, *flags).out) == [row]
    assert row["ranking_score"] == renbi.evaluate(model, probe).ranking_score


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("tune --trials 0", "--trials must be from 1"),
        ("tune --probe-fraction 1", "--probe-fraction must lie between 0 and 1"),
        ("evaluate --probe-fraction nan", "--probe-fraction must be a finite number"),
    ],
)
def test_bad_values_are_named(run, shop, words, message):
    assert message in run(*words.split(), shop, status=2).err


@pytest.mark.parametrize(("divided", "warned"), [(2, False), (3, True)])
def test_latest_warns_when_it_divides_over_a_tenth_of_the_orders(run, tmp_path, divided, warned):
    rows = [
        f"{user},{(user + step) % 5},{min(step, 1) if user < divided else step}"
        for user in range(20)
        for step in range(3)
    ]
    (tmp_path / "log").write_text("\n".join(["user,item,timestamp", *rows]))
    said = run("evaluate", tmp_path / "log", "--split", "latest", "--method", "grm").err
    assert said.count(f"{divided} of the 20 probe links") == said.count("--split time") == warned


def test_a_method_that_uses_times_is_tuned_by_time_unless_told_otherwise(run, log):
    words = ["tune", log, "--method", "nbi", "--method", "recent-popularity", "--runs", 1]
    usual = run(*words)
    assert "the links are split by time" in usual.err
    assert usual.out == run(*words, "--split", "time").out != run(*words, "--split", "random").out


@pytest.mark.parametrize(
    "words", ["evaluate --split time", "evaluate --probe-fraction 0.2", "tune --probe-fraction 0.2"]
)
def test_two_ways_to_hide_links_are_refused(run, log, words):
    assert "leave one out" in run(*words.split(), log, "--probe", log, status=2).err


def test_a_probe_with_many_new_items_gets_one_notice(run, tmp_path):
    rows = [f"{user},{user % 3},1" for user in range(10)] + ["0,1,2", "1,new,3"]
    (tmp_path / "log").write_text("\n".join(["user,item,timestamp", *rows]))
    said = run("evaluate", tmp_path / "log", "--split", "time", "--probe-fraction", 0.2).err
    assert said.count("1 of the 2 probe links (50%) are to items with no training link") == 1
