"""The column names that people use."""

import re
from collections.abc import Sequence

_USERS = (
    "user customer client member reviewer visitor buyer shopper reader listener viewer player "
    "person account subscriber cust usr"
)
_ITEMS = (
    "item product movie film book artist song track album game article object video anime "
    "recipe business sku prod stock"
)
_ID = ("id", "ids", "no", "number", "code", "key", "idx")


def _joined(stems: str, endings: Sequence[str]) -> set[str]:
    return {stem + ending for stem in stems.split() for ending in endings}


def _ids(stems: str) -> set[str]:
    return _joined(stems, _ID) | {"id" + stem for stem in stems.split()}


_TITLES = _joined(_ITEMS, ("name", "title")) | {"title"}

# For each role, sets of names from the surest to the least sure.
_NAMES = {
    "user": [
        _ids(_USERS) | {"uid"},
        _joined(_USERS, ("", "s")),
        _joined(_USERS, ("name", "email")),
    ],
    "item": [
        _ids(_ITEMS) | {"iid", "asin", "isbn", "sku"},
        _joined(_ITEMS, ("", "s")) - {"stock"},
        _TITLES,
    ],
    "rating": [
        {"rating", "ratings"},
        _joined("user star review book movie", ("rating",)),
        {"stars", "score", "overall", "reviewscore", "rate"},
        {"weight", "plays", "playcount", "listencount", "count"},
    ],
    "time": [
        {"timestamp", "unixreviewtime", "datetime", "ts"},
        _joined("order invoice purchase review rating event transaction", ("date", "time"))
        | {"date", "createdat", "ratedat"},
        {"time"},
    ],
    "title": [_TITLES, {"name"}],
}


def plain(name: str) -> str:
    """A name without letter case, punctuation or RecBole's `:token`."""
    return re.sub(r":(token|float)(_seq)?$|[\W_]", "", name.strip().casefold())


def candidates(role: str, names: Sequence[str], taken: Sequence[int] = ()) -> list[int]:
    """The free columns whose names fit the role best."""
    free = {column: plain(name) for column, name in enumerate(names) if column not in taken}
    for tier in _NAMES[role]:
        if found := [column for column, name in free.items() if name in tier]:
            return found
    return []


def names_both_ids(cells: Sequence[str]) -> bool:
    return bool(candidates("user", cells) and candidates("item", cells))


def is_surely_a_name(cell: str) -> bool:
    """True for `user_id` or `rating`, but not for `book`, which someone may well have bought."""
    sure = {"user", "customer", "item", "product", "rating", "timestamp"}
    return plain(cell) in sure | _NAMES["user"][0] | _NAMES["item"][0]
