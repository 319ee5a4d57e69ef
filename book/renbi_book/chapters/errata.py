"""What each erratum's evidence shows."""

import pandas as pd

from renbi_book import paper
from renbi_book.inputs.recorded import Recorded
from renbi_book.judging import rule
from renbi_book.showing import page
from renbi_book.showing.curves import Data
from renbi_book.showing.metrics import averaged, by_method
from renbi_book.wording import some_of


def _matching(rows: pd.DataFrame, method: str, printed: pd.Series) -> str:
    matching = rule.on_cells(rows, method, printed) == rule.REPLICATES
    return some_of(matching.sum(), len(printed), "cell")


def count_of_links(links: int, exchanged: int) -> None:
    printed = paper.MOVIELENS
    words = (
        f"The paper says that {printed['links']:,} of MovieLens's ratings, or "
        f"{printed['percent_kept']}%, have three stars or more. We count {links:,}."
    )
    if exchanged == printed["links"]:
        words += " Exchange its 2s and 5s, and you have the paper's number: a slip of the pen."
    page.write(words)


def netflix_links(expected: float, share_liked: float, per_user: tuple[float, float]) -> None:
    ours, theirs = per_user
    page.write(
        f"- The paper prints {paper.NETFLIX['links']:,} links. A uniform draw of as many users "
        f"and films has about {round(expected, -3):,.0f} ratings on average, and about "
        f"{round(expected * share_liked, -3):,.0f} would pass the threshold.\n"
        f"- Netflix-1001, probably a part of the paper's sample, has {ours:.1f} links for each "
        f"user, where the paper's figure means {theirs:.1f}. The ratio is {ours / theirs:.2f}. In "
        f"Netflix-3000, the share of ratings that pass is {share_liked:.2f}. So the gap is about "
        "what the threshold would remove.",
    )


def two_ocfs(data: Data, rows: pd.DataFrame) -> None:
    data.save("ocf_versions", rows)
    page.table(
        by_method(rows, beside=paper.TABLE_1, mark_best=False),
        f"Two versions of OCF. {averaged(rows)} of {data.label}.",
        "ocf",
        rows,
        recorded=isinstance(data, Recorded),
    )
    if rows["split"].nunique() >= rule.ENOUGH_SPLITS:
        printed = paper.TABLE_1.loc["OCF"]
        page.write(
            f"The plain sum matches {_matching(rows, 'OCF', printed)} in the paper's row, and the "
            f"printed formula matches {_matching(rows, 'OCF as printed', printed)}."
        )
