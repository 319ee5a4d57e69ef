"""The paper's printed numbers, from `data/paper.toml`, and other published figures."""

import tomllib
from fractions import Fraction

import pandas as pd

from renbi.evaluation import METRICS
from renbi_book.inputs.sources import DATA

PRINTED = tomllib.loads((DATA / "paper.toml").read_text("utf-8"))
PUBLISHED = tomllib.loads((DATA / "published.toml").read_text("utf-8"))
MOVIELENS, NETFLIX = PRINTED["movielens"], PRINTED["netflix"]
EQUATION_1 = [[Fraction(entry) for entry in row] for row in PRINTED["equation_1"]]
TABLE_1, TABLE_2 = (
    pd.DataFrame.from_dict(data["table"], orient="index", columns=METRICS)
    for data in (MOVIELENS, NETFLIX)
)
