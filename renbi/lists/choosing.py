"""From the ids and titles that a caller gives to rows and columns: whom to serve, and with what."""

from collections.abc import Iterable
from difflib import get_close_matches

import numpy as np

from renbi.errors import RenbiError, notices
from renbi.ids import composed
from renbi.network import Network

Labels = Iterable[object]
_NAMED = 3  # ids or titles in one message


def listed(name: str, labels: Labels) -> list[object]:
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise RenbiError(f"{name} must be a list of ids, such as [{labels!r}]")
    if getattr(labels, "ndim", 1) != 1:  # a DataFrame would give its columns' names
        raise RenbiError(f"{name} must be a list of ids or one column, not a table")
    return list(labels)


def user_rows(network: Network, users: Labels | None) -> np.ndarray:
    """These users' rows, each once and in the given order; by default everybody's."""
    if users is None:
        return np.arange(len(network.users))
    return np.array(list(dict.fromkeys(network.user_ids.locate(listed("users", users)))), int)


def user_row(network: Network, user: object) -> np.ndarray:
    several = isinstance(user, Iterable) and not isinstance(user, str | bytes)
    if several and network.user_ids.find([user])[0] < 0:
        raise RenbiError("user must be one id; for several, call recommend_all(users=[...])")
    return network.user_ids.locate([user])


def item_columns(network: Network, items: Labels) -> np.ndarray:
    """Each object's column by its id or, where no id matches, by its title."""
    items = listed("items", items)
    columns = network.item_ids.find(items)
    for at in np.flatnonzero(columns < 0):
        column = _by_title(network, str(items[at])) if network.titles else None
        columns[at] = network.item_ids.locate([items[at]])[0] if column is None else column
    return columns


def _by_title(network: Network, title: str) -> int | None:
    """None if no title is even near. A near one is offered, and never taken."""
    wanted = composed(title).casefold().strip()
    if not wanted:
        return None
    titles = network.item_titles.tolist()
    folded = [composed(own).casefold().strip() for own in titles]
    same = [column for column, own in enumerate(folded) if own == wanted]
    if len(same) == 1:
        return same[0]
    if same:
        raise RenbiError(f"{title!r} is the title of {_some(network.items[same])}; give an id")
    if wanted.isdecimal():  # a mistyped id, and not the year in a title
        return None
    by_popularity = np.argsort(-network.item_degrees, kind="stable")
    near = [titles[column] for column in by_popularity if wanted in folded[column]]
    if not near:  # compare the starts, since people leave out a subtitle or a year
        starts = {folded[at][: len(wanted) + 4]: titles[at] for at in by_popularity[::-1]}
        near = [starts[own] for own in get_close_matches(wanted[:200], starts)]
    if near := list(dict.fromkeys(near))[:_NAMED]:
        raise RenbiError(f"unknown item {title!r}; did you mean {' or '.join(map(repr, near))}?")
    return None


def barred_columns(network: Network, only: Labels | None, exclude: Labels | None) -> np.ndarray:
    """The objects that are not in `only`, or are in `exclude`. Unknown ids get one notice."""
    barred, unknown = np.full(len(network.items), only is not None), dict[str, None]()
    for name, labels in (("only", only), ("exclude", exclude)):
        if labels is not None:
            labels = listed(name, labels)
            columns = network.item_ids.find(labels)
            barred[columns[columns >= 0]] = name == "exclude"
            unknown |= dict.fromkeys(str(labels[at]) for at in np.flatnonzero(columns < 0))
    words = [f"ignored unknown ids in the filter: {_some(unknown)}"] if unknown else []
    if barred.all():
        words.append("the filter leaves no item to recommend")
    if words:
        notices.warning("; ".join(words))
    return np.flatnonzero(barred)


def _some(labels: Labels) -> str:
    texts = [repr(str(label)) for label in labels]
    more = f" and {len(texts) - _NAMED:,} more" if len(texts) > _NAMED else ""
    return ", ".join(texts[:_NAMED]) + more
