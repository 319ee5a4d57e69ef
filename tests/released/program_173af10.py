"""A program written against 173af10: the calls and flags that it added. It prints JSON."""

import io
import logging
import tempfile
from pathlib import Path

import pandas as pd
from program import answer, as_json, listed, log, printed

import renbi

COMMANDS = [
    "recommend LOG --user u3 -n 2 --only SOME --format json",
    "recommend LOG --liked 4 -n 2 --exclude SOME --explain --format csv",
    "recommend LOG --user u3 -n 2 --method recent -p decay 0.5 --format json",
    "recommend LOG --user u3 -n 2 --method balanced -p exponent 0.5",
    "recommend LISTS --layout lists --user u3 -n 2 --format csv",
    "recommend CELLS --item-separator | --user u3 -n 2 --format csv",
    "evaluate LOG --split time --method nbi --method recent --length 5 --runs 2 --format json",
    "evaluate LOG --split latest --method nbi --length 5 --runs 2 --format csv",
    "evaluate LOG --split random --method nbi --length 5 --runs 1",
    "tune LOG --method recent --split latest --metric ndcg --length 5 --runs 1 --format json",
    "tune LOG --metric recall --length 5 --runs 2 --format csv",
]


def calls():
    network = renbi.load(log(), min_rating=2)
    train, probe = renbi.split(network, 0.2, 3)
    found = {"layouts": layouts()}
    for by in ("random", "time", "latest"):
        parts = renbi.splits(network, runs=2, probe_fraction=0.2, seed=1, by=by)
        methods = {"NBI": renbi.NBI(), "tuned": lambda known: renbi.tune(known).model}
        found[f"by {by}"] = {
            "split": renbi.split(network, by=by)[1].links.indices.tolist(),
            "splits": [len(parts), len(parts[1:]), parts[-1][1].links.nnz],
            "compare": listed(renbi.compare(methods, parts, length=5, client=None)),
        }
    for model in (renbi.Balanced(), renbi.Recent(), renbi.Spectral(activity=0.5), renbi.EASE()):
        result = renbi.evaluate(model.fit(train), probe, 5)
        found[type(model).__name__] = {
            "evaluation": [result.recall, result.ndcg, result.coverage],
            "recommend": listed(model.recommend("u7", 2, only=range(20), exclude=[1, "none"])),
            "recommend_all": listed(model.recommend_all(2, users=["u9", "u2"], exclude=[0, 3])),
            "recommend_for": listed(model.recommend_for([1, "4"], 2, only=[5, 6, 7])),
            "similar_items": listed(model.similar_items(3, 2, exclude=[0])),
            "explain": listed(model.explain("u7", 5).head(2)),
        }
    searches = {
        "recent": {"metric": "ndcg", "length": 5, "by": "latest", "fixed": {"trend": 0}},
        "balanced": {"metric": "precision", "length": 5, "trials": 6},
        "spectral": {"metric": "ndcg", "length": 5},
        "re-nbi": {"metric": "recall", "length": 5, "by": "time"},
    }
    for method, options in searches.items():
        tuned = renbi.tune(train, method, **options)
        found[f"tune {method}"] = [tuned.parameters, tuned.validation_score, tuned.trials]
    return found


def layouts():
    texts = {"baskets": "tea,jam\njam,bun,egg\n", "matrix": "user,tea,jam\nann,1,0\nbo,2,3\n"}
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for layout, text in texts.items():
            (path := Path(folder, "file.csv")).write_text(text)
            found[layout] = renbi.load(path, layout=layout).links.toarray().tolist()
    frame = pd.read_csv(io.StringIO("user,item\nann,tea;jam\nbo,jam\n"))
    found["cells"] = renbi.load(frame, item_separator=";").links.toarray().tolist()
    return found


def commands():
    rows = log()
    items = rows["item"].astype(str).groupby(rows["user"])
    texts = {
        "LOG": rows.to_csv(index=False),
        "SOME": "0\n3\n6\n9\n12\n",
        "LISTS": "".join(f"{user} {' '.join(own)}\n" for user, own in items),
        "CELLS": items.agg("|".join).to_csv(),
    }
    with tempfile.TemporaryDirectory() as folder:
        files = {name: Path(folder, f"{name.lower()}.txt") for name in texts}
        for name, path in files.items():
            path.write_text(texts[name])
        return {command: answer(command, files) for command in COMMANDS}


def results():
    return as_json(calls() | commands())


if __name__ == "__main__":
    logging.disable()
    print(printed(results()))
