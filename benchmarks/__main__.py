"""Measure renbi's speed, one section at a time, beside its peers'."""

import argparse
import json
import logging
import os
import platform
import re
from datetime import date
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import psutil

THREADS = 2
PACKAGES = ("numpy", "numba", "implicit", "irspack", "similaripy")
RECORD = Path(__file__).parents[1] / "data" / "recorded" / "benchmarks.json"
# Each is a function of its module that yields rows, and some need a path to data.
SECTIONS = {
    "growth": ("scale", None),
    "lengths": ("scale", None),
    "departments": ("scale", None),
    "tuning": ("scale", None),
    "catalogues": ("scale", None),
    "netflix": ("scale", None),
    "precision": ("precision", None),
    "sparse": ("speed", "a folder that holds LightGCN's gowalla/ and yelp2018/"),
    "filters": ("speed", "a folder that holds LightGCN's gowalla/"),
    "dense": ("speed", "MovieLens-1M, as a file or a folder"),
    "latencies": ("speed", "MovieLens-1M, as a file or a folder"),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    sections = parser.add_subparsers(dest="section", required=True)
    for name, (_, data) in SECTIONS.items():
        section = sections.add_parser(name, help=f"needs {data}" if data else "synthetic")
        section.add_argument("--record", action="store_true", help="save the results for the book")
        if data:
            section.add_argument("path", type=Path, help=data)
    arguments = parser.parse_args()
    # The libraries read these when they are first imported.
    for library in ("NUMBA", "OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = str(THREADS)

    import renbi

    logging.getLogger("renbi").setLevel(logging.ERROR)
    module, data = SECTIONS[arguments.section]
    measure = getattr(import_module(f"benchmarks.{module}"), arguments.section)
    try:
        rows = [_shown(row) for row in (measure(arguments.path) if data else measure())]
    except renbi.RenbiError as error:
        parser.exit(2, f"{error}\n")
    if arguments.record:
        _save(arguments.section, rows)


def _save(section: str, rows: list[dict[str, Any]]) -> None:
    record = json.loads(RECORD.read_text("utf-8"))
    if record["hardware"] != _hardware():
        print("the record was from other hardware, so its other sections are dropped")
        record = {"hardware": _hardware(), "threads": THREADS, "versions": {}, "sections": {}}
    record["date"] = date.today().isoformat()
    record["versions"]["renbi"] = import_module("renbi").__version__  # its metadata may be older
    record["versions"] |= {name: version(name) for name in PACKAGES if find_spec(name)}
    record["sections"][section] = rows
    RECORD.write_text(json.dumps(record, indent=1) + "\n", "utf-8")


def _hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    memory = psutil.virtual_memory().total / 2**30
    return (
        f"{model[1] if model else platform.machine()}, {psutil.cpu_count()} cores, {memory:.0f} GiB"
    )


def _shown(row: dict[str, Any]) -> dict[str, Any]:
    row = {name: float(f"{v:.4g}") if isinstance(v, float) else v for name, v in row.items()}
    print(", ".join(f"{name}: {value}" for name, value in row.items()), flush=True)
    return row


if __name__ == "__main__":
    main()
