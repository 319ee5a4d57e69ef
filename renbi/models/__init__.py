"""The recommenders, by their names on the command line."""

from difflib import get_close_matches

from renbi.errors import RenbiError
from renbi.models.base import Model
from renbi.models.baselines import GRM, OCF, UCF
from renbi.models.learned import EASE, IALS, LDA
from renbi.models.nbi import NBI, RENBI, HeterNBI
from renbi.models.variants import Hybrid, RP3beta, Spectral

METHODS: dict[str, type[Model]] = {
    "grm": GRM,
    "ucf": UCF,
    "ocf": OCF,
    "nbi": NBI,
    "heter-nbi": HeterNBI,
    "re-nbi": RENBI,
    "lda": LDA,
    "hybrid": Hybrid,
    "rp3beta": RP3beta,
    "ease": EASE,
    "ials": IALS,
    "spectral": Spectral,
}
PAPER_METHODS = list(METHODS)[:6]


def model_class(method: str) -> type[Model]:
    if not isinstance(method, str) or method not in METHODS:
        (nearest,) = get_close_matches(str(method).lower(), METHODS, n=1, cutoff=0)
        raise RenbiError(
            f"unknown method {method!r}; did you mean {nearest}? Methods: {', '.join(METHODS)}"
        )
    return METHODS[method]
