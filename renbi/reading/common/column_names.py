"""The column names that people use.

To add a name, put it in the list of its role below, in lower case and without punctuation. A word
for a user or an item brings its other forms with it: `patient` also finds `Patient ID`.
"""

import re
from collections.abc import Iterable, Sequence

_USERS = (
    "user customer client member reviewer visitor buyer shopper reader listener viewer player "
    "person account subscriber cust usr"
)
_ITEMS = (
    "item product movie film book artist song track album game article object video anime "
    "recipe business sku prod stock"
)
_LESSER_ITEMS = "course"  # beside a recipe or a title, it only describes the item
_BASKETS = "transaction order invoice receipt basket ticket session visit"  # may stand in for users
_RATINGS = "stars score overall reviewscore rate"
_COUNTS = "weight plays playcount listencount count"  # ratings, where there are no others
_TIMES = "date createdat ratedat"
_TITLES = "title"
_ID = ("id", "ids", "no", "number", "code", "key", "idx")


def _joined(stems: str, endings: Sequence[str]) -> set[str]:
    return {stem + ending for stem in stems.split() for ending in endings}


def _ids(stems: str) -> set[str]:
    return _joined(stems, _ID) | {"id" + stem for stem in stems.split()}


_ITEM_TITLES = _joined(_ITEMS, ("name", "title")) | set(_TITLES.split())
_DESCRIPTIONS = _joined("item product stock", ("description", "desc")) | {"description"}
_OFFER_IDS = _ids("listing variant offer")  # only ever advised, since an item may have several
_KINDS = _joined("event action behavior behaviour interaction activity", ("", "type", "name"))
_FAILURE = re.compile(
    r"(is|was|order|payment|fully)?(cancel+(ed|ation)?|refund(ed)?|return(ed)?|fail(ed|ure)?|"
    r"void(ed)?|declined|rejected|reversed|chargeback|abandoned)"
)
_QUANTITY = re.compile(r"(item|lineitem|product|order|net)?(quantity|qty|units|pcs)(ordered|sold)?")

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
        _ITEM_TITLES,
        _ids(_LESSER_ITEMS),
        _joined(_LESSER_ITEMS, ("", "s", "name", "title")),
    ],
    "rating": [
        {"rating", "ratings"},
        _joined("user star review book movie", ("rating",)),
        set(_RATINGS.split()),
        set(_COUNTS.split()),
    ],
    "time": [
        {"timestamp", "unixreviewtime", "datetime", "ts"},
        _joined("order invoice purchase review rating event transaction", ("date", "time"))
        | set(_TIMES.split()),
        {"time"},
    ],
    "title": [_ITEM_TITLES, {"name"}],
    "description": [_DESCRIPTIONS],  # the title, where there is no other
}
_SURE = _joined("user customer item product rating timestamp email username quantity price", [""])

# Names that may hold a user's opinion of an item, but are not sure enough to be read unasked.
_GRADES = ("rating", "score", "stars", "grade", "vote")
_OWN_GRADES = _joined(f"{_USERS} my your review", _GRADES)
_VERDICT = re.compile(r"(is|would)?(recommend(ed)?|liked?|votedup|thumbs?(up)?|upvoted?)")

# These describe a user, an item or an order, and are none of them.
_TRAIT = re.compile(
    r"(\w* )*(amount|price|cost|total|subtotal|revenue|sales|spent|spend|profit|discount|balance|"
    r"(\w+ )value|income|quantity|qty|units|count|votes|year|month|date|time|duration|age|gender|"
    r"sex|status|rank|rating|score)s?( (usd|eur|gbp))?"
)

# The words of names such as `played_at` or `sale_date`, which say when something was done.
_EVENTS = re.compile(
    r"(order|invoic|purchas|review|rat|event|transaction|sale|sold|bought|view|watch|play|listen|"
    r"click|visit|read|borrow|loan|checkout|checkin|interaction)(e|ed|ing|s)?"
)
_CLOCKS = _joined("time hour clock timestamp ts zeit uhrzeit heure hora ora tijd", [""])
_MOMENTS = _CLOCKS | _joined("date datetime day dt at on when epoch unix datum fecha data", [""])
_QUALIFIERS = _joined("of utc local s sec ms us ns millis", [""])

# Such a date tells of the user or the item, and not of what one did with the other.
_BIOGRAPHY = re.compile(
    r"birth|geburt|naissance|nacimiento|releas|premier|publi|launch|sign(ed)? ?up|regist|member|"
    r"expir|manufactur|version|\b(dob|bday|born|pub ?date|join\w*|since|founded|hired?|air(ed)?)\b"
)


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


def item_columns(names: Sequence[str]) -> list[int]:
    """Every column that may name an item, the likeliest first. An id outlasts a change of name."""
    ids, *others = _NAMES["item"]
    tiers = [ids, _OFFER_IDS, *others, _DESCRIPTIONS]
    return [at for tier in tiers for at, name in enumerate(names) if plain(name) in tier]


def is_id_of(name: str, other: str) -> bool:
    """True for `Product ID` and `Product`."""
    return plain(name) in _ids(plain(other))


def likely_ids(role: str, names: Sequence[str], free: Sequence[int]) -> list[int]:
    """The free columns to suggest for a user or an item. A basket may stand in for a user."""
    baskets = [at for at in free if plain(names[at]) in _joined(_BASKETS, ("", *_ID))]
    ids = [at for at in free if plain(names[at]).endswith(_ID) and at not in baskets]
    return baskets + ids if role == "user" else ids


def ids_first(names: Sequence[str]) -> list[str]:
    """`productSKU` and `visitId` go before `productPrice`, and that before `country`."""

    def unlikeliness(name: str) -> tuple[bool, bool]:
        ends_as_id = plain(name).endswith((*_ID, "sku", "email"))
        has_owner = any(stem in plain(name) for stem in f"{_USERS} {_ITEMS}".split())
        return not ends_as_id, not has_owner

    return sorted(names, key=unlikeliness)


def names_both_ids(cells: Sequence[str]) -> bool:
    return bool(candidates("user", cells) and candidates("item", cells))


def is_surely_a_name(cell: str) -> bool:
    """True for `user_id` or `rating`, but not for `book`, which someone may well have bought."""
    return plain(cell) in _SURE | _NAMES["user"][0] | _NAMES["item"][0]


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+|[^\W_]+", name)]


def names_a_trait(name: str) -> bool:
    return bool(_TRAIT.fullmatch(" ".join(_words(name))))


def names_a_quantity(name: str) -> bool:
    return bool({"quantity", "qty", "units", "pcs", "amount"} & set(_words(name)))


def names_units_sold(name: str) -> bool:
    """True for `qty_ordered`, but not for `qty_refunded` or `amount`, where 0 is no return."""
    return bool(_QUANTITY.fullmatch(plain(name)))


def names_a_kind(name: str) -> bool:
    return plain(name) in _KINDS


def names_a_status(name: str) -> bool:
    """True for `order_status`, and for `is_refunded`."""
    return plain(name).endswith(("status", "state")) or tells_of_failure(name)


def tells_of_failure(text: str) -> bool:
    return bool(_FAILURE.fullmatch(plain(text)))


def names_an_opinion(name: str) -> bool:
    return plain(name) in {*_GRADES, *_OWN_GRADES} or bool(_VERDICT.fullmatch(plain(name)))


def is_a_better_rating(name: str, taken: str) -> bool:
    """Any opinion is better than a count, and `my_score` than `score`, which may be a mean."""
    is_more_personal = plain(name) in _OWN_GRADES and plain(taken) not in _OWN_GRADES
    return is_more_personal or plain(taken) in _COUNTS.split()


def names_a_moment(name: str) -> bool:
    ends_as_one = re.search("(date|time|stamp)$", plain(name))
    return bool(_MOMENTS & set(_words(name)) or ends_as_one or names_a_date_key(name))


def names_a_date_key(name: str) -> bool:
    """A warehouse calls 20240131 `DateKey` or `order_date_id`. `BirthDateKey` is the user's."""
    if plain(name) in ("datekey", "dateid"):
        return True
    *stem, last = _words(name) or [""]
    return last in _ID and bool(_MOMENTS & set(stem[-1:])) and not describes_an_id(" ".join(stem))


def names_an_event(name: str) -> bool:
    """True for `played_at` or `sale_date`, but not for `last_order`, which is the user's."""
    words = _words(name)
    known = (word in _MOMENTS | _QUALIFIERS or _EVENTS.fullmatch(word) for word in words)
    return bool(words) and all(known)


def describes_an_id(name: str) -> bool:
    """True for a column of dates named `birthday`, `release_date` or `user_created`."""
    words = _words(name)
    has_owner = candidates("user", words) or candidates("item", words) or set(words) & set(_ID)
    is_owned = has_owner and not any(map(_EVENTS.fullmatch, words))
    return bool(is_owned or _BIOGRAPHY.search(" ".join(words)))


def may_name_clock_of(name: str, date: str) -> bool:
    """Beside `sale_date`, true for `time` or `sale_time`, but not for `cooking_time`."""
    words = set(_words(name))
    is_alike = words & _CLOCKS and words <= _MOMENTS | _QUALIFIERS | set(_words(date))
    is_twin = plain(name) == plain(date).replace("date", "time")
    return bool(is_alike or is_twin or candidates("time", [name]))


def are_a_series(names: Sequence[str], below: Iterable[str]) -> bool:
    """Whether the names run like V1, V2 or Item 1, Item 2, and no cell below them does."""
    if len(names) < 2 or not (start := re.fullmatch(r"(\D+)([01])", names[0])):
        return False
    series = [f"{start[1]}{int(start[2]) + at}" for at in range(len(names))]
    return list(names) == series and not any(
        cell.startswith(start[1]) and cell[-1].isdecimal() for cell in below
    )


def are_numbered(names: Sequence[str]) -> bool:
    """Whether these are pandas's 0, 1, 2, perhaps after the blank name of its index."""
    numbers = "\n".join(names).removeprefix("\n").rstrip().split("\n")
    return len(numbers) > 1 and numbers == [str(column) for column in range(len(numbers))]
