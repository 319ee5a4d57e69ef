"""Where the book's files are: in the checkout, or inside the installed package."""

import hashlib
from pathlib import Path

import yaml

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "_source" if (PACKAGE / "_source").is_dir() else PACKAGE.parent
DATA = ROOT / "data"
RESULTS_FOLDER = "RENBI_BUILD_RESULTS"  # this variable names a scratch folder during one build


def pages() -> list[str]:
    """Every page of the table of contents, in order, such as "book/table1"."""
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
    return [toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])]


def code_checksum() -> str:
    """Changes whenever the module or the files in `data/` do."""
    digest = hashlib.sha256()
    for path in sorted([*PACKAGE.rglob("*.py"), *PACKAGE.glob("book/*.js")]) + sorted(
        DATA.rglob("*")
    ):
        if path.is_file():
            digest.update(path.read_bytes())
    return digest.hexdigest()
