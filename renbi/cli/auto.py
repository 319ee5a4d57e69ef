"""The report of `renbi recommend --method auto`."""

from typing import Any

import numpy as np

from renbi.cli import leads, output
from renbi.differences import margin
from renbi.errors import notices
from renbi.models.base import Model
from renbi.network import Network
from renbi.reading.moments import moment_in_words
from renbi.tuning import automatic
from renbi.tuning.automatic import BEST_SELLERS, Choice, Test

_MANY_REPEATS = 0.1  # of the rows that make links


def choose(network: Network, n: int, client: Any, to_serve: int) -> Model:
    """The steps of `renbi.auto`, with the report between them."""
    test = automatic.plan(network, n)
    if test is not None:
        _say_what_is_hidden(network, test)
    chosen = automatic.decide(network, test, client, to_serve)
    if test is not None:
        _say_how_it_did(test, chosen)
    return chosen.model


def _say_what_is_hidden(network: Network, test: Test) -> None:
    hidden = "a random tenth of the links, which are easier to guess than future ones"
    if test.by == "time":
        cut = moment_in_words(np.asarray(test.train.times).max(), np.asarray(network.times))
        hidden = f"the last tenth of the links, those made after {cut}"
    users = f"{np.count_nonzero(test.judged.user_degrees):,} users with a history"
    if test.judged.links.nnz < test.probe.links.nnz:
        users += f", drawn from {np.count_nonzero(test.probe.user_degrees):,}"
    notices.info(
        f"auto: to test, it hides {hidden}; it tunes on the rest, and judges on the "
        f"{test.judged.links.nnz:,} hidden links of {users}"
    )


def _say_how_it_did(test: Test, chosen: Choice) -> None:
    favourite, best_sellers, served = test.favourite, test.best_sellers, chosen.model.name

    def against(method: str, rival: str) -> str:
        lead = margin(chosen.margins, method, rival)
        return leads.with_interval(lead, BEST_SELLERS.get(rival, rival))

    def takers(method: str) -> str:
        return format(chosen.takers[method], ".0%" if chosen.takers[method] >= 0.1 else ".1%")

    personal = favourite if served == best_sellers else served
    notices.info(
        f"auto: {takers(personal)} of those users took something from their list of {test.length} "
        f"with {personal}, and {takers(best_sellers)} with {BEST_SELLERS[best_sellers]}"
    )
    notices.info(
        f"auto: by nDCG at {test.length}, {favourite} was {against(favourite, best_sellers)}, "
        f"and {against(favourite, 'nbi')}"
    )
    notices.info(
        "auto: the intervals cover the luck of which users were tested, and not that of the "
        "period; at another time the lead may be very different"
    )
    if served == favourite:
        notices.info(f"auto: it serves {served}, tuned again on all the links")
    elif served != best_sellers:
        notices.info(
            f"auto: it serves {served}, which was clearly better than {favourite}, "
            f"and {against(served, best_sellers)}"
        )
    if chosen.doubt:
        notices.warning(chosen.doubt)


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
