"""A program written against 6cb5c27: the calls and flags that it added. It prints JSON."""

import logging
import tempfile
from pathlib import Path

import pandas as pd
from program import answer, as_json, listed, log, printed

import renbi
from renbi.cli.arguments import parser

COMMANDS = [
    "recommend LOG --user u3 -n 5 --min-rating 4 --format csv",
    "recommend LOG --user u3 -n 5 --min-rating 4 --include-rated --format csv",
    "recommend FLOATS --user 3 -n 2 --format csv",
    "tune LOG --split time --length 5 --runs 1 --format csv",
]


def with_float_ids():
    rows = log()
    return rows.assign(user=rows["user"].str.removeprefix("u") + ".0")


def calls():
    network = renbi.load(log(), min_rating=4)
    model = renbi.RENBI().fit(network)
    on_a_split = renbi.RENBI().fit(renbi.split(network)[0])
    return {
        "rated low": listed(model.recommend("u3", 5)),
        "include_rated": listed(model.recommend("u3", 5, include_rated=True)),
        "all, include_rated": listed(model.recommend_all(3, users=["u4"], include_rated=True)),
        "a split forgets": listed(on_a_split.recommend("u3", 5)),
        "float ids": listed(renbi.NBI().fit(renbi.load(with_float_ids())).recommend(3, 2)),
        "book --force": parser().parse_args(["book", "table1", "--force"]).force,
    }


def commands():
    with tempfile.TemporaryDirectory() as folder:
        files = {name: Path(folder, f"{name.lower()}.csv") for name in ("LOG", "FLOATS")}
        log().to_csv(files["LOG"], index=False)
        with_float_ids().to_csv(files["FLOATS"], index=False)
        found = {command: answer(command, files) for command in COMMANDS}
        lists = Path(folder, "lists.parquet")
        answer("recommend LOG --user u3 -n 2 --output LISTS", files | {"LISTS": lists})
        return found | {"parquet": listed(pd.read_parquet(lists))}


def results():
    return as_json(calls() | commands())


if __name__ == "__main__":
    logging.disable()
    print(printed(results()))
