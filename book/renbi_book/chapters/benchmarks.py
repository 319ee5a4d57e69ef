"""Our recorded results on public benchmarks, beside the published ones."""

from collections.abc import Sequence

import pandas as pd

from renbi_book import page
from renbi_book.chapters.time import settings
from renbi_book.paper import PUBLISHED
from renbi_book.results import Strong
from renbi_book.study import Recorded
from renbi_book.wording import bare, listing, number, some_of

_THEIRS = PUBLISHED["benchmarks"]
_MEASURES = {"recall": "recall", "ndcg": "nDCG"}
_GROUPS = ["popular", "other"]
_LOPSIDED = 0.03  # a gap in the hidden share, well beyond what chance gives with so many links

Frames = Sequence[pd.DataFrame]  # one for each benchmark


def _published(data: Recorded) -> pd.DataFrame:
    name = data.folder.name
    figures = {method: own[name] for method, own in _THEIRS.items() if name in own}
    return pd.DataFrame.from_dict(figures, "index", columns=list(_MEASURES))


def standings(sets: Sequence[Recorded], frames: Frames) -> None:
    rows = pd.concat(
        part.assign(data=bare(data.label), whose=whose, name=data.folder.name)
        for data, ours in zip(sets, frames, strict=True)
        for whose, part in (
            ("ours", ours[["method", *_MEASURES]]),
            ("published", _published(data).reset_index(names="method")),
        )
    )
    for data, ours in zip(sets, frames, strict=True):
        own = rows[rows["name"] == data.folder.name].drop(columns="name")
        own = own.sort_values("ndcg", ascending=False, kind="stable")
        size = ", ".join(f"{count:,} {what}" for what, count in data.size.items())
        page.table(
            pd.DataFrame(_cells(row, data) for row in own.to_dict("records")),
            f"{bare(data.label)}, best nDCG first. Its training part has {size}.",
            data.folder.name,
            own,
        )
        page.write(_verdict(ours.set_index("method"), _published(data)))


def _cells(row: dict[str, object], data: Recorded) -> dict[str, tuple[str]]:
    ours, method = row["whose"] == "ours", str(row["method"])
    doubted = not ours and data.folder.name in _THEIRS[method].get("second_hand", [])
    cells = {
        "Method": method,
        "Whose figure": "ours, recorded" if ours else "published" + ", second-hand" * doubted,
        "Recall ↑": f"{row['recall']:.4f}",
        "nDCG ↑": f"{row['ndcg']:.4f}",
    }
    return {heading: (Strong(cell) if ours else cell,) for heading, cell in cells.items()}


def _verdict(ours: pd.DataFrame, theirs: pd.DataFrame) -> str:
    entry, plain = (ours.loc[method, list(_MEASURES)] for method in ("Spectral", "NBI"))
    gaps = 100 * (entry / theirs.max() - 1)
    against = listing(
        f"{abs(gaps[m]):.1f}% {'above' if gaps[m] > 0 else 'below'} {theirs[m].idxmax()} in {name}"
        for m, name in _MEASURES.items()
    )
    beaten = int((theirs < entry).all(axis=1).sum())
    words = (
        f"On both measures, the filter is ahead of {some_of(beaten, len(theirs), 'method')} "
        f"that others published. Against the best of them, it is {against}."
    )
    if passed := list(theirs.index[(theirs < plain).all(axis=1)]):
        words += f" **Untuned NBI, from 2007, is ahead of {listing(passed)}** on both measures."
    if lost := [name for m, name in _MEASURES.items() if entry[m] < plain[m]]:
        words += f" **The tuned filter loses to plain NBI** in {listing(lost)}."
    return words


def searches(sets: Sequence[Recorded], frames: Frames) -> None:
    rows = pd.concat(
        ours.assign(data=bare(data.label)) for data, ours in zip(sets, frames, strict=True)
    )
    machines: dict[str, list[str]] = {}
    for data in sets:
        machines.setdefault(data.provenance["machine"], []).append(bare(data.label))
    where = " ".join(f"{listing(names)} ran on {machine}." for machine, names in machines.items())
    page.table(
        pd.DataFrame(
            {
                "Data": row.data,
                "Method": row.method,
                "nDCG on validation": number(row.validation, 4),
                "Seconds to tune": f"{row.tuning_seconds:.0f}" if row.method == "Spectral" else "—",
                "Seconds to test": f"{row.testing_seconds:.1f}",
            }
            for row in rows.itertuples()
        ),
        f"Our times. {where} The test ranks the whole catalogue for every user. Validation "
        "hides another share of the links, so its scores compare only with each other. NBI runs "
        "first, and its time may include compiling the inner loops.",
        "seconds",
        rows,
    )
    filters = rows[rows["method"] == "Spectral"]
    page.table(
        pd.DataFrame({"Data": filters["data"], "Chosen": filters["chosen"].map(settings)}),
        "The filters that validation chose.",
        "chosen",
        folded="The chosen parameters",
    )


def fairness(sets: Sequence[Recorded], shares: Frames, frames: Frames) -> None:
    table, words = [], []
    for data, own, ours in zip(sets, shares, frames, strict=True):
        name, (popular, other) = bare(data.label), own.set_index("objects")["share"][_GROUPS]
        table.append([name, f"{popular:.1%}", f"{other:.1%}"])
        if abs(popular - other) > _LOPSIDED:
            scores = ours.set_index("method")[["validation", "ndcg"]]
            before, after = 100 * (scores.loc["Spectral"] / scores.loc["NBI"] - 1)
            tilt = "more" if popular > other else "fewer"
            words.append(
                f"**{name}'s test part is lopsided**: it holds {tilt} of the popular objects' "
                "links than chance would. The filter's nDCG differs from NBI's "
                f"by {before:+.1f}% on validation links, and by {after:+.1f}% on the test."
            )
    page.table(
        pd.DataFrame(table, columns=["Data", "The most popular 1% of objects", "All others"]),
        "The share of their links that is in the test part.",
        "hidden-shares",
    )
    moral = "Validation links cannot reveal such a tilt, and we did not correct for it."
    page.write(*words, moral if words else "No test part is far from a fair sample.")


def sources() -> None:
    methods: dict[str, list[str]] = {}
    for method, own in _THEIRS.items():
        for source in own["sources"]:
            methods.setdefault(source, []).append(method)
    page.write(
        "\n".join(
            f"- {listing(names)}: [{source}](https://github.com/{source})."
            for source, names in methods.items()
        ),
        "A figure marked second-hand was not read there, but taken from another account of it.",
    )
