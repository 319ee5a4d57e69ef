"""The data sets that have records, and which of the chapters' functions each has run."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Plan:
    name: str
    file: str  # within a folder of all the data
    experiments: tuple[str, ...]
    min_rating: float | None = None
    credit: str = ""

    @property
    def is_benchmark(self) -> bool:
        return "contest" in self.experiments


_CURVES = ("a_curve", "beta_curve", "list_curves")
_CONTEST = ("contest", "hidden_shares")
_WHERE = ("gains", "trimmed", "with_floor")
_DATED = (*_WHERE, "future_race", "switched_off")
_TWO_CUTS = (*_DATED, "earlier_race")
_SLOW_LOGS = ("movielens-1m-dated", "food-com")  # over 300,000 links
_LOGS = {
    "movielens-1m-dated": ("MovieLens-1M", "Harper and Konstan"),
    "online-retail": ("Online Retail", "Chen, Sain and Guo"),
    "foursquare-nyc": ("Foursquare", "Yang, Zhang, Zheng and Yu"),
    "steam": ("Steam", "Kang and McAuley"),
    "deskdrop": ("Deskdrop", "CI&T and Moreira"),
    "food-com": ("Food.com", "Majumder, Li, Ni and McAuley"),
    "movietweetings": ("MovieTweetings", "Dooms, De Pessemier and Martens"),
    "amazon-beauty": ("Amazon Beauty", "He and McAuley"),
    "bitcoin-otc": ("Bitcoin OTC", "Kumar, Spezzano, Subrahmanian and Faloutsos"),
}
PLANS = {
    "movielens-100k": Plan("MovieLens-100K", "", ("ocf_versions", *_TWO_CUTS)),
    "netflix-3000": Plan(
        "Netflix-3000",
        "netflix-3000.txt.gz",
        (*_CURVES, "table", "additions", "tail_hits", "rating_errors", *_WHERE),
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
            name, f"logs/{key}.csv.gz", _DATED if key in _SLOW_LOGS else _TWO_CUTS, credit=credit
        )
        for key, (name, credit) in _LOGS.items()
    },
}


def with_record_of(experiment: str) -> list[str]:
    return [key for key, plan in PLANS.items() if experiment in plan.experiments]
