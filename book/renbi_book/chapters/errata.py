"""What each erratum's evidence shows."""

import pandas as pd

from renbi_book import page, paper, reruns, rule
from renbi_book.chapters.table1 import cell_verdicts, papers_rows
from renbi_book.results import averaged, by_method
from renbi_book.study import Study
from renbi_book.wording import literal, some_of


def _matching(rows: pd.DataFrame, method: str, printed: pd.Series) -> str:
    matching = cell_verdicts(rows, method, printed) == rule.REPLICATES
    return some_of(matching.sum(), len(printed), "cell")


def movielens_links(study: Study, links: int, exchanged: int) -> None:
    printed = paper.MOVIELENS
    words = (
        f"The paper says that {printed['links']:,} of MovieLens's ratings, or "
        f"{printed['percent_kept']}%, have three stars or more. We count {links:,} links in "
        f"{literal(study.label)}."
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
        f"Netflix-3000, the share of ratings that pass is {share_liked:.2f}.",
        "So the figure is **probably** the count of all ratings. We cannot be sure: a draw can "
        "catch more hits than usual, and the second point rests on an inference about that sample.",
    )


def ocf(study: Study, rows: pd.DataFrame) -> None:
    reruns.share("ocf_versions", study, rows)
    page.table(
        by_method(rows, beside=papers_rows(study), mark_best=False),
        f"Two versions of OCF. {averaged(rows)} of {study.label}.",
        "ocf",
        rows,
    )
    words = "The division favours an obscure object whose few neighbours the user happens to have."
    if study.follows_paper and len(study.seeds) >= paper.PRINTED["runs"]:
        printed = paper.TABLE_1.loc["OCF"]
        words += (
            f" The plain sum matches {_matching(rows, 'OCF', printed)} in the paper's row, and the "
            f"printed formula matches {_matching(rows, 'OCF as printed', printed)}."
        )
    page.write(words)


# Only older notebooks call these.
ucf = ucf_readings = grm = optima = page.just_rows
