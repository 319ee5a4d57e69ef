"""The Sphinx extension that makes links and searches land on the right place of a page.

The Markdown links a whole chapter, which also works in JupyterLab and if that chapter has not run.
The site adds the place, if the link's words hold one of the paper's numbers, or are in bold there.
"""

import re
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_KINDS = {"Eq": "equation", "Fig": "figure", "Figure": "figure", "Table": "table"}
_MENTION = re.compile(rf"\b({'|'.join(_KINDS)})s?\.?\s\(?(\d+)")
_TAG = re.compile(r"\\tag\{(\d+)\}")
_RESULT = re.compile(r'<figure id="((?:equation|figure|table)-\d+)"')
_AS_SOUGHT = {
    "equation": ("Eq. ({})", "Eq {}", "Equation {}"),
    "figure": ("Fig. {}", "Fig {}", "Figure {}"),
    "table": ("Table {}",),
}
_LONGEST_TERM = 30  # letters; more in bold are a sentence


def _note_places(app: Sphinx, doctree: nodes.document) -> None:
    places = []
    for formula in doctree.findall(nodes.math_block):
        if tag := _TAG.search(formula.astext()):
            place = f"equation-{tag[1]}"
            formula["ids"].append(place)
            places.append(place)
    for output in doctree.findall(nodes.raw):
        places += _RESULT.findall(output.astext())
    for place in places:
        kind, number = place.split("-")
        for spelling in _AS_SOUGHT[kind]:
            _lead_search(doctree, spelling.format(number), place)
    for words in doctree.findall(nodes.strong):
        place = _place_of(words.astext())
        if len(words.astext()) <= _LONGEST_TERM and place not in places:
            words["ids"].append(place)
            places.append(place)
    app.env.metadata[app.env.docname]["numbered"] = places
    for term, address in app.config.search_terms.items():
        page, _, place = address.partition("#")
        if page == app.env.docname:
            _lead_search(doctree, term, place)


def _place_of(words: str) -> str:
    return f"term-{nodes.make_id(words)}"


def _lead_search(doctree: nodes.document, term: str, place: str) -> None:
    """Sphinx's search puts an entry of the index before any page that only has its words."""
    doctree.append(addnodes.index(entries=[("single", term, place, "main", None)]))


def _aim_links(app: Sphinx, doctree: nodes.document, page: str) -> None:
    places = {
        app.builder.get_relative_uri(page, other): facts.get("numbered", [])
        for other, facts in app.env.metadata.items()
    }
    for link in doctree.findall(nodes.reference):
        mention = _MENTION.search(link.astext())
        place = f"{_KINDS[mention[1]]}-{mention[2]}" if mention else _place_of(link.astext())
        if place in places.get(link.get("refuri"), []):
            link["refuri"] += f"#{place}"


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("search_terms", {}, "env")
    app.connect("doctree-read", _note_places)
    app.connect("doctree-resolved", _aim_links)
    return {"parallel_read_safe": True}
