"""A program written against 97fae3a. It prints its results as JSON."""

import contextlib
import io
import json
import logging
import tempfile
from dataclasses import asdict, astuple
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

import renbi
from renbi.cli import main

COMMANDS = [
    "recommend LOG --user u3 --user u4 -n 2",
    "recommend LOG --user u3 -n 2 -a -0.5 -b 0.1 --format csv",
    "recommend LOG --liked 4 --liked 9 -n 2 --explain",
    "recommend LOG --user u5 -n 1 --explain --method heter-nbi --beta -0.5 --format json",
    "recommend LOG --user u5 -n 2 --method spectral -p s 20 -p degree 6 --format json",
    "recommend LOG --user u5 -n 2 --user-column 1 --item-column item --rating-column none "
    "--delimiter , --encoding utf-8 --header --skip-lines 0 --decimal . --format json",
    "evaluate LOG --min-rating 3 --length 5 --runs 2 --seed 4 --format json",
    "evaluate LOG --probe PROBE --method nbi --method ease --length 5 --format csv",
    "evaluate LOG --method grm --length 5 --runs 2",
    "tune LOG --method re-nbi --method hybrid --length 5 --runs 3 --format json",
    "tune LOG --probe PROBE --length 5 --format csv",
]


def log():
    """A synthetic log of three tastes. Arithmetic makes it, so that no generator can change it."""
    rows = [
        (f"u{u}", i, 1 + (u * i + u + i) % 5, 10**9 + (u * 7919 + i * 104729) % 5003)
        for u in range(60)
        for i in range(40)
        if (u * u * 31 + i * i * 17 + u * i * 13) % 101 < (70 if i % 3 == u % 3 else 25) - i * 0.6
    ]
    return pd.DataFrame(rows, columns=["user", "item", "rating", "timestamp"])


def models():
    return [
        renbi.GRM(),
        renbi.UCF(),
        renbi.OCF(),
        renbi.OCF(normalize=True),
        renbi.NBI(),
        renbi.HeterNBI(),
        renbi.RENBI(),
        renbi.RENBI(-1.6, 0.8),
        renbi.Hybrid(),
        renbi.RP3beta(),
        renbi.Spectral(),
        renbi.Spectral(0.1, 1.5, 20.0, 0.2, -0.2, 0.1, 8),
        renbi.EASE(regularization=5.0),
        renbi.IALS(factors=4, regularization=1.0, alpha=2.0, iterations=3, seed=1),
        renbi.LDA(topics=3, prior=0.5, iterations=3, seed=1),
    ]


def listed(frame):
    return frame.to_dict("list")


def refusal(call):
    try:
        call()
    except renbi.RenbiError as error:
        return isinstance(error, ValueError)
    return False


def calls():
    network = renbi.load(log(), min_rating=2)
    train, probe = renbi.split(network, 0.2, 3)
    found = {
        "ids": [network.users[:3].tolist(), network.items[:3].tolist()],
        "degrees": [train.user_degrees.tolist(), probe.item_degrees.tolist()],
        "default split": renbi.split(network=network)[1].links.indices.tolist(),
        "matrices": [
            renbi.load(source).links.toarray().tolist()
            for source in (np.array([[0, 1, 3], [2, 0, 0]]), csr_array(np.eye(2)))
        ],
        "sweep": listed(renbi.sweep(train, probe, a=[-0.5, 0], b=[0, 0.3])),
        "sweep with lists": listed(renbi.sweep(train, probe, -0.5, lengths=[2, 5], client=None)),
        "refusals": [
            refusal(lambda: renbi.NBI().recommend("u1")),
            refusal(lambda: renbi.NBI().fit(train).recommend("nobody")),
            refusal(lambda: renbi.GRM().fit(train).explain("u1", 2)),
        ],
    }
    for number, model in enumerate(models()):
        result = renbi.evaluate(model.fit(train), probe, length=5, client=None)
        found[f"{number} {type(model).__name__}"] = {
            "evaluation": [vars(result), asdict(result), astuple(result)],
            "recommend": listed(model.recommend("u7", n=2)),
            "recommend_all": listed(model.recommend_all(1, client=None).head(3)),
            "recommend_for": listed(model.recommend_for([1, "4"], n=2)),
            "similar_items": listed(model.similar_items(3, 2)),
            "explain": None
            if isinstance(model, renbi.GRM | renbi.LDA)
            else listed(model.explain("u7", item=5).head(2)),
        }
    for method in ("nbi", "heter-nbi", "re-nbi", "hybrid", "rp3beta", "spectral", "ease"):
        tuned = renbi.tune(train, method, seed=1, client=None)
        found[f"tune {method}"] = {
            "parameters": tuned.parameters,
            "search": [tuned.validation_score, tuned.trials, tuned.at_edge],
            "list": listed(tuned.model.recommend("u7", 1)),
        }
    return found


def answer(command, files):
    """A command's status and its output, parsed."""
    with contextlib.redirect_stdout(io.StringIO()) as out:
        status = main([str(files.get(word, word)) for word in command.split()])
    text = out.getvalue()
    if "json" in command:
        return [status, json.loads(text)]
    if "csv" in command:
        return [status, listed(pd.read_csv(io.StringIO(text), keep_default_na=False))]
    return [status, [line.split() for line in text.splitlines()]]


def commands():
    with tempfile.TemporaryDirectory() as folder:
        files = {"LOG": Path(folder, "log.csv"), "PROBE": Path(folder, "probe.csv")}
        rows = log()
        rows[rows.index % 7 > 0].to_csv(files["LOG"], index=False)
        rows[rows.index % 7 == 0].to_csv(files["PROBE"], index=False)
        return {command: answer(command, files) for command in COMMANDS}


def as_json(found):
    return json.loads(json.dumps(found))


def printed(found):
    """JSON with one line for each key."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in found.items())
    return "{\n" + ",\n".join(lines) + "\n}"


def results():
    return as_json(calls() | commands())


if __name__ == "__main__":
    logging.disable()
    print(printed(results()))
