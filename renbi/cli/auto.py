"""`renbi recommend --method auto`: test the filter against its rivals, and tune what to serve."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from renbi.cli import output
from renbi.cli.leads import Lead
from renbi.differences import margins
from renbi.errors import RenbiError, notices
from renbi.evaluation import FEW_PROBE_LINKS
from renbi.models import model_class
from renbi.models.base import Model
from renbi.models.nbi import NBI
from renbi.models.parameters import searched
from renbi.network import Network, require_times
from renbi.splitting import Split, split, warn_of_new_items, without_cold_users
from renbi.tuning.trials import VALIDATION_FRACTION, tune_on
from renbi.tuning.validating import Panel

_JUDGED_LENGTHS = (10, 100)  # shorter lists have too few hits to judge, and longer ones are slow
_FEW_USERS = 20  # an interval over fewer cannot be trusted
_IN_HINDSIGHT = "in hindsight"
_MANY_REPEATS = 0.1  # of the rows that make links
_FILTERS = {"time": "recent-spectral", "random": "spectral"}
_BEST_SELLERS = {"time": "recent-popularity", "random": "grm"}
_IN_WORDS = {"recent-popularity": "the recent best-sellers", "grm": "the best-sellers"}


@dataclass(frozen=True)
class _Test:
    by: str
    train: Network
    probe: Network
    tuning_parts: Split  # of `train`, so the probe plays no part in the tuning


def choose(network: Network, n: int, client: Any) -> Model:
    """The fitted model to serve lists of `n` with. The evidence for it goes to the notices."""
    test = _possible_test(network, "time") or _possible_test(network, "random")
    if test is None:
        notices.warning(
            f"auto: there is too little data for a test, which needs {FEW_PROBE_LINKS} hidden "
            f"links of {_FEW_USERS} users with a history; so it serves plain nbi, untested"
        )
        return NBI().fit(network)
    _say_what_is_hidden(network, test)

    length = int(np.clip(n, *_JUDGED_LENGTHS))
    favourite, best_sellers = _FILTERS[test.by], _BEST_SELLERS[test.by]
    models = {
        method: _tuned(method, test.train, test.tuning_parts, length, client)
        for method in (favourite, best_sellers, "nbi")
    }
    # Which half-life suits the future is largely luck, and no interval over users covers that.
    # So a claim to beat the best-sellers must also hold against the luckiest.
    models[_IN_HINDSIGHT] = _tuned(
        best_sellers, test.train, (test.train, test.probe), length, client
    )
    table = margins(models, test.probe, length)
    served = _winner(table[table["method"] != _IN_HINDSIGHT], favourite)
    _say_how_it_did(table, favourite, best_sellers, served, length)
    # The test is over, so its hidden links may now choose the parameters.
    return _tuned(served, network, (test.train, test.probe), length, client)


def _possible_test(network: Network, by: str) -> _Test | None:
    try:
        train, probe = split(network, by=by)
        fitting, validation = split(train, VALIDATION_FRACTION, by=by)
        if by == "time":
            require_times(fitting, "tuning")
    except RenbiError:
        return None
    # A user with no history gets the best-sellers from every method.
    probe = without_cold_users(train, probe)
    if probe.links.nnz < FEW_PROBE_LINKS or np.count_nonzero(probe.user_degrees) < _FEW_USERS:
        return None
    return _Test(by, train, probe, (fitting, validation))


def _tuned(method: str, train: Network, parts: Split, length: int, client: Any) -> Model:
    if not searched(model_class(method)):
        return model_class(method)().fit(train)
    _, validation = parts
    panel = Panel(validation, train.links.nnz, "ndcg", length, 0, client)
    return tune_on(train, parts, method, client, panel=panel).model


def _winner(table: pd.DataFrame, favourite: str) -> str:
    """The best of the rivals that are clearly better than the favourite, or else the favourite."""
    rivals = table[(table["rival"] == favourite) & (table["metric"] == "ndcg")]
    for rival in rivals.sort_values("score", ascending=False, kind="stable")["method"]:
        if Lead.of(table, rival, favourite, "ndcg").is_clear:
            return str(rival)
    return favourite


def _say_what_is_hidden(network: Network, test: _Test) -> None:
    if test.by == "time":
        hidden = "the last tenth of the links, after one cut in time"
    elif network.times is None:
        hidden = "a random tenth of the links, since the data has no usable times"
    else:
        hidden = "a random tenth of the links, since a cut in time leaves too little to test on"
    notices.info(
        f"auto: to test, it hides {hidden}; it tunes on the rest, and judges on the "
        f"{test.probe.links.nnz:,} hidden links of {np.count_nonzero(test.probe.user_degrees):,} "
        "users with a history"
    )
    warn_of_new_items(test.train, test.probe)


def _say_how_it_did(
    table: pd.DataFrame, favourite: str, best_sellers: str, served: str, length: int
) -> None:
    def against(method: str, rival: str) -> str:
        return Lead.of(table, method, rival, "ndcg").over(_IN_WORDS.get(rival, rival))

    notices.info(
        f"auto: by nDCG at {length}, {favourite} was {against(favourite, best_sellers)}, "
        f"and {against(favourite, 'nbi')}"
    )
    if served == best_sellers:
        notices.warning(
            f"auto: {favourite} could not beat {_IN_WORDS[best_sellers]}, which were clearly "
            f"better; so it serves them ({served}), and the lists are not personal"
        )
        return
    if served == favourite:
        notices.info(f"auto: it serves {served}, tuned again on all the links")
    else:
        notices.info(
            f"auto: it serves {served}, which was clearly better than {favourite}, "
            f"and {against(served, best_sellers)}"
        )
    if not Lead.of(table, served, best_sellers, "ndcg").is_clear:
        doubt = ""
    elif not Lead.of(table, served, _IN_HINDSIGHT, "ndcg").is_clear:
        doubt = ", since that lead is gone if they count another span of time as recent"
    else:
        return
    notices.warning(
        f"auto: {served} did not clearly beat {_IN_WORDS[best_sellers]}{doubt}; on this data they "
        f"may do as well, and {best_sellers} is the method that serves them"
    )


def note_repeats(share: float) -> None:
    """`share` is that of the rows which repeat a link."""
    if share > _MANY_REPEATS:
        notices.info(
            f"auto: {share:.0%} of the rows that count repeat a link, but renbi offers and tests "
            "only items that are new to a user; their usual items may predict the next order better"
        )


def say_how_to_repeat(model: Model, without_explain: bool) -> None:
    advice = "leave out --explain and use" if without_explain else "use"
    flags = output.flags(model, "ndcg")
    notices.info(f"auto: to repeat these lists without the search, {advice}: {flags}")
