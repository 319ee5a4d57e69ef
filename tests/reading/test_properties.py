import csv
import gzip
import io
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from renbi.errors import RenbiError
from renbi.reading import Hints, read

QUICK = settings(max_examples=100, derandomize=True, deadline=None, database=None)

IDS = st.text("ab07 ,;|:\"'é€-.", min_size=1, max_size=6).map(str.strip).filter(bool)
NUMBERS = st.integers(0, 10**19).map(str)
RATINGS = st.integers(0, 10).map(lambda halves: halves / 2)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "table"


@QUICK
@given(
    data=st.data(),
    header=st.booleans(),
    delimiter=st.sampled_from(",;\t| "),
    decimal=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_any_dialect_reads_back(
    path, table, data, header, delimiter, decimal, quoting, ending, encoding, pack
):
    ids = IDS if header else NUMBERS
    rows = data.draw(st.lists(st.tuples(ids, ids, RATINGS), min_size=1, max_size=8))
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=ending)
    writer.writerows([("user", "item", "rating")] * header)
    writer.writerows((user, item, str(stars).replace(".", decimal)) for user, item, stars in rows)
    path.write_bytes(pack(text.getvalue().encode(encoding)))
    # A few letters at random give chardet too little to tell one code page from another.
    hints = {"encoding": encoding if encoding == "cp1252" else None}
    # Ids at random are seldom shared, and may look like lists or placeholders.
    hints |= {"item_column": 2, "item_separator": "none", "all_rows": True}
    assert table(path, **hints) == rows


PIECES = [
    *(bytes([byte]) for byte in b'\n\n\r,,;\t "#1a\xff\0'),
    b"user",
    b"item",
    b"::",
    b"sep=",
    b"1:\n",
]


@QUICK
@given(
    st.lists(st.sampled_from(PIECES), max_size=30),
    st.sampled_from([None, "lists", "baskets", "matrix"]),
    st.sampled_from([None, "a"]),
)
def test_any_text_gives_rows_or_a_message(path, pieces, layout, separator):
    path.write_bytes(b"".join(pieces))
    with suppress(RenbiError):
        rows = read(path, Hints(layout=layout, item_separator=separator), with_times=True)
        assert len(rows.users) == len(rows.items) > 0


@pytest.fixture(scope="module")
def binary_files(path):
    frame, files = pd.DataFrame({"user": ["a", "b"], "item": [1, 2], "rating": [3.5, 4]}), []
    frame.to_parquet(path)
    files.append(path.read_bytes())
    frame.to_feather(path, compression="uncompressed")
    files.append(path.read_bytes())
    frame.to_csv(path, compression="tar")
    files.append(path.read_bytes()[:2048])
    frame.to_csv(path, compression="zip")
    files.append(path.read_bytes())
    frame.to_excel(stream := io.BytesIO())
    return [*files, stream.getvalue()]


@QUICK
@given(st.integers(0, 4), st.floats(0, 0.999), st.integers(0, 255))
def test_a_damaged_byte_gives_rows_or_a_message(path, binary_files, kind, place, byte):
    content = bytearray(binary_files[kind])
    content[int(place * len(content))] = byte
    path.write_bytes(content)
    with suppress(RenbiError):
        assert len(read(path).users) > 0
