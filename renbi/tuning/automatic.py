"""`renbi.auto`: test the filter against its rivals, and tune what to serve."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from renbi.differences import margin, margins_of, users_shares
from renbi.errors import RenbiError, notices, whole
from renbi.evaluation import FEW_PROBE_LINKS
from renbi.models import model_class
from renbi.models.base import Model
from renbi.models.nbi import NBI
from renbi.models.parameters import searched
from renbi.network import Network, require_network, require_times
from renbi.runtime.progress import stages
from renbi.splitting import Split, of_users, split, warn_of_new_items
from renbi.tuning import refining
from renbi.tuning.trials import VALIDATION_FRACTION, tune_on
from renbi.tuning.validating import Panel, drawn_users

BEST_SELLERS = {"recent-popularity": "the recent best-sellers", "grm": "the best-sellers"}
_JUDGED_LENGTHS = (10, 100)  # shorter lists have too few hits to judge, and longer ones are slow
_FEW_USERS = 20  # an interval over fewer cannot be trusted
_TEST_WORK = 10**10  # the judged users × the cost of each
_LEAST_SAMPLE = 2000  # users
_SERVED_PER_TRIED = 5  # lists that take as long to serve as one user takes in a trial
_METHODS = {"time": ("recent-spectral", "recent-popularity"), "random": ("spectral", "grm")}


@dataclass(frozen=True)
class Choice:
    model: Model  # fitted to all the links
    margins: pd.DataFrame | None  # of the test, if there was data enough for one
    # For the report: by method, the share of the users who had a hidden link on their list.
    takers: dict[str, float] = field(default_factory=dict)
    doubt: str = ""  # whether the best-sellers may do as well


@dataclass(frozen=True)
class Test:
    by: str
    favourite: str
    best_sellers: str
    length: int
    train: Network
    probe: Network
    judged: Network  # the probe, or on large data the part of it that a sample of users have
    tuning_parts: Split  # of `train`, so the probe plays no part in the tuning


def auto(network: Network, n: int = 10, *, client: Any = None) -> Choice:
    """Choose, tune and fit a method for lists of `n`, as `renbi recommend` does by default.

    It hides a tenth of the links, the latest if it can, and tests a tuned filter against the
    best-sellers and NBI. The result's `model` is the filter, unless a rival was clearly better. It
    is tuned again and fitted to all the links. `margins` is the test's table, as `renbi.margins`
    gives it, or None if there is too little data for a test; the model is then NBI. Whatever may
    make the test mislead is a warning. Give a Dask `client` to share the work among its workers.

        renbi.auto(renbi.load("orders.csv")).model.recommend_all(10)
    """
    require_network("network", network)
    chosen = decide(network, plan(network, whole("n", n)), client)
    if chosen.doubt:
        notices.warning(chosen.doubt)
    return chosen


def plan(network: Network, n: int) -> Test | None:
    """The best test that the data allows, with warnings of what may make it mislead."""
    length = int(np.clip(n, *_JUDGED_LENGTHS))
    test = _possible_test(network, "time", length) or _possible_test(network, "random", length)
    if test is not None and network.times_in_doubt:
        raise RenbiError(
            f"auto makes better lists if it has a time for each row, but {network.why_no_times}. "
            "To go without the dates, pass --time-column none"
        )
    if network.why_no_times:
        notices.info(f"auto: it goes without dates, since {network.why_no_times}")
    if test is not None and test.by == "random" and network.times is not None:
        notices.warning(
            "auto: a cut in time leaves too little to test on, so it hides random links. That "
            "flatters the result, since the rest of an order is easier to guess than the next order"
        )
    if test is None:
        notices.warning(
            f"auto: there is too little data for a test, which needs {FEW_PROBE_LINKS} hidden "
            f"links of {_FEW_USERS} users with a history; so it serves plain nbi, untested"
        )
    else:
        warn_of_new_items(test.train, test.probe)
    return test


def _possible_test(network: Network, by: str, length: int) -> Test | None:
    try:
        train, probe = split(network, by=by)
        fitting, validation = split(train, VALIDATION_FRACTION, by=by)
        if by == "time":
            require_times(fitting, "tuning")
    except RenbiError:
        return None
    # A user with no history gets the best-sellers from every method.
    probe = of_users(probe, train.user_degrees > 0)
    if probe.links.nnz < FEW_PROBE_LINKS or np.count_nonzero(probe.user_degrees) < _FEW_USERS:
        return None
    drawn = drawn_users(probe, max(_TEST_WORK // refining.cost_per_user(network), _LEAST_SAMPLE))
    judged = of_users(probe, np.isin(np.arange(len(probe.users)), drawn))
    all_are_new = not judged.item_degrees[train.item_degrees > 0].any()
    validation = of_users(validation, fitting.user_degrees > 0)
    if all_are_new or not validation.links.nnz:
        return None
    return Test(by, *_METHODS[by], length, train, probe, judged, (fitting, validation))


def decide(network: Network, test: Test | None, client: Any, to_serve: int = 0) -> Choice:
    """Run the test, and tune its winner. The estimate of time includes `to_serve` users' lists."""
    if test is None:
        return Choice(NBI().fit(network), None)

    def tuned(start: Model, train: Network, parts: Split) -> Model:
        if isinstance(start, refining.Filter):
            return refining.refined(start, parts, test.length, client).fit(train)
        if not searched(start):
            return replace(start).fit(train)
        panel = Panel(parts[1], train.links.nnz, "ndcg", test.length, 0, client)
        return tune_on(train, parts, start.name, client, panel=panel).model

    def shares_of(model: Model) -> pd.DataFrame:
        return users_shares(model, test.judged, test.length, tested_only=True)

    best_sellers = model_class(test.best_sellers)()
    starts = refining.first_guess(network, test.by), best_sellers, NBI()
    # Work is counted in the users of a trial. Serving starts from the objects if they are fewer.
    search = refining.TRIALS * refining.panel_size(network)
    testing = int(np.count_nonzero(test.judged.user_degrees))
    serving = min(to_serve, len(network.items)) // _SERVED_PER_TRIED
    with stages(2 * search + testing + serving) as job:
        with job.part(search, "auto: search 1 of 2"):
            models = {start.name: tuned(start, test.train, test.tuning_parts) for start in starts}
        with job.part(testing, "auto: testing"):
            shares = {name: shares_of(model) for name, model in models.items()}
            table = margins_of(shares)
            served = _winner(table, test.favourite)
            # Which half-life suits the future is largely luck, and no interval over users covers
            # that. So a claim to beat the best-sellers must also hold against the luckiest.
            luckiest = tuned(best_sellers, test.train, (test.train, test.probe))
            shares["luckiest"] = shares_of(luckiest)
        with job.part(search, "auto: search 2 of 2"):
            # The test is over, so its hidden links may now choose the parameters.
            model = tuned(models[served], network, (test.train, test.probe))
    takers = {method: float((own["ndcg"] > 0).mean()) for method, own in shares.items()}
    return Choice(model, table, takers, _doubt(test, served, margins_of(shares)))


def _winner(table: pd.DataFrame, favourite: str) -> str:
    """The best of the rivals that are clearly better than the favourite, or else the favourite."""
    rivals = table[(table["rival"] == favourite) & (table["metric"] == "ndcg") & (table["low"] > 0)]
    return favourite if rivals.empty else str(rivals.at[rivals["score"].idxmax(), "method"])


def _doubt(test: Test, served: str, table: pd.DataFrame) -> str:
    best_sellers = BEST_SELLERS[test.best_sellers]
    if served == test.best_sellers:
        return (
            f"auto: {test.favourite} could not beat {best_sellers}, which were clearly better; "
            f"so it serves them ({served}), and the lists are not personal"
        )
    if margin(table, served, test.best_sellers)["low"] <= 0:
        cause = ""
    elif margin(table, served, "luckiest")["low"] <= 0:
        cause = ", since that lead is gone if they count another span of time as recent"
    else:
        return ""
    return (
        f"auto: {served} did not clearly beat {best_sellers}{cause}; on this data they may do as "
        f"well, and {test.best_sellers} is the method that serves them"
    )
