"""Put the book's pages and data in the wheel, so that `renbi book` works outside a checkout."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BookSource(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # which reads the checkout itself
            return
        pages = [f"book/{path.name}" for path in Path(self.root, "book").glob("*.md")]
        others = ["book/_static", "book/reference", "book/references.bib"]
        for name in ["_config.yml", "_toc.yml", "data", *pages, *others]:
            build_data["force_include"][name] = f"renbi_book/_source/{name}"
