"""Our recorded results on public benchmarks, beside the published ones."""

from collections.abc import Sequence

import pandas as pd

from renbi_book import page, plots
from renbi_book.paper import PUBLISHED
from renbi_book.recorded import Recorded
from renbi_book.wording import against, listing

_THEIRS = PUBLISHED["benchmarks"]
_MEASURES = {"recall": "recall", "ndcg": "nDCG"}
_GROUPS = ["popular", "other"]
_TIE, _SLIGHT = 1, 3  # per cent; ours come from one search with one seed
_LOPSIDED = 0.03  # a gap in the hidden share, well beyond what chance gives with so many links

Frames = Sequence[pd.DataFrame]  # one for each benchmark


def _field(data: Recorded, ours: pd.DataFrame) -> pd.DataFrame:
    """Our rows and the published ones, best nDCG first."""
    key = data.folder.name
    theirs = pd.DataFrame(
        {
            "method": method,
            **dict(zip(_MEASURES, own[key], strict=True)),
            "whose": "second-hand" if key in own.get("second_hand", []) else "published",
        }
        for method, own in _THEIRS.items()
        if key in own
    )
    rows = pd.concat([ours[["method", *_MEASURES]].assign(whose="ours"), theirs], ignore_index=True)
    return rows.assign(data=data.name).sort_values("ndcg", ascending=False, kind="stable")


def standings(sets: Sequence[Recorded], frames: Frames) -> None:
    fields = [_field(data, ours) for data, ours in zip(sets, frames, strict=True)]
    names = {"ours": "our {}", "published": "{}", "second-hand": "{}*"}
    panels, lines = [], []
    for data, field in zip(sets, fields, strict=True):
        is_ours = field["whose"] == "ours"
        theirs = field[~is_ours].set_index("method")[list(_MEASURES)]
        gaps = (100 * (field[list(_MEASURES)] / theirs.max() - 1)).rename(columns=_MEASURES)
        entry = gaps[is_ours & (field["method"] == "Spectral")].iloc[0]
        gaps.index = [names[row.whose].format(row.method) for row in field.itertuples()]
        panels.append(plots.standings(gaps, is_ours.tolist(), data.name, _TIE))
        holders = listing(theirs.idxmax().unique())
        sizes = listing(f"{gap:+.1f}% in {measure}" for measure, gap in entry.items())
        line = f"- On {data.name} the filter **{_outcome(entry)}** the record ({holders}): {sizes}."
        if gaps.loc["our NBI", "nDCG"] > entry["nDCG"]:
            line += " In nDCG it is even behind untuned NBI."
        lines.append(line)
    page.figure(
        panels,
        "Our recorded results, in bold, among other people's published ones. We count a gap "
        f"within the grey band of {_TIE}% as a tie. Our NBI and RE-NBI are not tuned. A star marks "
        "a figure that we have only second-hand.",
        "standings",
        "Each method's distance from the record, in recall and nDCG.",
        pd.concat(fields),
    )
    page.write("\n".join(lines))


def _outcome(gaps: pd.Series) -> str:
    if gaps.min() < -_SLIGHT:
        return "loses to"
    if gaps.min() < -_TIE:
        return "is slightly behind"
    return "beats" if gaps.min() > _TIE else "ties with"


def searches(sets: Sequence[Recorded], frames: Frames) -> None:
    rows = pd.concat(
        ours[ours["method"] == "Spectral"].assign(data=data.name)
        for data, ours in zip(sets, frames, strict=True)
    )
    minutes = (rows["tuning_seconds"] + rows["testing_seconds"]) / 60
    machines = listing(dict.fromkeys(data.provenance["machine"] for data in sets))
    page.write(
        "Our claim is to come this near with a search that never sees the "
        f"test, in **{minutes.min():.1f} to {minutes.max():.1f} minutes** on {machines}, tuning "
        "and testing together."
    )
    page.table(
        pd.DataFrame(
            {
                "Data": rows["data"],
                "Recall": rows["recall"].map("{:.4f}".format),
                "nDCG": rows["ndcg"].map("{:.4f}".format),
                "Model": rows["chosen"],
            }
        ),
        "The filters that validation chose, and their recorded test scores.",
        "chosen",
        rows,
        folded="The filter's scores and parameters",
    )


def fairness(sets: Sequence[Recorded], shares: Frames, frames: Frames) -> None:
    lines = []
    for data, own, ours in zip(sets, shares, frames, strict=True):
        popular, other = own.set_index("objects")["share"][_GROUPS]
        if abs(popular - other) > _LOPSIDED:
            scores = ours.set_index("method")[["validation", "ndcg"]]
            before, after = 100 * (scores.loc["Spectral"] / scores.loc["NBI"] - 1)
            lines.append(
                f"- **{data.name}'s test is lopsided.** It holds {popular:.0%} of the links of the "
                f"top 1% of objects, and {other:.0%} of the others'. The filter's nDCG is "
                f"{against(before)} NBI's on validation links, and {against(after)} it on the test."
            )
    if lines:
        page.write("\n".join(lines), "Validation cannot reveal such a tilt, and we corrected none.")
    else:
        page.write("No test part is far from a fair sample.")


def sources() -> None:
    methods: dict[str, list[str]] = {}
    for method, own in _THEIRS.items():
        for source in own["sources"]:
            methods.setdefault(source, []).append(method)
    links = (
        f"{listing(names)}: [{source.removeprefix('https://')}]({source})."
        for source, names in methods.items()
    )
    page.write("\n".join(f"- {link}" for link in links))
