"""The gain as the data thins, on every recorded data set, and with a floor under the scores."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from renbi_book.inputs.recorded import Recorded, gathered
from renbi_book.inputs.study import Study
from renbi_book.judging import findings
from renbi_book.judging.evidence import (
    MEASURED,
    RARE_LINE,
    VOTES_LINE,
    ahead,
    behind,
    between,
    is_dense,
    sizes,
    span,
    tally,
    with_interval,
)
from renbi_book.showing import page, paired, scatter
from renbi_book.showing.metrics import MEASURES, averaged, best, best_a_in_words
from renbi_book.wording import (
    better_or_worse,
    counted,
    number,
    some_of,
    spelled,
    spread,
)

Frames = Sequence[pd.DataFrame]  # one for each data set
_WAYS = {"random": "Random links", "thinned": "The same, thinned to a quarter", "time": "A cut"}
_CLEAR_LOSS = 1.02  # times NBI's ranking score; a smaller loss is too noisy to divide by


def _density(row: pd.Series) -> dict[str, str]:
    return {"Votes": number(row["votes"], 0), "Links to rare objects": f"{row['rare']:.0%}"}


def _gain_in(metric: str) -> str:
    return f"Gain in {MEASURED[metric].removeprefix('the ')} (%)"


def thinning(study: Study, rows: pd.DataFrame, quarter: pd.DataFrame) -> None:
    study.save("thinning", rows.assign(a=study.parameters["a"]))
    study.save("thinned_curve", quarter)
    page.table(
        pd.DataFrame(
            {
                "Links kept": f"{100 * kept:g}%",
                **_density(own.iloc[0]),
                **{
                    _gain_in(m): spread(paired.percent_better(own, "RE-NBI", "NBI", m), 0)
                    for m in MEASURED
                },
            }
            for kept, own in rows.groupby("kept", sort=False)
        ),
        f"RE-NBI's gain over NBI as the data thins. {averaged(rows)} of {study.label}, with a = "
        f"{study.parameters['a']:g}.",
        "thinning",
        rows,
    )
    a = best(quarter, "a")
    page.write(
        f"With a quarter of the links, the best $a$ is {best_a_in_words(quarter)}, and makes the "
        f"ranking score {better_or_worse(findings.percent_gained(quarter, a))}."
    )


def _panel(study: Study, thinned: pd.DataFrame, rows: pd.DataFrame, metric: str) -> Figure:
    path = findings.thinning_path(thinned, metric)
    points = between(rows, "RE-NBI", "NBI", metric).set_index("data")
    title, y = MEASURES[metric][0], "% better than NBI"
    return scatter.labelled(points, path, f"{study.label}, thinned", title, y, VOTES_LINE)


def every_data_set(
    study: Study, thinned: pd.DataFrame, sets: Sequence[Recorded], frames: Frames
) -> None:
    rows = gathered(sets, frames)
    page.figure(
        [_panel(study, thinned, rows, metric) for metric in MEASURED],
        f"RE-NBI's gain against the votes, with a = {sets[0].parameters['a']:g}. The points are "
        "recorded, with 95% intervals.",
        "votes",
        "A labelled point for each data set, and the path of the thinning.",
        rows[rows["rival"] == "NBI"],
    )
    dense, sparse = rows[is_dense(rows)], rows[~is_dense(rows)]
    queue, top = (between(dense, "RE-NBI", "NBI", metric) for metric in MEASURED)
    lines = [
        f"- On the {counted(len(queue), '**dense** set')}, the ranking score is "
        f"{span(queue['percent'])}, and nDCG {span(top['percent'])}."
    ]
    queue, top = (between(sparse, "RE-NBI", "NBI", metric) for metric in MEASURED)
    lines.append(
        f"- On {some_of(len(behind(queue)), len(queue), '**sparse** set')}, the ranking score is "
        f"{span(behind(queue)['percent'])}. Not so on "
        f"{sizes(queue.drop(behind(queue).index))}."
    )
    lines.append(
        f"- The top of a list holds out longer. Among the sparse sets, nDCG is {tally(top)}. It "
        f"is better on {sizes(ahead(top))}."
    )
    queue = between(sparse, "RE-NBI for the queue", "NBI", "ranking_score")
    top = between(sparse, "RE-NBI for lists", "NBI", "ndcg")
    lines.append(
        f"- With $a$ **tuned** for each metric, the sparse sets' ranking score is "
        f"{span(queue['percent'])} than NBI's, and their nDCG {span(top['percent'])}. For the "
        f"ranking score, $a$ is then *positive* on {spelled((queue['a_for_queue'] > 0).sum())}."
    )
    page.write(
        f"Data is *dense* if it has {VOTES_LINE} votes or more (dashed), and under "
        f"{RARE_LINE:.0%} of its links go to rare objects.",
        "\n".join(lines),
    )


def trims(sets: Sequence[Recorded], frames: Frames, whole: Frames) -> None:
    rows = gathered(sets, frames)
    rows = rows[rows["method"] == "RE-NBI"]
    queue, top = (between(rows[is_dense(rows)], "RE-NBI", "NBI", metric) for metric in MEASURED)
    untrimmed = gathered(sets, whole)
    once_sparse = queue["data"].isin(untrimmed.loc[~is_dense(untrimmed), "data"])
    page.write(
        f"Trimming gives {counted(len(queue), 'dense set')}, {spelled(once_sparse.sum())} of them "
        f"from sparse ones. nDCG is {tally(top)}. The ranking score is worse on "
        f"{sizes(behind(queue))}, and better on {spelled(len(ahead(queue)))}."
    )
    page.table(
        pd.DataFrame(
            {
                "Data": data,
                "Users kept": f"{share:.0%}",
                "Objects kept": "all" if least == 1 else f"{least} links or more",
                **_density(own.iloc[0]),
                **{_gain_in(row["metric"]): with_interval(row) for _, row in own.iterrows()},
            }
            for (data, share, least), own in rows.groupby(["data", "share", "least"], sort=False)
        ),
        "Recorded, with 95% intervals.",
        "trims",
        rows,
        folded="Every trimmed set",
    )


def floor(study: Study, own: pd.DataFrame, sets: Sequence[Recorded], frames: Frames) -> None:
    methods = {"NBI": "NBI", "RE-NBI": "RE-NBI", "floor": "With the floor"}
    rows = gathered(sets, frames)
    skipped = " A dash means that every hidden object was new." if own["NBI"].isna().any() else ""
    page.table(
        pd.DataFrame(
            {
                "Hidden": own["way"].map(_WAYS),
                "Below zero": own["below_zero"].map("{:.1%}".format, na_action="ignore"),
                **{name: own[method].apply(number, digits=3) for method, name in methods.items()},
            }
        ).fillna("—"),
        f"Ranking scores with and without the floor, on one split of {study.label}. The download "
        f"has the recorded sets too.{skipped}",
        "floor",
        pd.concat([own.assign(data=study.label), rows.assign(data=rows["data"] + " (recorded)")]),
    )
    lines = []
    for way, words in {"random": "On random links", "time": "After a cut"}.items():
        tested = rows[rows["way"] == way]
        lost = tested[tested["RE-NBI"] > _CLEAR_LOSS * tested["NBI"]]
        mended = 100 * (lost["RE-NBI"] - lost["floor"]) / (lost["RE-NBI"] - lost["NBI"])
        lines.append(
            f"- {words}, RE-NBI is over {_CLEAR_LOSS - 1:.0%} behind on "
            f"{some_of(len(lost), len(tested), 'recorded set')}. There "
            f"{lost['below_zero'].min():.0%} to {lost['below_zero'].max():.0%} of the hidden links "
            f"score below zero, and the floor mends at least {mended.min():.0f}% of the loss."
        )
    page.write("\n".join(lines))
