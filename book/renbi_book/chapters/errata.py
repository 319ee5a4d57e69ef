"""What each erratum's evidence shows."""

from collections.abc import Sequence

import pandas as pd

from renbi.network import Network
from renbi_book import page, paper, rule
from renbi_book.chapters.table1 import cell_verdicts
from renbi_book.curves import Data
from renbi_book.results import at, averaged, best, by_method, gain
from renbi_book.study import Study
from renbi_book.wording import listing, literal, number, some_of, spread

_CANNOT = "This run is not the paper's experiment over as many splits, so it cannot test that."


def _can_test(study: Study) -> bool:
    return study.follows_paper and len(study.seeds) >= paper.PRINTED["runs"]


def _matching(rows: pd.DataFrame, method: str, printed: pd.Series, noun: str = "cell") -> str:
    return some_of(
        (cell_verdicts(rows, method, printed) == rule.REPLICATES).sum(), len(printed), noun
    )


def movielens_links(study: Study, links: int, exchanged: int) -> None:
    printed = paper.MOVIELENS
    slip = (
        " Exchange its 2s and 5s, and you have the paper's number: almost surely a slip of the pen."
    )
    page.write(
        f"The paper says that {printed['links']:,} of MovieLens's ratings, or "
        f"{printed['percent_kept']}%, have three stars or more. We count {links:,} links in "
        f"{literal(study.label)}." + slip * (exchanged == printed["links"])
    )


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
    summed, divided = (at(rows, "precision", method=m).mean() for m in ("OCF", "OCF as printed"))
    printed = paper.TABLE_1.loc["OCF"]
    page.write(
        f"Precision is {divided:.3f} with the denominator and {summed:.3f} without it, and the "
        f"paper prints {printed['precision']:.3f} for MovieLens. "
        + (
            f"The plain sum matches {_matching(rows, 'OCF', printed)} in the paper's row, and the "
            f"printed formula matches {_matching(rows, 'OCF as printed', printed)}."
            if _can_test(study)
            else _CANNOT
        )
        + " [Table 1's chapter](table1.md) shows both rows in full."
    )


def ucf(study: Study, rows: pd.DataFrame, without_zeros: pd.DataFrame) -> None:
    printed, literal_reading = paper.TABLE_1.loc["UCF"], at(without_zeros)
    words = (
        f"With every uncollected object in the queue, UCF scores {spread(at(rows, method='UCF'))}. "
        f"With only the nonzero scores it is {spread(literal_reading)}. The paper prints "
        f"{printed['ranking_score']} for MovieLens. "
    )
    if not _can_test(study):
        words += _CANNOT
    elif (
        rule.on_value(literal_reading, printed["ranking_score"], rule.last_digit("ranking_score"))
        == rule.REPLICATES
    ):
        words += (
            "That is within [the tolerance](verdicts.md). The reading changes no list, and we "
            f"match {_matching(rows, 'UCF', printed[1:], 'other cell')} in the row. So this is "
            "**probably** the cause, and the paper's table makes UCF look worse than one rule "
            "for all would."
        )
    else:
        words += "So that does not explain it."
    page.write(words)


def ucf_readings(study: Study, small: Network, readings: pd.DataFrame, nbi: pd.DataFrame) -> None:
    page.table(
        by_method(readings, ["ranking_score"], mark_best=False).rename(
            columns={"Method": "Reading"}
        ),
        f"Readings of UCF. {averaged(readings)} of {study.compact.label}.",
        "ucf-readings",
        readings,
    )
    printed = paper.TABLE_1["ranking_score"]
    if not _can_test(study):
        return
    matching = [
        f"“{name[0].lower()}{name[1:]}”"
        for name, own in readings.groupby("method", sort=False)
        if rule.on_value(own["ranking_score"], printed["UCF"], rule.last_digit("ranking_score"))
        == rule.REPLICATES
    ]
    page.write(
        f"The paper's value is also matched by {listing(matching, 'none of these')}. Among so "
        "many readings, some land near any number by chance, and the paper's text suggests none "
        "of them.",
        f"The last ranks among only the {(small.item_degrees > 0).sum():,} films that have a "
        f"link. Used throughout, it would move NBI too: to {at(nbi).mean():.3f}, against the "
        f"paper's {printed['NBI']}. So it fits only if UCF alone was ranked that way.",
    )


def grm(data: Data, leaks: pd.DataFrame) -> None:
    printed = paper.TABLE_2.loc["GRM"].drop("ranking_score")
    means = leaks.groupby("left_in")[list(printed.index)].mean()
    gaps = (means / printed - 1).abs().max(axis=1)
    share = gaps.idxmin()
    table = by_method(
        leaks.assign(method=leaks["left_in"].map("{:.0%}".format)),
        list(printed.index),
        printed.to_frame(f"{share:.0%}").T,
        mark_best=False,
    )
    page.table(
        table.rename(columns={"Method": "Left in"}),
        f"GRM with a random share of the collected objects left in its lists. {averaged(leaks)} of "
        f"{data.label}. The paper's row is under the nearest of ours.",
        "grm-readings",
        leaks,
    )
    words = f"As the paper describes GRM, its row is off by up to {gaps[0]:.0%}. "
    if gaps[share] < gaps[0] / 4:
        words += (
            f"With {share:.0%} of the collected objects left in, all four values are within "
            f"{gaps[share]:.1%}. That one number fits four is a hint that the paper's GRM removed "
            "only some of what its users had. We fitted the share, and know no slip that would "
            "give it, so this is a **guess**. It concerns the weakest baseline, and changes no "
            "conclusion."
        )
    else:
        words += "Leaving objects in does not explain that."
    page.write(words)


def optima(sets: Sequence[Data], curves: Sequence[pd.DataFrame]) -> None:
    def percent(curve: pd.DataFrame, a: float) -> str:
        return f"{spread(gain(at(curve, a=0), at(curve, a=a)), 1)}%"

    places, printed = [best(curve, "a") for curve in curves], paper.MOVIELENS["best_a"]
    page.table(
        pd.DataFrame(
            {
                "Data": data.label,
                "Best a": number(a, 2),
                "Gain over NBI": percent(curve, a),
                f"Gain at a = {number(printed, 2)}": percent(curve, printed),
            }
            for data, curve, a in zip(sets, curves, places, strict=True)
        ),
        "The optimum on several data sets. The gain is in ranking score, with its spread over "
        "splits.",
        "optima",
    )
    page.write(
        f"The optimum ranges from {min(places):g} to {max(places):g} here. That is a caution more "
        "than a mistake, as the paper speaks only of its own data. For yours, "
        "[run `renbi tune`](your-data.md)."
    )
