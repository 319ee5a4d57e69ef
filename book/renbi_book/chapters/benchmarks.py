"""Our recorded results on public benchmarks, beside the published ones."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from renbi_book.inputs.recorded import Recorded
from renbi_book.paper import PUBLISHED
from renbi_book.showing import page, plots
from renbi_book.wording import against, listing, literal

_THEIRS = PUBLISHED["benchmarks"]
_MEASURES = {"recall": "recall", "ndcg": "nDCG"}
_GROUPS = ["popular", "other"]
_TIE, _SLIGHT = 1, 3  # per cent; ours come from one search with one seed
_LOPSIDED = 0.03  # a gap in the hidden share, well beyond what chance gives with so many links

Frames = Sequence[pd.DataFrame]  # one for each benchmark


def _field(data: Recorded, ours: pd.DataFrame) -> pd.DataFrame:
    """Our rows and the published ones, best nDCG first."""
    key = data.key
    theirs = pd.DataFrame(
        {
            "method": method,
            **dict(zip(_MEASURES, own[key], strict=True)),
            "whose": "second-hand" if key in own.get("second_hand", []) else "published",
        }
        for method, own in _THEIRS.items()
        if key in own
    )
    rows = pd.concat(
        [ours.filter(["method", *_MEASURES, "chosen"]).assign(whose="ours"), theirs],
        ignore_index=True,
    )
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
        holders = listing(names[row.whose].format(row.method) for row in _holders(field[~is_ours]))
        line = f"On {data.name} the filter **{_outcome(entry)}** the record ({literal(holders)})"
        if gaps.loc["our NBI", "nDCG"] > entry["nDCG"]:
            line += ", and in nDCG it is even behind untuned NBI"
        lines.append(f"{line}.")
    page.figure(
        panels,
        "Our recorded results, in bold, among other people's published ones. We count a gap "
        f"within the grey band of {_TIE}% as a tie. Our NBI and RE-NBI are not tuned. A star marks "
        "a figure that we have only second-hand.",
        "standings",
        "Each method's distance from the record, in recall and nDCG.",
        pd.concat(fields),
    )
    filters = pd.concat(frames).query("method == 'Spectral'")
    minutes = (filters["tuning_seconds"] + filters["testing_seconds"]) / 60
    machines = listing(dict.fromkeys(data.provenance["machine"] for data in sets))
    lines.append(f"It took {minutes.min():.1f} to {minutes.max():.1f} minutes on {machines}.")
    page.write(" ".join(lines))


def _holders(theirs: pd.DataFrame) -> Iterable[Any]:
    return theirs.loc[theirs[list(_MEASURES)].idxmax().unique()].itertuples()


def _outcome(gaps: pd.Series) -> str:
    if gaps.min() < -_SLIGHT:
        return "loses to"
    if gaps.min() < -_TIE:
        return "is slightly behind"
    return "beats" if gaps.min() > _TIE else "ties with"


def fairness(sets: Sequence[Recorded], shares: Frames, frames: Frames) -> None:
    for data, own, ours in zip(sets, shares, frames, strict=True):
        popular, other = own.set_index("objects")["share"][_GROUPS]
        if abs(popular - other) > _LOPSIDED:
            validation = ours.set_index("method")["validation"]
            lead = 100 * (validation["Spectral"] / validation["NBI"] - 1)
            page.write(
                f"{data.name}'s test is lopsided: it holds {popular:.0%} of the links of the top "
                f"1% of objects, and {other:.0%} of the others'. On validation links the filter is "
                f"{against(lead)} NBI."
            )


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
