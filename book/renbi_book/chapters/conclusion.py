"""The closing chapter's tables."""

from collections.abc import Iterator

import pandas as pd

from renbi_book.judging import evidence
from renbi_book.judging.answers import this_runs_answer  # noqa: F401
from renbi_book.judging.evidence import MEASURED, ahead, behind, between, is_dense
from renbi_book.showing import page
from renbi_book.showing.metrics import MEASURES, Strong
from renbi_book.wording import listing

_LEVEL = 1.02  # times the best ranking score; such a lead changes sides from one set to the next


def _cases(
    random: pd.DataFrame, races: pd.DataFrame, dense: pd.Series
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows for each kind of data and test. `dense` names the dense data sets."""
    yield "Dense, random links", random[random["data"].isin(dense)]
    yield "Sparse, random links", random[~random["data"].isin(dense)]
    yield "Dense, the future", races[races["log"].isin(dense)]
    yield "Sparse, the future", races[~races["log"].isin(dense)]


def where_it_helps(gains: pd.DataFrame, races: pd.DataFrame) -> None:
    lines = []
    for case, rows in _cases(gains, races, gains.loc[is_dense(gains), "data"]):
        line = {"Data and test": case, "Tests": rows["data"].nunique()}
        for metric in MEASURED:
            leads = between(rows, "RE-NBI", "NBI", metric)
            line[f"{MEASURES[metric][0]} better"] = len(ahead(leads))
            line[f"{MEASURES[metric][0]} worse"] = len(behind(leads))
        lines.append(line)
    page.table(
        pd.DataFrame(lines),
        "The paper's correction against plain NBI. The results are recorded. Most of the data sets "
        "with dates were tested on the future twice, at two different moments. A test that counts "
        "as neither better nor worse was too close to tell.",
        "outcomes",
        recorded=True,
    )


def methods_to_use(
    gains: pd.DataFrame, lists: pd.DataFrame, races: pd.DataFrame, duels: pd.DataFrame
) -> None:
    dense = gains.loc[is_dense(gains), "data"]
    queues = dict(_cases(duels, races.iloc[:0], dense))
    page.table(
        pd.DataFrame(
            {
                "Data and test": case,
                "For the top": _for_the_top(rows),
                "For the whole queue": _for_the_queue(queues[case]),
            }
            for case, rows in _cases(lists, races, dense)
        ),
        "What to use. The results are recorded. In each race, the method and its main rivals were "
        "tuned for that column's measure. Wins and losses are against each race's best rival, and "
        "the races on random links leave out six of the seventeen sets.",
        "what-to-use",
        recorded=True,
    )


def _for_the_top(rows: pd.DataFrame) -> tuple[str, str]:
    method, standings = evidence.most_often_first(rows, "ndcg")
    counts = evidence.outcomes(standings).value_counts()
    record = ", ".join(f"{word} {counts.get(word, 0)}" for word in ("won", "tied", "lost"))
    return Strong(method), record


def _for_the_queue(duel: pd.DataFrame) -> tuple[str, ...]:
    if duel.empty:
        return ("not tested",)
    duel = duel.replace({"method": {"Spectral": "spectral"}})  # as in the other cells
    scores = duel.groupby("method")["ranking_score"].mean().sort_values()
    first = scores.index[scores <= _LEVEL * scores.min()]
    return " or ".join(first), f"on {listing(duel['data'].unique())}"
