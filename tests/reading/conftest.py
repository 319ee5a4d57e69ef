import math
from unittest import mock

import pytest

from renbi import load


@pytest.fixture
def save(tmp_path):
    def save(content, name="data.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(scope="session")
def table():
    """Load a source, and give its rows: a user, an item and, if it has ratings, one or None."""

    def table(source, **hints):
        # A network keeps neither the ratings nor the rows' order, so we stop a step short of it.
        with mock.patch("renbi.reading.loading.to_network", lambda rows, _: rows):
            rows = load(source, **hints)
        columns = [rows.users.tolist(), rows.items.tolist()]
        if rows.ratings is not None:
            columns.append([None if math.isnan(value) else value for value in rows.ratings])
        return list(zip(*columns, strict=True))

    return table


@pytest.fixture(scope="session")
def counts():
    """Load a source, and count its users, items and links."""

    def counts(source, **hints):
        links = load(source, **hints).links
        return (*links.shape, links.nnz)

    return counts
