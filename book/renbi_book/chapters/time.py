"""The race after a cut in time: on this run's data, and on the recorded logs."""

from collections.abc import Sequence

import pandas as pd

from renbi_book.inputs.recorded import Recorded, gathered
from renbi_book.inputs.study import Study
from renbi_book.judging import evidence
from renbi_book.judging.evidence import MEASURED, between
from renbi_book.parameters import in_books_terms
from renbi_book.showing import margins, page
from renbi_book.showing.metrics import MEASURES, Strong, heading
from renbi_book.wording import counted, number

Frames = Sequence[pd.DataFrame]  # one for each log
_ADVISED = "recent-spectral"


def race(study: Study, rows: pd.DataFrame, refusal: str) -> None:
    study.save("future_race", rows.assign(a=study.parameters["a"]))
    if refusal:
        page.note(f"This data does not allow the race: {in_books_terms(refusal)}.")
        return
    rows = rows.assign(data=study.label)
    columns: dict[str, Sequence[object]] = {}
    for metric in MEASURED:
        scores = evidence.scores(rows, metric)
        leads = rows[(rows["metric"] == metric) & (rows["rival"] == "NBI")].set_index("method")
        columns[heading(metric)] = _best_in_bold(scores, metric)
        columns[f"{MEASURES[metric][0]}: % better than NBI"] = [
            margins.with_interval(leads.loc[method]) if method in leads.index else "—"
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


def papers_a(logs: Sequence[Recorded], frames: Frames) -> None:
    rows = gathered(logs, frames)
    panels = [between(rows, "RE-NBI", "NBI", metric) for metric in MEASURED]
    lead = f"RE-NBI with a = {logs[0].parameters['a']:g} against NBI, after a cut."
    margins.figure(panels, "NBI", lead, "gain-in-time")


def winners(
    logs: Sequence[Recorded], frames: Frames, smaller: Sequence[Recorded], earlier: Frames
) -> None:
    rows = evidence.both_cuts(gathered(logs, frames), gathered(smaller, earlier))
    margins.winners(evidence.standings(rows, _ADVISED), "winners")
    fates = evidence.each_against_best(rows, "ndcg")
    fates = fates.assign(outcome=evidence.outcomes(fates))
    counts = pd.crosstab(fates["method"], fates["outcome"])[["won", "tied", "lost"]]
    page.table(
        counts.sort_values("lost").reset_index().rename(columns=str.capitalize),
        "Each method against the best of the others, in the races that it ran. The results are "
        "recorded, and the download has every score.",
        "outcomes",
        rows,
        folded="How often each method lost",
        recorded=True,
    )
