"""`renbi book`: check the parameters, and hand them to Jupyter Book."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jupyter_book.sphinx import build_sphinx

from renbi.errors import RenbiError
from renbi_book.building import planning, site
from renbi_book.inputs import sources


def build(
    chapters: Sequence[str], given: Mapping[str, Any], out: Path, force: bool = False
) -> Path:
    """Build the site into `out/html`, and return its front page."""
    root, html = sources.ROOT, out / "html"
    plan = planning.plan(root, chapters, given, force)
    site.check_destination(html)
    # This is what `jupyter-book build` calls, which itself could only write to `out/_build/html`.
    outcome = build_sphinx(
        root,
        html.absolute(),
        noconfig=True,
        path_config=root / "_config.yml",
        confoverrides={
            "external_toc_path": str(root / "_toc.yml"),
            "latex_individualpages": False,
            "renbi_plan": plan,
        },
        quiet=True,
    )
    if isinstance(outcome, KeyboardInterrupt):
        raise outcome
    if outcome:
        raise RenbiError("the site was not built; the cause is above")
    return html / "index.html"
