import yaml

import renbi
from renbi_book.inputs import sources


def read(name):
    return (sources.ROOT / name).read_text("utf-8")


def test_the_citation_names_this_version():
    assert yaml.safe_load(read("CITATION.cff"))["version"] == renbi.__version__


def test_the_bibliography_agrees_with_the_citation():
    citation, page = yaml.safe_load(read("CITATION.cff")), read("book/reference/bibliography.md")
    assert f"Version {citation['version']}," in page
    assert f"*{citation['title']}*" in page
    assert (
        f"year = {{{citation['date-released'].year}}},\n  note = {{Version {citation['version']}}}"
        in page
    )
    (paper,) = citation["references"]
    authors = " and ".join(f"{a['family-names']}, {a['given-names']}" for a in paper["authors"])
    for fact in (paper["title"], paper["url"], authors):
        assert f"{{{fact}}}" in read("book/references.bib")
