"""A program written against 33482e1: the calls and flags that it added. It prints JSON."""

import logging
import tempfile
from pathlib import Path

import pandas as pd
from program import answer, as_json, listed, log, printed

import renbi

COMMANDS = [
    "recommend LOG --user u3 -n 2 --method recent-spectral -p s 20 --format json",
    "recommend DAYS --user u3 -n 2 --method recent --time-format %d/%m/%y --format csv",
    "recommend LOG --user u3 -n 2 --missing 5 --format csv",
    "recommend TITLED --user u3 -n 2 --only SOME --format csv",
    "evaluate LOG --split latest --method nbi --length 5 --format csv",
    "tune LOG --method recent-spectral --split time --metric ndcg --length 5 --runs 1 "
    "--format json",
]


def with_days():
    rows = log()
    days = pd.Timestamp("2024-01-01") + pd.to_timedelta(rows.pop("timestamp") % 300, "D")
    return rows.assign(date=days.dt.strftime("%d/%m/%y"))


def calls():
    network = renbi.load(log(), min_rating=2)
    train, probe = renbi.split(network, 0.2, by="latest")
    model = renbi.RecentSpectral(20.0, 0.5, 1.0, 0.2, -0.1, 6).fit(train)
    tuned = renbi.tune(train, "recent-spectral", "ndcg", 5, "latest", trials=12)
    dated = renbi.load(with_days(), time_format="%d/%m/%y")
    return {
        "RecentSpectral": {
            "defaults": repr(renbi.RecentSpectral()),
            "evaluation": vars(renbi.evaluate(model, probe, 5)),
            "recommend": listed(model.recommend("u7", 2)),
            "recommend_for": listed(model.recommend_for([1, "4"], 2)),
            "explain": listed(model.explain("u7", 5).head(2)),
        },
        "tune recent-spectral": [tuned.parameters, tuned.validation_score, tuned.trials],
        "time_format": renbi.split(dated, by="time")[1].links.indices.tolist(),
        "missing": renbi.load(log(), missing=5).user_degrees.tolist(),
        "a past that runs out": len(renbi.splits(network, 40, 0.5, by="latest")),
    }


def commands():
    rows = log()
    texts = {
        "LOG": rows.to_csv(index=False),
        "DAYS": with_days().to_csv(index=False),
        "TITLED": rows.assign(title=[f"Film, {i}" for i in rows["item"]]).to_csv(index=False),
        "SOME": "".join(f'"Film, {i}"\n' for i in range(0, 40, 2)),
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
