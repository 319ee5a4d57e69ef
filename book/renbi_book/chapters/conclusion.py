"""The closing chapter's statements."""

import pandas as pd

from renbi_book.inputs.study import Study
from renbi_book.judging import answers, evidence, findings, rule, verdicts
from renbi_book.judging.evidence import MEASURED, between, is_dense, span, tally
from renbi_book.showing import page, paired
from renbi_book.showing.metrics import Strong, best, best_a_in_words
from renbi_book.wording import against, counted, listing, literal, some_of, spelled

_LEVEL = 1.02  # times the best ranking score; such a lead changes sides from one set to the next


def replicated(study: Study, found: pd.DataFrame, curve: pd.DataFrame) -> None:
    a = best(curve, "a")
    result = (
        f"With random links hidden, the best $a$ on {literal(study.name)} is "
        f"{best_a_in_words(curve)}, and its ranking score is "
        f"{against(findings.percent_gained(curve, a))} NBI's."
    )
    if not study.follows_paper:
        held = sum(
            verdicts.on_own_data(found, key) == verdicts.HOLDS for key in verdicts.DIRECTIONS
        )
        page.write(
            f"{result} On average this run bears out "
            f"{some_of(held, len(verdicts.DIRECTIONS), 'finding')} on "
            "[the front page](index.md)."
        )
        return
    usual = pd.Series({key: verdicts.verdict(found, key) for key in verdicts.CLAIMS})
    strictly = [verdicts.stricter_verdict(found, key) or usual[key] for key in verdicts.CLAIMS]
    others = usual[usual != rule.REPLICATES].value_counts()
    rest = listing(f"{spelled(count)} *{verdict}*" for verdict, count in others.items())
    page.write(
        f"{result} That is the paper's main claim, and its verdict is **{usual['gain']}**. Of "
        f"[its {counted(len(usual), 'claim')}](index.md), we replicate "
        f"{_count((usual == rule.REPLICATES).sum())}, or "
        f"{_count(strictly.count(rule.REPLICATES))} on a stricter reading. The other verdicts are "
        f"{rest}."
    )


def _count(count: int) -> str:
    return spelled(count) if count else "none"


def why(study: Study, terms: pd.DataFrame) -> None:
    share, data = findings.popularitys_share(terms), literal(study.compact.name)
    if share is None:
        page.write(f"This does not apply: subtracting $W^2$ gains next to nothing on {data}.")
        return
    page.write(
        f"On {data}, [subtracting popularity alone](spectrum.md), at its own best weight, gives "
        f"**{share} of the gain**."
    )


def reach(
    study: Study,
    curve: pd.DataFrame,
    thinning: pd.DataFrame,
    race: pd.DataFrame,
    gains: pd.DataFrame,
    races: pd.DataFrame,
) -> None:
    if not study.is_movielens:
        page.write(f"{answers.at_random(study, curve, thinning)} {answers.after_a_cut(race)}")
    dense, sparse = gains[is_dense(gains)], gains[~is_dense(gains)]
    on_dense_log = races["log"].isin(dense["data"])
    lines = []
    for words, rows, noun in (
        ("**[Dense](where.md), random links.**", dense, "set"),
        ("**Sparse, random links.**", sparse, "set"),
        ("**Dense, [the future](time.md).**", races[on_dense_log], "cut"),
        ("**Sparse, the future.**", races[~on_dense_log], "cut"),
    ):
        queue, top = (between(rows, "RE-NBI", "NBI", metric) for metric in MEASURED)
        lines.append(
            f"- {words} Of {counted(len(queue), noun)}, the ranking score is {tally(queue)}. nDCG "
            f"is {tally(top)}."
        )
    page.write("In our recorded results, RE-NBI at the paper's $a$ against NBI:", "\n".join(lines))


def what_to_use(gains: pd.DataFrame, races: pd.DataFrame, duels: pd.DataFrame) -> None:
    dense = gains.loc[is_dense(gains), "data"]
    duels = duels.replace({"method": {"Spectral": "spectral"}})  # as in the other cells
    rows = []
    for kind, wanted in {"Dense": True, "Sparse": False}.items():
        random, duel = (own[own["data"].isin(dense) == wanted] for own in (gains, duels))
        future = races[races["log"].isin(dense) == wanted]
        top = _top(random[_is_for_lists(random)])
        queue = _dense_queue(duel) if wanted else _sparse_queue(random, duel)
        rows.append((f"{kind}, random links", top, queue))
        rows.append((f"{kind}, the future", _top(future), _future_queue(future)))
    page.table(
        pd.DataFrame(rows, columns=["Data and test", "For the top", "For the whole queue"]),
        "What to use. The evidence is recorded. Each recommended method and its main rivals were "
        "tuned for that column's metric.",
        "what-to-use",
    )


def _is_for_lists(rows: pd.DataFrame) -> pd.Series:
    tuned = ["NBI", "RE-NBI for lists", "spectral", "RP3beta", "EASE"]
    with_all = rows["data"].isin(rows.loc[rows["method"] == "spectral", "data"])
    return rows["method"].isin(tuned) & rows["rival"].isin(tuned) & with_all


def _top(rows: pd.DataFrame) -> tuple[str, str]:
    method, standings = evidence.most_often_first(rows, "ndcg")
    field = counted(rows["method"].nunique(), "method")
    words = f"It {evidence.wins(standings)}, among up to {field}."
    if method != "NBI":
        words += f" Against NBI: {span(between(rows, method, 'NBI', 'ndcg')['percent'])}."
    return Strong(method), words


def _leads_over_renbi(duels: pd.DataFrame) -> str:
    places = []
    for data, rows in duels.groupby("data", sort=False):
        rivals = [method for method in rows["method"].unique() if method != "RE-NBI"]
        leads = listing(
            f"{rival} is {paired.margin(rows, rival, 'RE-NBI', 'ranking_score')} RE-NBI"
            for rival in rivals
        )
        places.append(f"{data}, where {leads}")
    return listing(places)


def _dense_queue(duel: pd.DataFrame) -> tuple[str, str]:
    scores = duel.groupby("method")["ranking_score"].mean().sort_values()
    first = scores.index[scores <= _LEVEL * scores.min()]
    return Strong(" or ".join(first)), f"We recorded only {_leads_over_renbi(duel)}."


def _sparse_queue(rows: pd.DataFrame, duel: pd.DataFrame) -> tuple[str, str]:
    tuned = between(rows, "RE-NBI for the queue", "NBI", "ranking_score")
    return (
        Strong("We don't know"),
        f"Tuned RE-NBI is {span(tuned['percent'])} than NBI on {counted(len(tuned), 'set')}. It "
        f"met rivals only on {_leads_over_renbi(duel)}.",
    )


def _future_queue(rows: pd.DataFrame) -> tuple[str, str]:
    _, standings = evidence.most_often_first(rows, "ranking_score")
    unbeaten = len(standings) - len(evidence.behind(standings))
    return (
        Strong("We don't know"),
        f"We tuned only for the top. No method won or tied more than "
        f"{some_of(unbeaten, rows['data'].nunique(), 'race')}.",
    )
