import gzip
import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import io, sparse

from renbi import RenbiError, load

COLUMNS = {"rating": [4.5, None, 1.0], "user": [2**62 + 1, 7, None], "item": ["007", "a", "b"]}
HELD = [(2**62 + 1, "007", 4.5), (7, "a", None)]
STORED = [(str(user), item, rating) for user, item, rating in HELD]
BANNER = "%%MatrixMarket matrix coordinate real general\n"


def test_arrow_and_polars_tables(table):
    polars = pl.DataFrame(COLUMNS)
    coded = polars.with_columns(pl.col("item").cast(pl.Categorical))
    for source in (pa.table(COLUMNS), pa.record_batch(COLUMNS), polars, coded):
        assert table(source) == HELD
    with pytest.raises(RenbiError, match=r"cannot read a polars\.LazyFrame"):
        load(polars.lazy())
    with pytest.raises(RenbiError, match="not a table"):
        load(polars["user"])


@pytest.mark.parametrize("way", ["ipc", "ipc_stream", "ndjson", "parquet"])
def test_stored_tables(tmp_path, table, way):
    getattr(pl.DataFrame(COLUMNS), f"write_{way}")(tmp_path / "data")
    assert table(tmp_path / "data") == STORED


@pytest.mark.parametrize("block", [8192, 2**22])
def test_json_ids_stay_as_they_are(save, table, monkeypatch, block):
    monkeypatch.setattr("renbi.reading.text.BLOCK", block)
    pairs = [(1, "2024-01-01")] * 1200 + [("b", "2024-01-01 00:00"), (2**70, 'é"')]
    lines = [json.dumps({"asin": item, "more": {"a": [user]}, "uid": user}) for user, item in pairs]
    path = save(gzip.compress("\r\n\n".join(lines).encode("utf-8-sig")))
    assert table(path) == [(str(user), item) for user, item in pairs]


def test_json_below_a_comment(save, table):
    assert table(save('// an export\n{"user": 1, "item": 2}\n')) == [("1", "2")]


def test_a_broken_line_of_json(save):
    with pytest.raises(RenbiError, match="row 1201: JSON Lines"):
        load(save('{"user": 1, "item": 2}\n' * 1200 + '{"user": 1, "it'))


@pytest.mark.parametrize("kind", [np.array, sparse.coo_array])
@pytest.mark.parametrize("rows", [[[0, 2, 0], [1, 0, 0]], [[0, 2], [2, 1]]])
def test_matrix_market(tmp_path, save, kind, rows):
    io.mmwrite(tmp_path / "m.mtx", kind(np.array(rows)))
    network = load(save(gzip.compress((tmp_path / "m.mtx").read_bytes())))
    assert (network.links.toarray() == (np.array(rows) > 0)).all()
    assert list(network.users) == ["1", "2"]


@pytest.mark.parametrize(
    "body", ["2 2 2\n1 1 1\n", "2 2 1\n0 1 1\n", "2 2 99999999999\n", "2000000000 2 1\n1 1 1\n", ""]
)
def test_broken_matrix_market(save, body):
    with pytest.raises(RenbiError, match="not a sound Matrix Market file"):
        load(save(BANNER + body))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('% a note\n*Vertices 3 1\n1 "a"\n*Edges\n1 2\n', "Pajek"),
        ("@RELATION r\n@attribute a {0,1}\n\n@DATA\n% rows\n{0 1, 3 1}\n", "sparse ARFF"),
        ("graph\n[\n  node\n  [\n", "GML"),
        ("1 3:1 15:0.5\n0 2:1 7:12\n", "LIBSVM"),
        ("1 3:10 15:20\n0 2:1 7:12\n", "LIBSVM"),
        ('[{"user": 1, "item": 2}]', "JSON"),
        ("[1, 2]\n[1, 3]\n", "JSON"),
        ("{'user': 1, 'item': 2}\n", "Python"),
        ("<?xml version='1.0'?>", "XML"),
        ("-- dump\nINSERT INTO r VALUES (1,2);\n", "SQL"),
        (b"SQLite format 3\0", "SQLite"),
        (pickle.dumps([1], 4), "pickle"),
        (b"\x28\xb5\x2f\xfd\0", "zstd"),
    ],
)
def test_other_formats_are_named(save, content, name):
    with pytest.raises(RenbiError, match=f"{name}.*does not read"):
        load(save(content))


@pytest.mark.parametrize("user", ["[deleted]", "*star*", "@relation", "graph", "ORCA", "<b>"])
def test_ids_that_resemble_other_formats(save, table, user):
    assert table(save(f"{user},tea\n{user},jam\n")) == [(user, "tea"), (user, "jam")]


def test_the_limit_on_unpacking_covers_feather(tmp_path, monkeypatch):
    monkeypatch.setattr("renbi.reading.files.ANY_RATIO_BYTES", 1000)
    monkeypatch.setattr("renbi.reading.files.MOST_RATIO", 10)
    frame = pd.DataFrame({"user": np.ones(200_000, int), "item": 2})
    frame.to_feather(tmp_path / "data", compression="zstd")
    with pytest.raises(RenbiError, match="limit"):
        load(tmp_path / "data")
