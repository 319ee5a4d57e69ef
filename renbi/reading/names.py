"""What a column's name says of its cells."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from unicodedata import normalize

from renbi.reading import words


@lru_cache(maxsize=2**16)
def plain(name: str) -> str:
    """A name without letter case, accents, punctuation or RecBole's `:token`."""
    letters = normalize("NFKD", name.strip()).casefold().replace("ı", "i").replace("ł", "l")
    return re.sub(r":(token|float)(_seq)?$|[\W_]", "", letters)


def _set(text: str) -> set[str]:
    return set(map(plain, text.split())) - {""}


def _joined(stems: str, endings: str) -> set[str]:
    suffixes = _set(endings)
    return {stem + suffix for stem in _set(stems) for suffix in suffixes}


def _compounds(stems: str, others: str) -> set[str]:
    """Such as `client_id`, `id_client` and `id du client`."""
    fronts = " ".join(_set(others) | _joined(others, words.OF))
    return _joined(stems, others) | _joined(fronts, stems)


def _nouns(stems: str) -> set[str]:
    return _set(stems) | _joined(stems, "s")


_USER_IDS = _compounds(words.USER, words.ID) | {"uid"}
_ITEM_IDS = _compounds(words.ITEM, words.ID) | _set(words.ITEM_CODE)
_ITEM_TITLES = _compounds(words.ITEM, words.NAME) | _joined(words.ITEM, "title") | {"title"}
_DESCRIPTIONS = _joined("item product stock", "description desc") | {"description"}
_ORDERS = _set(words.ORDER) | _compounds(words.ORDER, words.ID)
_COUNTS = _set("weight plays playcount listencount count")  # ratings, where there are no others
_QUANTITIES = _set(words.QUANTITY)
_MEASURES = _QUANTITIES | _set(words.PRICE) | _set(words.RATING)
_ID = _set(words.ID)

# For each role, sets of names from the surest to the least sure.
_NAMES = {
    "user": [_USER_IDS, _nouns(words.USER), _compounds(words.USER, f"{words.NAME} email")],
    "item": [
        _ITEM_IDS,
        _nouns(words.ITEM) - {"stock", "stok"},
        _ITEM_TITLES,
        _compounds("course", words.ID),  # beside a recipe or a title, it only describes the item
        _nouns("course") | _joined("course", "name title"),
    ],
    "rating": [
        _nouns("rating"),
        _joined("user star review book movie", "rating"),
        _set("stars score overall reviewscore rate"),
        _COUNTS,
    ],
    "time": [
        _set("timestamp unixreviewtime datetime ts"),
        _joined("order invoice purchase review rating event transaction", "date time")
        | _set("date createdat ratedat"),
        {"time"},
    ],
    "title": [_ITEM_TITLES, {"name"}],
    "description": [_DESCRIPTIONS],  # the title, where there is no other
    "order": [_ORDERS],
    # These count only if the cells agree, since `note` and `data` are English words too.
    "foreign rating": [_set(words.RATING)],
    "foreign time": [_compounds(words.ORDER, words.DATE), _set(words.DATE)],
}
_SURE = _set("user customer item product rating timestamp email username quantity price")
_KINDS = _set("event action behavior behaviour interaction activity")
_FAILURE = re.compile(
    r"(is|was|order|payment|fully)?(cancel+(ed|ation)?|refund(ed)?|return(ed)?|fail(ed|ure)?|"
    r"void(ed)?|declined|rejected|reversed|chargeback|abandoned)"
)

# Names that may hold a user's opinion of an item, but are not sure enough to be read unasked.
_GRADES = "rating score stars grade vote"
_OWN_GRADES = _joined(f"{words.USER} my your review", _GRADES)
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
_CLOCKS = _set(words.CLOCK)
_MOMENTS = _CLOCKS | _set(f"{words.DATE} datetime day dt at on when epoch unix")
_QUALIFIERS = _set("of utc local s sec ms us ns millis")

# Such a date tells of the user or the item, and not of what one did with the other.
_BIOGRAPHY = re.compile(
    r"releas|premier|publi|launch|sign(ed)? ?up|regist|member|expir|manufactur|version|"
    r"\b(dob|bday|born|pub ?date|join\w*|since|founded|hired?|air(ed)?)\b"
)
_BIRTH = re.compile("|".join(_set(words.BIRTH)))


def candidates(role: str, names: Sequence[str], taken: Iterable[int] = ()) -> list[int]:
    """The free columns whose names fit the role best."""
    free = {column: plain(name) for column, name in enumerate(names)}
    for column in taken:
        free.pop(column, None)
    for tier in _NAMES[role]:
        if found := [column for column, name in free.items() if name in tier]:
            return found
    return []


def item_columns(names: Sequence[str]) -> list[int]:
    """Every column that may name an item, the likeliest first. An id outlasts a change of name."""
    ids, *others = _NAMES["item"]
    tiers = [ids, _joined("listing variant offer", words.ID), *others, _DESCRIPTIONS]
    return [at for tier in tiers for at, name in enumerate(names) if plain(name) in tier]


def names_both_ids(cells: Sequence[str]) -> bool:
    return bool(candidates("user", cells) and candidates("item", cells))


def is_surely_a_name(cell: str) -> bool:
    """True for `user_id` or `rating`, but not for `book`, which someone may well have bought."""
    return any(plain(cell) in names for names in (_SURE, _USER_IDS, _ITEM_IDS))


def is_id_of(name: str, other: str) -> bool:
    """True for `Product ID` and `Product`."""
    return plain(name) in _compounds(plain(other), words.ID)


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    return [plain(word) for word in re.findall(r"[^\W_]+", spaced)]


def names_an_id(name: str) -> bool:
    """True for `venueID` or `id_venue`, but not for a bare `id`, which numbers the rows."""
    parts = _words(name)
    return len(parts) > 1 and (parts[0] == "id" or parts[-1] in _ID | {"sku"})


def names_a_trait(name: str) -> bool:
    return plain(name) in _MEASURES or bool(_TRAIT.fullmatch(" ".join(_words(name))))


def names_a_quantity(name: str) -> bool:
    return bool((_QUANTITIES | {"amount"}) & set(_words(name)))


def names_units_sold(name: str) -> bool:
    """True for `qty_ordered`, but not for `qty_refunded` or `amount`, where 0 is no return."""
    core = re.sub("^(item|lineitem|product|order|net)|(ordered|sold)$", "", plain(name))
    return core in _QUANTITIES


def names_a_kind(name: str) -> bool:
    return re.sub("(type|name)$", "", plain(name)) in _KINDS


def names_a_status(name: str) -> bool:
    """True for `order_status`, and for `is_refunded`."""
    return plain(name).endswith(("status", "state")) or tells_of_failure(name)


def tells_of_failure(text: str) -> bool:
    return bool(_FAILURE.fullmatch(plain(text)))


def names_an_opinion(name: str) -> bool:
    return plain(name) in _set(_GRADES) | _OWN_GRADES or bool(_VERDICT.fullmatch(plain(name)))


def is_a_better_rating(name: str, taken: str) -> bool:
    """Any opinion is better than a count, and `my_score` than `score`, which may be a mean."""
    is_more_personal = plain(name) in _OWN_GRADES and plain(taken) not in _OWN_GRADES
    return is_more_personal or plain(taken) in _COUNTS


def names_a_moment(name: str) -> bool:
    ends_as_one = re.search("(date|datum|time|stamp)(key|id)?$", plain(name))
    return bool(_MOMENTS & set(_words(name)) or ends_as_one)


def names_an_event(name: str) -> bool:
    """True for `played_at` or `sale_date`, but not for `last_order`, which is the user's."""
    known = [word in _MOMENTS | _QUALIFIERS or _EVENTS.fullmatch(word) for word in _words(name)]
    return bool(known) and all(known)


def describes_an_id(name: str) -> bool:
    """True for a column of dates named `birthday`, `release_date` or `user_created`."""
    parts = _words(name)
    has_owner = candidates("user", parts) or candidates("item", parts) or _ID & set(parts)
    is_key = plain(name) in ("datekey", "dateid")  # as a warehouse calls 20240131
    is_owned = has_owner and not is_key and not any(map(_EVENTS.fullmatch, parts))
    return bool(is_owned or _BIOGRAPHY.search(" ".join(parts)) or _BIRTH.search(plain(name)))


def may_name_clock_of(name: str, date: str) -> bool:
    """Beside `sale_date`, true for `time` or `sale_time`, but not for `cooking_time`."""
    parts = set(_words(name))
    is_alike = parts & _CLOCKS and parts <= _MOMENTS | _QUALIFIERS | set(_words(date))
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
