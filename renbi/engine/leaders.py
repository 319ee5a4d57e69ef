"""Each user's best candidates so far, whichever route offers them.

A short list is kept in order. That would cost a long one the square of its length, so it collects
candidates in spare room, drops the worst whenever that is full, and is sorted once at the end.

Two scores within the user's tolerance are tied, since sums that are equal on paper can differ in
their last bits. Then the lower index goes first.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from renbi.engine.compiling import kernel
from renbi.engine.lanes import first_lane, width
from renbi.engine.spreading import Array
from renbi.runtime.blocks import slices

SHORT_LIST = 50  # places; about here both ways take the same time
_KEYS_AT_ONCE = 2**15  # they are sorted within the cache
_MOST_LANES = width(np.float32)
_ALL_BUT_SIGN = 2**63 - 1


class Leaders(NamedTuple):
    objects: Array  # users × room, and -1 where there is none yet
    scores: Array
    filled: Array
    floors: Array  # two tolerances below the last score on a list, so three above is past any tie
    last: Array  # the object in that place
    tolerances: Array
    length: int

    @classmethod
    def empty(cls, tolerances: Array, length: int, dtype: Any) -> "Leaders":
        users = len(tolerances)
        return cls(
            np.full((users, room(length)), -1, np.int32),
            np.full((users, room(length)), -np.inf, dtype),
            np.zeros(users, np.int32),
            np.full(users, -np.inf, dtype),
            np.full(users, -1, np.int32),
            np.ascontiguousarray(tolerances, float),
            int(length),
        )

    def of(self, users: slice) -> "Leaders":
        """A view of some of the users."""
        objects, scores, filled, floors, last, tolerances = (part[users] for part in self[:-1])
        return Leaders(objects, scores, filled, floors, last, tolerances, self.length)

    def sort(self) -> None:
        """Put the lists in order, after the last offer."""
        if room(self.length) == self.length:
            return
        index_bits = int(self.objects.max(initial=0)).bit_length()
        by_object = np.empty(2**index_bits, self.scores.dtype)
        for some in slices(len(self.filled), _KEYS_AT_ONCE // self.length + 1):
            own = self.of(some)
            keys = np.empty((len(own.filled), self.length), np.int64)
            _write_keys(own, index_bits, keys)
            keys.sort()  # NumPy's is several times as fast as Numba's
            _follow_keys(own, keys, by_object)

    def lists(self) -> tuple[Array, Array]:
        """The sorted lists, ending in -1 where candidates ran out, and their scores."""
        return self.objects[:, : self.length], self.scores[:, : self.length]


def room(length: int) -> int:
    """How many candidates are held for a list of this length."""
    return length if length <= SHORT_LIST else length + length // 2 + _MOST_LANES


@partial(kernel, inline="always")
def loses_tie(leaders: Leaders, user: int, item: int, score: float) -> bool:
    """Whether the score at best ties with the end of a list, where a lower index stands."""
    past_ties = leaders.floors[user] + 3 * leaders.tolerances[user]
    return score < past_ties and item > leaders.last[user]


@partial(kernel, inline="always")
def offer(leaders: Leaders, user: int, item: int, score: float) -> None:
    """Keep a candidate if it may belong on the user's list. The floor may rise."""
    if leaders.objects.shape[1] == leaders.length:
        _offer_in_order(leaders, user, item, score)
    elif not loses_tie(leaders, user, item, score):
        place = np.uint32(leaders.filled[user])
        leaders.objects[user, place], leaders.scores[user, place] = item, score
        leaders.filled[user] += 1
        _keep_room(leaders, user)


@partial(kernel, inline="always")
def offer_lanes(leaders: Leaders, user: int, lanes: int, items: Array, scores: Array) -> None:
    """`offer` the objects in the lanes whose bits are set, unless they score -inf."""
    in_order = leaders.objects.shape[1] == leaders.length
    place = np.uint64(leaders.filled[user])
    while lanes:
        lane = np.uint64(first_lane(lanes))
        lanes &= lanes - 1
        if not scores[lane] > -np.inf:
            continue
        if in_order:
            _offer_in_order(leaders, user, items[lane], scores[lane])
        else:
            leaders.objects[user, place], leaders.scores[user, place] = items[lane], scores[lane]
            place += np.uint64(1)
    if not in_order:
        leaders.filled[user] = place
        _keep_room(leaders, user)


@partial(kernel, inline="always")
def _offer_in_order(leaders: Leaders, user: int, item: int, score: float) -> None:
    objects, scores, filled, floors, last, tolerances, length = leaders
    filled[user] = _insert(objects, scores, user, filled[user], item, score, tolerances[user])
    floors[user] = scores[user, length - 1] - 2 * tolerances[user]
    last[user] = objects[user, length - 1]


@partial(kernel, inline="always")
def _keep_room(leaders: Leaders, user: int) -> None:
    if leaders.filled[user] + _MOST_LANES > leaders.objects.shape[1]:
        _drop_worst(leaders, np.int64(user))


@partial(kernel, allocates=False)
def offer_lists(leaders: Leaders, lists: Array, scores: Array) -> None:
    """Offer each user a list that was made from other candidates."""
    for user in range(len(lists)):
        for place, item in enumerate(lists[user]):
            if item >= 0:
                offer(leaders, user, item, scores[user, place])


@partial(kernel, allocates=False)
def kth_largest(values: Array, k: int) -> float:
    """It moves nothing, and counts in vector registers: that beats a partial sort."""
    low, high = values.dtype.type(-np.inf), values.dtype.type(np.inf)
    stride = 256  # coarse to fine, so that few values are tried even if they are in order
    while stride:
        for place in range(0, len(values), stride):
            value = values[np.uint64(place)]
            if min(value - low, high - value) > 0:  # one test for both sides is easy to predict
                reached = np.int32(0)
                for other in range(len(values)):
                    reached = np.int32(reached + np.int32(values[other] >= value))
                if reached >= k:
                    low = value
                else:
                    high = value
        stride //= 4
    return low


@partial(kernel, inline="always")
def _beats(item: int, score: float, rival: int, rivals_score: float, tolerance: float) -> bool:
    return score > rivals_score + tolerance or (item < rival and score >= rivals_score - tolerance)


@partial(kernel, inline="always")
def _insert(
    lists: Array, best: Array, user: int, filled: int, item: int, score: float, tolerance: float
) -> int:
    """Put an object in its place in a user's list, and return how many places are now filled."""
    length = np.uint64(lists.shape[1])
    place = np.uint64(filled)
    while place:
        above = place - np.uint64(1)
        if not _beats(item, score, lists[user, above], best[user, above], tolerance):
            break
        if place < length:
            lists[user, place], best[user, place] = lists[user, above], best[user, above]
        place = above
    if place < length:
        lists[user, place], best[user, place] = item, score
    return min(filled + 1, lists.shape[1])


@partial(kernel, allocates=False)
def _drop_worst(leaders: Leaders, user: int) -> None:
    """Keep as many candidates as the list has places, in no order."""
    count, tolerance = leaders.filled[user], leaders.tolerances[user]
    objects, scores = leaders.objects[user][:count], leaders.scores[user][:count]
    cut = kth_largest(scores, leaders.length)
    low, high = scores.dtype.type(cut - tolerance), scores.dtype.type(cut + tolerance)
    last = _last_tied(objects, scores, low, high, leaders.length)
    kept = np.uint64(0)
    for place in range(count):
        item, score = objects[place], scores[place]
        objects[kept], scores[kept] = item, score
        # An `if` would be mispredicted too often.
        kept += np.uint64((score > high) | ((score >= low) & (item <= last)))
    leaders.filled[user] = kept
    leaders.floors[user] = cut - 2 * tolerance
    leaders.last[user] = last


@partial(kernel, inline="always")
def _last_tied(objects: Array, scores: Array, low: float, high: float, length: int) -> Any:
    """Of the objects tied from `low` to `high`, the highest index that still gets a place."""
    ahead, tied, last = np.int32(0), np.int32(0), np.int32(0)
    for place in range(len(scores)):
        is_tied = (scores[place] >= low) & (scores[place] <= high)
        ahead = np.int32(ahead + np.int32(scores[place] > high))
        tied = np.int32(tied + np.int32(is_tied))
        last = max(last, np.int32(objects[place] * is_tied))
    too_low = np.int32(-1)
    while ahead + tied > length:  # by bisection
        middle = np.int32((too_low + last) // 2)
        up_to_middle = np.int32(0)
        for place in range(len(scores)):
            is_tied = (scores[place] >= low) & (scores[place] <= high)
            up_to_middle = np.int32(up_to_middle + np.int32(is_tied & (objects[place] <= middle)))
        if ahead + up_to_middle >= length:
            last, tied = middle, up_to_middle
        else:
            too_low = middle
    return last


@partial(kernel, allocates=False)
def _write_keys(leaders: Leaders, index_bits: int, keys: Array) -> None:
    """Whole numbers that sort nearly as the lists do: a score's leading bits, then its object."""
    for user in range(len(keys)):
        if leaders.filled[user] > leaders.length:
            _drop_worst(leaders, user)
        objects, scores, own = leaders.objects[user], leaders.scores[user], keys[user]
        rounding = leaders.tolerances[user] / 2
        for place in range(leaders.filled[user]):
            score = scores[place] if abs(scores[place]) > rounding else 0.0
            bits = np.float64(-score).view(np.int64)
            rising = bits ^ _ALL_BUT_SIGN if bits < 0 else bits
            own[place] = (rising >> index_bits << index_bits) | objects[place]
        own[leaders.filled[user] :] = _ALL_BUT_SIGN


@partial(kernel, allocates=False)
def _follow_keys(leaders: Leaders, keys: Array, by_object: Array) -> None:
    """Insert the candidates in the order of their keys. Only near ties have to move."""
    objects, scores, filled, _, _, tolerances, _ = leaders
    for user in range(len(keys)):
        for place in range(filled[user]):
            by_object[np.uint32(objects[user, place])] = scores[user, place]
        for place in range(filled[user]):
            item = keys[user, place] & (len(by_object) - 1)
            _insert(objects, scores, user, place, item, by_object[item], tolerances[user])
