import pickle
from dataclasses import asdict, astuple, replace

import dense
import numpy as np
import pandas as pd
import pytest
from distributed import Client
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array, eye_array

import renbi
from renbi import plain

TWINS = [
    (plain.grm, renbi.GRM()),
    (plain.ucf, renbi.UCF()),
    (plain.ocf, renbi.OCF()),
    (plain.nbi, renbi.NBI()),
    (plain.heter_nbi, renbi.HeterNBI()),
    (plain.re_nbi, renbi.RENBI()),
]


def results(model, train, probe, length=5, **options):
    model.fit(train)
    lists = model.recommend_all(length, **options)[["user", "item"]]
    return asdict(renbi.evaluate(model, probe, length, **options)), lists.to_dict("list")


@given(dense.splits(), st.sampled_from(TWINS), st.floats(-250, 250), st.integers(1, 12))
def test_a_plain_method_on_any_scale_is_the_fast_one(matrices, twins, exponent, length):
    function, fast = twins
    scaled = renbi.Custom(lambda A: function(A) * 10**exponent)
    parts = [renbi.load(matrix) for matrix in matrices]
    assert results(scaled, *parts, length) == results(fast, *parts, length)


@pytest.mark.parametrize("factor", [1e-300, 1, 1e300])
@pytest.mark.parametrize("length", [5, 60])
def test_so_it_is_over_several_blocks_and_on_long_lists(medium, factor, length):
    scaled = renbi.Custom(lambda A, a: factor * plain.re_nbi(A, a), a=-0.5)
    assert results(scaled, *medium, length) == results(renbi.RENBI(-0.5), *medium, length)


def test_terms_that_cancel_tie_with_zero():
    A = np.array([[1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 1, 0]])  # W²f is 4/3 of Wf at column 2
    for error in (-1e-17, 1e-17):
        model = renbi.Custom(lambda A, error: plain.re_nbi(A) + error * np.eye(4)[2], error=error)
        top = model.fit(renbi.load(A)).recommend(0)
        assert top[["item", "score"]].values.tolist() == [[2, 0], [1, 0], [3, 0]]


def test_users_with_the_same_history_keep_their_own_scores():
    A, P = np.zeros((2, 100, 8))
    A[:, 0] = P[:, 1] = 1
    scores = np.random.default_rng(0).normal(size=A.shape)
    model = renbi.Custom(lambda _: scores).fit(renbi.load(A))
    five = astuple(renbi.evaluate(model, renbi.load(P), 3))[:5]
    assert five == pytest.approx(tuple(plain.metrics(scores, A, P, 3).values()))
    best = model.recommend_all(1, users=[70, 3])
    assert best["score"].tolist() == scores[[70, 3], 1:].max(axis=1).tolist()


def test_lists_follow_filters_and_low_ratings():
    random = np.random.default_rng(0)
    network = renbi.load(random.integers(0, 6, (40, 30)), min_rating=4)
    ours, fast = renbi.Custom(plain.re_nbi).fit(network), renbi.RENBI().fit(network)
    for options in ({}, {"only": [1, 2, 3]}, {"exclude": [4]}, {"include_rated": True}):
        pd.testing.assert_frame_equal(ours.recommend_all(**options), fast.recommend_all(**options))
        pd.testing.assert_frame_equal(ours.recommend(7, **options), fast.recommend(7, **options))


def test_compare_and_margins_keep_its_parameters(medium):
    methods = {"mine": renbi.Custom(plain.re_nbi, a=-0.3), "fast": renbi.RENBI(-0.3)}
    rows = renbi.compare(methods, renbi.splits(medium[0], 2), 5).set_index(["method", "split"])
    assert rows.loc["mine"].equals(rows.loc["fast"])
    models = {name: model.fit(medium[0]) for name, model in methods.items()}
    assert not renbi.margins(models, medium[1])["percent"].any()


def test_a_copy_can_have_other_parameters(medium):
    model = renbi.Custom(plain.re_nbi, a=-0.3, b=0.1)
    changed = pickle.loads(pickle.dumps(replace(model, a=0.2)))
    assert [repr(model), repr(changed)] == [f"Custom(re_nbi, a={a}, b=0.1)" for a in (-0.3, 0.2)]
    assert results(changed, *medium) == results(renbi.RENBI(0.2, 0.1), *medium)


def test_a_cluster_needs_only_the_scores(medium):
    model = renbi.Custom(lambda A: plain.nbi(A))  # which cannot be pickled
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        assert results(model, *medium, client=client) == results(renbi.NBI(), *medium)


def test_the_function_shares_no_array_with_the_model(medium):
    kept = []

    def careless(A):
        A[:] = plain.nbi(A)
        kept.extend([A, A.copy()])
        return A

    expected = results(renbi.NBI(), *medium)
    model = renbi.Custom(careless)
    assert results(model, *medium) == expected == results(renbi.NBI(), *medium)
    assert np.array_equal(*kept)
    kept[0][:] = 0
    assert asdict(renbi.evaluate(model, medium[1], 5)) == expected[0]


@pytest.mark.parametrize(
    "function",
    [
        lambda A: np.where(A > 0, -np.inf, plain.grm(A)),
        lambda A: np.where(A > 0, -1e30, plain.grm(A)),
        lambda A: np.broadcast_to(A.sum(axis=0), A.shape),
        lambda A: np.asfortranarray(plain.grm(A), np.uint8),
        lambda A: pd.DataFrame(plain.grm(A)),
        lambda A: plain.grm(A) - 1e6,
    ],
)
def test_scores_may_come_in_many_forms(medium, function):
    assert results(renbi.Custom(function), *medium) == results(renbi.GRM(), *medium)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda A: A.T, r"shape \(150, 70\), users × objects, not \(70, 150\)"),
        (lambda A: A.sum(axis=0), r"not \(70,\)"),
        (lambda A: None, "real numbers, not NoneType"),
        (lambda A: csr_array(A), "dense array of real numbers, not csr_array"),
        (lambda A: A * 1j, "not an array of complex"),
        (lambda A: np.where(np.arange(70) == 3, np.nan, A), "NaN .* 150 .* user '0' and item '3'"),
        (lambda A: np.where(A > 0, np.inf, A), "infinity"),
        (lambda A: np.empty(2**58), "used up the memory"),
    ],
)
def test_bad_scores_are_refused(medium, function, message):
    with pytest.raises(renbi.RenbiError, match=message):
        renbi.Custom(function).fit(medium[0])


def test_data_too_large_for_dense_arrays_never_reaches_the_function(monkeypatch):
    monkeypatch.setenv("RENBI_MEMORY", "1")
    with pytest.raises(renbi.RenbiError, match="dense arrays for 10 users and 20,000 objects"):
        renbi.Custom(lambda A: pytest.fail("it ran")).fit(renbi.load(eye_array(10, 20_000)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model, _: model.explain(0, 1), "cannot explain"),
        (lambda model, _: model.recommend_for([1]), "only the users that it was fitted to"),
        (lambda model, _: model.similar_items(1), "only the users that it was fitted to"),
        (lambda model, train: renbi.tune(train, model), "cannot be tuned"),
        (lambda model, train: renbi.tune(train, model, by="time"), "cannot be tuned"),
        (lambda model, _: setattr(model, "a", 0), "make a new one"),
        (lambda model, _: replace(model).recommend(0), r"Custom\(re_nbi\) is not fitted"),
        (lambda *_: renbi.Custom(renbi.NBI()), "needs a function"),
        (lambda *_: renbi.Custom(plain.nbi, a=1), "nbi cannot take .* 'a'"),
        (lambda *_: renbi.Custom(lambda A, beta: A), "missing .* 'beta'"),
        (lambda _, train: renbi.compare({"x": plain.nbi}, renbi.splits(train)), "renbi.Custom"),
    ],
)
def test_a_call_that_cannot_work_says_why(medium, call, message):
    model = renbi.Custom(plain.re_nbi).fit(medium[0])
    with pytest.raises(renbi.RenbiError, match=message):
        call(model, medium[0])


def test_a_labelled_frame_is_aligned_by_its_ids(shop):
    network = renbi.load(shop)

    def lists(arranged):
        def scores(A):
            return arranged(pd.DataFrame(plain.nbi(A), network.users, network.items))

        return renbi.Custom(scores).fit(network).recommend_all()

    expected = lists(lambda frame: frame.to_numpy())
    assert lists(lambda frame: frame.iloc[::-1, np.roll(range(10), 3)]).equals(expected)
    assert lists(lambda frame: frame.reset_index(drop=True).iloc[:, ::-1]).equals(expected)
    for wrong in (lambda frame: frame.add_prefix("x"), lambda frame: frame.iloc[[0] * 6]):
        with pytest.raises(renbi.RenbiError, match="labels are not the"):
            lists(wrong)


def test_logarithms_rank_as_their_scores_do(medium):
    train, probe = renbi.split(medium[1])  # so sparse that many scores are zero
    with np.errstate(divide="ignore"):
        logged = renbi.Custom(lambda A: np.log(plain.nbi(A))).fit(train)
    plainly = renbi.Custom(plain.nbi).fit(train)
    supported = plainly.recommend_all(60)["score"] > 0
    assert not supported.all()
    ours, theirs = (model.recommend_all(60)["item"][supported] for model in (logged, plainly))
    assert ours.equals(theirs)
    assert renbi.evaluate(logged, probe) == renbi.evaluate(plainly, probe)


@pytest.mark.parametrize(("function", "warned"), [(np.zeros_like, True), (plain.grm, False)])
def test_ties_that_decide_the_lists_get_a_warning(medium, caplog, function, warned):
    renbi.Custom(function).fit(medium[0])
    assert ("ties decide most" in caplog.text) == warned
