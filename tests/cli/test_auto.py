"""`renbi recommend --method auto`, on synthetic logs."""

import json
import re
import shlex
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

import renbi
from renbi.cli import auto
from renbi.cli.leads import Lead
from renbi.tuning import trials


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    monkeypatch.setattr(trials, "TRIALS_PER_PARAMETER", 2)
    monkeypatch.setattr(trials, "_TRIALS_WITH_RERANKING", 2)


@pytest.fixture
def log():
    """Each of 200 users collects 7 of the 15 items of one of four tastes."""
    random = np.random.default_rng(0)
    rows = [
        (f"u{user}", f"i{user % 4 * 15 + item}")
        for user in range(200)
        for item in random.choice(15, 7, replace=False)
    ]
    return pd.DataFrame(rows, columns=["user", "item"]).assign(timestamp=random.permutation(1400))


@pytest.fixture
def recommend(run, tmp_path):
    def call(log, *flags, method=("--method", "auto"), status=0):
        log.to_csv(tmp_path / "log $(x).csv", index=False)
        return run("recommend", tmp_path / "log $(x).csv", *method, *flags, status=status)

    return call


def printed_flags(report):
    (flags,) = re.findall(r"to repeat these lists .*use: (.*)", report)
    assert shlex.join(flags.split()) == flags  # nothing in them needs quotes
    return flags.split()


def with_fixed_margins(monkeypatch, half_width=10, **scores):
    """Let the test give these scores, and every lead this half-width."""
    scores.setdefault("in hindsight", scores.get("grm", scores.get("recent-popularity")))
    rows = [
        (method, rival, "ndcg", ours, 100 * (ours / theirs - 1), half_width)
        for method, ours in scores.items()
        for rival, theirs in scores.items()
        if method != rival
    ]
    columns = ["method", "rival", "metric", "score", "percent", "half_width"]
    monkeypatch.setattr(auto, "margins", lambda *_: pd.DataFrame(rows, columns=columns))


@pytest.mark.parametrize(
    ("by", "method", "rival"),
    [("time", "recent-spectral", "recent-popularity"), ("random", "spectral", "grm")],
)
def test_the_report_and_the_lists_are_those_of_the_librarys_own_steps(
    recommend, log, by, method, rival
):
    log = log if by == "time" else log.drop(columns="timestamp")
    output = recommend(log, "-n", 3, "--format", "json")

    def tuned(network, name):
        return renbi.tune(network, name, "ndcg", 10, by).model

    network = renbi.load(log)
    train, probe = renbi.split(network, by=by)
    table = renbi.margins({name: tuned(train, name) for name in (method, rival)}, probe, 10)
    lead, doubt = table.loc[2, ["percent", "half_width"]]
    assert table.loc[2, ["method", "metric"]].tolist() == [method, "ndcg"]
    assert f"the {probe.links.nnz} hidden links of {table['users'][0]} users" in output.err
    assert f"by nDCG at 10, {method} was {lead:.1f}% better than the" in output.err
    assert f"(95% interval: {lead - doubt:+.1f}% to {lead + doubt:+.1f}%)" in output.err
    assert "may do as well" not in output.err
    assert "repeat a link" not in output.err
    assert json.loads(output.out) == tuned(network, method).recommend_all(3).to_dict("records")


@pytest.mark.parametrize("columns", [["user", "item"], ["user", "item", "timestamp"]])
def test_the_printed_flags_and_a_second_run_repeat_the_lists(recommend, log, tmp_path, columns):
    (tmp_path / "gone").write_text("i1\ni2\n")
    flags = ["--user", "u4", "--liked", "i3", "--exclude", tmp_path / "gone", "--explain"]
    flags += ["--format", "json"]
    first = recommend(log[columns], *flags)
    assert recommend(log[columns], *flags, method=printed_flags(first.err)).out == first.out
    assert recommend(log[columns][::-1], *flags).out == first.out
    rows = json.loads(first.out)
    assert {row["user"] for row in rows} == {"u4", ""}
    assert not {row["item"] for row in rows} & {"i1", "i2"}


def test_the_hidden_links_cannot_change_the_models_that_are_tested(log, monkeypatch):
    tested = []

    def spying(models, probe, length):
        tested.append({name: asdict(model) for name, model in models.items()})
        for model in models.values():
            assert not model.scoring.network.links.multiply(probe.links).nnz
        return renbi.margins(models, probe, length)

    monkeypatch.setattr(auto, "margins", spying)
    other = log.copy()
    late = other["timestamp"] >= 1260
    other.loc[late, "item"] = [f"i{(int(item[1:]) + 15) % 60}" for item in other["item"][late]]
    served = [asdict(auto.choose(renbi.load(each), 10, None)) for each in (log, other)]
    # This one is meant to see them. It gives no figure, and can only add a warning.
    assert tested[0].pop("in hindsight") != tested[1].pop("in hindsight")
    assert tested[0] == tested[1]
    assert served[0] != served[1]


@pytest.mark.parametrize(
    ("grm", "nbi", "served", "words"),
    [
        (0.5, 1.05, "spectral", "it serves spectral, tuned again"),
        (1.05, 0.5, "spectral", "spectral did not clearly beat the best-sellers"),
        (1.3, 1.2, "grm", "spectral could not beat the best-sellers"),
        (0.6, 1.2, "nbi", "clearly better than spectral, and 100.0% better than the best-sellers"),
        (1.2, 1.25, "nbi", "nbi did not clearly beat the best-sellers"),
    ],
)
def test_only_a_clearly_better_rival_is_served(
    recommend, log, monkeypatch, grm, nbi, served, words
):
    with_fixed_margins(monkeypatch, spectral=1, grm=grm, nbi=nbi)
    report = recommend(log, "--time-column", "none", "--user", "u0").err
    assert printed_flags(report)[1] == served
    assert words in report


@pytest.mark.parametrize(("luckiest", "is_doubted"), [(1.5, True), (1.1, False)])
def test_a_lead_must_hold_against_the_best_half_life_in_hindsight(
    recommend, log, monkeypatch, luckiest, is_doubted
):
    scores = {"recent-spectral": 1.4, "recent-popularity": 1, "nbi": 0.5, "in hindsight": luckiest}
    with_fixed_margins(monkeypatch, **scores)
    report = recommend(log, "--user", "u0").err
    assert "40.0% better than the recent best-sellers" in report
    assert "it serves recent-spectral" in report
    assert ("did not clearly beat the recent best-sellers" in report) == is_doubted


@pytest.mark.slow
def test_on_movietweetings_it_admits_that_the_best_sellers_do_as_well(recommend, sample_file):
    path = sample_file("logs/movietweetings.csv.gz")
    report = recommend(path, "--liked", "1", "-n", 20).err
    assert "did not clearly beat the recent best-sellers" in report


def test_best_sellers_are_served_even_when_reasons_are_asked_for(recommend, log, monkeypatch):
    with_fixed_margins(monkeypatch, **{"recent-spectral": 1, "recent-popularity": 2, "nbi": 1})
    flags = ["--user", "u0", "--liked", "i3", "-n", 2]
    assert recommend(log, *flags, "--explain").out.count("popular") == 4
    flags += ["--format", "json"]
    output = recommend(log, *flags, "--explain")
    assert "leave out --explain" in output.err
    again = json.loads(recommend(log, *flags, method=printed_flags(output.err)).out)
    assert json.loads(output.out) == [row | {"because": []} for row in again]


def test_a_log_of_single_orders_is_tested_on_random_links(recommend, log):
    report = recommend(log.assign(timestamp=log.index // 7), "--user", "u0").err
    assert "a random tenth of the links, since a cut in time leaves too little" in report


def test_one_time_buyers_are_not_judged(recommend, log):
    passers_by = pd.DataFrame({"user": [f"p{n}" for n in range(500)], "item": "i0"})
    log = pd.concat([log.drop(columns="timestamp"), passers_by])
    train, probe = renbi.split(renbi.load(log))
    judged = probe.user_degrees[train.user_degrees > 0].sum()
    assert judged < probe.links.nnz
    assert f"the {judged} hidden links" in recommend(log, "--user", "u0").err


@pytest.mark.parametrize("rows", [1, 2, 20])
def test_too_little_data_gets_plain_nbi(recommend, log, rows):
    output = recommend(log[:rows])
    assert "too little data for a test" in output.err
    assert printed_flags(output.err) == ["--method", "nbi"]
    assert output.out == recommend(log[:rows], method=["--method", "nbi"]).out


def test_repeat_purchases_get_a_note_and_returns_do_not_count(recommend, log):
    bought = pd.concat([log[:20], log[:5]]).assign(rating=1)
    report = recommend(pd.concat([bought, log[20:40].assign(rating=-1)])).err
    assert "20% of the rows that count repeat a link" in report


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-a -0.5", "auto chooses the parameters itself, so it cannot take 'a'"),
        ("-p s 10", "cannot take 's'"),
        ("--user nobody", "unknown user"),
        ("--liked nothing", "unknown item"),
    ],
)
def test_bad_input_is_refused_before_the_search(recommend, log, flags, message):
    report = recommend(log, *flags.split(), status=2).err
    assert message in report
    assert "auto:" not in report


@pytest.mark.parametrize("command", ["evaluate", "tune"])
def test_the_other_commands_say_where_auto_belongs(run, shop, command):
    assert "auto is for renbi recommend" in run(command, shop, "--method", "auto", status=2).err


@pytest.mark.parametrize(("users", "advised"), [(19, True), (20, False)])
def test_the_default_points_to_auto_when_most_links_go_to_rare_items(recommend, users, advised):
    log = pd.DataFrame([(user, item) for user in range(users) for item in range(11)])
    report = recommend(log.set_axis(["user", "item"], axis=1), method=()).err
    assert ("100% of the links go to items with fewer than 20 users" in report) == advised
    assert ("--method auto" in report) == advised


@pytest.mark.parametrize(
    ("lead", "words", "is_clear"),
    [
        (Lead(-3, 1), "3.0% worse than x (95% interval: -4.0% to -2.0%)", False),
        (Lead(0, 0), "level with x (95% interval: +0.0% to +0.0%)", False),
        (Lead(np.inf, 0), "better than x (which found no hidden link)", True),
        (Lead(np.inf, np.inf), "better than x (which found no hidden link)", False),
    ],
)
def test_any_lead_has_words(lead, words, is_clear):
    assert (lead.over("x"), lead.is_clear) == (words, is_clear)
