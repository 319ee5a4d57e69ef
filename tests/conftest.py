import logging
import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from synthetic import log

import renbi
from renbi.models import METHODS
from renbi.models.base import Model
from renbi.models.nbi import polynomial_in_w
from renbi.models.parameters import Search, parameter
from renbi.reading import read
from renbi.reading.datasets.movielens import data_folder
from renbi.reading.loading import network_of, threshold

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def notices_are_heard():
    """A chapter that an earlier test ran may have silenced them."""
    logging.getLogger("renbi").setLevel(logging.NOTSET)


@pytest.fixture(scope="session")
def sample_file():
    """Find a data file that may not be shipped, or skip the test."""

    def find(name):
        samples = Path(os.environ.get("RENBI_SAMPLES", ROOT.parent / "shared" / "data"))
        for folder in (samples, data_folder()):
            if (folder / name).exists():
                return folder / name
        pytest.skip(f"{name} is not here; `renbi data` fetches it")

    return find


@pytest.fixture(scope="session")
def fixed_split():
    """Every tenth line of a source is the probe."""

    def divide(source):
        rows = read(source)
        linked, _ = threshold(rows, None)
        tenth = np.arange(len(linked)) % 10 == 0
        return network_of(rows, linked & ~tenth), network_of(rows, linked & tenth)

    return divide


@pytest.fixture(scope="session")
def movielens(fixed_split):
    return fixed_split("movielens-100k")


@pytest.fixture(scope="session")
def medium():
    """A synthetic split with times, large enough for several blocks and tiles."""
    random = np.random.default_rng(0)
    chance = np.outer(random.random(150), random.random(70) ** 2) * 0.6
    network = renbi.load(random.random(chance.shape) < chance)
    times = random.integers(0, 40, network.links.nnz).astype(float)
    return renbi.split(replace(network, times=times), 0.2)


@pytest.fixture
def toy():
    """A method that is named nowhere else. Its search stops short of the best value."""

    @dataclass(eq=False)
    class Toy(Model, name="toy", label="Toy"):
        damping: float = parameter(0.1, (0, 1), Search(0, 0.2))

        def formula(self, network):
            return polynomial_in_w(network, gamma=-self.damping)

    yield Toy
    del METHODS["toy"]


@pytest.fixture
def shop(tmp_path):
    """A synthetic log of thirty rows with text ids, some of them hostile."""
    users = ["007", "NA", "=cmd()", "Łucja", "<b>bo</b>", "$x$"]
    items = ["tea", "$\\bad$", "</script><script>alert(1)</script>", "茶", "@sum", "true", "{{a}}"]
    items += ["`jam`", "*bun*", "7"]
    rows = [(user, items[(2 * u + step) % 10]) for u, user in enumerate(users) for step in range(5)]
    path = tmp_path / "shop $1 <i>.csv"
    pd.DataFrame(rows, columns=["customer_id", "product"]).to_csv(path, index=False)
    return path


@pytest.fixture(scope="session")
def common(tmp_path_factory):
    """A folder that all of pytest's workers share, with the synthetic log and a chapters' cache."""
    own = tmp_path_factory.getbasetemp()
    folder = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    log().to_csv(own / "draft.csv", index=False)
    (own / "draft.csv").replace(folder / "log.csv")
    return folder


@pytest.fixture
def kept_chapters(common, monkeypatch):
    """As in a build, a chapter that several summaries read runs once."""
    from renbi_book.saved.runs import Book  # which the module's tests can do without

    for name, value in Book(ROOT, common / "cache", {}).as_environment().items():
        monkeypatch.setenv(name, value)
