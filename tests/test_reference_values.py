"""Values from an independent dense implementation, with every tenth line as the probe."""

from dataclasses import asdict, astuple

import pytest

import renbi
from renbi import plain
from renbi.evaluation import METRICS

MOVIELENS = [
    (renbi.GRM(), (0.13928, 0.05466, 0.40632, 0.39666, 258.035)),
    (renbi.UCF(), (0.11718, 0.06740, 0.39306, 0.55238, 244.803)),
    (renbi.OCF(), (0.10940, 0.07116, 0.41256, 0.66577, 214.649)),
    (renbi.NBI(), (0.10687, 0.07249, 0.35479, 0.61726, 232.852)),
    (renbi.HeterNBI(), (0.10076, 0.07489, 0.34087, 0.68005, 220.168)),
    (renbi.RENBI(), (0.08217, 0.08566, 0.32488, 0.78861, 187.820)),
    (renbi.RENBI(-1.6, 0.8), (0.08015, 0.08721, 0.32267, 0.79133, 188.402)),
]
NETFLIX = [
    (renbi.NBI(), (0.06791, 0.02518, 0.25812, 0.41360, 641.977)),
    (renbi.RENBI(), (0.06208, 0.03057, 0.21541, 0.69124, 508.444)),
]


def check(model, train, probe, expected):
    *rest, popularity = astuple(renbi.evaluate(model.fit(train), probe))[:5]
    assert rest == pytest.approx(expected[:4], abs=2e-4)
    assert popularity == pytest.approx(expected[4], rel=1e-3)


@pytest.mark.parametrize(("model", "expected"), MOVIELENS, ids=str)
def test_movielens(movielens, model, expected):
    assert [part.links.nnz for part in movielens] == [74_196, 8_324]
    check(model, *movielens, expected)


def test_the_plain_module_gives_table_1(movielens):
    A, P = (part.links.toarray() for part in movielens)
    methods = plain.grm, plain.ucf, plain.ocf, plain.nbi, plain.heter_nbi, plain.re_nbi
    for method, (model, _) in zip(methods, MOVIELENS[:6], strict=True):
        fast = asdict(renbi.evaluate(model.fit(movielens[0]), movielens[1]))
        five = {name: fast[name] for name in METRICS}
        assert plain.metrics(method(A), A, P) == pytest.approx(five, rel=1e-9)


@pytest.mark.parametrize(("model", "expected"), NETFLIX, ids=str)
def test_netflix(fixed_split, sample_file, model, expected):
    check(model, *fixed_split(sample_file("netflix-5k5k.tsv.gz")), expected)


def test_lda(movielens):
    train, probe = movielens
    score = renbi.evaluate(renbi.LDA().fit(train), probe).ranking_score
    assert score == pytest.approx(0.088, abs=0.002)


def test_tuned_spectral_beats_re_nbi_on_all_five_metrics(movielens):
    train, probe = movielens
    ours = renbi.evaluate(renbi.tune(train, "spectral").model, probe)
    theirs = renbi.evaluate(renbi.tune(train).model, probe)
    assert ours.ranking_score <= 0.076
    for metric, sign in zip(METRICS, (1, -1, 1, -1, 1), strict=True):
        assert sign * getattr(ours, metric) < sign * getattr(theirs, metric)
