"""Our recorded results on public benchmarks, beside the published ones."""

from collections.abc import Sequence

import pandas as pd

from renbi_book.inputs.recorded import Recorded
from renbi_book.paper import PUBLISHED
from renbi_book.showing import page, plots
from renbi_book.wording import listing

_THEIRS = PUBLISHED["benchmarks"]
_MEASURES = {"recall": "recall", "ndcg": "nDCG"}
_TIE = 1  # per cent; ours come from one search with one seed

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
    panels = []
    for data, field in zip(sets, fields, strict=True):
        is_ours = field["whose"] == "ours"
        theirs = field[~is_ours].set_index("method")[list(_MEASURES)]
        gaps = (100 * (field[list(_MEASURES)] / theirs.max() - 1)).rename(columns=_MEASURES)
        gaps.index = [names[row.whose].format(row.method) for row in field.itertuples()]
        panels.append(plots.standings(gaps, is_ours.tolist(), data.name, _TIE))
    page.figure(
        panels,
        "Our recorded results, in bold, among other people's published ones. We count a gap "
        f"within the grey band of {_TIE}% as a tie. Our NBI and RE-NBI are not tuned. A star marks "
        "a figure that we have only second-hand. Our filter is called Spectral.",
        "standings",
        "Each method's distance from the best published, in recall and nDCG.",
        pd.concat(fields),
        recorded=True,
    )
    filters = pd.concat(frames).query("method == 'Spectral'")
    minutes = (filters["tuning_seconds"] + filters["testing_seconds"]) / 60
    machines = listing(dict.fromkeys(data.provenance["machine"] for data in sets))
    page.write(
        f"Tuning and testing the filter took {minutes.min():.1f} to {minutes.max():.1f} minutes "
        f"for each benchmark, on {machines}."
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
