"""Where the book's files are: in the checkout, or inside the installed package."""

import hashlib
from pathlib import Path
from typing import Any

import yaml

import renbi

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_source" if (PACKAGE / "_source").is_dir() else PACKAGE.parents[1]
DATA = ROOT / "data"
RESULTS_FOLDER = "RENBI_BUILD_RESULTS"  # this variable names a scratch folder during one build
STEPS_FILE = "RENBI_BUILD_STEPS"  # and this one, where a running chapter logs its progress


def pages() -> list[str]:
    """Every page of the table of contents, in order, such as "book/table1"."""
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
    return [toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])]


def shown_cells(notebook: Any) -> list[Any]:
    """The code cells that a reader sees: the parameters and the experiments."""
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return [cell for cell in code if "remove-input" not in cell.metadata.get("tags", [])]


def code_checksum() -> str:
    """Changes whenever the module, the book's code or the files in `data/` do."""
    digest = hashlib.sha256()
    module = sorted(Path(renbi.__file__).parent.rglob("*.py"))
    book = sorted([*PACKAGE.rglob("*.py"), *PACKAGE.glob("*.js"), *PACKAGE.glob("*.css")])
    for path in module + book + sorted(DATA.rglob("*")):
        if path.is_file():
            digest.update(path.read_bytes())
    return digest.hexdigest()
