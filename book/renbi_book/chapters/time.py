"""What becomes of the gain when the future is hidden, and what knowing the times is worth."""

import pandas as pd

from renbi.errors import RenbiError
from renbi_book import findings, page, paired, plots, reruns
from renbi_book.recorded import Recorded
from renbi_book.results import Strong, at, heading, leader
from renbi_book.study import Study
from renbi_book.wording import against, better_or_worse, literal, number, some_of, spelled

_PROBES = {
    "random": "random",
    "control": "the control",
    "latest": "each user's latest",
    "future": "after one cut for all",
}
_KINDS = {"latest": "latest links", "time": "cuts"}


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


def _table(rows: pd.DataFrame, label: str, name: str) -> None:
    columns = {}
    for metric in ("ndcg", "ranking_score"):
        means = rows.pivot_table(metric, "method", "by", sort=False).round(3)
        for by, kind in _KINDS.items():
            top = means.loc[leader(rows[rows["by"] == by], metric), by]
            columns[f"{heading(metric)}, {kind}"] = [
                (Strong(number(value, 3)) if value == top else number(value, 3),)
                for value in means[by]
            ]
    page.table(
        pd.DataFrame({"Method": means.index, **columns}),
        f"Methods tuned for nDCG at 20, on {label}. Cuts are the mean of "
        f"{spelled(rows['split'].nunique())}.",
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
    _table(rows, study.compact.label, "race")
    steps = [
        ("The two weightings", "Recent without W²", "NBI", "Beside NBI"),
        ("Being personal", "Recent without W²", "Recent popularity", "Beside recent popularity"),
        ("$W^2$", "Recent", "Recent without W²", "Added to the weightings"),
        ("The filter", "Recent spectral", "Recent", "In place of $W + aW^2$"),
    ]
    present = set(rows["method"])
    lines = [
        f"- **{change}.** {beside}, nDCG is {_on_both(rows, method, rival)}."
        for change, method, rival, beside in steps
        if {method, rival} <= present
    ]
    page.write("\n".join(lines))
    cuts, morals = rows[rows["by"] == "time"], []
    if {"Recent", "Recent without W²"} <= present and (
        paired.side(cuts, "Recent", "Recent without W²", "ndcg") <= 0
    ):
        morals.append("So with one cut for all, we cannot show that $W^2$ adds anything.")
    page.write(" ".join([*morals, findings.whole_queue(cuts)]))


def fair_rivals(data: Recorded, rows: pd.DataFrame) -> None:
    _table(rows, data.label, "same-information")
    page.write(
        f"Beside EASE with the times, `recent` is {_on_both(rows, 'Recent', 'Recent EASE')}. "
        f"`recent-spectral` is {_on_both(rows, 'Recent spectral', 'Recent EASE')}."
    )


# Only older notebooks call these.
results = whole_field = page.just_rows
