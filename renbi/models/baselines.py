"""The paper's baselines: popularity, and collaborative filtering by user and by object."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from renbi.diffusion import Array, Diffusion, Scorer, power
from renbi.errors import RenbiError
from renbi.models.base import DiffusionModel, Model
from renbi.network import Network


@dataclass(eq=False)
class GRM(Model):
    """The global ranking method: an object's score is its degree."""

    def _learn(self, network: Network) -> None:
        self._degrees = network.item_degrees.astype(float)

    def _scorer(self, users: int) -> Scorer:
        return lambda histories: np.tile(self._degrees, (histories.shape[0], 1))


@dataclass(eq=False)
class UCF(DiffusionModel):
    """Eq. (7): other users vote for their objects, weighted by cosine similarity."""

    def _define(self, network: Network) -> Diffusion:
        ones = np.ones(len(network.items))
        return Diffusion(network, power(network.user_degrees, -0.5), ones, ones, ones)

    def _units(self, histories: csr_array, members: bool) -> Array:
        # Eq. (7)'s denominator. The user's own 1/√k cancels; a member is no neighbour of theirs.
        similarity = histories @ (self._diffusion.user_weights @ self._network.links)
        if members:
            similarity -= np.sqrt(np.diff(histories.indptr))
        return np.divide(1, similarity, out=np.zeros(len(similarity)), where=similarity > 1e-9)


@dataclass(eq=False)
class OCF(DiffusionModel):
    """An object's summed cosine similarity to the user's objects, as in the paper's tables.

    `normalize=True` is Eq. (9) as printed: divided by its total similarity to all other objects.
    """

    normalize: bool = False

    def __post_init__(self) -> None:
        if self.normalize not in (True, False):
            raise RenbiError(f"normalize must be true or false, not {self.normalize!r}")

    def _define(self, network: Network) -> Diffusion:
        left = roots = power(network.item_degrees, -0.5)
        if self.normalize:
            others = roots * (network.links @ roots @ network.links) - 1
            left = np.divide(roots, others, out=np.zeros(len(roots)), where=others > 1e-9)
        return Diffusion(network, np.ones(len(network.users)), roots**2, left, roots)
