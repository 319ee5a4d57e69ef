"""Methods that fit weights, for comparison: EASE, iALS and LDA."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
from scipy import linalg
from scipy.sparse import csr_array, csr_matrix
from threadpoolctl import threadpool_limits

from renbi import memory
from renbi.blocks import threads
from renbi.diffusion import Array, Scorer
from renbi.errors import RenbiError, number, whole
from renbi.models.base import Model
from renbi.network import Network

_MAX_EASE_ITEMS = 50_000  # the inverse takes time in the cube of this


def _optional(module: str, package: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise RenbiError(f"this method needs {package}: pip install {package}") from None


def _require_factors(network: Network, count: int) -> None:
    memory.require(32 * count * sum(network.links.shape), f"a model of size {count:,}", "use less")


@dataclass(eq=False)
class EASE(Model):
    """A ridge regression of each object on all the others. It needs a dense matrix."""

    regularization: float = 300.0

    def __post_init__(self) -> None:
        number("regularization", self.regularization, 1e-3, 1e9)

    def _learn(self, network: Network) -> None:
        items = len(network.items)
        job = f"EASE's dense {items:,} × {items:,} matrix"
        advice = "the catalogue is too large for it, but not for re-nbi or spectral"
        memory.require(3 * 8 * items**2, job, advice)
        if items > _MAX_EASE_ITEMS:
            raise RenbiError(f"{job} is past the limit of {_MAX_EASE_ITEMS:,} objects; {advice}")
        links = network.links.astype(float)
        gram = (links.T @ links).toarray()
        gram[np.diag_indices(items)] += self.regularization
        inverse = linalg.inv(gram, overwrite_a=True, check_finite=False)
        self._weights = np.divide(inverse, -inverse.diagonal(), order="C")
        np.fill_diagonal(self._weights, 0)

    def _scorer(self, users: int) -> Scorer:
        return lambda histories: histories @ self._weights

    def _votes(self, collected: Array, item: int) -> tuple[Array, Array]:
        return self._weights[collected, item], self._weights[collected, item]


@dataclass(eq=False)
class IALS(Model):
    """Matrix factorisation for implicit feedback. `implicit` learns the objects' factors."""

    factors: int = 128
    regularization: float = 30.0
    alpha: float = 3.0
    iterations: int = 15
    seed: int = 0

    def __post_init__(self) -> None:
        whole("factors", self.factors, 1, 4096)
        number("regularization", self.regularization, 1e-3, 1e9)
        number("alpha", self.alpha, 1, 1e6)
        whole("iterations", self.iterations)
        whole("seed", self.seed, 0)

    def _learn(self, network: Network) -> None:
        _require_factors(network, self.factors)
        als = _optional("implicit.cpu.als", "implicit")
        with threadpool_limits(1, "blas"):
            learner = als.AlternatingLeastSquares(
                factors=self.factors,
                regularization=self.regularization,
                alpha=self.alpha,
                iterations=self.iterations,
                random_state=self.seed,
                num_threads=threads(),
            )
            learner.fit(csr_matrix(network.links), show_progress=False)
        self._factors = learner.item_factors.astype(float)
        self._gram = self._factors.T @ self._factors + self.regularization * np.eye(self.factors)

    def _solve(self, collected: Array, right_side: Array) -> Array:
        # A user's factors are solved from their history, so newcomers are served like members.
        own = self._factors[collected]
        return self.alpha * np.linalg.solve(self._gram + (self.alpha - 1) * own.T @ own, right_side)

    def _scorer(self, users: int) -> Scorer:
        def scores(histories: csr_array) -> Array:
            rows = np.split(histories.indices, histories.indptr[1:-1])
            tastes = [self._solve(row, self._factors[row].sum(axis=0)) for row in rows]
            return np.array(tastes) @ self._factors.T

        return scores

    def _votes(self, collected: Array, item: int) -> tuple[Array, Array]:
        votes = self._factors[collected] @ self._solve(collected, self._factors[item])
        return votes, votes


@dataclass(eq=False)
class LDA(Model):
    """Latent Dirichlet allocation from scikit-learn: users are documents, objects are words."""

    topics: int = 30
    prior: float = 0.5
    iterations: int = 60
    seed: int = 0

    def __post_init__(self) -> None:
        whole("topics", self.topics, 1, 4096)
        number("prior", self.prior, 1e-6, 1)
        whole("iterations", self.iterations)
        whole("seed", self.seed, 0)

    def _learn(self, network: Network) -> None:
        _require_factors(network, self.topics)
        decomposition = _optional("sklearn.decomposition", "scikit-learn")
        self._lda = decomposition.LatentDirichletAllocation(
            self.topics,
            doc_topic_prior=self.prior,
            topic_word_prior=self.prior,
            max_iter=self.iterations,
            mean_change_tol=0.01,  # on MovieLens, as accurate as the default and much quicker
            random_state=self.seed,
        ).fit(network.links.astype(float))
        self._words = self._lda.components_ / self._lda.components_.sum(axis=1, keepdims=True)

    def _scorer(self, users: int) -> Scorer:
        def scores(histories: csr_array) -> Array:
            active = np.diff(histories.indptr)[:, None] > 0
            return (active * self._lda.transform(histories.astype(float))) @ self._words

        return scores
