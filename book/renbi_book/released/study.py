"""`Study` and `Recorded`, with the methods that only older notebooks call."""

from collections.abc import Iterator

import pandas as pd

from renbi.errors import RenbiError
from renbi.network import Network
from renbi.splitting import Split, split
from renbi_book.inputs import recorded, study


class Recorded(recorded.Recorded):
    def run(self, experiment: recorded.Experiment) -> pd.DataFrame:
        return self.result(experiment.__name__)


class Study(study.Study):
    def run(self, experiment: recorded.Experiment) -> pd.DataFrame:
        return experiment(self.network)

    @property
    def netflix(self) -> "Study | Recorded":
        return self.live_netflix or Recorded("netflix-5k5k")

    def split(self, seed: int | None = None) -> Split:
        seed = self.seeds[0] if seed is None else seed
        return split(self.network, self.parameters["probe_fraction"], seed)

    def splits(self) -> Iterator[tuple[int, Network, Network]]:
        return ((seed, *self.split(seed)) for seed in self.seeds)

    def by_time(self) -> tuple[Network, Network, Network, Network] | None:
        """Training links and probe, then the training links divided again; None without times."""
        share = self.parameters["probe_fraction"]
        try:
            train, probe = split(self.network, share, by="time")
            return train, probe, *split(train, share, by="time")
        except RenbiError:
            return None
