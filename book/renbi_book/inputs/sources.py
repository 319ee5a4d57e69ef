"""Where the book's files are, in the checkout or the installed package, and their checksums."""

import hashlib
from pathlib import Path

import renbi

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "_source" if (PACKAGE / "_source").is_dir() else PACKAGE.parents[1]
DATA = ROOT / "data"


def file_checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def checksums() -> dict[Path, str]:
    """The SHA-256 of each file that a result may rest on: the module, the book's code and data."""
    paths = [*Path(renbi.__file__).parent.rglob("*.py"), *DATA.rglob("*")]
    for pattern in ("*.py", "*.js", "*.css"):
        paths += PACKAGE.rglob(pattern)
    return {path: file_checksum(path) for path in paths if path.is_file() and path.suffix != ".md"}


def code_checksum() -> str:
    """One checksum for all of those."""
    return hashlib.sha256("".join(sorted(checksums().values())).encode()).hexdigest()
