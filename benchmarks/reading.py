"""Time the reader beside plain pyarrow, and beside another checkout if its Python is given.

python -m benchmarks.reading ROWS [OTHER_PYTHON]
"""

import json
import logging
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute, csv, parquet
from pyarrow import json as arrow_json

SHEET_ROWS = 200_000  # a sheet holds a million at most, and is slow to write
_LINE_BREAKS = csv.ParseOptions(newlines_in_values=True)
PLAIN: dict[str, Callable[[Path], Any]] = {
    ".csv": lambda path: csv.read_csv(path, parse_options=_LINE_BREAKS),
    ".parquet": parquet.read_table,
    ".jsonl": arrow_json.read_json,
}


def write_files(folder: Path, rows: int) -> None:
    random = np.random.default_rng(0)
    seconds = 1_600_000_000 + random.integers(0, 10**8, rows)
    log = pd.DataFrame(
        {
            "user": random.integers(0, rows // 20, rows),
            "item": random.zipf(1.3, rows) % 20_000,
            "rating": random.integers(1, 6, rows),
            "timestamp": seconds,
        }
    )
    log.to_csv(folder / "plain.csv", index=False)
    notes = np.where(np.arange(rows) % 1000, "fine", "two\nlines")
    log.assign(note=notes).to_csv(folder / "line-breaks.csv", index=False)
    # Where nearly all cells differ, work on the distinct values saves nothing.
    log.assign(rating=5 * random.random(rows)).to_csv(folder / "scores.csv", index=False)
    moments = (seconds * 10**6 + np.arange(rows) % 10**6).astype("M8[us]")
    day_first = compute.strftime(pa.array(moments), "%d/%m/%Y %H:%M:%S")
    log.assign(timestamp=day_first.to_pandas()).to_csv(folder / "microseconds.csv", index=False)
    log.to_parquet(folder / "log.parquet")
    log.to_parquet(folder / "log.frame")
    log.to_json(folder / "log.jsonl", orient="records", lines=True)
    if rows <= SHEET_ROWS:
        log.to_excel(folder / "log.xlsx", index=False)
    dense = log.assign(user=log["user"] % (rows // 200), item=random.integers(0, 1000, rows))
    dense.to_parquet(folder / "log.pivot")
    dates = compute.strftime(pa.array(seconds.astype("M8[s]")), "%d/%m/%Y %H:%M:%S")
    export = log.drop(columns="timestamp").assign(
        order_date=dates.to_pandas(),
        title="Thing " + log["item"].astype(str),
        **{f"field {number}": "some text" for number in range(15)},
    )
    csv.write_csv(pa.table(export), folder / "export.csv")


def measure(reader: str, path: Path) -> None:
    """Print the seconds and the peak memory of one reading, in this fresh process."""
    from renbi import load

    logging.getLogger("renbi").setLevel(logging.ERROR)
    source: Any = pd.read_parquet(path) if path.suffix in (".frame", ".pivot") else path
    if path.suffix == ".pivot":
        source = source.pivot_table("rating", "user", "item", "first")
    wall, cpu = time.perf_counter(), time.process_time()
    (PLAIN[path.suffix] if reader == "pyarrow" else load)(source)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps([time.perf_counter() - wall, time.process_time() - cpu, peak]))


def compare(folder: Path, other: list[str]) -> None:
    print("file: seconds, CPU seconds and peak MB of each reader")
    for path in sorted(folder.iterdir()):
        pythons = {"renbi": sys.executable} | dict(zip(["other"], other, strict=False))
        if path.suffix in PLAIN:
            pythons["pyarrow"] = sys.executable
        results = []
        for reader, python in pythons.items():
            said = subprocess.check_output([python, "-P", __file__, "measure", reader, path])
            results.append("{} {:.2f} {:.2f} {:.0f}".format(reader, *json.loads(said)))
        print(f"{path.name}: {'; '.join(results)}", flush=True)


def main() -> None:
    match sys.argv[1:]:
        case ["measure", reader, path]:
            measure(reader, Path(path))
        case ["write", folder, rows]:
            write_files(Path(folder), int(rows))
        case [rows, *other]:
            with TemporaryDirectory() as folder:
                # A child inherits its parent's peak, so this process must stay small.
                subprocess.check_call([sys.executable, "-P", __file__, "write", folder, rows])
                compare(Path(folder), other)
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
