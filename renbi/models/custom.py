"""Anyone's own method, as a function from dense links to dense scores."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from renbi import plain
from renbi.engine.scoring import Array, Scoring
from renbi.engine.stored import Stored
from renbi.errors import RenbiError, notices
from renbi.ids import Ids
from renbi.models.base import Model
from renbi.network import Network
from renbi.runtime import memory

_ARRAYS_LIKE_LINKS = 6  # the links, the scores, and a function's steps in between
_ARRAYS_LIKE_W = 2
_TOP = 10  # the places in which ties are looked for
_TOO_LARGE = "use a sample of the users and objects, or one of renbi's own methods"


@dataclass(eq=False, init=False, repr=False)
class Custom(Model):
    """A model whose scores are `function(A, **parameters)`, as for the functions in `renbi.plain`.

    `A` is a dense array of floats, users × objects, with 1 for each training link. The function
    returns a score for each of its cells, and higher is better. `fit` calls it once, on a copy.
    A DataFrame that is labelled with the ids is aligned by them, and -inf ranks last.
    The model serves only the users that it was fitted to, and it cannot explain or be tuned.

        renbi.Custom(plain.re_nbi, a=-0.5).fit(train).recommend_all()
    """

    function: partial  # with its parameters, so that `dataclasses.replace` keeps or changes them

    def __init__(self, function: Callable[..., Any], **parameters: Any) -> None:
        if not callable(function) or isinstance(function, type):
            raise RenbiError(
                "Custom needs a function from links to scores, such as plain.nbi, "
                f"not a value of type {type(function).__name__}"
            )
        self.__dict__["function"] = partial(function, **parameters)
        self._check_parameters()

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):  # it would never reach the function
            raise RenbiError(f"cannot set {name} on a Custom model: make a new one")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        settings = [f"{name}={value!r}" for name, value in self.function.keywords.items()]
        return f"Custom({', '.join([self._name, *settings])})"

    @property
    def _name(self) -> str:
        own = self.function.func
        return getattr(own, "__name__", type(own).__name__)

    def _check_parameters(self) -> None:
        try:
            signature = inspect.signature(self.function.func)
        except ValueError:  # a compiled function may not tell
            return
        try:
            signature.bind(*self.function.args, "the links", **self.function.keywords)
        except TypeError as error:
            raise RenbiError(
                f"{self._name} cannot take the links and these parameters: {error}"
            ) from None

    def formula(self, network: Network) -> Scoring:
        users, items = network.links.shape
        cells = _ARRAYS_LIKE_LINKS * users * items + _ARRAYS_LIKE_W * items**2
        job = f"running {self._name} on dense arrays for {users:,} users and {items:,} objects"
        memory.require(8 * cells, job, _TOO_LARGE)
        try:
            returned = self.function(network.links.astype(float).toarray())
        except MemoryError as error:
            raise RenbiError(f"{job} used up the memory; {_TOO_LARGE}") from error
        scores = self._checked(returned, network)
        for row in scores:
            was_zero = row == 0
            row[:] = plain.settled(row)
            row[np.isin(row, row[was_zero][:1])] = 0  # what ties with zero is zero
        # To the engine, -inf means that an object is no candidate.
        np.maximum(scores, np.finfo(float).min, out=scores)
        self._warn_of_ties(scores, network)
        return Stored(network, scores)

    def _warn_of_ties(self, scores: Array, network: Network) -> None:
        """Ties go to the earlier ids, which are often the older and more popular objects."""
        decided = 0
        for row, own in zip(scores, network.links.tolil().rows, strict=True):
            best_first = np.sort(np.delete(row, own))[::-1]
            decided += len(best_first) > _TOP and best_first[_TOP // 2 - 1] == best_first[_TOP]
        if decided > len(scores) / 2:
            notices.warning(
                f"{self._name}: ties decide most of the first {_TOP} places for {decided:,} of "
                f"{len(scores):,} users; ties go to the lowest ids, so measures of the lists may "
                "judge the order of the ids and not the method"
            )

    def _checked(self, returned: Any, network: Network) -> Array:
        """The scores, as an array that the function has no hold on."""
        scores = np.asarray(returned)
        if scores.dtype.kind not in "biuf":
            what = f"an array of {scores.dtype}" if scores.ndim else type(returned).__name__
            raise RenbiError(f"{self._name} must return a dense array of real numbers, not {what}")
        if scores.shape != network.links.shape:
            raise RenbiError(
                f"{self._name} must return scores of shape {network.links.shape}, "
                f"users × objects, not {scores.shape}"
            )
        if isinstance(returned, pd.DataFrame):
            rows = self._order(returned.index, network.user_ids)
            scores = scores[np.ix_(rows, self._order(returned.columns, network.item_ids))]
        scores = np.array(scores, float, order="C")
        is_bad = np.isnan(scores) | np.isposinf(scores)
        if is_bad.any():
            row, column = np.unravel_index(is_bad.argmax(), is_bad.shape)
            raise RenbiError(
                f"{self._name} returned NaN or infinity for {is_bad.sum():,} of the scores, first "
                f"for user {str(network.users[row])!r} and item {str(network.items[column])!r}; "
                "check for a division by a degree of zero"
            )
        return scores

    def _order(self, labels: pd.Index, ids: Ids) -> Array:
        """Where each id stands among a frame's labels. Its default ones go by position."""
        places = np.arange(len(ids))
        found = places if labels.equals(pd.Index(places)) else ids.match(labels.tolist())
        if not np.array_equal(np.sort(found), places):
            raise RenbiError(
                f"{self._name} returned a DataFrame whose labels are not the {ids.kind}s' ids, "
                "each once; label it with the network's users and items, or return .to_numpy()"
            )
        return found.argsort()
