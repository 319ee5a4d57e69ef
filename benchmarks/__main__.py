"""Print renbi's speed beside its peers', and optionally its behaviour at scale."""

import argparse
import json
import logging
import os
from datetime import date
from importlib.metadata import version
from pathlib import Path

THREADS = 2
RECORD = Path(__file__).parents[1] / "data" / "recorded" / "benchmarks.json"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("movielens_1m", help="MovieLens-1M, as a file or a folder")
    parser.add_argument("--scale", action="store_true", help="add the large synthetic networks")
    parser.add_argument("--record", action="store_true", help="save the results for the book")
    arguments = parser.parse_args()
    # The libraries read these when they are first imported.
    for library in ("NUMBA", "OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = str(THREADS)

    import pandas as pd

    import renbi
    from benchmarks import machine, scale, speed

    try:
        network = renbi.load(arguments.movielens_1m, min_rating=3)
    except renbi.RenbiError as error:
        parser.exit(2, f"{error}\n")
    logging.getLogger("renbi").setLevel(logging.ERROR)
    sections = {
        "ratios": lambda: speed.ratios(network, THREADS),
        "latencies": lambda: speed.latencies(network),
        "rates": lambda: machine.rates(network),
    }
    if arguments.scale:
        sections["scale"] = scale.measure
    results = {}
    for name, measure in sections.items():
        results[name] = measure()
        table = pd.DataFrame(results[name]).to_string(index=False, float_format="{:.4g}".format)
        print(f"\n{table}", flush=True)
    if arguments.record:
        packages = ("renbi", "numpy", "numba", "implicit", "irspack")
        about = {
            "date": date.today().isoformat(),
            "hardware": machine.describe(),
            "threads": THREADS,
            "versions": {package: version(package) for package in packages},
        }
        earlier = json.loads(RECORD.read_text("utf-8"))
        if not arguments.scale and earlier["hardware"] != about["hardware"]:
            parser.exit(2, "not saved: the recorded scale is from other hardware, so add --scale\n")
        RECORD.write_text(json.dumps(earlier | about | results, indent=1) + "\n", "utf-8")


if __name__ == "__main__":
    main()
