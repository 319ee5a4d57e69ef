"""What a reader's own data or protocol means, on the pages that sum up the book."""

import pandas as pd

from renbi_book import paper
from renbi_book.inputs.study import Study
from renbi_book.judging import evidence, findings, rule
from renbi_book.judging.evidence import between
from renbi_book.showing import page
from renbi_book.showing.metrics import best_a_in_words
from renbi_book.wording import against, better_or_worse, counted, listing, literal, spelled

# In words that the front page can use before it has taught the metrics' names.
_JUDGED = {"ranking_score": "the whole ranking", "ndcg": "the first 20 places"}


def this_runs_answer(
    study: Study, curve: pd.DataFrame, standing: pd.DataFrame, race: pd.DataFrame
) -> None:
    """Nothing for the paper's own experiment, whose answer is in the text."""
    if not study.follows_paper:
        page.write(f"> {at_random(study, curve, standing)}\n>\n> {after_a_cut(race)}")


def few_splits(study: Study) -> None:
    if study.follows_paper and len(study.seeds) < rule.ENOUGH_SPLITS:
        page.note(
            f"This run has only {counted(len(study.seeds), 'split')}, so some of the checks below "
            f"are left open. It takes {spelled(rule.ENOUGH_SPLITS)} splits to judge one of the "
            "paper's values, and with fewer, even a large lead may stay in doubt."
        )


def at_random(study: Study, curve: pd.DataFrame, standing: pd.DataFrame) -> str:
    gain, data = findings.most_gained(curve), literal(study.name)
    if gain >= findings.NOTABLE:
        verdict = (
            f"**In this run, on {data}, the correction helps.** With random likes hidden, it can "
            f"bring them {gain:.0f}% nearer the top. The best strength is $a$ = "
            f"{best_a_in_words(curve)}."
        )
    else:
        verdict = (
            f"**In this run, on {data}, the correction does not help.** With random likes hidden, "
            f"no subtraction that we tried brings them even {findings.NOTABLE}% nearer the top."
        )
    gains = findings.gains_of(standing)
    changes = listing(
        f"{part} {better_or_worse(gains[metric])}" for metric, part in _JUDGED.items()
    )
    return f"{verdict} At {_strength(standing)}, it makes {changes}. {outlook(standing)}"


def outlook(standing: pd.DataFrame) -> str:
    """What the count of paths would lead one to expect."""
    paths = standing["paths"].iloc[0]
    count = f"The typical number of [paths to a hidden object](where.md) is {paths:,.0f}."
    if paths > evidence.MANY_PATHS:
        others = "that many, the paper's correction improved the ranking score"
    elif paths <= evidence.FEW_PATHS:
        others = "so few, the paper's correction usually made the ranking score worse"
    else:
        return f"{count} With such a number, the paper's correction can go either way."
    return f"{count} On our recorded data sets with {others}."


def _strength(rows: pd.DataFrame) -> str:
    a = rows["a"].iloc[0]
    return "the paper's strength" if a == paper.MOVIELENS["best_a"] else f"$a$ = {a:g}"


def after_a_cut(race: pd.DataFrame) -> str:
    if race.empty:
        return "We could not [cut this data in time](time.md), to see what holds for the future."
    if not {"NBI", "RE-NBI"} <= set(race["method"]):
        return "[The race after a cut in time](time.md) lacks NBI or RE-NBI to compare."
    leads = {metric: between(race, "RE-NBI", "NBI", metric).iloc[0] for metric in _JUDGED}
    changes = listing(
        f"{_JUDGED[metric]} {better_or_worse(lead['percent'])}{_doubt(lead)}"
        for metric, lead in leads.items()
    )
    return (
        f"When we [hide the latest likes](time.md) instead, the correction at {_strength(race)} "
        f"makes {changes}. {best_lists(race)}"
    )


def best_lists(race: pd.DataFrame) -> str:
    first = evidence.leads(race.assign(data=""), "ndcg").iloc[0]
    if first["method"] == "NBI":
        return "No method then has better lists than one with no correction."
    lead = between(race, first["method"], "NBI", "ndcg").iloc[0]
    words = (
        f"The best lists then come from the method “{literal(first['method'])}”, and are "
        f"{against(lead['percent'])} those with no correction{_doubt(lead)}."
    )
    if first["percent"] > first["half_width"]:
        return words
    return f"{words} Those of “{literal(first['rival'])}” are too close to tell apart from them."


def _doubt(lead: pd.Series) -> str:
    is_sure = abs(lead["percent"]) > lead["half_width"]
    is_level = round(lead["percent"], 0) == 0
    return "" if is_sure or is_level else " (which could be chance)"
