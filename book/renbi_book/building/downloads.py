"""The Sphinx extension that offers each page's figures, tables and notebook as files."""

import base64
import re
from functools import cache
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from renbi_book.building import links
from renbi_book.inputs import contents
from renbi_book.showing.exports import with_distinct_names

# Both are written by `showing/exports.py` and `page.py`.
_EMBEDDED = re.compile(r'"data:[\w/+]+;base64,([\w+/=]+)" data-name="([\w.-]+)"')
_OFFER = re.compile(r'<span [^<>]*data-name="([\w.-]+)" data-offer="([^"<>]+)"></span>')


def _offer_results(app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: Any) -> None:
    """Turn embedded figures and CSV into files, and the captions' offers into links to them."""
    folder = f"_results/{contents.name_of(page)}"

    def address(name: str) -> str:
        return str(context["pathto"](f"{folder}/{name}", 1))

    def extract(match: re.Match[str]) -> str:
        content, name = match.groups()
        Path(app.outdir, folder).mkdir(parents=True, exist_ok=True)
        Path(app.outdir, folder, name).write_bytes(base64.b64decode(content))
        return f'"{address(name)}" data-name="{name}"'

    def link(match: re.Match[str]) -> str:
        name, words = match.groups()
        return f'<a href="{address(name)}" download="{name}">{words}</a>'

    if "body" in context:
        context["body"] = _OFFER.sub(
            link, _EMBEDDED.sub(extract, with_distinct_names(context["body"]))
        )


def _offer_notebook(app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: Any) -> None:
    """Where Sphinx itself ran a chapter, offer the executed notebook beside its source."""
    html = Path(app.outdir)
    executed = html.parent / "jupyter_execute" / f"{page}.ipynb"
    if context.get("page_source_suffix") == ".md" and executed.exists():
        context["ipynb_source"] = f"{page}.ipynb"
        (html / "_sources" / page).parent.mkdir(parents=True, exist_ok=True)
        text = links.to_notebooks(executed.read_text("utf-8"), page, _chapters())
        (html / "_sources" / f"{page}.ipynb").write_text(text, "utf-8")


@cache
def _chapters() -> list[str]:
    return list(contents.chapters().values())


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", _offer_results, priority=400)
    app.connect("html-page-context", _offer_notebook, priority=400)
    return {"parallel_read_safe": True}
