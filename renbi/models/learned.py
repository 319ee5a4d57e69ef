"""Methods that fit weights, for comparison: EASE, iALS and LDA."""

import os
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from scipy import linalg
from scipy.sparse import csr_array, csr_matrix

from renbi.engine.scoring import Array, Scorer, Scoring
from renbi.errors import RenbiError
from renbi.models.base import Model
from renbi.models.parameters import Search, parameter
from renbi.network import Network
from renbi.runtime import memory
from renbi.runtime.cores import one_blas_thread, own_blas_threads, threads

LDA_TOPICS = (10, 30, 60)  # three fits of LDA outlast any other method's whole search
_MAX_EASE_ITEMS = 50_000  # the inverse takes time in the cube of this
_EASE_BYTES_PER_PAIR = 3 * 8  # the Gram matrix, its inverse and the weights
_BYTES_PER_FACTOR = 4 * 8  # a library keeps working copies while it fits
_FIRST_PROCESS = os.getpid()


def _optional(module: str, package: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise RenbiError(f"this method needs {package}: pip install {package}") from None


def _require_factors(network: Network, count: int) -> None:
    needed = _BYTES_PER_FACTOR * count * sum(network.links.shape)
    memory.require(needed, f"a model of size {count:,}", "use less")


@dataclass(eq=False)
class EASE(Model, name="ease", label="EASE"):
    """EASE: a ridge regression of each object on all the others, with penalty `regularization`.

    It needs a dense objects × objects matrix, and refuses a catalogue that is too large for one.
    """

    regularization: float = parameter(300.0, (1e-3, 1e9), Search(1, 1e5, log=True))

    def formula(self, network: Network) -> Scoring:
        items = len(network.items)
        job = f"EASE's dense {items:,} × {items:,} matrix"
        advice = "the catalogue is too large for it, but not for re-nbi or spectral"
        memory.require(_EASE_BYTES_PER_PAIR * items**2, job, advice)
        if items > _MAX_EASE_ITEMS:
            raise RenbiError(f"{job} is past the limit of {_MAX_EASE_ITEMS:,} objects; {advice}")
        links = network.links.astype(float)
        gram = (links.T @ links).toarray()
        gram[np.diag_indices(items)] += self.regularization
        with own_blas_threads():
            inverse = linalg.inv(gram, overwrite_a=True, check_finite=False)
        weights = np.divide(inverse, -inverse.diagonal(), order="C")
        np.fill_diagonal(weights, 0)
        return _Weights(network, weights)


@dataclass(frozen=True, eq=False)
class _Weights(Scoring):
    weights: Array

    def scores(self, histories: csr_array) -> Array:
        return histories @ self.weights

    def scorer_among(self, candidates: Array) -> Scorer:
        return _Weights(self.network, self.weights.take(candidates, axis=1)).scores

    def votes(self, histories: csr_array, lists: Array) -> tuple[Array, Array]:
        listed = lists.repeat(np.diff(histories.indptr), axis=0)
        votes = self.weights[histories.indices[:, None], listed]
        return votes, votes


@dataclass(eq=False)
class IALS(Model, name="ials", label="iALS"):
    """Matrix factorisation by alternating least squares. It needs the package `implicit`.

    Each user and object gets `factors` numbers, with the penalty `regularization`. A link weighs
    `alpha` times as much as a missing one. The fit makes `iterations` passes from a random `seed`.
    """

    factors: int = parameter(128, (1, 4096))
    regularization: float = parameter(30.0, (1e-3, 1e9), Search(0.1, 1000, log=True))
    alpha: float = parameter(3.0, (1, 1e6), Search(1, 100, log=True))
    iterations: int = 15
    seed: int = parameter(0, (0,))

    def formula(self, network: Network) -> Scoring:
        _require_factors(network, self.factors)
        als = _optional("implicit.cpu.als", "implicit")
        with one_blas_thread():
            learner = als.AlternatingLeastSquares(
                factors=self.factors,
                regularization=self.regularization,
                alpha=self.alpha,
                iterations=self.iterations,
                random_state=self.seed,
                # A forked child would wait for ever on the OpenMP threads of its parent.
                num_threads=threads() if os.getpid() == _FIRST_PROCESS else 1,
            )
            learner.fit(csr_matrix(network.links), show_progress=False)
            factors = learner.item_factors.astype(float)
            gram = factors.T @ factors + self.regularization * np.eye(self.factors)
            over_gram = np.linalg.solve(gram, factors.T).T.copy()
        return _Factors(network, factors, gram, over_gram, self.alpha)


@dataclass(frozen=True, eq=False)
class _Factors(Scoring):
    """A user's factors are solved from their history, so newcomers are served like the rest."""

    factors: Array
    gram: Array
    over_gram: Array  # the factors times the inverse of `gram`
    alpha: float

    @one_blas_thread()
    def scores(self, histories: csr_array, candidates: Array | slice = slice(None)) -> Array:
        rows = np.split(histories.indices, histories.indptr[1:-1])
        targets = np.split(histories.data.astype(float), histories.indptr[1:-1])
        tastes = list(map(self._tastes, rows, targets))
        return np.array(tastes) @ self.factors[candidates].T

    def scorer_among(self, candidates: Array) -> Scorer:
        return partial(self.scores, candidates=candidates)

    @one_blas_thread()
    def votes(self, histories: csr_array, lists: Array) -> tuple[Array, Array]:
        pairs = zip(np.split(histories.indices, histories.indptr[1:-1]), lists, strict=True)
        votes = np.vstack(
            [self.factors[row] @ self._solve(row, self.factors[top].T) for row, top in pairs]
        )
        return votes, votes

    def _tastes(self, collected: Array, targets: Array) -> Array:
        own = self.factors[collected]
        if len(collected) >= len(self.gram):
            return self._solve(collected, targets @ own)
        # By Woodbury's identity, a short history needs only a system of its own length.
        mapped = self.over_gram[collected]
        system = np.eye(len(collected)) + (self.alpha - 1) * own @ mapped.T
        return self.alpha * np.linalg.solve(system, targets) @ mapped

    def _solve(self, collected: Array, right_side: Array) -> Array:
        own = self.factors[collected]
        return self.alpha * np.linalg.solve(self.gram + (self.alpha - 1) * own.T @ own, right_side)


@dataclass(eq=False)
class LDA(Model, name="lda", label="LDA"):
    """Latent Dirichlet allocation, with users as documents and objects as words.

    It finds `topics` tastes, and a smaller `prior` makes each user and taste narrower. The fit
    makes `iterations` passes from a random `seed`. It needs the package `scikit-learn`.
    """

    topics: int = parameter(30, (1, 4096), Search(LDA_TOPICS[0], LDA_TOPICS[-1], only=LDA_TOPICS))
    prior: float = parameter(0.5, (1e-6, 1))
    iterations: int = 60
    seed: int = parameter(0, (0,))

    def formula(self, network: Network) -> Scoring:
        _require_factors(network, self.topics)
        decomposition = _optional("sklearn.decomposition", "scikit-learn")
        lda = decomposition.LatentDirichletAllocation(
            self.topics,
            doc_topic_prior=self.prior,
            topic_word_prior=self.prior,
            max_iter=self.iterations,
            mean_change_tol=0.01,  # on MovieLens, as accurate as the default and much quicker
            random_state=self.seed,
        )
        with one_blas_thread():
            lda.fit(network.links.astype(float))
        return _Topics(network, lda, lda.components_ / lda.components_.sum(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class _Topics(Scoring):
    lda: Any
    words: Array

    @one_blas_thread()
    def scores(self, histories: csr_array) -> Array:
        tastes = self.lda.transform(histories.astype(float))
        tastes[np.diff(histories.indptr) == 0] = 0  # an empty history would get the prior
        return tastes @ self.words

    def scorer_among(self, candidates: Array) -> Scorer:
        return _Topics(self.network, self.lda, self.words[:, candidates]).scores
