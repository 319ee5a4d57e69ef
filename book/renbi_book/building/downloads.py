"""The Sphinx extension that offers each page's figures, tables and notebook as files."""

import base64
import json
import posixpath
import re
import shlex
from collections.abc import Collection
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx

from renbi import __version__
from renbi_book.building import repository
from renbi_book.inputs import contents
from renbi_book.showing.exports import with_distinct_names

# All are written by `showing/exports.py` and `page.py`.
_EMBEDDED = re.compile(r'"data:[\w/+]+;base64,([\w+/=]+)" data-name="([\w.-]+)"')
_OFFER = re.compile(r'<span [^<>]*data-name="([\w.-]+)" data-offer="([^"<>]+)"></span>')
_IN_A_TABLE = re.compile(r"(<a href='[\w-]+)\.md")  # a link to a chapter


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
        body = _EMBEDDED.sub(extract, with_distinct_names(context["body"]))
        context["body"] = _IN_A_TABLE.sub(r"\1.html", _OFFER.sub(link, body))


def _notebook_pages(app: Sphinx) -> list[str]:
    return [page for page, facts in app.env.metadata.items() if "kernelspec" in facts]


def _offer_notebook(app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: Any) -> None:
    """The theme's download button gives the executed notebook, and not its source."""
    if page in _notebook_pages(app):
        context.update(sourcename=f"{page}.ipynb", page_source_suffix=".ipynb")


def _write_notebooks(app: Sphinx, error: Exception | None) -> None:
    pages = [] if error else _notebook_pages(app)
    for page in pages:
        executed = Path(app.outdir).parent / "jupyter_execute" / f"{page}.ipynb"
        notebook = nbformat.read(executed, as_version=4)
        opening = nbformat.v4.new_markdown_cell(_what_to_install())
        notebook.cells.insert(0, opening)
        text = _linking_notebooks(nbformat.writes(notebook), page, pages)
        path = Path(app.outdir, "_sources", f"{page}.ipynb")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
        # With this script, `downloads.js` saves the notebook from a site on disk.
        call = f"saveNotebook({json.dumps(path.name)}, {json.dumps(text)});"
        path.with_suffix(".ipynb.js").write_text(call, "utf-8")


def _what_to_install() -> str:
    needs = f"To run this notebook, install renbi {__version__} with its `book` extra"
    if home := repository.address():
        requirement = shlex.quote(f"renbi[book] @ git+{home}@{repository.commit()}")
        return f"{needs}, from the commit that made it:\n\n```sh\npip install {requirement}\n```"
    return f'{needs}. In a checkout of renbi:\n\n```sh\npip install ".[book]"\n```'


def _linking_notebooks(text: str, page: str, notebooks: Collection[str]) -> str:
    """Point a page's links at the executed notebooks, which take the place of their sources."""

    def redirected(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page), link[1]))
        return f"]({link[1]}.ipynb" if target.lstrip("/") in notebooks else link[0]

    text = _IN_A_TABLE.sub(r"\1.ipynb", text)
    return re.sub(r"\]\(([^\s()]+)\.md(?=[)#\s])", redirected, text)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", _offer_results, priority=400)
    app.connect("html-page-context", _offer_notebook, priority=400)
    app.connect("build-finished", _write_notebooks)
    return {"parallel_read_safe": True}
