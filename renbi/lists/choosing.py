"""From the ids and titles that a caller gives to rows and columns: whom to serve, and with what."""

from collections.abc import Iterable
from difflib import get_close_matches
from weakref import WeakKeyDictionary

import numpy as np

from renbi.errors import RenbiError, notices
from renbi.ids import composed
from renbi.network import Network

Labels = Iterable[object]
_NAMED = 3  # ids or titles in one message
_SLACK = 4  # letters by which a title's start may be longer than a misspelling of it
_TITLE_INDEXES: WeakKeyDictionary[Network, dict[str, list[int]]] = WeakKeyDictionary()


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
        title = str(items[at])
        same = _titled(network, title)
        if len(same) > 1:
            raise RenbiError(f"{title!r} is the title of {_some(network.items[same])}; give an id")
        if same:
            columns[at] = same[0]
        elif near := _near_titles(network, title):
            offer = " or ".join(map(repr, near))
            raise RenbiError(f"unknown item {title!r}; did you mean {offer}?")
        else:
            network.item_ids.locate([items[at]])  # refuses it, and offers the nearest ids
    return columns


def _folded(title: str) -> str:
    return composed(title).casefold().strip()


def _titled(network: Network, title: str) -> list[int]:
    """The columns with this whole title, in any case."""
    if not network.titles:
        return []
    if network not in _TITLE_INDEXES:
        index: dict[str, list[int]] = {}
        for column, own in enumerate(network.item_titles.tolist()):
            index.setdefault(_folded(own), []).append(column)
        index.pop("", None)
        _TITLE_INDEXES[network] = index
    return _TITLE_INDEXES[network].get(_folded(title), [])


def _near_titles(network: Network, title: str) -> list[str]:
    """Titles to offer, the most popular first. A near one is never taken."""
    wanted = _folded(title)
    mistyped_id = wanted.isdecimal()  # and not the year in a title
    if not network.titles or not wanted or mistyped_id:
        return []
    titles = network.item_titles[np.argsort(-network.item_degrees, kind="stable")].tolist()
    near = [own for own in titles if wanted in _folded(own)]
    if not near:  # compare the starts, since people leave out a subtitle or a year
        starts = {_folded(own)[: len(wanted) + _SLACK]: own for own in reversed(titles)}
        near = [starts[start] for start in get_close_matches(wanted[:200], starts)]
    return list(dict.fromkeys(near))[:_NAMED]


def barred_columns(network: Network, only: Labels | None, exclude: Labels | None) -> np.ndarray:
    """The objects that are not in `only`, or are in `exclude`. Unknown ones get one notice."""
    allowed = np.ones(len(network.items), bool)
    unknown: list[str] = []
    if only is not None:
        allowed, unknown = _named(network, "only", only)
    if exclude is not None:
        excluded, also_unknown = _named(network, "exclude", exclude)
        allowed &= ~excluded
        unknown += also_unknown
    words = []
    if unknown:
        words.append(f"ignored unknown ids in the filter: {_some(dict.fromkeys(unknown))}")
    if not allowed.any():
        words.append("the filter leaves no item to recommend")
    if words:
        notices.warning("; ".join(words))
    return np.flatnonzero(~allowed)


def _named(network: Network, name: str, labels: Labels) -> tuple[np.ndarray, list[str]]:
    """A mask of the objects that a filter names, and the labels that name none."""
    labels = listed(name, labels)
    named = np.zeros(len(network.items), bool)
    columns = network.item_ids.match(labels)
    named[columns[columns >= 0]] = True
    unknown = []
    for at in np.flatnonzero(columns < 0):
        label = labels[at]
        # A number is an id that the data lacks, and not the film "300".
        if isinstance(label, str) and (found := _quoted_or_titled(network, label)):
            named[found] = True
        else:
            unknown.append(str(label))
    if unknown and not named.any():
        raise RenbiError(
            f"nothing in --{name} ({name}= in Python) names an item: it has {_some(unknown)}, and "
            f"the data has ids such as {_some(network.items[:_NAMED])}; each line or entry must "
            "be one id or one whole title"
        )
    return named, unknown


def _quoted_or_titled(network: Network, label: str) -> list[int]:
    """The columns that a text which is no id names: as a title, or once CSV's quotes are off."""
    titled = _titled(network, label)
    if titled or not (label.startswith('"') and label.endswith('"')):
        return titled
    bare = label[1:-1].replace('""', '"')
    (column,) = network.item_ids.find([bare])
    return [column] if column >= 0 else _titled(network, bare)


def _some(labels: Labels) -> str:
    texts = [repr(str(label)) for label in labels]
    more = f" and {len(texts) - _NAMED:,} more" if len(texts) > _NAMED else ""
    return ", ".join(texts[:_NAMED]) + more
