"""A seeded sample of the Netflix Prize files, drawn in one pass."""

import re
from collections.abc import Iterator
from typing import TextIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from renbi.errors import whole
from renbi.reading.faults import Fault, blaming, quoted
from renbi.reading.files import Part, first_bytes
from renbi.reading.folders import NETFLIX
from renbi.reading.rows import Rows
from renbi.reading.text import blocks
from renbi.runtime.progress import progress

USERS, MOVIES = 10_000, 6_000

_LINE = r"(?:[0-9]{1,9}:|[0-9]{1,9},[1-5],[0-9]{4}-[0-9]{2}-[0-9]{2})?"
_TYPES = {"user": pa.int32(), "rating": pa.int8(), "date": pa.string()}


def are_netflix(files: list[Part]) -> bool:
    name = files[0].name.rpartition("/")[2]
    if len(files) > 1 and any(re.match(pattern, name) for pattern in NETFLIX):
        return True
    return bool(re.match(rb"(\xef\xbb\xbf)?(\d+:\s+)+\d+,\d,\d{4}-", first_bytes(files[0].path)))


class _Draw:
    """The ids with the lowest seeded hashes: a uniform sample, whatever the order of the rows."""

    def __init__(self, size: int, salt: np.uint64) -> None:
        self._size, self._salt = size, salt
        self._highest = np.uint64(2**64 - 1)
        self.ids = np.empty(0, np.int32)

    def _hashes(self, ids: np.ndarray) -> np.ndarray:
        return pd.util.hash_array(ids.astype(np.uint64) + self._salt)

    def admits(self, ids: np.ndarray) -> np.ndarray:
        return self._hashes(ids) <= self._highest

    def offer(self, ids: np.ndarray) -> None:
        self.ids = np.union1d(self.ids, ids[self.admits(ids)])
        if len(self.ids) > self._size:
            self._highest = np.partition(self._hashes(self.ids), self._size - 1)[self._size - 1]
            self.ids = self.ids[self.admits(self.ids)]

    def categories(self, ids: np.ndarray) -> pd.Categorical:
        return pd.Categorical.from_codes(self.ids.searchsorted(ids), pd.Index(self.ids.astype(str)))


def sample_netflix(files: list[Part], with_times: bool, seed: int) -> Rows:
    salts = np.random.SeedSequence(whole("seed", seed, 0, 2**64 - 1)).generate_state(2, np.uint64)
    users, movies = _Draw(USERS, salts[0]), _Draw(MOVIES, salts[1])

    def admitted(table: pa.Table) -> pa.Table:
        user, movie = table["user"].to_numpy(), table["movie"].to_numpy()
        return table.filter(users.admits(user) & movies.admits(movie))

    parts, total = [], 0
    with progress(None, "sampling", "ratings") as bar:
        for file in files:
            with blaming(file.name), file.path.open(encoding="utf-8") as stream:
                for table in _tables(stream):
                    users.offer(table["user"].to_numpy())
                    movies.offer(table["movie"].unique().to_numpy())
                    parts.append(admitted(table))
                    total += len(table)
                    bar.update(len(table))
    if not total:
        raise Fault("it holds no ratings")
    kept = admitted(pa.concat_tables(parts)).sort_by(
        [("movie", "ascending"), ("user", "ascending")]
    )
    # As numbers, dates such as 20050906 are in time order.
    days = pc.replace_substring(kept["date"], "-", "").cast(pa.float64()) if with_times else None
    return Rows(
        name="",
        users=users.categories(kept["user"].to_numpy()),
        items=movies.categories(kept["movie"].to_numpy()),
        ratings=kept["rating"].to_numpy().astype(float),
        times=None if days is None else days.to_numpy(),
        min_rating=3,
        columns=f"a sample of {len(users.ids):,} users and {len(movies.ids):,} movies, "
        f"drawn with seed {seed} from {total:,} Netflix Prize ratings",
    )


def _tables(stream: TextIO) -> Iterator[pa.Table]:
    movie = -1
    number = 1
    for text in blocks(stream):
        if not pc.match_substring_regex(pa.scalar(text), rf"^(?:{_LINE}\n)*$").as_py():
            lines = enumerate(text.split("\n"), number)
            number, line = next((at, line) for at, line in lines if not re.fullmatch(_LINE, line))
            raise Fault(
                f"{quoted(line)} is neither 'movie:' nor 'user,rating,date': get a whole copy",
                number,
            )
        # A movie's line becomes a row without a rating.
        table = csv.read_csv(
            pa.BufferReader(text.replace(":\n", ",,\n").encode()),
            csv.ReadOptions(column_names=list(_TYPES), use_threads=False),
            convert_options=csv.ConvertOptions(column_types=_TYPES),
        )
        starts = table["rating"].is_null().to_numpy()
        seen = np.append(np.int32(movie), table["user"].to_numpy()[starts])
        of_row, movie = seen[starts.cumsum()], seen[-1]
        if (of_row < 0).any():
            raise Fault("ratings come before any 'movie:' line: get a whole copy", number)
        yield table.append_column("movie", pa.array(of_row)).filter(~starts)
        number += text.count("\n")
