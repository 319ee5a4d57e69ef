"""What a column's name says of its cells, and what the words of a status or a fee mean."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import dropwhile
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
_RATING_COUNTS = _joined("n num number no count total", "ratings of_ratings")
_VERDICTS = _set("is_recommended would_recommend voted_up thumbs_up")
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
        _joined("user star review book movie my your customer", "rating"),
        _joined("user my your", "score stars"),  # beside these, `score` is a mean
        _set("stars score overall reviewscore rate"),
        _VERDICTS,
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
_STATUSES = _set(words.STATUS) | _compounds(words.STATUS_OF, f"{words.STATUS} type")
_OPENINGS = dict.fromkeys(_set(words.CANCELLED), "cancelled")
_OPENINGS |= dict.fromkeys(_set(words.RETURNED), "returned")
_OUTCOMES = _OPENINGS | {word: kind for kind, own in words.UNDONE.items() for word in _set(own)}
_FILLERS = _set(words.FILLER)
_IN_PART = re.compile("part|parcial|parzial|teil")
_FEES = _set(words.FEE) | _joined(words.CHARGED_FOR, words.CHARGE)
_VAGUE_FEES = _FEES | _set(words.VAGUE_FEE)
_FEE_KINDS = _set(words.FEE_KIND)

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
    """True for `order_status` and `event_type`, but not for `account_status`."""
    return plain(name) in _STATUSES or names_a_kind(name)


def outcome_of(cell: str) -> str:
    """A key of `words.UNDONE`, or "" as for `Not Returned` or `refunded in part`."""
    parts = list(dropwhile(_FILLERS.__contains__, _words(cell))) or [""]
    if any(map(_IN_PART.match, parts)):
        return ""
    return _OUTCOMES.get("".join(parts)) or _OPENINGS.get(parts[0], "")


def outcome_in_name(name: str) -> str:
    """The same for `is_refunded` or `cancelled_at`, but "" for `refunded_amount`."""
    parts = [word for word in _words(name) if word not in _FILLERS | _MOMENTS | {"flag"}]
    return _OUTCOMES.get("".join(parts), "")


def is_a_fee(text: str, vaguely: bool) -> bool:
    """True for `Express shipping` or `Discount 10%`, but not for `Carriage clock`."""
    parts = [word for word in _words(text) if word not in _FEE_KINDS and not word.isdecimal()]
    return "".join(parts) in (_VAGUE_FEES if vaguely else _FEES)


def speak_of(topic: str, texts: Iterable[str]) -> bool:
    known = _set(words.TOPICS[topic])
    return any(known.intersection(_words(text)) for text in texts)


def ends_in_rating(name: str) -> bool:
    """True for `venue_ratings` or `placerating`."""
    return plain(name).endswith(("rating", "ratings"))


def names_stars(name: str) -> bool:
    """True for `rating` or `my_score`, but not for `plays`, `num_ratings` or `quantity`."""
    if plain(name) in _COUNTS | _RATING_COUNTS:
        return False
    tiers = [*_NAMES["rating"], *_NAMES["foreign rating"]]
    is_known = any(plain(name) in tier for tier in tiers)
    return is_known or ends_in_rating(name) or bool({"rating", "stars"} & set(_words(name)))


def names_a_moment(name: str) -> bool:
    ends_as_one = re.search("(date|datum|time|stamp)(key|id)?$", plain(name))
    return bool(_MOMENTS & set(_words(name)) or ends_as_one)


def names_an_event(name: str) -> bool:
    """True for `played_at` or `sale_date`, but not for `last_order`, which is the user's."""
    known = [word in _MOMENTS | _QUALIFIERS or _EVENTS.fullmatch(word) for word in _words(name)]
    return bool(known) and all(known)


def describes_an_id(name: str) -> bool:
    """True for a column of dates named `birthday`, `user_created` or `cancelled_at`."""
    if outcome_in_name(name):
        return True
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
