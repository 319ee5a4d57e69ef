"""`auto`, the default method of `renbi recommend`, on synthetic logs."""

import json
import re
import shlex
from dataclasses import asdict
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import renbi
from renbi.cli import leads
from renbi.differences import users_shares
from renbi.tuning import automatic, refining, searching


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    monkeypatch.setattr(searching, "_GUESSES_WHEN_NEAR", 8)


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
    def call(log, *flags, method=(), status=0):
        log.to_csv(tmp_path / "log $(x).csv", index=False)
        return run("recommend", tmp_path / "log $(x).csv", *method, *flags, status=status)

    return call


def printed_flags(report):
    (flags,) = re.findall(r"to repeat these lists .*use: (.*)", report)
    assert shlex.join(flags.split()) == flags  # nothing in them needs quotes
    return flags.split()


def with_fixed_margins(monkeypatch, **scores):
    """Let the test give these scores, and every lead an interval of ten points to either side."""
    scores.setdefault("luckiest", scores.get("grm", scores.get("recent-popularity")))

    def margins_of(names):
        rows = [
            (m, r, scores[m], 100 * (scores[m] / scores[r] - 1)) for m, r in permutations(names, 2)
        ]
        table = pd.DataFrame(rows, columns=["method", "rival", "score", "percent"])
        return table.assign(metric="ndcg", low=table["percent"] - 10, high=table["percent"] + 10)

    monkeypatch.setattr(automatic, "margins_of", margins_of)


@pytest.mark.parametrize(
    ("by", "method", "rival"),
    [("time", "recent-spectral", "recent-popularity"), ("random", "spectral", "grm")],
)
def test_the_report_and_the_lists_are_those_of_the_librarys_own_steps(
    recommend, log, by, method, rival
):
    log = log if by == "time" else log.drop(columns="timestamp")
    output = recommend(log, "-n", 3, "--format", "json")

    network = renbi.load(log)
    train, probe = renbi.split(network, by=by)
    first = refining.refined(refining.first_guess(network, by), renbi.split(train, by=by), 10, None)
    second = refining.refined(first, (train, probe), 10, None).fit(network)
    models = {method: first.fit(train), rival: renbi.tune(train, rival, "ndcg", 10, by).model}
    table = renbi.margins(models, probe, 10)
    assert table.loc[2, ["method", "metric"]].tolist() == [method, "ndcg"]
    assert f"the {probe.links.nnz} hidden links of {table['users'][0]} users" in output.err
    assert f"at 10, {method} was {leads.with_interval(table.loc[2], 'the')[:6]}" in output.err
    assert leads.with_interval(table.loc[2], "x").partition("than x")[2] in output.err
    tested = probe.users[probe.user_degrees > 0]
    hidden = {(probe.users[u], probe.items[i]) for u, i in zip(*probe.links.nonzero(), strict=True)}
    for name, words in {method: "of those users took", rival: "with the"}.items():
        lists = models[name].recommend_all(10, users=tested)
        takers = {
            pair[0] for pair in zip(lists["user"], lists["item"], strict=True) if pair in hidden
        }
        assert f"{len(takers) / len(tested):.0%} {words}" in output.err
    assert "not that of the period" in output.err
    assert output.err.index("search 1 of 2") < output.err.index("search 2 of 2")
    assert "without the dates" not in output.err
    assert "may do as well" not in output.err
    assert "repeat a link" not in output.err
    assert json.loads(output.out) == second.recommend_all(3).to_dict("records")
    chosen = renbi.auto(network, n=3)
    assert json.loads(output.out) == chosen.model.recommend_all(3).to_dict("records")
    assert set(chosen.margins["method"]) == {method, rival, "nbi"}
    pd.testing.assert_frame_equal(table, table[["method", "rival", "metric"]].merge(chosen.margins))


def test_it_is_the_default_unless_a_parameter_is_given(recommend, log):
    assert recommend(log).out == recommend(log, "--method", "auto").out
    papers = recommend(log, "--method", "re-nbi").out
    assert recommend(log, "-a", -0.75).out == recommend(log, "-p", "b", 0).out == papers


def test_one_users_list_is_the_same_as_in_everybodys(recommend, log):
    everybody, alone = (
        pd.DataFrame(json.loads(recommend(log, "--format", "json", *flags).out))
        for flags in ([], ["--user", "u7"])
    )
    pd.testing.assert_frame_equal(everybody.query("user == 'u7'").reset_index(drop=True), alone)


@pytest.mark.parametrize("by", ["time", "random"])
def test_the_search_improves_on_its_start(medium, monkeypatch, by):
    monkeypatch.undo()
    train, probe = parts = renbi.split(medium[0], 0.3, by=by)
    start = refining.first_guess(train, by)
    found = refining.refined(start, parts, 10, None)
    before, after = (renbi.evaluate(model.fit(train), probe, 10).ndcg for model in (start, found))
    assert after > before


def test_large_data_gets_a_short_filter_and_a_sample_of_users(recommend, log, monkeypatch):
    monkeypatch.setattr(refining, "FILTER_WORK", 5 * 60 * 1400)
    network = renbi.load(log)
    monkeypatch.setattr(automatic, "_TEST_WORK", 30 * refining.cost_per_user(network))
    monkeypatch.setattr(automatic, "_LEAST_SAMPLE", 1)
    test = automatic.plan(network, 10)
    report = recommend(log, "--user", "u0").err
    assert f"30 users with a history, drawn from {(test.probe.user_degrees > 0).sum()}" in report
    assert "-p degree 5" in report
    models = {"nbi": renbi.NBI().fit(test.train), "grm": renbi.GRM().fit(test.train)}
    expected = renbi.margins(models, test.judged, 10).query("method == 'nbi'")
    table = renbi.auto(network).margins.query("method == 'nbi' and rival == 'recent-spectral'")
    assert table["users"].tolist() == [30, 30]
    assert table["score"].tolist() == pytest.approx(expected["score"].tolist())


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

    def spying(model, probe, length, **options):
        tested.append(asdict(model))
        assert not model.scoring.network.links.multiply(probe.links).nnz
        return users_shares(model, probe, length, **options)

    monkeypatch.setattr(automatic, "users_shares", spying)
    other = log.copy()
    late = other["timestamp"] >= 1260
    other.loc[late, "item"] = [f"i{(int(item[1:]) + 15) % 60}" for item in other["item"][late]]
    served = [asdict(renbi.auto(renbi.load(each)).model) for each in (log, other)]
    # The fourth is meant to see them. It gives no figure, and can only add a warning.
    assert tested[3] != tested[7]
    assert tested[:3] == tested[4:7]
    assert served[0] != served[1]


@pytest.mark.parametrize(
    ("grm", "nbi", "served", "words"),
    [
        (0.5, 1.05, "spectral", "it serves spectral, tuned again"),
        (1.05, 0.5, "spectral", "spectral did not clearly beat the best-sellers"),
        (1.3, 1.2, "grm", "spectral could not beat the best-sellers"),
        (0.6, 1.2, "nbi", "clearly better than spectral, and 100% better than the best-sellers"),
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
    scores = {"recent-spectral": 1.4, "recent-popularity": 1, "nbi": 0.5, "luckiest": luckiest}
    with_fixed_margins(monkeypatch, **scores)
    report = recommend(log, "--user", "u0").err
    assert "40% better than the recent best-sellers" in report
    assert "it serves recent-spectral" in report
    assert ("did not clearly beat the recent best-sellers" in report) == is_doubted


@pytest.mark.slow
def test_on_movietweetings_it_admits_that_the_best_sellers_do_as_well(
    recommend, sample_file, monkeypatch
):
    monkeypatch.undo()  # the whole search, since a short one leaves the filter clearly behind
    tweets = pd.read_csv(sample_file("logs/movietweetings.csv.gz"))
    report = recommend(tweets, "--liked", "1", "-n", 20).err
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
    assert "a cut in time leaves too little" in report
    assert "random links. That flatters the result" in report
    assert "hides a random tenth" in report


def dated(log, path, columns):
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(log.pop("timestamp"), "D")
    log.assign(**columns(days)).to_csv(path, index=False)
    return path


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (lambda day: {"placed": day, "shipped": day}, "any of 'placed', 'shipped'"),
        (lambda day: {"date": day.mask(day.index < 141)}, "row 2 has none"),
    ],
)
def test_it_stops_at_dates_that_are_in_doubt(log, tmp_path, caplog, columns, cause):
    path = dated(log, tmp_path / "log.csv", columns)
    with pytest.raises(renbi.RenbiError, match=f"{cause}.*--time-column none"):
        automatic.plan(renbi.load(path), 10)
    assert automatic.plan(renbi.load(path, time_column="none"), 10).by == "random"
    assert not caplog.messages


@pytest.mark.parametrize(
    "columns",
    [
        lambda day: {"signup_date": day},
        lambda day: {"extra": day.groupby(day.index // 7).transform("first")},
    ],
)
def test_it_says_so_when_the_dates_only_describe_the_users(log, tmp_path, caplog, columns):
    caplog.set_level("INFO", "renbi")
    assert automatic.plan(renbi.load(dated(log, tmp_path / "log.csv", columns)), 10).by == "random"
    assert "describe the user" in caplog.text


@pytest.mark.parametrize(
    ("spelled", "cut"),
    [
        (lambda n: pd.Timestamp("2020-01-01") + pd.to_timedelta(n, "D"), "2023-06-13;"),
        (lambda n: 1_577_836_800_000 + 60_000 * n, "2020-01-01 20:59;"),
        (lambda n: 30 * n, "the time 37770;"),  # which would be a day in a spreadsheet
    ],
)
def test_the_report_names_the_cut(recommend, log, spelled, cut):
    report = recommend(log.assign(timestamp=spelled(log["timestamp"])), "--user", "u0").err
    assert f"those made after {cut}" in report


def with_a_future(users, links, new=0):
    """A log whose last tenth has this many links of this many users, some of them to new items."""
    past = [(n % 100, n // 100, n) for n in range(9 * links)]
    future = [(n % users, f"new{n}" if n < new else 8 - n // users, 10**6) for n in range(links)]
    past = [(user, item if user >= users else 100 + item, time) for user, item, time in past]
    return renbi.load(pd.DataFrame(past + future, columns=["user", "item", "timestamp"]))


@pytest.mark.parametrize(("users", "links", "by"), [(20, 100, 1), (19, 100, 0), (20, 99, 0)])
def test_a_test_needs_100_links_of_20_users(users, links, by):
    test = automatic.plan(with_a_future(users, links), 10)
    assert (test is not None and test.by == "time") == by


def test_a_future_of_new_items_alone_is_no_test():
    assert automatic.plan(with_a_future(20, 100, new=100), 10).by == "random"


@pytest.mark.parametrize(("n", "judged"), [(9, 10), (11, 11), (99, 99), (101, 100)])
def test_lists_are_judged_at_10_to_100_places(n, judged):
    assert automatic.plan(with_a_future(20, 100), n).length == judged


@pytest.mark.parametrize(("new", "warned"), [(24, False), (25, True)])
def test_it_warns_when_a_quarter_of_the_hidden_links_go_to_new_items(caplog, new, warned):
    renbi.auto(with_a_future(20, 100, new))
    assert (f"{new} of the 100 probe links" in caplog.text) == warned


def test_python_gets_the_warnings_and_refuses_bad_input(log, caplog, monkeypatch):
    chosen = renbi.auto(renbi.load(log[:20], item_column="item"))
    assert (chosen.model.name, chosen.margins) == ("nbi", None)
    with_fixed_margins(monkeypatch, **{"recent-spectral": 1, "recent-popularity": 2, "nbi": 1})
    assert renbi.auto(renbi.load(log)).model.name == "recent-popularity"
    assert "too little data" in caplog.text
    assert "the lists are not personal" in caplog.text
    with pytest.raises(renbi.RenbiError, match=r"must come from renbi\.load"):
        renbi.auto(log)
    with pytest.raises(renbi.RenbiError, match="n must be from 1"):
        renbi.auto(renbi.load(log), 0)


@pytest.mark.parametrize(
    ("flag", "stock", "message"),
    [
        ("--only", "", "no item is left to recommend after --only"),
        ("--only", "nothing known\n", "nothing in --only"),
        ("--exclude", "item,stock\ni1,0\n", "names an item: it has 'item,stock', 'i1,0'"),
    ],
)
def test_a_useless_filter_keeps_the_last_lists(recommend, log, tmp_path, flag, stock, message):
    (tmp_path / "stock").write_text(stock)
    (lists := tmp_path / "lists.csv").write_text("good")
    report = recommend(log, flag, tmp_path / "stock", "--output", lists, status=2).err
    assert message in report
    assert "auto:" not in report
    assert lists.read_text() == "good"


@pytest.mark.parametrize("typed", ["Auto", "atuo"])
def test_a_misspelled_auto_is_recognised(recommend, log, typed):
    assert "did you mean auto?" in recommend(log, method=["--method", typed], status=2).err


def test_one_time_buyers_are_not_judged(recommend, log):
    passers_by = pd.DataFrame({"user": [f"p{n}" for n in range(500)], "item": "i0"})
    log = pd.concat([log.drop(columns="timestamp"), passers_by])
    train, probe = renbi.split(renbi.load(log))
    judged = probe.user_degrees[train.user_degrees > 0].sum()
    assert judged < probe.links.nnz
    assert f"the {judged} hidden links" in recommend(log, "--user", "u0").err


@pytest.mark.parametrize("rows", [1, 2, 20])
def test_too_little_data_gets_plain_nbi(recommend, log, rows):
    output = recommend(log[:rows], "--item-column", "item")
    assert "too little data for a test" in output.err
    assert printed_flags(output.err) == ["--method", "nbi"]
    assert (
        output.out == recommend(log[:rows], "--item-column", "item", method=["--method", "nbi"]).out
    )


def test_repeat_purchases_get_a_note_and_returns_do_not_count(recommend, log):
    bought = pd.concat([log[:20], log[:5]]).assign(rating=1)
    report = recommend(pd.concat([bought, log[20:40].assign(rating=-1)])).err
    assert "20% of the rows that count repeat a link" in report
    assert "repeat a link" in recommend(pd.concat([log[:89], log[:11]])).err
    assert "repeat a link" not in recommend(pd.concat([log[:90], log[:10]])).err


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
    report = recommend(log, "--method", "auto", *flags.split(), status=2).err
    assert message in report
    assert "auto:" not in report


@pytest.mark.parametrize("command", ["evaluate", "tune"])
def test_the_other_commands_say_where_auto_belongs(run, shop, command):
    assert "auto is for renbi recommend" in run(command, shop, "--method", "auto", status=2).err


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ((-3.04, -4.01, -2.06), "3.0% worse than x (95% interval: -4.0% to -2.1%)"),
        ((61.4, 48.2, 76.6), "61% better than x (95% interval: +48% to +77%)"),
        ((572.3, 381.2, 1016), "570% better than x (95% interval: +380% to +1,020%)"),
        ((12.2, 0.31, 25), "12% better than x (95% interval: +0.3% to +25%)"),
        ((1337, 412, np.inf), "1,340% better than x (95% interval: at least +410%)"),
        ((-40, -np.inf, 22), "40% worse than x (95% interval: at most +22%)"),
        ((0, 0, 0), "level with x (95% interval: +0% to +0%)"),
        ((np.inf, np.inf, np.inf), "better than x (which found no hidden link)"),
    ],
)
def test_any_lead_has_words_and_no_needless_digits(figures, words):
    assert leads.with_interval(pd.Series(figures, ["percent", "low", "high"]), "x") == words
