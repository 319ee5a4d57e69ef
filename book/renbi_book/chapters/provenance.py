"""What a build ran on."""

import platform
from importlib.metadata import version

import pandas as pd

from renbi import __version__
from renbi_book import page, sources
from renbi_book.record import BENCHMARKS, PLANS
from renbi_book.study import Recorded, Study

_PACKAGES = (
    "numpy scipy pandas numba scikit-learn implicit matplotlib jupytext papermill jupyter-book"
)


def _shown(study: Study, name: str) -> str:
    value = study.parameters[name]
    if name == "dataset":
        return study.rows.name
    if name == "netflix" and isinstance(study.netflix, Study):
        return study.netflix.rows.name
    if isinstance(value, list) and len(value) > 6:
        return f"{len(value)} values from {value[0]:g} to {value[-1]:g}"
    return ", ".join(f"{v:g}" for v in value) if isinstance(value, list) else str(value)


def everything(study: Study) -> None:
    values = [{"Parameter": name, "Value": _shown(study, name)} for name in study.parameters]
    page.table(pd.DataFrame(values), "Parameters.", "parameters")
    live = [data for data in (study, study.netflix) if isinstance(data, Study)]
    sets: list[Study | Recorded] = [*live, *map(Recorded, [*PLANS, *BENCHMARKS])]
    page.table(
        pd.DataFrame(
            {
                "Data": (data.label, f"SHA-256 {data.checksum}"),
                **{name.title(): f"{count:,}" for name, count in data.size.items()},
                "Results": f"renbi {data.provenance['version']}"
                if isinstance(data, Recorded)
                else "this build",
            }
            for data in sets
        ),
        "Data.",
        "data",
    )
    versions = {
        "renbi": (__version__, f"SHA-256 of its code and data {sources.code_checksum()}"),
        "Python": platform.python_version(),
        "System": f"{platform.system()} on {platform.machine()}",
        **{name: version(name) for name in _PACKAGES.split()},
    }
    table = pd.DataFrame({"Software": list(versions), "Version": list(versions.values())})
    page.table(table, "Versions.", "versions")
