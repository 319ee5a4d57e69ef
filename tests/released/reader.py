"""Run a release's notebooks on a synthetic log, and print what they give as JSON."""

import json
import logging
import re
import sys
import tempfile
from pathlib import Path

import jupytext
import numpy as np
import pandas as pd
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from program import as_json, log, printed

GLUED = "application/papermill.record/text/plain"
TIMINGS = {"seconds", "ratio"}
DESCRIBE_THE_BUILD = {"speed", "provenance"}


def notebooks(release):
    return sorted((Path(__file__).parent / release).glob("*.md"))


def run(path, folder):
    """The notebook's variables and its outputs."""
    dataset = Path(folder, "log.csv")
    if not dataset.exists():
        log().to_csv(dataset, index=False)
    names = {}
    InteractiveShell.instance()
    with capture_output() as captured:
        for cell in jupytext.read(path).cells:
            exec(cell.source, names)
            if "parameters" in cell.metadata.get("tags", []):
                names.update(dataset=str(dataset), runs=2)
    logging.getLogger("renbi").setLevel(logging.NOTSET)  # which the explorer's cell sets
    return names, captured.outputs


def sentences(path, folder):
    """For 97fae3a: the glued values by name, and the names of the tables and figures."""
    said, shown = {}, []
    for output in run(path, folder)[1]:
        if GLUED in output.data:
            said[output.metadata["scrapbook"]["name"]] = output.data[GLUED]
        shown += re.findall(r'<figure id="([^"]+)"', output.data.get("text/html", ""))
    return {"said": {name: said[name] for name in said if name not in TIMINGS}, "shown": shown}


def values(path, folder):
    """After 97fae3a: a digest of each variable that holds numbers, and every verdict's check."""
    names, _ = run(path, folder)
    if path.stem in DESCRIBE_THE_BUILD:
        return {}
    digests = {name: digest(value) for name, value in names.items() if name != "__builtins__"}
    return as_json({name: found for name, found in digests.items() if found is not None})


def digest(value):
    if isinstance(value, pd.DataFrame) and "check" in value:
        untimed = value[~value["check"].str.contains("seconds")]
        return {
            f"{row.check} on {row.data}": [row.mean, row.verdict] for row in untimed.itertuples()
        }
    if isinstance(value, pd.DataFrame):
        numbers = value.select_dtypes("number").filter(regex="^(?!.*seconds)")
        return {str(name): digest(column.to_numpy()) for name, column in numbers.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind in "bif":
        # Sizes alone, since an eigenvector's sign is free.
        return [value.size, float(np.nansum(np.abs(value.astype(float))))]
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple) and value and isinstance(value[0], pd.DataFrame):
        return [digest(part) for part in value]
    if isinstance(value, int | float):
        return float(value)
    return None


if __name__ == "__main__":
    release = sys.argv[1]
    with tempfile.TemporaryDirectory() as scratch:
        if release == "97fae3a":
            found = {path.stem: sentences(path, scratch) for path in notebooks(release)}
            print(json.dumps(found, indent=1, ensure_ascii=False))
        else:
            print(printed({path.stem: values(path, scratch) for path in notebooks(release)}))
