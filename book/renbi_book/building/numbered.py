"""The Sphinx extension that makes a link such as `[Eq. (8)](protocol.md)` land on the equation.

The Markdown links a whole chapter, which also works in JupyterLab and where that chapter is a stub.
The site adds the place, if the link's words hold one of the paper's numbers and the chapter has it.
"""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

_KINDS = {"Eq": "equation", "Fig": "figure", "Figure": "figure", "Table": "table"}
_MENTION = re.compile(rf"\b({'|'.join(_KINDS)})s?\.?\s\(?(\d+)")
_TAG = re.compile(r"\\tag\{([\d, ]+)\}")  # such as \tag{10, 11}
_RESULT = re.compile(r'<figure id="((?:equation|figure|table)-\d+)">')


def _note_places(app: Sphinx, doctree: nodes.document) -> None:
    places = []
    for formula in doctree.findall(nodes.math_block):
        if tag := _TAG.search(formula.astext()):
            own = [f"equation-{number.strip()}" for number in tag[1].split(",")]
            formula["ids"] += own
            places += own
    for output in doctree.findall(nodes.raw):
        places += _RESULT.findall(output.astext())
    app.env.metadata[app.env.docname]["numbered"] = places


def _aim_links(app: Sphinx, doctree: nodes.document, page: str) -> None:
    places = {
        app.builder.get_relative_uri(page, other): facts.get("numbered", [])
        for other, facts in app.env.metadata.items()
    }
    for link in doctree.findall(nodes.reference):
        if mention := _MENTION.search(link.astext()):
            place = f"{_KINDS[mention[1]]}-{mention[2]}"
            if place in places.get(link.get("refuri"), []):
                link["refuri"] += f"#{place}"


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", _note_places)
    app.connect("doctree-resolved", _aim_links)
    return {"parallel_read_safe": True}
