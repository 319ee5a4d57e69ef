"""The recorded benchmarks."""

import json
from functools import cache
from typing import Any

import pandas as pd

from renbi_book import page
from renbi_book.study import RECORDED
from renbi_book.wording import listing


@cache
def _record() -> dict[str, Any]:
    return dict(json.loads((RECORDED / "benchmarks.json").read_text("utf-8")))


def _rows(part: str, name: str) -> pd.DataFrame:
    return pd.DataFrame(_record()[part][name])


def _seconds(value: float) -> str:
    return "—" if pd.isna(value) else f"{value:.{2 if value < 10 else 0}f}"


def _beside_release(row: Any) -> dict[str, object]:
    compared = pd.notna(row.ratio)
    return {
        "Seconds": (_seconds(row.seconds), f"was {_seconds(row.their_seconds)}" * compared),
        "Ratio": f"{row.ratio:.1f}×" if compared else "—",
        "Peak GB": (f"{row.peak_gb:.2f}", f"was {row.their_peak_gb:.2f}" * compared),
    }


def _losses(rows: pd.DataFrame, names: pd.Series, rival: str) -> str:
    lost = names[rows["ratio"] < 1]
    return f"renbi is slower than {rival} in these: {listing(lost)}." if len(lost) else ""


def _comparisons(part: str) -> None:
    peers, release = _rows(part, "peers"), _rows(part, "release")
    shown = (
        {
            "Ours": (row.ours, row.data),
            "Against": (row.against, row.agreement),
            "Our seconds": _seconds(row.seconds),
            "Their seconds": _seconds(row.their_seconds),
            "Ratio": f"{row.ratio:.1f}×",
        }
        for row in peers.itertuples()
    )
    caption = "Beside the peers, recorded. The small print says how well the results agree."
    page.table(pd.DataFrame(shown), caption, f"{part}-peers", peers)
    page.table(
        pd.DataFrame(
            {"Method": (r.ours, r.data), **_beside_release(r)} for r in release.itertuples()
        ),
        "Beside renbi's first release, recorded. The small print is the release's.",
        f"{part}-release",
        release,
    )
    losses = (
        _losses(peers, peers["against"] + " on " + peers["data"], "its peer"),
        _losses(release, release["ours"] + " on " + release["data"], "its first release"),
    )
    if any(losses):
        page.write(*losses)


def conditions() -> None:
    record = _record()
    versions = listing(f"{name} {number}" for name, number in record["versions"].items())
    page.write(
        f"The figures on this page were **recorded** on {record['date']}, on a shared virtual "
        f"machine ({record['hardware']}), with {record['threads']} threads for every library. The "
        f"versions were {versions}. A ratio is their time over ours, so more than 1 is a win."
    )


def sparse() -> None:
    _comparisons("sparse")


def dense() -> None:
    _comparisons("dense")
    waits = _rows("dense", "latencies")
    page.table(
        pd.DataFrame({"Task": waits["task"], "Seconds": waits["seconds"].map("{:.2f}".format)}),
        "Waiting times, recorded. The user is MovieLens-1M's most active.",
        "latencies",
        waits,
    )


def scale() -> None:
    rows = _rows("scale", "commands")
    shown = (
        {
            "Synthetic network": (
                row.synthetic_network,
                f"{row.users:,} × {row.objects:,}, {row.links:,} links",
            ),
            "Command": row.command,
            **_beside_release(row),
        }
        for row in rows.itertuples()
    )
    page.table(
        pd.DataFrame(shown),
        "Synthetic networks, recorded. The small print is the first release's, where it was run.",
        "scale",
        rows,
    )
    if losses := _losses(rows, rows["synthetic_network"], "its first release"):
        page.write(losses)


def rates() -> None:
    rows = pd.concat([_rows("dense", "rates"), _rows("sparse", "rates")], ignore_index=True)
    rate = rows["billions_a_second"].map("{:.1f}".format)
    page.table(
        pd.DataFrame({"Measure": rows["measure"], "Billions a second": rate}),
        "Rates on one core, recorded. They count single-precision numbers loaded and added.",
        "rates",
        rows,
        folded="The loop's rates, and the machine's limits",
    )
