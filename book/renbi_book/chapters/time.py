"""What becomes of the gain when the future is hidden, and what knowing the times is worth."""

import pandas as pd

from renbi.errors import RenbiError
from renbi_book import findings, page, paired, plots, reruns
from renbi_book.recorded import Recorded
from renbi_book.results import Strong, at
from renbi_book.study import Study
from renbi_book.wording import against, better_or_worse, counted, literal, number, some_of

_PROBES = {
    "random": "random",
    "control": "the control",
    "latest": "each user's latest",
    "future": "after one cut for all",
}
_KINDS = {"latest": "Each user's latest links", "time": "Cuts in time"}


def gain_in_time(study: Study, rows: pd.DataFrame | RenbiError) -> None:
    if isinstance(rows, RenbiError):
        page.write(f"This data does not allow the experiment: {literal(rows)}.")
        return
    reruns.share("curves_in_time", study.compact, rows)
    curves = dict(list(rows.groupby("probe")))
    future, y = curves["future"], "gain over NBI in ranking score (%)"
    points = pd.concat(
        _gains(curves[key]).to_frame(y).reset_index().assign(hidden=name)
        for key, name in _PROBES.items()
    )
    page.figure(
        [plots.gains(points, y, study.compact.label, "hidden")],
        "RE-NBI's gain, by which links are hidden. Above the line it beats NBI. Bands show one "
        "standard deviation over the splits or cuts.",
        "gain-in-time",
        "Four curves of the gain against a.",
        rows,
    )
    a, later = findings.on_future(rows)
    gained = {key: findings.percent_gained(curve, a) for key, curve in curves.items()}
    if not findings.subtracting_helps(curves["random"]):
        page.write(
            "Subtracting gains next to nothing even on random links, so nothing is at stake."
        )
        return
    lost = not findings.subtracting_helps(future)
    worse = at(future, a=a) > at(future, a=0)
    page.write(
        f"With one cut for all, **the gain {'vanishes' if lost else 'does not vanish'}**. The $a$ "
        f"that is best for random links, {a:g}, scores {at(future, a=a).mean():.3f} against NBI's "
        f"{at(future, a=0).mean():.3f}, and is worse on {some_of(worse.sum(), len(worse), 'cut')}. "
        f"No negative $a$ gains more than {findings.most_gained(future):.1f}%. On each user's "
        f"latest links, $a$ = {a:g} is {against(gained['latest'])} NBI.",
        f"In the control, that $a$ is {against(gained['control'])} NBI. After the cuts but without "
        f"the new objects, it is {better_or_worse(gained['old objects'])}. "
        + _explanation(later, gained["control"], gained["old objects"]),
        f"This is one data set, and a cut tests {future['users'].mean():,.0f} users on average. "
        + _reach(study, lost),
    )


def _gains(curve: pd.DataFrame) -> pd.Series:
    """Each split's gain at each a, in per cent of NBI's mean."""
    scores = curve.pivot_table("ranking_score", index="split", columns="a")
    return (100 * scores.rsub(scores[0], axis=0) / scores[0].mean()).stack()


def _explanation(later: float, control: float, old_objects: float) -> str:
    if later < 0 < control and old_objects < 0:
        return "So neither the choice of users nor new objects explain the loss."
    return ""


def _reach(study: Study, lost: bool) -> str:
    words = "It shows that a gain on random links can fail in time, not that it must. "
    words = words if lost else ""
    if study.is_movielens:
        words += "MovieLens's times are also those of rating a film, often many in one sitting. "
    return f"{words}Test it on your own log."


def _ndcg_table(rows: pd.DataFrame, label: str, name: str) -> None:
    means = rows.pivot_table("ndcg", "method", "by", sort=False)[list(_KINDS)].round(3)
    cells = {
        _KINDS[by]: [
            (Strong(number(value, 3)) if value == column.max() else number(value, 3),)
            for value in column
        ]
        for by, column in means.items()
    }
    page.table(
        pd.DataFrame({"Method": means.index, **cells}),
        f"nDCG at 20 on {label}. Higher is better. The last column is the mean of "
        f"{counted(rows['split'].nunique(), 'cut')}.",
        name,
        rows,
    )


def _on_both(rows: pd.DataFrame, method: str, rival: str) -> str:
    latest, cuts = (rows[rows["by"] == by] for by in _KINDS)
    first, second = (
        better_or_worse(paired.percent_better(own, method, rival, "ndcg").mean())
        for own in (latest, cuts)
    )
    doubt = "" if paired.side(cuts, method, rival, "ndcg") else ", where the gap could be chance"
    return f"{first} on the latest links, and {second} over the cuts{doubt}"


def weightings(study: Study, rows: pd.DataFrame | RenbiError) -> None:
    if isinstance(rows, RenbiError):
        page.write(f"This data does not allow the experiment: {literal(rows)}.")
        return
    reruns.share("race", study.compact, rows)
    _ndcg_table(rows, study.compact.label, "race")
    steps = [
        ("The two weightings", "Recent without W²", "NBI", "Beside NBI"),
        ("$W^2$", "Recent", "Recent without W²", "Added to those"),
        ("The filter", "Recent spectral", "Recent", "In place of $W + aW^2$"),
    ]
    present = set(rows["method"])
    lines = [
        f"- **{change}.** {beside}, nDCG is {_on_both(rows, method, rival)}."
        for change, method, rival, beside in steps
        if {method, rival} <= present
    ]
    page.write("\n".join(lines))
    if {"Recent", "Recent without W²"} <= present:
        cuts = rows[rows["by"] == "time"]
        if paired.side(cuts, "Recent", "Recent without W²", "ndcg") <= 0:
            page.write("So with one cut for all, we cannot show that $W^2$ adds anything.")


def fair_rivals(data: Recorded, rows: pd.DataFrame) -> None:
    _ndcg_table(rows, data.label, "same-information")
    page.write(
        f"Beside EASE with the times, `recent` is {_on_both(rows, 'Recent', 'Recent EASE')}. "
        f"`recent-spectral` is {_on_both(rows, 'Recent spectral', 'Recent EASE')}."
    )


# Only older notebooks call these.
results = whole_field = page.just_rows
