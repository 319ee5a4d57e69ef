import html
import re

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it.renderer import RendererHTML
from myst_parser.config.main import MdParserConfig
from myst_parser.parsers.mdit import create_md_parser

from renbi_book import wording
from renbi_book.showing import metrics

MYST = create_md_parser(MdParserConfig(enable_extensions={"dollarmath", "deflist"}), RendererHTML)


@settings(max_examples=400)
@given(st.text("ab1 .)(-+*_`$\\<>&#;[]!|{}%:=~'\"茶", min_size=1).map(str.strip).filter(bool))
def test_anyones_text_is_only_text_in_markdown(text):
    rendered = re.sub("</?span>", "", MYST.render(wording.minus(wording.literal(text))))
    inner = rendered.removeprefix("<p>").removesuffix("</p>\n")
    assert "<" not in inner
    assert html.unescape(inner) == text


@pytest.mark.parametrize(
    ("part", "whole", "words"),
    [
        (5, 5, "all five cells"),
        (2, 2, "both cells"),
        (0, 5, "none of the five cells"),
        (3, 5, "three of the five cells"),
        (9, 20, "9 of the 20 cells"),
        (1, 1, "the one cell"),
        (0, 1, "no cell"),
    ],
)
def test_counts_read_as_english(part, whole, words):
    assert wording.some_of(part, whole, "cell") == words


@pytest.mark.parametrize(
    ("scores", "words"),
    [
        ([1, 2, 3], "-1, at the edge of the grid"),
        ([2, 1, 3], "0"),
        ([3, 2, 1], "0.5, at the edge of the grid"),
    ],
)
def test_a_best_a_at_either_edge_of_its_grid_says_so(scores, words):
    curve = pd.DataFrame({"a": [-1, 0, 0.5], "ranking_score": scores})
    assert metrics.best_a_in_words(curve) == words
