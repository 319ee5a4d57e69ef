"""The Sphinx extension for a page's small touches: its last cells, and links to the repository."""

import shlex
from pathlib import Path
from typing import Any
from urllib.parse import quote

from docutils import nodes
from sphinx.application import Sphinx

from renbi_book.building import repository

_BINDER = "https://mybinder.org/v2"
_INSTALLS = ("$ pip install .", "$ pip install -r requirements.txt -e .")
_LAST = "tag_shown-last"


def _code_last(app: Sphinx, doctree: nodes.document) -> None:
    """A cell that must run first, but that no reader should meet first, ends its page."""
    cells = [cell for cell in doctree.findall(nodes.container) if _LAST in cell["classes"]]
    for cell in cells:
        *_, last_section = doctree.findall(nodes.section)
        cell.parent.remove(cell)
        last_section.append(cell)


def _clone_before_installing(app: Sphinx, doctree: nodes.document) -> None:
    """Only the build knows the repository's address."""
    for block in list(doctree.findall(nodes.literal_block)):
        commands = block.astext().strip()
        if commands.partition("\n")[0] in _INSTALLS and (home := repository.address()):
            steps = f"$ git clone {shlex.quote(home)} renbi\n$ cd renbi\n{commands}"
            block.replace_self(nodes.literal_block(steps, steps, language="console"))


def _link_to_repository(
    app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: Any
) -> None:
    """Header buttons to a page's source, and to Binder."""
    if doctree is None or not (home := repository.address()):
        return
    file, commit = quote(page + Path(app.env.doc2path(page)).suffix), repository.commit()
    buttons = [_button("source", "Source", "fab fa-github", f"{home}/blob/{commit}/{file}")]
    is_public = home.startswith(f"{repository.GITHUB}/")  # Binder reaches no private server
    if is_public and "kernelspec" in app.env.metadata[page]:
        name = home.removeprefix(repository.GITHUB)
        address = f"{_BINDER}/gh{name}/{commit}?urlpath=lab/tree/{file}"
        buttons.append(_button("binder", "Run on Binder", "fas fa-rocket", address))
    context["header_buttons"][:0] = buttons


def _button(name: str, words: str, icon: str, url: str) -> dict[str, str]:
    label = f"{name}-button"
    return {"type": "link", "url": url, "tooltip": words, "text": "", "icon": icon, "label": label}


def _drop_thebe(app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: Any) -> None:
    # Jupyter Book adds this unused script twice, which is an error in the browser's console.
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename}{s.attributes.get('body')}"]


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", _code_last)
    app.connect("doctree-read", _clone_before_installing)
    app.connect("html-page-context", _link_to_repository, priority=600)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True}
