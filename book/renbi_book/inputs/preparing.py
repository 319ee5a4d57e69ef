"""From each data set's public files, in the order of `data/sources.toml`, to its text.

A function gives the text of the set's one file, or those of a benchmark's training and test parts.
"""

import pickle
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import load_npz

_LOG = ["user", "item", "timestamp"]
_FOURSQUARE_START = 1_333_475_940  # the Unix time from which that copy counts its minutes
_NAMES_IN_A_FRAME = {
    "builtins.slice",
    "numpy._core.multiarray._reconstruct",
    "numpy._core.numeric._frombuffer",
    "numpy.dtype",
    "numpy.ndarray",
    "pandas._libs.internals._unpickle_block",
    "pandas.core.frame.DataFrame",
    "pandas.core.indexes.base.Index",
    "pandas.core.indexes.base._new_Index",
    "pandas.core.indexes.range.RangeIndex",
    "pandas.core.internals.managers.BlockManager",
}


def as_they_are(*files: Path) -> list[str]:
    return [file.read_text("utf-8") for file in files]


def joined(*files: Path) -> list[str]:
    return ["".join(text.rstrip() + "\n" for text in as_they_are(*files))]


def lightgcn(train: Path, test: Path) -> list[str]:
    """The training part is a SciPy matrix, which becomes a line for each user."""
    rows = load_npz(train).tolil().rows
    lines = (" ".join(map(str, [user, *items])) + "\n" for user, items in enumerate(rows))
    return ["".join(lines), test.read_text("utf-8")]


def movielens_1m(archive: Path) -> list[str]:
    rows = _movielens_rows(archive)[["user", "item", "rating"]]
    rows["item"] = rows["item"].rank(method="dense").astype(int)
    return [rows.to_csv(sep="\t", header=False, index=False)]


def movielens_1m_dated(archive: Path) -> list[str]:
    """Ratings of 3 or more, among the users and films that keep ten of them."""
    rows = _movielens_rows(archive).query("rating >= 3")
    while True:
        of_user = rows.groupby("user")["item"].transform("size")
        of_item = rows.groupby("item")["user"].transform("size")
        enough = (of_user >= 10) & (of_item >= 10)
        if enough.all():
            return _dated_log(rows[_LOG])
        rows = rows[enough]


def online_retail(*days: Path) -> list[str]:
    """Without guests, returns, and codes such as POST, which are no goods."""
    rows = pd.concat(pd.read_csv(day, dtype={"StockCode": str}) for day in days)
    are_goods = rows["StockCode"].str.match(r"\d")
    rows = rows[rows["CustomerID"].notna() & (rows["Quantity"] > 0) & are_goods]
    seconds = pd.to_datetime(rows["InvoiceDate"]).astype("datetime64[s]").astype("int64")
    return _dated_log(rows[["CustomerID", "StockCode"]].assign(timestamp=seconds))


def foursquare(array: Path) -> list[str]:
    user, place, minute = np.load(array).astype("int64").T
    seconds = _FOURSQUARE_START + 60 * minute
    return _dated_log(pd.DataFrame({"user": user, "item": place, "timestamp": seconds}))


def reviews(archive: Path) -> list[str]:
    """A pickled frame has a row for each user, with lists of their items and times."""
    with zipfile.ZipFile(archive) as files, files.open("user2item.pkl") as file:
        users = _FrameUnpickler(file).load()
    rows = users.explode(["ItemID", "Timestamp"])
    return _dated_log(rows[["UserID", "ItemID", "Timestamp"]].astype("int64"))


def deskdrop(archive: Path) -> list[str]:
    rows = pd.read_csv(archive, compression="zip")
    return _dated_log(rows[["personId", "contentId", "timestamp"]])


def movietweetings(ratings: Path) -> list[str]:
    return _dated_log(_ratings_dat(ratings).query("rating >= 6")[_LOG])


def bitcoin_otc(ratings: Path) -> list[str]:
    rows = pd.read_csv(ratings, names=["user", "item", "rating", "timestamp"])
    return _dated_log(rows.query("rating > 0")[_LOG])


def _dated_log(rows: pd.DataFrame) -> list[str]:
    """Each link's earliest time. The ids are drawn anew, so that their order tells nothing."""
    links = rows.set_axis(_LOG, axis=1).groupby(["user", "item"], as_index=False).min()
    random = np.random.default_rng(0)
    for role in ("user", "item"):
        places, ids = pd.factorize(links[role], sort=True)
        links[role] = random.permutation(len(ids))[places]
    return [links.sort_values(_LOG).to_csv(index=False)]


def _ratings_dat(file: Any) -> pd.DataFrame:
    return pd.read_csv(
        file, sep="::", engine="python", names=["user", "item", "rating", "timestamp"]
    )


def _movielens_rows(archive: Path) -> pd.DataFrame:
    with zipfile.ZipFile(archive) as files, files.open("ml-1m/ratings.dat") as file:
        return _ratings_dat(file)


class _FrameUnpickler(pickle.Unpickler):
    """A pickle can run any code that it names, so it gets only the parts of a DataFrame."""

    def find_class(self, module: str, name: str) -> Any:
        if f"{module}.{name}" not in _NAMES_IN_A_FRAME:
            raise pickle.UnpicklingError(f"the pickle asks for {module}.{name}, which is refused")
        return super().find_class(module, name)
