import logging
import re
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import renbi
from renbi.ids import Ids


def table(*rows):
    return pd.DataFrame(rows, columns=["user", "item", "rating"][: len(rows[0])])


def pairs(network):
    users, items = network.links.nonzero()
    return set(zip(network.users[users], network.items[items], strict=True))


RATED = table(("a", "x", 1), ("a", "x", 4), ("b", "y", 0), ("c", "z", None), ("c", "x", 2))


def test_by_default_a_positive_or_missing_rating_is_a_link(caplog):
    caplog.set_level(logging.INFO, "renbi")
    network = renbi.load(RATED)
    assert pairs(network) == {("a", "x"), ("c", "z"), ("c", "x")}
    (report,) = caplog.messages
    for words in ("5 rows", "3 links", "positive rating", "1 failing that rule", "1 repeating"):
        assert words in report


def test_a_threshold_drops_links_but_no_ids():
    network = renbi.load(RATED, min_rating=3)
    assert pairs(network) == {("a", "x")}
    assert network.links.shape == (3, 3)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (RATED, {"min_rating": 9}, "gives no links"),
        (RATED, {"min_rating": float("nan")}, "finite"),
        (table(("a", "x")), {"min_rating": 3}, "no ratings"),
        (RATED, {"sep": ","}, "takes no 'sep'"),
    ],
)
def test_bad_options_are_refused(source, options, message):
    with pytest.raises(renbi.RenbiError, match=message):
        renbi.load(source, **options)


@given(st.sets(st.from_regex(r"[+-]?[0-9]{1,20}(\.[0-9]{1,3})?|[0-9aZé.]{1,3}", fullmatch=True)))
def test_ids_sort_as_by_their_exact_values(labels):
    numbers = {label for label in labels if re.fullmatch(r"[+-]?[0-9]+(\.[0-9]+)?", label)}
    expected = sorted(sorted(numbers), key=Decimal) + sorted(labels - numbers)
    assert Ids("user", pd.Index(list(labels))).labels.tolist() == expected


def test_ids_sort_as_numbers_and_then_as_text():
    ids = ["-3", "2.5", "007", "7", "10", "9007199254740992", "9007199254740993", "B", "a"]
    assert list(renbi.load(table(*[(user, "x") for user in ids[::-1]])).users) == ids


@pytest.mark.parametrize(
    ("known", "asked", "offer"),
    [
        (["411", "41.0", "4"], 41, "; did you mean '41.0'?"),
        (["007", "70"], "7", "; did you mean '007'?"),
        (["Ann", "Anna"], "ann ", "; did you mean 'Ann'?"),
        ([f"user{n:05}@shop" for n in range(20_000)], "usr01234@shop", "mean 'user01234@shop'"),
        (["ann", "bob"], "(*", "unknown user '(*'"),
    ],
)
def test_an_unknown_id_is_offered_the_nearest(known, asked, offer):
    model = renbi.GRM().fit(renbi.load(table(*[(user, "x") for user in known])))
    with pytest.raises(renbi.RenbiError, match=re.escape(offer)):
        model.recommend(asked)


def test_lookups_and_probes_ignore_the_unicode_form():
    rows = [("Zoe\u0308", "tea"), ("bo", "cafe\u0301"), ("cy", "cafe\u0301"), ("Zof", "caff")]
    model = renbi.GRM().fit(renbi.load(table(*rows)))
    assert model.recommend("Zo\xeb", 1)["item"].tolist() == ["cafe\u0301"]
    assert renbi.evaluate(model, renbi.load(table(("Zo\xeb", "caf\xe9"))), 1).precision == 0.25


def test_integer_ids_come_back_as_integers():
    top = renbi.NBI().fit(renbi.load(table((1, 10), (2, 10), (2, 9)))).recommend("1")
    assert top["item"].tolist() == [9]


def test_a_split_divides_the_links_and_follows_its_seed(medium):
    network = medium[0]
    train, probe = renbi.split(network, 0.25, seed=3)
    assert pairs(train) | pairs(probe) == pairs(network)
    assert not pairs(train) & pairs(probe)
    assert probe.links.nnz == round(0.25 * network.links.nnz)
    assert (
        pairs(renbi.split(network, 0.25, 3)[1])
        == pairs(probe)
        != pairs(renbi.split(network, 0.25, 4)[1])
    )


@pytest.mark.parametrize("share", [0, 1, -0.1, np.nan, "0.1"])
def test_a_bad_probe_fraction_is_refused(medium, share):
    with pytest.raises(renbi.RenbiError, match="probe_fraction"):
        renbi.split(medium[0], share)


def test_a_probe_may_bring_new_ids_and_known_links(caplog):
    model = renbi.GRM().fit(renbi.load(table((1, 1), (2, 1), (2, 2))))
    result = renbi.evaluate(model, renbi.load(table(("1", "1"), ("1", "2"), ("new", "thing"))), 1)
    assert "dropped 1 probe links" in caplog.text
    assert result.ranking_score == pytest.approx((1 / 2 + 3 / 3) / 2)
    assert result.precision == pytest.approx(1 / 3)
    assert model.recommend_all()["user"].tolist() == [1]  # the caller's model is as it was


def test_a_probe_of_known_links_only_is_refused(medium):
    with pytest.raises(renbi.RenbiError, match="no link that is not"):
        renbi.evaluate(renbi.NBI().fit(medium[0]), medium[0])


def test_the_module_loads_no_plotting_or_notebook_code():
    code = "import sys; from renbi import *; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "renbi.tuning.sweeping" in loaded
    assert not {"matplotlib", "IPython", "jupytext", "sklearn", "distributed"} & set(loaded)
