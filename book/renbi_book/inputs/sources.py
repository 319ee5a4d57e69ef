"""Where the book's own files are: in a checkout, or inside the installed package."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
IS_INSTALLED = (PACKAGE / "_source").is_dir()
ROOT = PACKAGE / "_source" if IS_INSTALLED else PACKAGE.parents[1]
DATA = ROOT / "data"
