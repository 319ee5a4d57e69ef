"""Training links and probe links."""

from dataclasses import replace

import numpy as np

from renbi.errors import RenbiError, fraction, notices, whole
from renbi.network import Network, require_network


def split(network: Network, probe_fraction: float = 0.1, seed: int = 0) -> tuple[Network, Network]:
    """Hide a random share of the links. Both parts keep every user and object."""
    require_network("network", network)
    total = network.links.nnz
    if total < 2:
        raise RenbiError(f"cannot split {total} link into two parts; the data is too small")
    hidden = round(fraction("probe_fraction", probe_fraction) * total)
    in_probe = np.zeros(total, bool)
    in_probe[: min(max(hidden, 1), total - 1)] = True
    np.random.default_rng(whole("seed", seed, 0, 2**63 - 1)).shuffle(in_probe)
    return network._keep(~in_probe), network._keep(in_probe)


def align(train: Network, probe: Network) -> tuple[Network, Network]:
    """Put two networks on the same ids, and drop from the probe what is already known."""
    require_network("train", train)
    require_network("probe", probe)
    train, probe = train._widen(probe), probe._widen(train)
    known = probe.links.multiply(train.links)
    if known.nnz == probe.links.nnz:
        raise RenbiError("the probe has no link that is not also a training link")
    if known.nnz:
        notices.warning(f"dropped {known.nnz:,} probe links that are also training links")
        probe = replace(probe, links=probe.links - known)
    return train, probe
