"""What a data set is known by: its links, however they are packed or ordered."""

import hashlib
import json

import numpy as np
import pandas as pd

from renbi.reading import Rows


def checksum(rows: Rows) -> str:
    """The SHA-256 of the sorted ids, and of the distinct rows with their ratings and times."""
    digest = hashlib.sha256()
    columns: dict[str, np.ndarray | None] = {"rating": rows.ratings, "time": rows.times}
    for role, ids in {"item": rows.items, "user": rows.users}.items():
        labels = np.array(ids.categories.astype(str), object)
        in_order, places = np.unique(labels, return_inverse=True)
        digest.update(json.dumps(in_order.tolist()).encode())
        columns = {role: places[ids.codes], **columns}
    table = pd.DataFrame({name: own for name, own in columns.items() if own is not None})
    table = table.drop_duplicates().sort_values(list(table))
    digest.update(json.dumps(list(table)).encode())
    digest.update(table.to_numpy("<f8").tobytes(order="C"))
    return digest.hexdigest()
