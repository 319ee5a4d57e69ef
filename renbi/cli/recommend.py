"""`renbi recommend`."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from renbi.cli import inputs
from renbi.errors import notices, whole
from renbi.lists import choosing, recommending
from renbi.lists.explaining import with_reasons
from renbi.network import Network

_SHORT_HISTORY = 10  # links; up to about here, subtracting tends to do harm


def lists(arguments: Namespace, client: Any, all_reasons: bool) -> Iterator[pd.DataFrame]:
    """The users' lists, a block at a time, and then the newcomer's."""
    (model,) = inputs.models(arguments, [arguments.method or "re-nbi"]).values()
    n = whole("-n", arguments.n)
    only = inputs.filter_lines(arguments.only, arguments.encoding)
    exclude = inputs.filter_lines(arguments.exclude, arguments.encoding)
    network, _ = inputs.networks(arguments, model.uses_times)

    # Unknown ids are refused before any work is done or anything is written.
    newcomer_alone = arguments.liked and not arguments.user
    rows = choosing.user_rows(network, [] if newcomer_alone else arguments.user)
    liked = recommending.history_of(network, arguments.liked or [])
    scoring = model.fit(network).scoring
    barred = choosing.barred_columns(network, only, exclude)
    choices = (arguments.method, arguments.a, arguments.b, arguments.beta, *arguments.p)
    if all(choice is None for choice in choices):
        _suggest_tuning(network)

    if not newcomer_alone:
        include_rated = arguments.include_rated
        for frame in recommending.stream_lists(scoring, rows, n, barred, client, include_rated):
            if arguments.explain:
                listed = network.user_ids.locate(frame["user"][frame["rank"] == 1].tolist())
                yield from with_reasons(scoring, frame, scoring.histories[listed], all_reasons)
            else:
                yield frame
    if arguments.liked:
        frame = recommending.newcomers_list(scoring, liked, n, barred)
        frame.insert(0, "user", "")
        if arguments.explain:
            yield from with_reasons(scoring, frame, liked, all_reasons, newcomers=True)
        else:
            yield frame


def _suggest_tuning(network: Network) -> None:
    typical = np.median(network.user_degrees[network.user_degrees > 0])
    if typical <= _SHORT_HISTORY:
        notices.info(
            f"histories are short (the median is {typical:g}), and then the paper's a often ranks "
            "worse than plain NBI; `renbi tune` chooses a for this data"
        )
