"""The gain as the data thins, on every recorded data set, and with a floor under the scores."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from renbi import RENBI
from renbi.models.parameters import searched
from renbi_book.inputs.recorded import Recorded, gathered
from renbi_book.inputs.study import Study
from renbi_book.judging import evidence, findings
from renbi_book.judging.evidence import MEASURED, VOTES_LINE, between, is_dense
from renbi_book.showing import margins, page, paired, scatter
from renbi_book.showing.metrics import MEASURES, averaged, best, best_a_in_words
from renbi_book.wording import against, literal, number, spread

Frames = Sequence[pd.DataFrame]  # one for each data set
Gains = dict[str, float]  # per cent, by metric
_WAYS = {
    "random": "Random links",
    "thinned": "The same, thinned to a quarter",
    "time": "After a cut in time",
}


def _density(row: pd.Series) -> dict[str, str]:
    return {"Votes": number(row["votes"], 0), "Links to rare objects": f"{row['rare']:.0%}"}


def _gain_in(metric: str) -> str:
    return f"Gain in {MEASURED[metric].removeprefix('the ')} (%)"


def thinned(study: Study, rows: pd.DataFrame) -> None:
    study.save("thinning", rows.assign(a=study.parameters["a"]))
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


def best_when_thinned(study: Study, quarter: pd.DataFrame) -> None:
    study.save("thinned_curve", quarter)
    gain = findings.percent_gained(quarter, best(quarter, "a"))
    page.write(
        f"With a quarter of the links of {literal(study.name)}, the best $a$ is "
        f"{best_a_in_words(quarter)}, and its ranking score is {against(gain)} NBI's."
    )


def _panel(study: Study, thinned: pd.DataFrame, rows: pd.DataFrame, metric: str) -> Figure:
    path = findings.thinning_path(thinned, metric)
    points = margins.with_ends(between(rows, "RE-NBI", "NBI", metric)).set_index("data")
    title, y = MEASURES[metric][0], "% better than NBI"
    return scatter.labelled(points, path, f"{study.label}, thinned", title, y, VOTES_LINE)


def every_data_set(
    study: Study, thinned: pd.DataFrame, sets: Sequence[Recorded], frames: Frames
) -> None:
    rows = gathered(sets, frames)
    page.figure(
        [_panel(study, thinned, rows, metric) for metric in MEASURED],
        f"RE-NBI's gain on each data set, with a = {sets[0].parameters['a']:g}. The points are "
        "recorded, with 95% intervals over the users. The orange path is the thinning above, and "
        f"the dashed line is at {VOTES_LINE} votes. The next table has every point by name."
        + margins.caveat(rows),
        "votes",
        "A labelled point for each data set, and the path of the thinning.",
        rows[rows["rival"] == "NBI"],
    )


def placed(study: Study, thinned: pd.DataFrame, sets: Sequence[Recorded], frames: Frames) -> None:
    def line(data: Study | Recorded, name: str, rows: pd.DataFrame, gains: Gains) -> dict[str, str]:
        return {
            "Data": name,
            "Links per user": number(data.size["links"] / data.size["users"], 0),
            **_density(rows.iloc[0]),
            "Kind": "dense" if is_dense(rows).all() else "sparse",
            **{_gain_in(metric): number(gains[metric], 0) for metric in MEASURED},
        }

    lines = []
    if not study.follows_paper:
        whole = thinned[thinned["kept"] == 1]
        gains = {m: paired.percent_better(whole, "RE-NBI", "NBI", m).mean() for m in MEASURED}
        lines.append(line(study, f"This run: {study.label}", whole, gains))
    for data, rows in sorted(zip(sets, frames, strict=True), key=lambda own: -own[1]["votes"][0]):
        gains = {m: between(rows, "RE-NBI", "NBI", m)["percent"].item() for m in MEASURED}
        lines.append(line(data, data.name, rows, gains))
    words = "The recorded data sets, from the most votes to the fewest."
    page.table(pd.DataFrame(lines), words, "sets")


def tuned(sets: Sequence[Recorded], frames: Frames) -> None:
    rows = gathered(sets, frames).sort_values("votes", ascending=False, kind="stable")
    queue = between(rows, "RE-NBI for the queue", "NBI", "ranking_score")
    top = between(rows, "RE-NBI for lists", "NBI", "ndcg")
    lead = (
        "RE-NBI against NBI, after tuning for each panel's measure. The densest sets come first. "
        f"The first panel gives the chosen a, whose search ends at {searched(RENBI)['a'].high:g}."
    )
    queue = queue.assign(data=queue["data"] + queue["a_for_queue"].map(", a = {:g}".format))
    margins.figure([queue, top], "NBI", lead, "tuned")


def filter_race(sets: Sequence[Recorded], frames: Frames) -> None:
    rows = evidence.races_for_lists(gathered(sets, frames))
    rows = rows.replace("RE-NBI for lists", "Tuned RE-NBI")
    margins.winners(evidence.standings(rows, "spectral"), "winners")


def trimmed(sets: Sequence[Recorded], frames: Frames) -> None:
    rows = gathered(sets, frames)
    rows = rows[rows["method"] == "RE-NBI"]
    page.table(
        pd.DataFrame(
            {
                "Data": data,
                "Users kept": f"{share:.0%}",
                "Objects kept": "all" if least == 1 else f"{least} links or more",
                **_density(own.iloc[0]),
                **{
                    _gain_in(row["metric"]): margins.with_interval(row) for _, row in own.iterrows()
                },
            }
            for (data, share, least), own in rows.groupby(["data", "share", "least"], sort=False)
        ),
        "RE-NBI's gain over NBI on the trimmed sets. Recorded, with 95% intervals."
        + margins.caveat(rows),
        "trims",
        rows,
        folded="Every trimmed set",
    )


def _floor_columns(rows: pd.DataFrame) -> pd.DataFrame:
    methods = {"NBI": "NBI", "RE-NBI": "RE-NBI", "floor": "With the floor"}
    columns = {
        "Hidden": rows["way"].map(_WAYS),
        "Below zero": rows["below_zero"].map("{:.1%}".format, na_action="ignore"),
        **{name: rows[method].apply(number, digits=3) for method, name in methods.items()},
    }
    return pd.DataFrame(columns).fillna("—")


def floor(study: Study, own: pd.DataFrame, sets: Sequence[Recorded], frames: Frames) -> None:
    rows = gathered(sets, frames)
    skipped = " A dash means that every hidden object was new." if own["NBI"].isna().any() else ""
    page.table(
        _floor_columns(own),
        f"Ranking scores with and without the floor, on one split of {study.label}. Lower is "
        "better. The second column is the share of the hidden links that RE-NBI scores below zero. "
        f"Objects with no training link are left out.{skipped}",
        "floor",
        pd.concat([own.assign(data=study.label), rows.assign(data=rows["data"] + " (recorded)")]),
    )
    page.table(
        pd.concat([rows["data"].rename("Data"), _floor_columns(rows)], axis="columns"),
        "The same on the recorded sets.",
        "floor-recorded",
        folded="The floor on every recorded set",
    )
