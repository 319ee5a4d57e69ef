"""The recorded benchmarks."""

import json
from functools import cache
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from renbi_book.inputs.recorded import RECORDED
from renbi_book.showing import page, plots
from renbi_book.wording import listing

_LABELS = {"RENBI": "RE-NBI", "similaripy": "similaripy", "NBI": "NBI"}
_SAME = 1.1  # a smaller ratio of two times is within the machine's noise


@cache
def _record() -> dict[str, Any]:
    return dict(json.loads((RECORDED / "benchmarks.json").read_bytes()))


def _rows(*sections: str) -> pd.DataFrame:
    return pd.DataFrame([row for name in sections for row in _record()["sections"][name]])


def _seconds(value: float) -> str:
    if value < 1:
        return f"{value:.2g}"
    return f"{value:.1f}" if value < 10 else f"{value:.0f}"


def _pace(ours: float, theirs: float) -> str:
    if max(ours, theirs) < _SAME * min(ours, theirs):
        return "about as fast"
    if ours < theirs:
        return f"{theirs / ours:.1f} times as fast"
    return f"{ours / theirs:.1f} times as slow"


def _size(row: Any) -> str:
    return f"{row.users:,} users, {row.objects:,} objects, {row.links:,} links"


def conditions() -> None:
    record = _record()
    versions = listing(f"{name} {number}" for name, number in record["versions"].items())
    page.write(
        f"Every time here was **recorded** by {record['date']}, with {record['threads']} threads "
        f"on a shared virtual machine ({record['hardware']}). Its speed varies from minute to "
        f"minute, so read the ratios as rough. The versions were {versions}."
    )


@plots.styled
def _growth_figure(rows: pd.DataFrame) -> Figure:
    title = "Time to serve every customer of a synthetic shop"
    figure, axes = plots.panel(title, "customers", "seconds (lower is better)", wide=True)
    colours = plots.ORANGE, plots.GREY, plots.BLUE
    for (method, label), colour, marker in zip(_LABELS.items(), colours, "^so", strict=True):
        own = rows[rows["method"] == method]
        axes.loglog(own["users"], own["seconds"], color=colour, marker=marker, markersize=4)
        end = own["users"].iloc[-1], own["seconds"].iloc[-1]
        side = "top" if method == "NBI" else "bottom"  # its line ends near similaripy's
        axes.annotate(label, end, (7, 0), textcoords="offset points", color=colour, va=side)
    sizes = rows["users"].unique()
    axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
    axes.set_xlim(right=2.2 * sizes.max())  # room for the labels
    axes.yaxis.set_major_formatter("{x:g}")
    for axis in axes.xaxis, axes.yaxis:
        axis.set_minor_locator(NullLocator())
    return figure


def growth() -> None:
    rows = _rows("growth")
    page.figure(
        [_growth_figure(rows)],
        "Recorded on synthetic shops, whose catalogues grow too. Both axes are logarithmic, so a "
        "steeper line means that the time grows faster.",
        "growth",
        "Seconds against the number of customers, with a line each for NBI, RE-NBI and similaripy.",
        rows,
        recorded=True,
    )
    shop = rows[rows["users"] == rows["users"].max()]
    times = shop.set_index("method")["seconds"]
    page.write(
        f"On the largest shop, exact NBI is {_pace(times['NBI'], times['similaripy'])} as "
        f"similaripy's shortcut. RE-NBI is {_pace(times['RENBI'], times['similaripy'])} as "
        "similaripy, because its $W^2$ sends every candidate through the whole network."
    )
    large = pd.concat([shop, _rows("departments")], ignore_index=True)
    shown = (
        {
            "Departments": "none" if count == 1 else f"{count:,}",
            **{
                _LABELS[row.method]: (f"{_seconds(row.seconds)} s", f"{row.peak_gb:.2f} GB")
                for row in own.itertuples()
            },
        }
        for count, own in large.groupby("departments")
    )
    page.table(
        pd.DataFrame(shown),
        f"Time and peak memory, recorded on synthetic shops of {_size(shop.iloc[0])}. With "
        "departments, each customer buys mostly from one.",
        "shop",
        large,
        recorded=True,
    )


def lengths() -> None:
    rows = _rows("lengths")
    times = rows.pivot_table("seconds", "length", "job")
    for length, own in times.dropna().iterrows():
        if "similaripy" in own:
            page.write(
                f"With lists of {length:,}, NBI is {_pace(own['lists'], own['similaripy'])} as "
                f"similaripy, which takes {_seconds(own['similaripy'])} seconds."
            )
    shown = (
        {
            "Places": f"{length:,}",
            "Seconds to list": _seconds(own["lists"]),
            "Seconds to evaluate": _seconds(own["evaluation"]),
        }
        for length, own in times.iterrows()
    )
    caption = f"NBI, recorded on a synthetic shop of {_size(rows.iloc[0])}."
    page.table(pd.DataFrame(shown), caption, "lengths", rows, recorded=True)


def precision() -> None:
    rows = _rows("precision")
    shown = (
        {
            "Method": row.method,
            "Largest error": f"{row.error:.1e}",
            "Lists that change": f"{row.changed:.2%}",
        }
        for row in rows.itertuples()
    )
    shop = rows.iloc[0]
    caption = (
        f"Single against double precision at each method's defaults, recorded on a synthetic shop "
        f"of {shop.users:,} users, whose best-seller has {shop.most_buyers:,} buyers. An error is "
        "a share of the largest score on its list of 20."
    )
    page.table(pd.DataFrame(shown), caption, "precision", rows, recorded=True)


def filters() -> None:
    rows = _rows("filters")
    times = rows.pivot_table("seconds", "method", "filter").map(_seconds)
    headings = {"none": "All objects", "only": "Only a hundredth", "exclude": "All but a hundredth"}
    page.table(
        times[list(headings)].rename(columns=headings).reset_index(names="Method"),
        "Seconds for every user's list, with fewer candidates. Recorded on the Gowalla data below.",
        "filters",
        rows,
        recorded=True,
    )


def peers() -> None:
    rows = _rows("sparse", "dense")
    shown = (
        {
            "Ours": (row.ours, row.data),
            "Against": (row.against, row.agreement),
            "Our seconds": _seconds(row.seconds),
            "Theirs": _seconds(row.their_seconds),
            "renbi is": _pace(row.seconds, row.their_seconds),
        }
        for row in rows.itertuples()
    )
    caption = "Recorded side by side. The small print says how well the results agree."
    page.table(pd.DataFrame(shown), caption, "peers", rows, recorded=True)


def scale() -> None:
    rows = _rows("netflix", "tuning", "catalogues")
    netflix = rows.iloc[0]
    page.write(
        "A command also reads a CSV file and writes its result. On a **synthetic** network as "
        f"large as the whole Netflix Prize, RE-NBI's lists take {netflix.seconds / 60:.1f} minutes."
    )
    shown = (
        {
            "Synthetic network": (row.network, _size(row)),
            "Command": row.command,
            "Seconds": _seconds(row.seconds),
            "Peak GB": f"{row.peak_gb:.1f}",
        }
        for row in rows.itertuples()
    )
    caption = "Recorded with RE-NBI. The time to tune includes the final evaluation."
    page.table(pd.DataFrame(shown), caption, "scale", rows, recorded=True)
    waits = _rows("latencies")
    page.table(
        pd.DataFrame({"Task": waits["task"], "Seconds": waits["seconds"].map(_seconds)}),
        "Small jobs, recorded. The user is MovieLens-1M's most active.",
        "latencies",
        waits,
        recorded=True,
    )
