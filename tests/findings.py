"""What the tests of the chapters' written findings share."""

import re

import pandas as pd
from browser import HTML

from renbi_book.inputs import sources
from renbi_book.inputs.recorded import Recorded, gathered
from renbi_book.inputs.sets import with_record_of
from renbi_book.judging.evidence import MEASURED
from renbi_book.judging.findings import gain_of_term


def says(page, *phrases):
    """Tie a test to its sentences: if the test fails after this call, mend them on that page.

    Quote a finding whole, with its data and its direction, or it could be reversed unnoticed.
    """
    path = sources.ROOT / ("README.md" if page == "README" else f"book/{page}.md")
    text = " ".join(path.read_text("utf-8").split())
    text = re.sub(r"\[([^][]*)\]\([^()]*\)|\*\*", lambda markup: markup[1] or "", text)
    assert [phrase for phrase in phrases if phrase not in text] == [], f"{page} no longer says it"


def recorded(experiment):
    sets = [Recorded(key) for key in with_record_of(experiment)]
    return gathered(sets, [data.result(experiment) for data in sets])


def popularitys_shares(rows, weight):
    """Of RE-NBI's gain, in each measure."""
    return [
        gain_of_term(rows, "popularity", weight, metric)
        / gain_of_term(rows, "RE-NBI", weight, metric)
        for metric in MEASURED
    ]


def built(name):
    """A download of the built site, such as "table1/table-1"."""
    return pd.read_csv(HTML / "_results" / f"{name}.csv")
