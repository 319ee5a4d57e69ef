import shutil

import pytest
from notebooks import write_chapter as chapter

from renbi_book.inputs import sources


@pytest.fixture
def root(tmp_path, monkeypatch):
    """A book of a front page and two small chapters."""
    root = tmp_path / "source"
    shutil.copytree(sources.ROOT / "book/_static", root / "book/_static")
    for name in ("_config.yml", "book/references.bib"):
        shutil.copy(sources.ROOT / name, root / name)
    (root / "_toc.yml").write_text(
        "format: jb-book\nroot: book/index\n"
        "parts:\n- chapters:\n  - file: book/one\n  - file: book/two"
    )
    (root / "book/index.md").write_text("# Front\n")
    chapter(root, "one", "a = -0.75", "print('a is', a)")
    chapter(root, "two", "runs = 5", "print('runs is', runs)")
    monkeypatch.setattr(sources, "ROOT", root)
    return root
