"""Reading the rows of `margins` on many data sets: who beats whom."""

import pandas as pd

# Paths to a typical hidden link. Both limits were read off the results.
FEW_PATHS, MANY_PATHS = 100, 1000
MEASURED = {"ranking_score": "the ranking score", "ndcg": "nDCG"}


def both_cuts(races: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """One table, in which `data` names a race and `log` its log."""
    renamed = earlier.assign(log=earlier["data"], data=earlier["data"] + " (earlier)")
    return pd.concat([races.assign(log=races["data"]), renamed], ignore_index=True)


def is_dense(rows: pd.DataFrame) -> pd.Series:
    return rows["paths"] > MANY_PATHS


def between(rows: pd.DataFrame, method: str, rival: str, metric: str) -> pd.DataFrame:
    chosen = (rows["method"] == method) & (rows["rival"] == rival) & (rows["metric"] == metric)
    return rows[chosen]


def against_best(rows: pd.DataFrame, method: str, metric: str) -> pd.DataFrame:
    """On each data set, the method against the best of the others."""
    own = rows[(rows["method"] == method) & (rows["metric"] == metric)]
    return own.loc[own.groupby("data", sort=False)["percent"].idxmin()]


def each_against_best(rows: pd.DataFrame, metric: str) -> pd.DataFrame:
    return pd.concat(against_best(rows, method, metric) for method in rows["method"].unique())


def ahead(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["percent"] > rows["half_width"]]


def behind(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["percent"] < -rows["half_width"]]


def scores(rows: pd.DataFrame, metric: str) -> pd.Series:
    """Each method's, on one data set."""
    return rows[rows["metric"] == metric].groupby("method", sort=False)["score"].first()


def outcomes(rows: pd.DataFrame) -> pd.Series:
    """For each row, whether its method "won", "tied" or "lost" against its rival."""
    words = pd.Series("tied", rows.index)
    words[ahead(rows).index] = "won"
    words[behind(rows).index] = "lost"
    return words


def leads(rows: pd.DataFrame, metric: str) -> pd.DataFrame:
    """On each data set, the best method against the second best."""
    each = each_against_best(rows, metric)
    return each.loc[each.groupby("data", sort=False)["percent"].idxmax()]


def most_often_first(rows: pd.DataFrame, metric: str) -> tuple[str, pd.DataFrame]:
    """The method that leads or ties on the most data sets, and its `against_best` rows.

    Among equals it is the one nearest the lead on average.
    """
    own_rows = {method: against_best(rows, method, metric) for method in rows["method"].unique()}
    unbeaten = {method: len(own) - len(behind(own)) for method, own in own_rows.items()}
    method = max(own_rows, key=lambda m: (unbeaten[m], own_rows[m]["percent"].mean()))
    return method, own_rows[method]


def standings(rows: pd.DataFrame, method: str) -> pd.DataFrame:
    """For each race: the method's lead in nDCG over the best of the others, and its `outcome`."""
    own = against_best(rows, method, "ndcg")
    return own.assign(outcome=outcomes(own))
