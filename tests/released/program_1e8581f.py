"""A program written against 1e8581f: the calls and flags that it added. It prints JSON."""

import logging
import tempfile
from pathlib import Path

import numpy as np
from program import answer, as_json, listed, log, printed

import renbi
from renbi import plain

COMMANDS = [
    "recommend SHOP --user u3 -n 3 --where event=buy --where item!=4 --format csv",
    "recommend SHOP --user u3 -n 2 --title-column label --format csv",
    "recommend LOG --user u3 -n 3 --method recent-popularity -p half_life 0.2 --format csv",
    "evaluate LOG --method nbi --probe-fraction 0.3 --length 5 --runs 2 --format csv",
    "tune LOG --method heter-nbi --trials 1 --length 5 --runs 1 --format csv",
    "recommend FEW --method auto --user u1 -n 3 --format csv",
]


def shop():
    rows = log()
    events = np.where(rows.index % 3, "buy", "view")
    return rows.assign(event=events, label="no. " + rows["item"].astype(str))


def longer_log():
    """Enough links for auto's test: three copies of the users, each of which lacks other rows."""
    rows = log().iloc[np.tile(log().index, 3)].reset_index(drop=True)
    rows["user"] += "-" + (rows.index // len(log())).astype(str)
    return rows[rows.index % 11 > 0]


def calls():
    train, probe = renbi.split(renbi.load(log()), 0.2)
    A, P = (part.links.toarray().astype(float) for part in (train, probe))
    methods = [plain.grm, plain.ucf, plain.ocf, plain.nbi, plain.heter_nbi, plain.re_nbi]
    custom = renbi.Custom(plain.re_nbi, a=-0.5, b=0.1).fit(train)
    models = {"custom": custom, "recent": renbi.RecentPopularity(half_life=0.2).fit(train)}
    chosen = renbi.load(shop(), where=["event=buy", "user!=u3"], title_column="label")
    return {
        "plain.w": plain.w(A)[:2, :3].tolist(),
        "plain": [plain.metrics(method(A), A, P, length=5) for method in methods],
        "Custom": [vars(renbi.evaluate(custom, probe, 5)), listed(custom.recommend("u3", 3))],
        "RecentPopularity": listed(models["recent"].recommend("u3", 3)),
        "margins": listed(renbi.margins(models, probe, length=5)),
        "where": [chosen.links.nnz, listed(renbi.NBI().fit(chosen).recommend("u4", 2))],
    }


def commands():
    tables = {"LOG": log(), "SHOP": shop(), "FEW": log()[:60], "LONGER": longer_log()}
    with tempfile.TemporaryDirectory() as folder:
        files = {name: Path(folder, f"{name.lower()}.csv") for name in tables}
        for name, rows in tables.items():
            rows.to_csv(files[name], index=False)
        found = {command: answer(command, files) for command in COMMANDS}
        # Its search follows the last digits of BLAS, so only the form of its lists is frozen.
        status, lists = answer("recommend LONGER --method auto -n 2 --format csv", files)
        return found | {"auto": [status, list(lists), lists["user"][:4], len(lists["item"])]}


def results():
    return as_json(calls() | commands())


if __name__ == "__main__":
    logging.disable()
    print(printed(results()))
