"""The race after a cut in time: on this run's data, and on the recorded logs."""

from collections.abc import Sequence

import pandas as pd

from renbi_book.inputs.recorded import Recorded, gathered
from renbi_book.inputs.study import Study
from renbi_book.judging import evidence
from renbi_book.judging.evidence import MEASURED, RIVALS, ahead, behind, between, sizes, tally
from renbi_book.showing import page, plots
from renbi_book.showing.metrics import MEASURES, Strong, heading
from renbi_book.wording import against, counted, listing, literal, number, some_of

Frames = Sequence[pd.DataFrame]  # one for each log


def race(study: Study, rows: pd.DataFrame, refusal: str) -> None:
    study.save("future_race", rows.assign(a=study.parameters["a"]))
    if refusal:
        page.write(f"This data does not allow the experiment: {literal(refusal)}.")
        return
    rows = rows.assign(data=study.label)
    columns: dict[str, Sequence[object]] = {}
    for metric in MEASURED:
        scores = evidence.scores(rows, metric)[study.label]
        leads = rows[(rows["metric"] == metric) & (rows["rival"] == "NBI")].set_index("method")
        columns[heading(metric)] = _best_in_bold(scores, metric)
        columns[f"% better than NBI's{'' if metric == 'ndcg' else ' '}"] = [
            evidence.with_interval(leads.loc[method]) if method in leads.index else "—"
            for method in scores.index
        ]
    page.table(
        pd.DataFrame({"Method": scores.index, **columns}),
        f"After one cut in {study.label}. The 95% intervals are over "
        f"{counted(rows['users'].iloc[0], 'user')}. Plain RE-NBI has a = "
        f"{study.parameters['a']:g}.",
        "race",
        rows,
    )


def _best_in_bold(scores: pd.Series, metric: str) -> list[tuple[str]]:
    """Each cell is a tuple, or pandas would turn `Strong` into plain text."""
    losses = (MEASURES[metric][2] * scores).round(3)
    return [
        (Strong(number(score, 3)) if loss == losses.min() else number(score, 3),)
        for score, loss in zip(scores, losses, strict=True)
    ]


def _figure(queue: pd.DataFrame, top: pd.DataFrame, rival: str, lead: str, name: str) -> None:
    panels = []
    for metric, rows in zip(MEASURED, (queue, top), strict=True):
        own, x = rows.set_index("data"), f"% better than {rival}"
        panels.append(plots.intervals(own["percent"], own["half_width"], MEASURES[metric][0], x))
    page.figure(
        panels,
        f"{lead} Recorded. Bars are 95% intervals over the users.",
        name,
        "A point and an interval for each log.",
        pd.concat([queue, top]),
    )


def _names(rows: pd.DataFrame) -> str:
    return listing(map(literal, rows["data"]), "no log")


def papers_a(logs: Sequence[Recorded], frames: Frames) -> None:
    rows = gathered(logs, frames)
    queue, top = (between(rows, "RE-NBI", "NBI", metric) for metric in MEASURED)
    lead = f"RE-NBI with a = {logs[0].parameters['a']:g} against NBI, after a cut."
    _figure(queue, top, "NBI", lead, "gain-in-time")
    tuned = between(rows, "Tuned RE-NBI", "NBI", "ndcg")
    page.write(
        f"RE-NBI's nDCG is still clearly better on {sizes(ahead(top))}, and clearly worse on "
        f"{some_of(len(behind(top)), len(top), 'log')}. Its ranking score is {tally(queue)}. With "
        f"$a$ tuned, nDCG is {tally(tuned)}."
    )


def second_power(logs: Sequence[Recorded], frames: Frames, switches: Frames) -> None:
    rows, switched = gathered(logs, frames), gathered(logs, switches)
    queue, top = (between(switched, "on", "off", metric) for metric in MEASURED)
    _figure(queue, top, "a = 0", "A tuned recent, against itself with a = 0.", "second-power")
    weightings = between(rows, "recent without W²", "NBI", "ndcg")
    in_the_race = ahead(between(rows, "recent", "recent without W²", "ndcg"))
    gained = ahead(top[top["data"].isin(in_the_race["data"])])
    page.write(
        f"With the weightings alone, nDCG is {evidence.span(weightings['percent'])} than NBI's. "
        f"Subtracting $W^2$ adds to that on {sizes(gained[gained['a'] < 0])}. A *positive* $a$ "
        f"does on {sizes(gained[gained['a'] > 0])}."
    )


def _losses(top: pd.DataFrame) -> str:
    losses = [
        f"{literal(row.data)}, where it is {against(row.percent)} {literal(row.rival)}"
        for row in behind(top).itertuples()
    ]
    return listing(losses, "no log")


def against_rivals(logs: Sequence[Recorded], frames: Frames) -> None:
    rows = gathered(logs, frames)
    queue, top = (evidence.against_best(rows, "recent-spectral", m, RIVALS) for m in MEASURED)
    lead = "The method recent-spectral, against the rival that did best on each log and metric."
    _figure(queue, top, "the best rival", lead, "rivals-in-time")
    with_nbi = between(rows, "recent-spectral", "NBI", "ranking_score")
    popularity = between(rows, "recent-spectral", "Recent popularity", "ndcg")
    level = popularity.drop(ahead(popularity).index)
    page.write(
        f"In nDCG `recent-spectral` clearly leads every rival on {_names(ahead(top))}. It clearly "
        f"trails on {_losses(top)}. On {_names(level)} we cannot show that it beats "
        "recent popularity, which is the same list for all.",
        f"Against plain NBI's, its ranking score is {tally(with_nbi)}. It trails a rival's on "
        f"{_names(behind(queue))}.",
    )
    for metric in MEASURED:
        scores = evidence.scores(rows, metric)
        cells = pd.DataFrame({log: _best_in_bold(scores[log], metric) for log in scores})
        is_rival = scores.index.isin(RIVALS)
        # One table of all the methods would be wider than the page.
        for whose, chosen in {"Our methods": ~is_rival, "The rivals": is_rival}.items():
            page.table(
                cells.set_axis(scores.index)[chosen].T.reset_index(names="Log"),
                "Recorded. The best of all is in bold.",
                f"logs-{metric.replace('_', '-')}-{whose.split()[-1]}",
                rows[(rows["metric"] == metric) & rows["method"].isin(scores.index[chosen])],
                folded=f"{whose}: {heading(metric)}",
            )


def earlier(logs: Sequence[Recorded], frames: Frames) -> None:
    rows = gathered(logs, frames)
    top = evidence.against_best(rows, "recent-spectral", "ndcg", RIVALS)
    page.write(
        f"Against the rivals, `recent-spectral`'s nDCG {evidence.wins(top, 'recorded race')}. It "
        f"trails on {_losses(top)}."
    )
