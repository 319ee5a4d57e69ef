import re

import pytest
import yaml

import renbi
from renbi.models import METHODS
from renbi_book.data import load
from renbi_book.inputs import contents, sources
from renbi_book.parameters import PARAMETERS, checked, in_books_terms
from renbi_book.showing import page


def test_text_becomes_the_parameters_own_type():
    given = {
        "dataset": "2024",
        "user": "007",
        "runs": "3",
        "a_grid": "-1:-0.7:0.1",
        "lengths": "5,2",
    }
    values = checked(given)
    assert [values[name] for name in given] == ["2024", "007", 3, [-1, -0.9, -0.8, -0.7], [2, 5]]
    assert checked(values) == values
    assert len(values["plane_a"]) == len(values["plane_b"]) == 41


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("run", "3", "did you mean 'runs'"),
        ("runs", "0", "from 1"),
        ("runs", "2.5", "whole number"),
        ("probe_fraction", "1", "between 0 and 1"),
        ("a", "nan", "finite"),
        ("a_grid", "0:1:0", "start:stop:step"),
        ("a_grid", "0:1:1e-9", "at most"),
        ("a_grid", "nan:1:1", "start:stop:step"),
        ("a_grid", yaml.safe_load("0:1:0.1"), "60.1, .* put the grid in quotes"),
        ("plane_a", yaml.safe_load("-1:0:0.5"), "put the grid in quotes"),
        ("lengths", yaml.safe_load("10:50:10"), "put the grid in quotes"),
        ("lengths", "10,0", "from 1"),
        ("hints", "{user_colum: x}", "did you mean 'user_column'"),
        ("hints", "{", "must look like"),
        ("hints", "{sheet: [1]}", "must look like"),
        ("hints", "{decimal: , header: true}", "in quotes"),
        ("hints", {"user_column": False}, "in quotes"),
        ("hints", "{decimal: x}", "decimal must be"),
    ],
)
def test_bad_parameters_are_refused(name, value, message):
    with pytest.raises(renbi.RenbiError, match=message):
        checked({name: value})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{decimal: ,}", {"decimal": ","}),
        ("{decimal: ,, delimiter: ;}", {"decimal": ",", "delimiter": ";"}),
        ("{delimiter: ::, decimal: .}", {"delimiter": "::", "decimal": "."}),
        (
            "{time_format: %d/%m %H:%M, missing: 99}",
            {"time_format": "%d/%m %H:%M", "missing": "99"},
        ),
        ("{delimiter: |}", {"delimiter": "|"}),
        ("{user_column: No, item_column: on}", {"user_column": "No", "item_column": "on"}),
        ("{sheet: 007, user_column: 2024-01-31}", {"sheet": "007", "user_column": "2024-01-31"}),
        (
            "{header: no, skip_lines: 2, sheet: null, all_rows: true}",
            {"header": False, "skip_lines": 2, "sheet": None, "all_rows": True},
        ),
        ('{"user_column": "a: ,}", "decimal": ","}', {"user_column": "a: ,}", "decimal": ","}),
        ("{where: [event!=view, shop=7]}", {"where": ["event!=view", "shop=7"]}),
        ("user_column: client", {"user_column": "client"}),
    ],
)
def test_hints_mean_what_was_typed(text, expected):
    assert checked({"hints": text})["hints"] == expected


def test_notebooks_and_the_manual_give_the_same_defaults():
    defaults = {name: default for name, (default, _) in PARAMETERS.items()}
    for notebook in contents.chapters().values():
        assert contents.declared(notebook).items() <= defaults.items()
    assert contents.declared(contents.read("provenance")) == defaults
    manual = (sources.ROOT / "book/reference/parameters.md").read_text("utf-8")
    listed = dict(re.findall(r"^\| `(\w+)` \| `?([^`|]+?)`? \|", manual, re.MULTILINE))
    assert listed == {name: str(value).lower() for name, value in defaults.items()}


def test_the_manual_gives_each_models_defaults():
    manual = (sources.ROOT / "book/reference/api.md").read_text("utf-8")
    for method, model in METHODS.items():
        assert f"| `{model()!r}` | `{method}` |" in manual


def test_checking_the_parameters_changes_none(shop):
    given = {"dataset": shop, "hints": "{user_column: 1}", "length": 50, "lengths": "1,90"}
    study = page.check(notebook := dict(given))
    assert notebook == given
    assert study.length < 50
    assert load(shop, None, given["hints"], 0).users.equals(study.network.users)
    with pytest.raises(renbi.RenbiError, match="runs must be a number, not the text '3'"):
        page.check({"runs": "3"})


def test_advice_on_flags_becomes_advice_on_parameters():
    assert in_books_terms("name one with --time-column") == (
        "name one with the hint time_column (the book takes hints as -p hints '{time_column: ...}')"
    )
    assert in_books_terms("lower --min-rating") == "lower -p min_rating"
    assert in_books_terms("choose another --out") == "choose another --out"
