"""`renbi recommend`."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import pandas as pd

from renbi.cli import auto, inputs
from renbi.errors import RenbiError, whole
from renbi.lists import choosing, recommending
from renbi.lists.explaining import with_reasons
from renbi.models.base import Model
from renbi.models.baselines import SameForAll


def lists(arguments: Namespace, client: Any, all_reasons: bool) -> Iterator[pd.DataFrame]:
    """The users' lists, a block at a time, and then the newcomer's."""
    named = _named_model(arguments)
    n = whole("-n", arguments.n)
    only = inputs.filter_lines(arguments.only, arguments.encoding)
    exclude = inputs.filter_lines(arguments.exclude, arguments.encoding)
    network, repeats = inputs.network_and_repeats(arguments, named is None or named.uses_times)

    # Unknown ids are refused before any work is done or anything is written.
    newcomer_alone = arguments.liked and not arguments.user
    rows = choosing.user_rows(network, [] if newcomer_alone else arguments.user)
    liked = recommending.history_of(network, arguments.liked or [])
    barred = choosing.barred_columns(network, only, exclude)
    if len(barred) == len(network.items):
        flags = " and ".join(f"--{name}" for name in ("only", "exclude") if vars(arguments)[name])
        raise RenbiError(f"no item is left to recommend after {flags}; nothing was written")

    model = auto.choose(network, n, client, len(rows)) if named is None else named.fit(network)
    scoring = model.scoring
    # The best-sellers cannot explain, but nobody could know that `auto` would choose them.
    no_reasons = arguments.explain and named is None and isinstance(scoring, SameForAll)
    if named is None:
        auto.note_repeats(repeats)
        auto.say_how_to_repeat(model, without_explain=no_reasons)

    def explained(frame: pd.DataFrame, newcomers: bool) -> Iterator[pd.DataFrame]:
        if not arguments.explain:
            yield frame
        elif no_reasons:
            yield frame.assign(because=[[] if all_reasons else "popular"] * len(frame))
        elif newcomers:
            yield from with_reasons(scoring, frame, liked, all_reasons, newcomers=True)
        else:
            listed = network.user_ids.locate(frame["user"][frame["rank"] == 1].tolist())
            yield from with_reasons(scoring, frame, scoring.histories[listed], all_reasons)

    if not newcomer_alone:
        include_rated = arguments.include_rated
        for frame in recommending.stream_lists(scoring, rows, n, barred, client, include_rated):
            yield from explained(frame, newcomers=False)
    if arguments.liked:
        frame = recommending.newcomers_list(scoring, liked, n, barred)
        frame.insert(0, "user", "")
        yield from explained(frame, newcomers=True)


def _named_model(arguments: Namespace) -> Model | None:
    """The model that the flags ask for, or None if `auto` is to choose."""
    given = inputs.given_parameters(arguments)
    method = arguments.method or ("re-nbi" if given else "auto")
    if method != "auto":
        (model,) = inputs.models(arguments, [method]).values()
        return model
    if given:
        raise RenbiError(
            f"--method auto chooses the parameters itself, so it cannot take {min(given)!r}; "
            "leave that out, or name a method"
        )
    return None
