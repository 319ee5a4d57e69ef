"""The result `thinning`, which older summaries read, and which no chapter has now."""

import numpy as np
import pandas as pd

from renbi import NBI, RENBI, Network, compare, split
from renbi_book.inputs.sampling import tested_users
from renbi_book.inputs.study import Study


def rows(study: Study) -> pd.DataFrame:
    a, seed = study.parameters["a"], study.parameters["seed"]
    tables = []
    for kept in (1, 1 / 2, 1 / 4, 1 / 8):
        parts = [
            (split(train, 1 - kept, seed)[0] if kept < 1 else train, probe)
            for train, probe in study.parts
        ]
        degrees = parts[0][0].item_degrees
        rare = degrees[degrees < 20].sum() / degrees.sum()
        table = compare({"NBI": NBI(), "RE-NBI": RENBI(a)}, parts, 20)
        tables.append(table.assign(kept=kept, votes=_votes(*parts[0], seed), rare=rare, a=a))
    return pd.concat(tables)


def _votes(train: Network, probe: Network, seed: int) -> float:
    lists = NBI().fit(train).recommend_all(20, users=train.users[tested_users(probe, seed)])
    means = []
    for user, top in lists.groupby("user"):
        own = train.by_item[train.links[[train.users.get_loc(user)]].indices]
        listed = train.by_item[train.items.get_indexer(top["item"])]
        means.append((own @ listed.T).nnz / len(top))
    return float(np.median(means))
