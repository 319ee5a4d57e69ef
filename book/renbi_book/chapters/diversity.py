"""Figs. 8 to 10, the unpopular objects found, and whether the three metrics are one."""

from collections.abc import Sequence

import pandas as pd

from renbi_book.inputs.study import Study
from renbi_book.measuring import in_percent
from renbi_book.showing import metrics, page
from renbi_book.showing.curves import Data, labelled, list_figure
from renbi_book.showing.metrics import MEASURES, at, averaged, best
from renbi_book.wording import against, listing, literal, spread

Frames = Sequence[pd.DataFrame]


def curves(study: Study, other: Data, frames: Frames, metric: str, number: int) -> None:
    list_figure([study, other], frames, metric, number)
    rows, sign = frames[0], MEASURES[metric][2]
    a, length = best(rows, "a"), study.middle_length
    before, after = (at(rows, metric, a=x, length=length).mean() for x in (0, a))
    percent = in_percent(sign * (before - after), before)
    words = (
        f"At the most accurate $a$ on {literal(study.name)} ({metrics.best_a_in_words(rows)}), "
        f"lists of {length} are {against(percent)} NBI's by this measure."
    )
    means = rows[rows["a"].between(a, 0)].pivot_table(metric, index="a", columns="length")
    if len(means) > 1:
        # How far each length gets to the wrong side of NBI's value on the way.
        setbacks = (sign * (means / means.loc[0] - 1)).max()
        if lengths := [str(length) for length in setbacks.index[setbacks >= 0.0005]]:
            words += (
                f" For lists of {listing(lengths)}, a milder $a$ is worse than none, by "
                f"as much as {setbacks.max():.1%}."
            )
    page.write(words)


def tail(study: Study, other: Data, frames: Frames) -> None:
    study.save("tail_hits", frames[0])
    other.save("tail_hits", frames[1])
    rows = labelled([study, other], frames)
    counts = {"Hidden links": "hidden", "Places on lists": "listed", "Hidden links found": "found"}
    page.table(
        pd.DataFrame(
            {
                "Data": data,
                "Method": method,
                **{name: spread(own[c], 0) for name, c in counts.items()},
            }
            for (data, method), own in rows.groupby(["data", "method"], sort=False)
        ),
        f"Unpopular objects only. {averaged(frames[0])}, with L = "
        f"{listing(dict.fromkeys(map(str, (study.length, other.length))))}.",
        "unpopular",
        rows,
    )
    nbi, re_nbi = (at(frames[0], "found", method=m).mean() for m in ("NBI", "RE-NBI"))
    if wanted := frames[0]["hidden"].mean():
        most = " Most still go unfound." if max(nbi, re_nbi) < wanted / 2 else ""
        page.write(
            f"On {literal(study.label)}, NBI finds {nbi / wanted:.1%} of these links and RE-NBI "
            f"{re_nbi / wanted:.1%}.{most}"
        )
