"""What a build ran on."""

import platform
from importlib.metadata import version

import pandas as pd

from renbi import __version__
from renbi_book.inputs.recorded import Recorded
from renbi_book.inputs.sets import SETS
from renbi_book.inputs.sources import ROOT
from renbi_book.inputs.study import Study
from renbi_book.saved import fingerprint
from renbi_book.showing import page
from renbi_book.wording import grid_in_brief, listing

_PACKAGES = (
    "numpy scipy pandas numba scikit-learn implicit matplotlib jupytext papermill jupyter-book"
)


def _shown(study: Study, name: str) -> str:
    value = study.public_parameters[name]
    if name == "dataset":
        return study.rows.name
    if name == "netflix" and study.live_netflix:
        return study.live_netflix.rows.name
    if isinstance(value, list) and len(value) > 6:
        return grid_in_brief(value)
    return ", ".join(f"{v:g}" for v in value) if isinstance(value, list) else str(value)


def _key(data: Study | Recorded) -> str:
    return data.rows.name if isinstance(data, Study) else data.key


def _credit(data: Study | Recorded) -> str:
    is_ours = isinstance(data, Recorded) or data.is_named or data.is_movielens
    return f"Credit: {SETS[_key(data)].credit}" if is_ours else ""


def _results(data: Study | Recorded) -> tuple[str, ...]:
    if isinstance(data, Study):
        return ("this build",)
    versions = sorted({own["version"] for own in data.provenance["recipes"].values()})
    return f"renbi {listing(versions)}", ", ".join(SETS[data.key].records)


def everything(study: Study) -> None:
    values = [{"Parameter": name, "Value": _shown(study, name)} for name in study.parameters]
    page.table(pd.DataFrame(values), "Parameters.", "parameters")
    live = [data for data in (study, study.live_netflix) if data]
    sets: list[Study | Recorded] = [*live, *map(Recorded, SETS)]
    page.table(
        pd.DataFrame(
            {
                "Data": (_key(data), _credit(data), f"SHA-256 {data.checksum}"),
                **{name.title(): f"{count:,}" for name, count in data.size.items()},
                "Results": _results(data),
            }
            for data in sets
        ),
        "Data. Each set goes by its name for the parameter dataset. Under it are its makers, and a "
        "checksum of its sorted links. The last column names the functions that were recorded.",
        "data",
    )
    files = [*fingerprint.shared_code_and_data(ROOT), *fingerprint.presenters(ROOT).values()]
    versions = {
        "renbi": (__version__, f"SHA-256 of its code and data {fingerprint.checksum(files)}"),
        "Python": platform.python_version(),
        "System": f"{platform.system()} on {platform.machine()}",
        **{name: version(name) for name in _PACKAGES.split()},
    }
    table = pd.DataFrame({"Software": list(versions), "Version": list(versions.values())})
    page.table(table, "Versions.", "versions")
