"""An item's title is the one that most of its rows give."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.arrow import TEXT, respelled, spellings
from renbi.reading.log import Log


def commonest(log: Log) -> tuple[dict[str, str], float]:
    """The titles, and the share of rows that give others. Of equally common ones the first wins."""
    items = log.ids["item"]
    spelled, spelled_codes = spellings(log.cells["title"])
    tidy = pc.binary_join(pc.utf8_split_whitespace(spelled), pa.scalar(" ", TEXT))
    texts = respelled(spelled_codes, tidy)
    count = len(texts.categories)
    codes, keys = pd.factorize(items.codes.astype(int) * count + texts.codes)
    item_codes, title_codes = divmod(keys, count)
    pairs = pd.DataFrame(
        {
            "item": items.categories[item_codes],
            "title": texts.categories[title_codes],
            "rows": np.bincount(codes),
        }
    )
    pairs = pairs[pairs["title"] != ""].sort_values("rows", ascending=False, kind="stable")
    beaten = pairs.duplicated("item")
    titles = dict(pairs.loc[~beaten, ["item", "title"]].to_numpy().tolist())
    rivals = pairs[beaten].to_numpy().tolist()
    differing = sum(rows for item, title, rows in rivals if _differ(titles[item], title))
    return titles, differing / max(pairs["rows"].sum(), 1)


def _differ(title: str, other: str) -> bool:
    """False for "Fox sticker" and "Fox sticker | vinyl": sellers add words to a title."""
    shorter, longer = sorted((title.casefold(), other.casefold()), key=len)
    return not f"{longer} ".startswith(f"{shorter} ")
