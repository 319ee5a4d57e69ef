"""`renbi tune`."""

from argparse import Namespace
from dataclasses import asdict
from typing import Any

import numpy as np

from renbi.cli import output, runs
from renbi.errors import notices
from renbi.models import model_class
from renbi.models.base import Model
from renbi.models.parameters import searched
from renbi.network import Network
from renbi.tuning.trials import tune


def results(arguments: Namespace, client: Any) -> list[dict[str, Any]]:
    methods = arguments.method or ["re-nbi"]
    tuners = {method: _Tuner(method, arguments, client) for method in methods}
    rows = runs.measure(tuners, arguments, client)
    summaries = []
    for method, tuner in tuners.items():
        central = tuner.most_central()
        if flags := [f"-p {name} {value:g}" for name, value in tuner.notable(central).items()]:
            notices.info(f"to use it, give renbi recommend: --method {method} {' '.join(flags)}")
        by_run = {"parameters_by_run": tuner.choices} if len(tuner.choices) > 1 else {}
        summaries.append(runs.summary(method, central, rows, **by_run))
    return summaries


class _Tuner:
    """Tunes one method afresh for each run, and reports and keeps its choices."""

    def __init__(self, method: str, arguments: Namespace, client: Any) -> None:
        self.method = method
        self.arguments = arguments
        self.client = client
        self.metric = arguments.metric or "ranking_score"
        self.ranges = searched(model_class(method), self.metric)
        self.choices: list[dict[str, Any]] = []

    def __call__(self, train: Network) -> Model:
        seed = self.arguments.seed + len(self.choices)
        length = self.arguments.length
        by = self.arguments.split or "random"
        tuned = tune(train, self.method, self.metric, length, by, seed=seed, client=self.client)
        self.choices.append(tuned.parameters)
        chosen = self.notable(tuned.parameters)
        notices.info(
            f"{self.method}, seed {seed}: {output.settings(chosen) or 'no parameters'} "
            f"({self.metric.replace('_', ' ')} {tuned.validation_score:.4f} on validation)"
        )
        for name in tuned.at_edge:
            search = self.ranges[name]
            notices.warning(
                f"{self.method}: {name} = {chosen[name]:g} is at the edge of the search "
                f"({search.low:g} to {search.high:g}); a better value may lie beyond it"
            )
        return tuned.model

    def notable(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """The parameters that `tune` searched or set."""
        defaults = asdict(model_class(self.method)())
        return {
            name: value
            for name, value in parameters.items()
            if name in self.ranges or value != defaults[name]
        }

    def most_central(self) -> dict[str, Any]:
        """The run's choice that lies nearest to the others: for one parameter, the median."""
        points = np.array([self._positions(choice) for choice in self.choices])
        distances = np.abs(points[:, None] - points).sum(axis=(1, 2))
        return self.choices[int(distances.argmin())]

    def _positions(self, choice: dict[str, Any]) -> list[float]:
        return [search.position(choice[name]) for name, search in self.ranges.items()]
