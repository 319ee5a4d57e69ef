"""A reader edits a chapter, and the rest of the book follows."""

import shutil

import pytest

import renbi
from renbi_book import checks, page, reruns, sources, verdicts
from renbi_book.data import load
from renbi_book.study import Study


@pytest.fixture
def edit(tmp_path, monkeypatch):
    shutil.copytree(sources.ROOT / "book", tmp_path / "book")
    monkeypatch.setattr(sources, "ROOT", tmp_path)

    def replace(chapter, old, new):
        path = tmp_path / "book" / f"{chapter}.md"
        text = path.read_text("utf-8")
        assert old in text, "the chapter has changed, so this test needs another place to edit"
        path.write_text(text.replace(old, new, 1), "utf-8")

    return replace


@pytest.mark.parametrize(
    ("before", "lines"),
    [
        ("def tail_hits", "PLANTED = 0\n"),
        ("a = -0.75", "PLANTED = 0\n"),  # among the parameters
        ("def tail_hits", "cuts = {'tail': 1}\ncuts['tail'] = 0\nPLANTED = cuts['tail']\n"),
        ("def tail_hits", "cuts = [1]\nfor c in (0,):\n    cuts.append(c)\nPLANTED = min(cuts)\n"),
        ("def tail_hits", "PLANTED = 0 * len(network.items)\n"),
    ],
)
def test_an_experiment_may_use_any_variable_of_its_chapter(edit, shop, before, lines):
    opening = "def tail_hits(network):\n"
    edit("diversity", opening, f"{opening}    return pd.DataFrame({{'constant': [PLANTED]}})\n")
    edit("diversity", before, lines + before)
    edit("diversity", "hits = tail_hits(network)", "tail_hits(network)\nPLANTED = 1\nhits = 1 / 0")
    assert reruns.result("tail_hits", Study(dataset=shop))["constant"].item() == 0


def test_the_verdicts_read_table_1s_own_methods(edit, shop):
    edit("table1", '    "GRM": renbi.GRM(),\n', "")
    edit("table1", "renbi.RENBI(a)", "renbi.NBI()")
    found = checks.checks(shop, None, None, None, 2, 0, 0.1).query("main")
    assert (found.query("claim == 'all five' and method == 'NBI'")["mean"] == 0).all()
    assert "GRM" not in verdicts.finding(found, "nbi")


def test_a_renamed_experiment_is_named_in_the_error(edit, shop):
    edit("diversity", "def tail_hits", "def hits_in_tail")
    with pytest.raises(renbi.RenbiError, match=r"tail_hits, which diversity\.md no longer"):
        reruns.result("tail_hits", Study(dataset=shop))


def test_checking_the_parameters_changes_none(shop):
    given = {"dataset": shop, "hints": "{user_column: 1}", "length": 50, "lengths": "1,90"}
    study = page.check(notebook := dict(given))
    assert notebook == given
    assert study.length < 50
    assert load(shop, None, given["hints"], 0).users.equals(study.network.users)
    with pytest.raises(renbi.RenbiError, match="runs must be a number, not the text '3'"):
        page.check({"runs": "3"})
