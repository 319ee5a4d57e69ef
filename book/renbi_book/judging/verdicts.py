"""The paper's main claims: each one's verdict, and what we found, in a line."""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from renbi_book import paper
from renbi_book.inputs.recorded import Recorded
from renbi_book.judging import rule
from renbi_book.judging.findings import percent_gained
from renbi_book.measuring import in_percent
from renbi_book.showing import metrics
from renbi_book.wording import (
    against,
    better_or_worse,
    counted,
    listing,
    magnitude,
    minus,
    number,
    sentence,
    some_of,
)

_WORDS = {
    "gain": (
        "On MovieLens, RE-NBI improves NBI's ranking score by {gain_percent}%, at a = {best_a}."
    ),
    "echo": "The gain comes from removing reasons that NBI counts more than once.",
    "all five": "RE-NBI beats NBI, Heter-NBI, UCF and OCF on all five metrics.",
    "table 1": "The values in Table 1, for six methods on MovieLens.",
    "nbi": (
        "NBI is more accurate than GRM and UCF. It ranks better than OCF, with similar precision."
    ),
    "lda": "RE-NBI ranks better than LDA.",
    "lda time": "RE-NBI takes far less time than LDA.",
    "precision": "Precision is also best at a negative a, though not at the ranking score's.",
    "cubic": (
        "A third term, bW³, gains about {cubic_gain_percent}% more, at a = {plane_a} and "
        "b = {plane_b}. Tuning a first and then b misses that."
    ),
    "diversity": "A negative a makes lists more diverse and less popular.",
    "unpopular": "RE-NBI helps people to find unpopular objects.",
    "cost": "NBI takes less work than UCF.",
    "ratings": "On Netflix, W² also improves the prediction of ratings.",
    "netflix": "On the paper's Netflix sample: the gain, the best a and the values in Table 2.",
}
CLAIMS = {key: minus(words.format(**paper.MOVIELENS)) for key, words in _WORDS.items()}
# Those that other data can bear out, since they name no number.
DIRECTIONS = {"gain": "The best a is negative."} | {
    key: CLAIMS[key]
    for key in ("all five", "nbi", "lda", "lda time", "precision", "diversity", "unpopular", "cost")
}
CHAPTERS = {
    "gain": "accuracy",
    "echo": "echo",
    "all five": "table1",
    "table 1": "table1",
    "nbi": "table1",
    "lda": "accuracy",
    "lda time": "accuracy",
    "precision": "accuracy",
    "cubic": "cubic",
    "diversity": "diversity",
    "unpopular": "diversity",
    "cost": "nbi",
    "ratings": "ratings",
    "netflix": "netflix",
}
_NETFLIX_SAMPLES = ("netflix-1001", "netflix-3000", "netflix-5k5k")
HOLDS = "holds"
_MOST_NAMED = 3


def verdict(found: pd.DataFrame, key: str) -> str:
    return of_checks(found[found["claim"] == key])


def of_checks(checks: pd.DataFrame) -> str:
    """A check that is left open has not failed, so it alone cannot lower a claim to "in part"."""
    verdicts = set(checks["verdict"])
    if rule.TOO_CLOSE in verdicts and rule.DIFFERS not in verdicts:
        return rule.TOO_CLOSE
    return rule.on_all(checks["verdict"])


def stricter_verdict(found: pd.DataFrame, key: str) -> str | None:
    """None if the claim has only one reading."""
    added = found["stricter_for"] == key
    if not added.any():
        return None
    return of_checks(found[added | (found["claim"] == key)])


def _own_directions(found: pd.DataFrame, key: str) -> pd.DataFrame:
    return found[found["main"] & found["is_direction"] & (found["claim"] == key)]


def on_own_data(found: pd.DataFrame, key: str) -> str:
    """Whether the claim holds on average, where no verdict on the paper is at stake."""
    holding = _own_directions(found, key)["mean"] > 0
    if holding.all():
        return HOLDS
    return rule.IN_PART if holding.any() else "does not hold"


def what_missed(found: pd.DataFrame, key: str) -> str:
    """The checks that keep a claim's verdict at "in part"."""
    if verdict(found, key) != rule.IN_PART:
        return ""
    own = found[(found["claim"] == key) & (found["verdict"] == rule.DIFFERS)]
    if found.loc[found["claim"] == key, "check"].nunique() == 1:  # one check, on several data sets
        return f"So the claim does not hold on {listing(own['name'])}."
    return _named("What differs", own)


def what_failed(found: pd.DataFrame, key: str) -> str:
    """The same for an outcome on other data than the paper's."""
    if on_own_data(found, key) != rule.IN_PART:
        return ""
    own = _own_directions(found, key)
    return _named("What does not hold", own[~(own["mean"] > 0)])


def _named(opening: str, checks: pd.DataFrame) -> str:
    names = [re.sub(r"^(The|How|Its) ", lambda word: word[0].lower(), c) for c in checks["check"]]
    names = [name.replace("the margin by which", "that") for name in dict.fromkeys(names)]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = [f"and {len(names) - _MOST_NAMED} more below"]
    return f"{opening}: {'; '.join(names)}."


def doubt_on_own_data(found: pd.DataFrame, key: str) -> str:
    sure = _own_directions(found, key)["is_sure"]
    if sure.all():
        return ""
    return "some of it could be chance" if sure.any() else "could be chance"


def finding(found: pd.DataFrame, key: str) -> str:
    own = found[(found["claim"] == key) & found["mean"].notna()]
    if own.empty:
        return "The chapter's experiment gave no result for this."
    own = own.assign(percent=list(map(in_percent, own["mean"], own["base"])))
    return minus(sentence(_FINDINGS[key](own)))


def _first(checks: pd.DataFrame, **which: Any) -> pd.Series:
    return checks[(checks[list(which)] == pd.Series(which)).all(axis=1)].iloc[0]


def _at_middle_length(checks: pd.DataFrame) -> pd.DataFrame:
    own = checks[checks["main"] & (checks["length"] > 0)]
    lengths = own["length"].unique()
    return own[own["length"] == lengths[len(lengths) // 2]]


def _on_each_data_set(checks: pd.DataFrame, words: Callable[[pd.Series], str]) -> str:
    if len(checks) == 1:
        return words(checks.iloc[0])
    return ", and ".join(f"{words(check)} on {check['name']}" for _, check in checks.iterrows())


def _edge(check: pd.Series) -> str:
    return metrics.AT_EDGE if check["is_at_edge"] else ""


def _gain(checks: pd.DataFrame) -> str:
    gain, a = (_first(checks, key=key) for key in ("gain", "best_a"))
    return (
        f"at the best a, the ranking score is {against(gain['mean'], 1)} NBI's. A split's best a "
        f"is {number(a['mean'], 2)} on average{_edge(a)}"
    )


def _all_five(checks: pd.DataFrame) -> str:
    worst = checks.sort_values("percent").iloc[0]
    where = f" on {worst['name']}" if checks["name"].nunique() > 1 else ""
    which = f"{metrics.name(worst['metric'])} against {worst['method']}{where}"
    ahead = some_of(int((checks["mean"] > 0).sum()), len(checks), "comparison")
    if worst["mean"] > 0:
        return f"even its narrowest lead is {worst['percent']:.1f}%, in {which}"
    return f"it leads in {ahead}. At worst, in {which}, it is {better_or_worse(worst['percent'])}"


def _table_1(checks: pd.DataFrame) -> str:
    differing = checks[checks["verdict"] == rule.DIFFERS]
    if (checks["verdict"] == rule.NOT_TESTABLE).all():
        return "one split cannot show how far chance moves a value"
    if (checks["verdict"] == rule.TOO_CLOSE).any():
        return "this run has too few splits to tell a real gap from chance"
    explained = some_of(len(checks) - len(differing), len(checks), "value")
    words = f"{explained} are as near to the paper's as chance and rounding allow"
    if len(differing) == 1:
        cell = differing.iloc[0]
        ours = metrics.printed(cell["metric"], cell["mean"])
        words += f". {cell['check']} is {ours}, where the paper has {cell['paper']}"
    return words


def _nbi(checks: pd.DataFrame) -> str:
    own = checks[checks["main"] & (checks["metric"] == "ranking_score")]
    leads = listing(f"{against(c.percent)} {c.method}'s" for c in own.itertuples())
    return f"its ranking score is {leads}"


def _lda(checks: pd.DataFrame) -> str:
    return f"its ranking score is {against(checks['percent'].item())} that of an LDA that we tuned"


def _lda_time(checks: pd.DataFrame) -> str:
    return (
        f"the quicker of our two LDAs takes {magnitude(10 ** checks['mean'].min())} times as long"
    )


def _echo(checks: pd.DataFrame) -> str:
    spared = checks.iloc[0]
    return (
        "if it did, more repeats would widen RE-NBI's lead. A hundred planted trilogies cost NBI "
        f"{spared['base']:.1f}% in ranking score, and RE-NBI {spared['base'] - spared['mean']:.1f}%"
    )


def _precision(checks: pd.DataFrame) -> str:
    peak = _at_middle_length(checks).iloc[0]
    place = f"a = {number(-peak['mean'], 2)} on average{_edge(peak)}"
    return f"for lists of {peak['length']} it peaks at {place}"


def _cubic(checks: pd.DataFrame) -> str:
    keys = "gain", "plane_a", "plane_b", "greedy_b"
    gain, a, b, greedy = (_first(checks, key=key) for key in keys)
    return (
        f"the ranking score is {against(gain['mean'], 1)} RE-NBI's at a = {a['mean']:.2g} and "
        f"b = {b['mean']:.2g}{_edge(gain)}. Tuning a first leads to b = {greedy['mean']:.2g}"
        f"{_edge(greedy)}"
    )


def _diversity(checks: pd.DataFrame) -> str:
    changes = listing(
        f"{metrics.name(check.metric)} is {better_or_worse(check.percent)}"
        for check in _at_middle_length(checks).itertuples()
    )
    return f"at the paper's a, {changes}"


def _unpopular(checks: pd.DataFrame) -> str:
    def counts(check: pd.Series) -> str:
        ours, theirs = check["base"] + check["mean"], check["base"]
        return f"{ours:,.0f} of {check['total']:,.0f} (NBI finds {theirs:,.0f})"

    return f"of the hidden links to such objects, it finds {_on_each_data_set(checks, counts)}"


def _cost(checks: pd.DataFrame) -> str:
    def work(check: pd.Series) -> str:
        if not round(check["percent"]):
            return "about as much arithmetic"
        return f"{abs(check['percent']):.0f}% {'less' if check['mean'] > 0 else 'more'} arithmetic"

    return f"it does {_on_each_data_set(checks, work)}"


def _ratings(checks: pd.DataFrame) -> str:
    check = checks.iloc[0]
    change = better_or_worse(check["percent"])
    return f"with a formula of our own, the error is {change} on {check['name']}"


def _netflix(checks: pd.DataFrame) -> str:
    return f"on {checks['name'].iloc[0]}, {_gain(checks)}"


def on_netflix_samples() -> str:
    """The finding on the paper's Netflix numbers, where we have only the recorded samples."""
    curves = [Recorded(name).result("a_curve") for name in _NETFLIX_SAMPLES]
    optima = [metrics.best(curve, "a") for curve in curves]
    gains = [percent_gained(curve, a) for curve, a in zip(curves, optima, strict=True)]
    return (
        f"On {counted(len(curves), 'other sample')} the gain is {min(gains):.0f}% to "
        f"{max(gains):.0f}%, against the paper's {paper.NETFLIX['gain_percent']}%, at an a from "
        + minus(f"{max(optima):g} to {min(optima):g}.")
    )


_FINDINGS = {
    "gain": _gain,
    "all five": _all_five,
    "table 1": _table_1,
    "nbi": _nbi,
    "lda": _lda,
    "lda time": _lda_time,
    "echo": _echo,
    "precision": _precision,
    "cubic": _cubic,
    "diversity": _diversity,
    "unpopular": _unpopular,
    "cost": _cost,
    "ratings": _ratings,
    "netflix": _netflix,
}
