"""The paper's baselines: popularity, and collaborative filtering by user and by object."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from renbi.engine.diffusion import Diffusion, power
from renbi.engine.scoring import Array, Scorer, Scoring
from renbi.models.base import Model
from renbi.network import Network


@dataclass(eq=False)
class GRM(Model, name="grm", label="GRM"):
    """The global ranking method: an object's score is its number of users, whoever asks."""

    def formula(self, network: Network) -> Scoring:
        return SameForAll(network, network.item_degrees.astype(float))


@dataclass(frozen=True, eq=False)
class SameForAll(Scoring):
    values: Array

    def scores(self, histories: csr_array) -> Array:
        return np.tile(self.values, (histories.shape[0], 1))

    def scorer_among(self, candidates: Array) -> Scorer:
        return SameForAll(self.network, self.values[candidates]).scores


@dataclass(eq=False)
class UCF(Model, name="ucf", label="UCF"):
    """User-based collaborative filtering: Eq. (7).

    Other users vote for their objects, each weighted by their cosine similarity to the user.
    """

    def formula(self, network: Network) -> Diffusion:
        ones = np.ones(len(network.items))
        return _MeanVote(network, power(network.user_degrees, -0.5), ones, ones, ones)


class _MeanVote(Diffusion):
    def score_factors(self, histories: csr_array, newcomers: bool) -> Array:
        """Eq. (7)'s denominator. The user's own 1/√k cancels."""
        similarity = histories @ (self.user_weights @ self.network.links)
        if not newcomers:  # nobody is their own neighbour
            similarity -= np.sqrt(np.diff(histories.indptr))
        return np.divide(1, similarity, out=np.zeros(len(similarity)), where=similarity > 1e-9)


@dataclass(eq=False)
class OCF(Model, name="ocf", label="OCF"):
    """Object-based collaborative filtering.

    An object's score is its summed cosine similarity to the user's, as in the paper's tables.
    `normalize=True` is Eq. (9) as printed: divided by its total similarity to all other objects.
    """

    normalize: bool = False

    def formula(self, network: Network) -> Diffusion:
        left = roots = power(network.item_degrees, -0.5)
        if self.normalize:
            others = roots * (network.links @ roots @ network.links) - 1
            left = np.divide(roots, others, out=np.zeros(len(roots)), where=others > 1e-9)
        return Diffusion(network, np.ones(len(network.users)), roots**2, left, roots)
