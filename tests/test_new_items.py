"""Hidden links to items with no training link, and the ranking score."""

import json

import numpy as np
import pandas as pd
import pytest

import renbi
from renbi import plain
from renbi.cli import main


@pytest.fixture(scope="module")
def log():
    """Items come and go, and many have one user, so that any split hides some new ones."""
    random = np.random.default_rng(0)
    times = np.arange(600)
    items = times // 10 + random.integers(0, 30, 600)
    items[::7] = 1000 + times[::7]
    return pd.DataFrame({"user": random.integers(0, 40, 600), "item": items, "timestamp": times})


@pytest.mark.parametrize("by", ["random", "time", "latest"])
def test_every_call_counts_new_items_only_after_a_random_split(log, by, tmp_path, capsys):
    network = renbi.load(log)
    train, probe = renbi.split(network, by=by)
    A, P = (part.links.toarray().astype(float) for part in (train, probe))
    whole = plain.metrics(plain.re_nbi(A), A, P, 5)
    known = plain.metrics(plain.re_nbi(A), A, P * A.any(axis=0), 5)
    assert abs(whole["ranking_score"] - known["ranking_score"]) > 0.005

    model = renbi.RENBI().fit(train)
    result = renbi.evaluate(model, probe, 5)
    swept = renbi.sweep(train, probe, -0.75, lengths=5)
    margins = renbi.margins({"ours": model, "nbi": renbi.NBI().fit(train)}, probe, 5)
    log.to_csv(tmp_path / "log.csv", index=False)
    flags = f"--split {by} --runs 1 --method re-nbi --format json".split()
    assert main(["evaluate", str(tmp_path / "log.csv"), *flags]) == 0
    scores = [
        result.ranking_score,
        renbi.compare({"": model}, renbi.splits(network, 1, by=by))["ranking_score"].item(),
        swept["ranking_score"].item(),
        margins["score"][0],
        renbi.tune(network, by=by, fixed={"a": -0.75}).validation_score,
        json.loads(capsys.readouterr().out)[0]["ranking_score"],
    ]
    expected = whole if by == "random" else known
    assert scores == pytest.approx([expected["ranking_score"]] * 6)
    assert result.precision == swept["precision"].item() == pytest.approx(whole["precision"])
    assert margins["score"][2] == pytest.approx(result.ndcg)


def test_a_probe_of_new_items_alone_is_refused():
    rows = [("a", 1, 0), ("a", 2, 1), ("a", 3, 2), ("b", 3, 0), ("b", 4, 1), ("b", 1, 2)]
    network = renbi.load(pd.DataFrame(rows, columns=["user", "item", "timestamp"]))
    first, second = renbi.splits(network, 2, by="latest")
    assert len(renbi.compare({"": renbi.NBI()}, [first])) == 1
    with pytest.raises(renbi.RenbiError, match="no method can be judged"):
        renbi.compare({"": renbi.NBI()}, [second])
