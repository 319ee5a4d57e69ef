"""The chapter "Try your own method". If a finding fails here, mend it in book/your-method.md."""

import inspect
import re

import pytest
from findings import says
from notebooks import executed, shown_as
from scipy import stats

from renbi import plain

pytestmark = pytest.mark.notebooks


@pytest.fixture(scope="module")
def small_run(common):
    return executed("your-method", dataset=str(common / "log.csv"), runs=3)


def test_the_findings_on_movielens():
    says(
        "your-method",
        "our idea loses to the paper's. It improves NBI's ranking score by less than 1%, and "
        "its lists are a little more varied and less popular",
        "In precision and Hamming distance we cannot tell it from NBI",
        "RE-NBI is clearly ahead of it on all five metrics",
        "gains more over NBI's ranking score among the active users, about 3%",
        "RE-NBI is the best in every column",
    )
    names = executed("your-method")["names"]
    over_nbi, over_re_nbi = (names["leads"][rival] for rival in ("NBI", "RE-NBI"))
    clear = over_nbi[over_nbi["percent"].abs() > over_nbi["half_width"]]["percent"]
    assert list(clear.index) == ["ranking_score", "intra_similarity", "popularity"]
    assert clear.between(0, 10).all()
    assert clear["ranking_score"] < 1
    assert (over_re_nbi["percent"] < -over_re_nbi["half_width"]).all()

    table = names["table"]
    active = table["The more active half", "Ranking score"]
    assert round(100 * (1 - active["Mine"] / active["NBI"])) == 3
    for (_, metric), column in table.items():
        assert (column.idxmax() if metric == "Precision" else column.idxmin()) == "RE-NBI"


def test_the_page_shows_the_plain_module_as_it_is(small_run):
    source = inspect.getsource(plain)
    assert f"```python\n{source}```" in shown_as(small_run, "text/markdown")
    assert max(map(len, source.splitlines())) < 88  # what a page shows without scrolling


def test_the_interval_is_that_of_a_paired_t_test(small_run):
    names = small_run["names"]
    scores = names["rows"].pivot(index="split", columns="method", values="ranking_score")
    ends = stats.ttest_rel(scores["RE-NBI"], scores["Mine"]).confidence_interval()
    percent, half_width = names["leads"]["RE-NBI"].loc["ranking_score"]
    expected = [100 * end / scores["RE-NBI"].mean() for end in ends]
    assert [percent - half_width, percent + half_width] == pytest.approx(expected)


def test_it_saves_a_table_and_a_vector_figure(small_run):
    folder = small_run["names"]["folder"]
    latex, pdf = (folder / "table.tex").read_text("utf-8"), (folder / "leads.pdf").read_bytes()
    rows = re.findall(r"^([\w-]+)(?: & \d\.\d{4}){4} \\\\$", latex, re.MULTILINE)
    assert rows == list(small_run["names"]["methods"])
    assert pdf.startswith(b"%PDF")
    assert b"/Subtype /Image" not in pdf


def test_a_custom_model_is_a_new_row_of_table_1(common):
    def edit(source):
        new_row = '"Mine": renbi.Custom(renbi.plain.re_nbi, a=a),'
        return source.replace("renbi.RENBI(a),\n", f"renbi.RENBI(a), {new_row}\n")

    notebook = executed("table1", edit, dataset=str(common / "log.csv"), runs=2)
    table = shown_as(notebook, "text/html")
    rows = dict(re.findall(r"<tr><td[^>]*>([^<]+)</td>(.*?)</tr>", table, re.DOTALL))
    assert rows["Mine"] == rows["RE-NBI"]
