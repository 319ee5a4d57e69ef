"""The runs behind the tables and figures. Each returns rows for every split, told apart by seed."""

import json
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pandas as pd
from joblib import Parallel, delayed, parallel_config

from renbi import OCF, RENBI, HeterNBI, compare, split, sweep
from renbi.evaluation import METRICS, ranks_and_lists, summarise
from renbi.models import METHODS, PAPER_METHODS
from renbi.models.base import Model
from renbi.models.parameters import searched
from renbi.network import Network
from renbi.runtime.blocks import threads
from renbi.tuning.trials import VALIDATION_FRACTION, tune_on
from renbi_book import paper
from renbi_book.inputs.recorded import Recorded
from renbi_book.released.study import Study
from renbi_book.saved.sharing import result
from renbi_book.showing.metrics import at, best  # noqa: F401

Data = Study | Recorded
RIVALS = ["nbi", "re-nbi", "hybrid", "rp3beta", "ease", "ials", "lda", "spectral"]


def _by_seed(rows: pd.DataFrame, data: Data) -> pd.DataFrame:
    rows = rows.reset_index(drop=True)
    return rows.assign(seed=rows.pop("split") + data.parameters["seed"])


def _swept(study: Study, a: Any, b: Any = 0, **options: Any) -> pd.DataFrame:
    return pd.concat(
        (sweep(train, probe, a, b, **options).assign(seed=n) for n, train, probe in study.splits()),
        ignore_index=True,
    )


def a_curve(data: Data) -> pd.DataFrame:
    if isinstance(data, Recorded):
        return _by_seed(data.result("a_curve"), data)
    return _swept(data, sorted({0, *data.parameters["a_grid"]}))


def list_curves(data: Data) -> pd.DataFrame:
    if isinstance(data, Recorded):
        return _by_seed(data.result("list_curves"), data)
    return _swept(data, sorted({0, *data.parameters["a_grid"]}), lengths=data.lengths)


def beta_curve(data: Data) -> pd.DataFrame:
    if isinstance(data, Recorded):
        return _by_seed(data.result("beta_curve"), data)
    methods = {beta: HeterNBI(beta) for beta in data.parameters["beta_grid"]}
    rows = compare(methods, data.parts, 1).rename(columns={"method": "beta"})
    return _by_seed(rows, data)[["beta", "ranking_score", "seed"]]


def plane(study: Study) -> pd.DataFrame:
    return _swept(study, study.parameters["plane_a"], study.parameters["plane_b"])


def greedy_line(study: Study) -> pd.DataFrame:
    return _swept(study, best(a_curve(study), "a"), sorted({0, *study.parameters["plane_b"]}))


def lda_race(study: Study) -> pd.DataFrame:
    return _by_seed(result("lda_race", study), study)


def _table(study: Study, a: float, beta: float) -> pd.DataFrame:
    models = {METHODS[name].label: METHODS[name]() for name in PAPER_METHODS}
    models |= {"Heter-NBI": HeterNBI(beta), "RE-NBI": RENBI(a), "OCF as printed": OCF(True)}
    return _by_seed(compare(models, study.parts, study.length), study)[["method", *METRICS, "seed"]]


def table(study: Study) -> pd.DataFrame:
    """The five metrics of each method, at the chosen a and the paper's β."""
    return _table(study, study.parameters["a"], paper.MOVIELENS["best_beta"])


def table_at_optimum(data: Data) -> pd.DataFrame:
    """The same at the a and β with the lowest ranking score, as the paper chooses them."""
    if isinstance(data, Recorded):
        return _by_seed(data.result("table_at_optimum"), data)
    return _table(data, best(a_curve(data), "a"), best(beta_curve(data), "beta"))


def _side_by_side(run: Callable[..., list[dict[str, Any]]], jobs: Sequence[Any]) -> pd.DataFrame:
    """One process and one thread for each job: LDA cannot use more, and times stay comparable."""
    workers = max(min(threads(), len(jobs)), 2)  # with one, joblib would stay in this process
    with parallel_config("loky", inner_max_num_threads=1):
        results = Parallel(workers, max_nbytes=None)(delayed(run)(*job) for job in jobs)
    return pd.DataFrame([row for rows in results for row in rows])


def _timed(model: Model, train: Network, probe: Network, length: int) -> dict[str, float]:
    """Eight measures of a model, and the seconds to fit it and rank for every user."""
    start = time.perf_counter()
    ranks, lists = ranks_and_lists(model.fit(train), probe, length)
    seconds = time.perf_counter() - start
    return summarise(ranks, lists, train, probe, length).measures() | {"seconds": seconds}


def _tuned(
    label: dict[str, Any], networks: Sequence[Network], methods: Iterable[str], length: int
) -> list[dict[str, Any]]:
    train, probe, fitting, validation = networks
    rows = []
    for method in methods:
        start = time.perf_counter()
        tuned = tune_on(train, (fitting, validation), method)
        chosen = {name: tuned.parameters[name] for name in searched(tuned.model)}
        search = {
            "parameters": json.dumps(chosen),
            "trials": tuned.trials,
            "at_edge": " ".join(tuned.at_edge),
            "tuning_seconds": time.perf_counter() - start,
        }
        measured = _timed(tuned.model, train, probe, length)
        rows.append({**label, "method": tuned.model.label, **measured, **search})
    return rows


def _random_jobs(study: Study, methods: list[str]) -> list[Any]:
    return [
        (
            {"split": "random", "seed": seed},
            (train, probe, *split(train, VALIDATION_FRACTION, seed)),
            methods,
            study.length,
        )
        for seed, train, probe in study.splits()
    ]


def comparison(study: Study) -> pd.DataFrame:
    """Every method tuned on validation, on the random splits and on one split by time."""
    jobs = _random_jobs(study, RIVALS)
    if networks := study.by_time():
        jobs.append(({"split": "time", "seed": study.seeds[0]}, networks, RIVALS, study.length))
    return _side_by_side(_tuned, jobs)


def duel(data: Data) -> pd.DataFrame:
    """RE-NBI, the spectral filter and its nearest rival, each tuned on validation."""
    if isinstance(data, Recorded):
        return _by_seed(data.result("duel"), data)
    rows = _side_by_side(_tuned, _random_jobs(data, ["re-nbi", "ials", "spectral"]))
    return rows.drop(columns=["split", "seconds", "tuning_seconds"])
