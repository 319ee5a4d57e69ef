"""The data sets that have records, and which of the chapters' functions each has run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Plan:
    name: str
    file: str  # within the data folder
    experiments: tuple[str, ...]
    min_rating: float | None = None

    @property
    def is_benchmark(self) -> bool:
        return "contest" in self.experiments

    @property
    def hints(self) -> dict[str, Any]:
        return {"layout": "lists"} if self.is_benchmark else {}

    def place(self, folder: Path) -> Path:
        """Its file or folder. A copy that was unpacked will do."""
        packed, unpacked = folder / self.file, folder / self.file.removesuffix(".gz")
        return unpacked if unpacked.exists() and not packed.exists() else packed


_CURVES = ("a_curve", "beta_curve", "list_curves")
_CONTEST = ("contest", "hidden_shares")
_WHERE = ("tuned_gains", "with_floor")
_WHY = ("growing_series", "harm_of_repeats", "popularity_alone")
_DATED = (*_WHERE, "future_race", "switched_off")
_TWO_CUTS = (*_DATED, "earlier_race")
_SLOW_LOGS = ("movielens-1m-dated", "food-com")  # over 300,000 links
_FURTHER = {
    "movielens-1m-dated": (*_WHY, "one_at_a_time"),
    "online-retail": (*_WHY, "one_at_a_time"),
    "steam": _WHY,
    "movietweetings": _WHY,
    "amazon-beauty": _WHY,
}
_RETIRED = {"gains": "tuned_gains"}  # older notebooks read it, on the sets of its successor
_LOGS = {
    "movielens-1m-dated": "MovieLens-1M",
    "online-retail": "Online Retail",
    "foursquare-nyc": "Foursquare",
    "steam": "Steam",
    "deskdrop": "Deskdrop",
    "food-com": "Food.com",
    "movietweetings": "MovieTweetings",
    "amazon-beauty": "Amazon Beauty",
    "bitcoin-otc": "Bitcoin OTC",
}
PLANS = {
    "movielens-100k": Plan("MovieLens-100K", "", ("ocf_versions", *_TWO_CUTS)),
    "netflix-3000": Plan(
        "Netflix-3000",
        "netflix-3000.txt.gz",
        (
            *_CURVES,
            "table",
            "additions",
            "tail_hits",
            "rating_errors",
            *_WHERE,
            *_WHY,
            "one_at_a_time",
        ),
        min_rating=3,
    ),
    "netflix-1001": Plan(
        "Netflix-1001", "netflix-1001.txt.gz", ("a_curve", "table", "grm_readings", *_WHERE)
    ),
    "netflix-5k5k": Plan(
        "Netflix 5K5K", "netflix-5k5k.tsv.gz", ("a_curve", "table", "equal_budget", *_WHERE)
    ),
    "movielens-1m": Plan(
        "MovieLens-1M", "movielens-1m.tsv.gz", ("a_curve", "equal_budget"), min_rating=3
    ),
    "gowalla": Plan("Gowalla", "benchmarks/gowalla", (*_CONTEST, *_WHERE)),
    "yelp2018": Plan("Yelp2018", "benchmarks/yelp2018", (*_CONTEST, *_WHERE)),
    "movielens1m-m1": Plan("Movielens1M_m1", "benchmarks/movielens1m-m1", (*_CONTEST, "ease")),
    **{
        key: Plan(
            name,
            f"logs/{key}.csv.gz",
            (*(_DATED if key in _SLOW_LOGS else _TWO_CUTS), *_FURTHER.get(key, ())),
        )
        for key, name in _LOGS.items()
    },
}


def with_record_of(experiment: str) -> list[str]:
    experiment = _RETIRED.get(experiment, experiment)
    return [key for key, plan in PLANS.items() if experiment in plan.experiments]
