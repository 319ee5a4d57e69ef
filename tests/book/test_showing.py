"""What the book's figures and captions promise, whatever the reader's set-up and parameters."""

import base64
import io
import re
from functools import partial
from itertools import combinations, permutations

import matplotlib
import numpy as np
import pandas as pd
import pytest
from findings import recorded
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

from renbi_book import paper
from renbi_book.chapters import accuracy, cubic, spectrum, speed
from renbi_book.inputs.recorded import Recorded
from renbi_book.inputs.study import Study
from renbi_book.judging.evidence import between
from renbi_book.showing import (
    curves,
    diagrams,
    exports,
    gauges,
    page,
    plots,
    scatter,
    settings,
)

READERS_RC = """
text.usetex: True
font.family: serif
font.size: 30
text.color: red
axes.facecolor: black
lines.linewidth: 9
xtick.direction: in
image.cmap: jet
savefig.bbox: tight
savefig.transparent: True
svg.image_inline: False
"""
CURVE = pd.DataFrame({"a": [-1, -0.5, 0, 0.5], "split": 0, "ranking_score": [4.0, 1, 2, 3]})


@pytest.fixture(autouse=True)
def no_run(monkeypatch):
    monkeypatch.setattr(settings, "_current", None)


def shown(kind, presenter, *arguments):
    InteractiveShell.instance()
    with capture_output() as captured:
        presenter(*arguments)
    return "\n".join(output.data.get(kind, "") for output in captured.outputs)


def paths_panel(metric):
    points = between(recorded("tuned_gains"), "RE-NBI", "NBI", metric).set_index("data")
    return scatter.labelled(points, "Title", "gain", (100, 1000))


def every_kind_of_figure():
    rows = CURVE
    points = pd.DataFrame({"paths": [3.0], "percent": 1.0, "low": 0.0, "high": 2.0}, ["P"])
    panels = [
        plots.panel("A reader's own", "x", "y")[0],
        plots.curves(rows, "a", "ranking_score", "Curves", log="y"),
        plots.heat_map(pd.DataFrame([[1.0, 2], [3, 4]]), "Plane", (0, 0)),
        plots.intervals(rows["a"], rows["a"] - 1, rows["a"] + np.inf, "Intervals", "x"),
        plots.filters({"h": np.square}, np.array([0.5, 1]), "Filters", "y"),
        plots.standings(rows[["a"]], [True] * 4, "Standings", 1),
        diagrams.flow(np.eye(3), "Flow", np.eye(3, dtype=int)),
        diagrams.projection(np.ones((3, 3)), "Projection", weighted=True),
        diagrams.attributes(dict.fromkeys("ABC", ("blue", "square")), "Attributes"),
        scatter.labelled(points, "Points", "y", [2]),
        diagrams.network(np.eye(4, 3), "xyz", "Network", [(0, 0)]),
    ]
    return [page.figure_markup(panels, "All.", "all", "All."), shown("text/html", speed.growth)]


def test_a_readers_matplotlibrc_reaches_no_figure_and_is_left_as_it_was(tmp_path):
    (tmp_path / "matplotlibrc").write_text(READERS_RC)
    usual = every_kind_of_figure()
    with matplotlib.rc_context(fname=tmp_path / "matplotlibrc"):
        is_same = every_kind_of_figure() == usual  # pytest would be slow to show the difference
        assert is_same
        assert matplotlib.rcParams["font.size"] == 30


@pytest.mark.parametrize("metric", ["ranking_score", "ndcg"])
def test_no_line_marker_or_label_runs_through_a_scatter_plots_label(metric):
    (axes,) = paths_panel(metric).axes
    boxes = {text.get_text(): text.get_window_extent().padded(-1) for text in axes.texts}
    assert len(boxes) >= 8
    lines = [line.get_transform().transform_path(line.get_path()) for line in axes.lines]
    markers = axes.transData.transform(axes.collections[0].get_offsets())
    for name, box in boxes.items():
        assert not any(line.intersects_bbox(box, filled=False) for line in lines), name
        assert not box.padded(3).count_contains(markers), name
    assert not any(one.overlaps(other) for one, other in combinations(boxes.values(), 2))


@pytest.mark.parametrize("scores", [[0.3], [0.3, 0.3, 0.3], [0.9, 0.1, 0.3], [0.1, 0.3, 0.2]])
def test_the_sliders_chart_has_ticks_and_labels_in_its_frame_for_any_curve(scores):
    curve = pd.Series(scores, [-2, -0.1, 0][-len(scores) :], name="ranking_score")
    for chart in gauges.single(curve), gauges.with_a_quarter(curve, 2 * curve):
        places = [place for _, place in chart["xTicks"] + chart["yTicks"]]
        places += [place for label in chart["marks"].values() for place in label]
        assert chart["xTicks"] and chart["yTicks"]
        assert all(0 <= place <= 1 for place in places)
        assert np.isfinite([own["points"] for own in chart["curves"]]).all()


@pytest.mark.parametrize("drop", [0.1, 0.25, 0.4])
@pytest.mark.parametrize("rise", [1, 2, 4])
def test_a_curves_name_is_nearer_to_it_than_to_the_other_curve(rise, drop):
    """Made-up curves with the shape of sparse data's: the thinned one falls off a step at zero."""
    a = np.arange(-24, 11) / 20
    whole = pd.Series(1 + rise * a.clip(max=0) ** 4 - 0.04 * a, a, name="ranking_score")
    quarter = whole - drop * np.sign(a) - 0.4 * a.clip(max=0)
    drawn = gauges.with_a_quarter(whole, quarter)["curves"]

    def gap(named, curve):
        across, up = np.transpose(curve["points"])
        steps = np.linspace(0, 1, 2000)
        line = np.column_stack([steps, np.interp(steps, across, up)])
        half = [gauges._LETTER * len(named["name"]) / 2, gauges._LINE / 2]
        beyond = abs(line - named["label"]) * gauges._FRAME - half
        return np.hypot(*beyond.clip(0).T).min()

    for own, other in permutations(drawn):
        assert gap(own, own) < gap(own, other), own["name"]


def caption(words, cell="1", **options):
    table = partial(page.table, **options)
    markup = shown("text/html", table, pd.DataFrame({"Data": [cell]}), words, "name")
    return re.sub("<[^>]+>", "", re.search("<figcaption>.*</figcaption>", markup)[0]).strip()


def test_a_caption_names_the_settings_that_differ_unless_its_results_are_not_this_runs():
    page.check({"min_rating": None, "probe_fraction": 0.1, "a_grid": "-1.2:0.5:0.05"})
    assert caption("Results on MovieLens-100K.") == "Results on MovieLens-100K."

    page.check({"min_rating": 4, "probe_fraction": 0.2, "runs": 5})
    added = " On MovieLens-100K, this run sets min_rating = 4 and probe_fraction = 0.2."
    assert caption("Results on MovieLens-100K.") == "Results on MovieLens-100K." + added
    assert caption("Several sets.", "MovieLens-100K") == "Several sets." + added
    panel = plots.curves(CURVE, "a", "ranking_score", "MovieLens-100K")
    assert added in page.figure_markup([panel], "Fig. 3. A curve.", "name", "A curve.")
    for words in ("On MovieLens-100K (recorded).", "On Netflix-3000.", "A made-up case."):
        assert caption(words) == words
    assert caption("Earlier.", "MovieLens-100K", recorded=True) == "Earlier."
    assert caption("As recorded.", "MovieLens-100K") == "As recorded." + added


def test_live_netflix_data_is_named_with_only_the_settings_that_reach_it(common):
    page.check({"netflix": str(common / "log.csv"), "min_rating": 4, "seed": 7})
    assert caption("Results on log.csv.").endswith(" On log.csv, this run sets seed = 7.")


def test_a_table_is_offered_as_shown_beside_its_rows():
    frame = pd.DataFrame({"Method": ["=A"], "Score": [("1.5 ± 0.7", "paper 1.4")]})
    markup = shown("text/html", page.table, frame, "Table.", "t", CURVE)
    files = {
        name: pd.read_csv(io.BytesIO(base64.b64decode(content)))
        for content, name in re.findall(r'base64,([^"]+)" data-name="([^"]+)"', markup)
    }
    pd.testing.assert_frame_equal(files["t.csv"], CURVE)
    (row,) = files["t-shown.csv"].to_dict("records")
    assert row == {"Method": "'=A", "Score": 1.5, "Score (sd)": 0.7, "Score (paper)": 1.4}


def test_an_intervals_ends_get_columns_and_words_stay_whole():
    leads = ["−3 (−5 to 1,200)", "570 (at least 40)", "−8 (at most 2)", "∞"]
    table = exports.one_number_a_cell(pd.DataFrame({"Lead": leads, "Words": "3 of 5"})).fillna("")
    assert table.to_dict("list") == {
        "Lead": ["-3", "570", "-8", "inf"],
        "Words": ["3 of 5"] * 4,
        "Lead (low)": ["-5", "40", "", ""],
        "Lead (high)": ["1200", "", "2", ""],
    }


def test_the_papers_values_are_marked_only_on_its_experiment():
    def marks(data, metric="precision", length=50):
        return curves._papers_values(data, pd.DataFrame({"length": [length]}), metric)

    printed = paper.TABLE_1["precision"]
    assert marks(Study()) == [(-0.75, printed["RE-NBI"]), (0, printed["NBI"])]
    assert marks(Study(min_rating=4)) == marks(Study(), length=10) == []
    scaled = 0.3 * paper.TABLE_2.loc["NBI", "popularity"]
    assert marks(Recorded("netflix-3000"), "popularity")[1] == (0, pytest.approx(scaled))


def test_a_loss_is_called_a_loss_and_an_edge_an_edge():
    study, losing = Study(a_grid="-1,0"), CURVE.assign(ranking_score=[1.2, 1.07, 1, 0.99])
    loss = r"7% worse than NBI's\. The best \$a\$ is 0\.5, at the edge of the grid"
    other = Recorded("netflix-3000")
    losing = losing.replace({"a": {-0.5: -0.75}})
    assert re.search(loss, shown("text/markdown", accuracy.optimum, study, other, [losing] * 2))
    terms = losing.assign(term="all of W²")
    assert re.search(loss, shown("text/markdown", spectrum.three_terms, study, terms))

    betas = [losing.rename(columns={"a": "beta"})] * 2
    words = shown("text/markdown", accuracy.exponent, study, other, betas)
    assert "is 0.5, at the edge of the grid" in words

    line = pd.DataFrame({"a": -1, "b": [-1, 0, 1], "split": 0, "ranking_score": [2, 1, 2.0]})
    plane = line.assign(ranking_score=[3, 2, 1.007])
    words = shown("text/markdown", cubic.greedy, study, line, plane)
    assert "$a$ = −1, at the edge of the grid" in words
    assert "**0.7% worse than**" in words
    words = shown("text/markdown", cubic.valley, study, plane, plane)
    assert "at (−1, 1), at the edge of the grid" in words
