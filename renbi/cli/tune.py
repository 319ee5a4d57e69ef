"""`renbi tune`."""

from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from renbi.cli import leads, output, runs
from renbi.differences import in_percent, margin, margins
from renbi.errors import notices, whole
from renbi.evaluation import compare
from renbi.models import model_class
from renbi.models.base import Model
from renbi.models.parameters import can_go_beyond, searched
from renbi.network import Network
from renbi.splitting import Split
from renbi.tuning.trials import tune, usual_split

_WITH_INTERVALS = ("ranking_score", "ndcg")  # what `margins` judges


def results(arguments: Namespace, client: Any) -> tuple[list[dict[str, Any]], str]:
    """Each method's result and, if there are several, a sentence on which won."""
    if arguments.trials is not None:
        whole("--trials", arguments.trials)
    metric = arguments.metric or "ranking_score"
    methods = arguments.method or ["re-nbi"]
    if arguments.split is None and usual_split(methods) == "time":
        notices.info("a method uses times, so the links are split by time; --split overrules that")
        arguments.split = "time"
    tuners = {method: _Tuner(method, metric, arguments, client) for method in methods}
    parts = runs.parts(methods, arguments)
    rows = compare(tuners, parts, arguments.length, client=client)
    summaries = []
    for method, tuner in tuners.items():
        central = tuner.most_central()
        model = model_class(method)(**central)
        if output.notable(model, metric):
            notices.info(f"to use it, give renbi recommend: {output.flags(model, metric)}")
        by_run = {"parameters_by_run": tuner.choices} if len(tuner.choices) > 1 else {}
        summaries.append(runs.summary(method, central, rows, **by_run))
    if len(tuners) == 1:
        return summaries, ""
    first_choices = {method: tuner.choices[0] for method, tuner in tuners.items()}
    return summaries, _verdict(rows, metric, arguments.length, parts[0], first_choices)


def _verdict(
    rows: pd.DataFrame, metric: str, length: int, first: Split, first_choices: dict[str, Any]
) -> str:
    """The best method's margin over the next, with an interval from the `first` run."""
    scores = rows.pivot(index="split", columns="method", values=metric)
    if metric == "ranking_score":  # for which lower is better
        scores = -scores
    means = scores.mean().sort_values(ascending=False, kind="stable")
    winner, second = means.index[:2]
    aim = metric.replace("_", " ")
    if np.isclose(means[winner], means[second], rtol=1e-9, atol=0):
        return f"no winner by {aim}: {winner} and {second} tie"

    words = leads.in_words(in_percent(means[winner] - means[second], abs(means[second])), second)
    several_runs = len(scores) > 1
    if several_runs:
        words += f", and ahead in {(scores[winner] > scores[second]).sum()} of {len(scores)} runs"
    train, probe = first
    if metric in _WITH_INTERVALS and np.count_nonzero(probe.user_degrees) > 1:
        models = {
            method: model_class(method)(**first_choices[method]).fit(train)
            for method in (winner, second)
        }
        lead = margin(margins(models, probe, length), winner, second, metric)
        words = f"{words}; in the first it was " if several_runs else ""
        words += leads.with_interval(lead, second)
        if lead["low"] <= 0 <= lead["high"]:
            words += ", which could be chance"
    return f"the winner by {aim} is {winner}: it is {words}"


class _Tuner:
    """Tunes one method afresh for each run, and reports and keeps its choices."""

    def __init__(self, method: str, metric: str, arguments: Namespace, client: Any) -> None:
        self.method = method
        self.metric = metric
        self.arguments = arguments
        self.client = client
        self.ranges = searched(model_class(method), metric)
        self.choices: list[dict[str, Any]] = []

    def __call__(self, train: Network) -> Model:
        seed = self.arguments.seed + len(self.choices)
        tuned = tune(
            train,
            self.method,
            self.metric,
            self.arguments.length,
            self.arguments.split or "random",
            seed=seed,
            client=self.client,
            trials=self.arguments.trials,
        )
        self.choices.append(tuned.parameters)
        chosen = output.notable(tuned.model, self.metric)
        notices.info(
            f"{self.method}, seed {seed}: {output.settings(chosen) or 'no parameters'} "
            f"({self.metric.replace('_', ' ')} {tuned.validation_score:.4f} on validation)"
        )
        for name in tuned.at_edge:
            search = self.ranges[name]
            if can_go_beyond(tuned.model, name, search):
                notices.warning(
                    f"{self.method}: {name} = {chosen[name]:g} is at the edge of the search "
                    f"({search.low:g} to {search.high:g}); a better value may lie beyond it"
                )
        return tuned.model

    def most_central(self) -> dict[str, Any]:
        """The run's choice that lies nearest to the others: for one parameter, the median."""
        points = np.array([self._positions(choice) for choice in self.choices])
        distances = np.abs(points[:, None] - points).sum(axis=(1, 2))
        return self.choices[int(distances.argmin())]

    def _positions(self, choice: dict[str, Any]) -> list[float]:
        return [search.position(choice[name]) for name, search in self.ranges.items()]
