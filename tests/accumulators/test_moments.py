"""What Moments and pk.update accept, report and refuse."""

import inspect
import pickle

import numpy as np
import pytest
import scipy.stats
from oracle import Exact, assert_close, assert_summarizes

import pkafast as pk


def test_results_have_their_documented_types(backend):
    whole = pk.Moments(backend=backend).update(np.float32([1, 2]))
    assert type(whole.count) is int
    assert {type(it) for it in (whole.mean(), whole.var(), whole.sem(), whole.weight)} == {
        np.float64
    }
    columns = pk.Moments(0, backend=backend).update(np.ones((2, 3), "f4"))
    assert (columns.count.dtype, columns.var().dtype) == (np.int64, np.float64)
    before = columns.copy()
    for result in (columns.count, columns.weight, columns.mean(), columns.var()):
        result[...] = 7
    assert columns == before


def test_an_empty_accumulator(backend):
    for moments in (pk.Moments(backend=backend), pk.Moments(0, backend=backend)):
        assert (moments.count, moments.weight) == (0, 0)
        assert np.isnan([moments.mean(), moments.var(), moments.var(-1), moments.sem()]).all()


def test_empty_batches_and_zero_weights_change_nothing(backend):
    moments = pk.Moments(0, backend=backend)
    assert moments.copy().update([]).update(np.empty((0, 5))) == moments
    moments.update([[1.1, 2.3], [3.7, 5.9], [0.1, 0.2]])
    same = moments.copy().update([]).update(np.empty((0, 2))).push([4, 4], 0)
    assert same.update([[np.nan, np.inf]], weights=[0]) == moments


def test_weights_are_frequencies(backend, rng):
    table, repeats = rng.normal(size=(30, 4)), rng.integers(0, 4, 30)
    for weights in (repeats, repeats.tolist(), repeats[:, None], np.tile(repeats, (4, 1)).T):
        moments = pk.Moments(0, backend=backend).update(table, weights)
        assert_close(moments.var(1)[2], Exact(table[:, 2].repeat(repeats)).var(1), 1e-13)
        assert moments.sem() == pytest.approx(scipy.stats.sem(table.repeat(repeats, 0)), 1e-13)
    assert pk.Moments(backend=backend).update([1, 3], 2.5).weight == 5


def test_weights_follow_the_order_of_the_axes(rng):
    cube, weights = rng.normal(size=(3, 4, 5)), rng.random((5, 3))
    expected = np.average(cube, (2, 0), weights)
    assert pk.Moments((2, 0)).update(cube, weights).mean() == pytest.approx(expected, 1e-13)


def test_reliability_weights(backend, rng):
    values, weights = rng.normal(size=50), rng.random(50)
    moments = (
        pk.Moments(backend=backend).update(values[:9], weights[:9]).update(values[9:], weights[9:])
    )
    assert moments.var(1, reliability=True) == pytest.approx(
        np.cov(values, aweights=weights), 1e-13
    )
    for weight in weights:
        assert np.isnan(pk.Moments(backend=backend).push(1, weight).std(1, reliability=True))


def test_missing_values(backend):
    masked = np.ma.array([1, np.nan, 2, 99, 6], mask=[0, 1, 0, 1, 0])
    for policy in ("propagate", "omit", "raise"):
        assert pk.Moments(nan_policy=policy, backend=backend).update(masked).var() == 14 / 3
    assert pk.Moments(backend=backend).update([masked, masked]).count == 6
    assert pk.Moments(backend=backend).push(np.ma.masked).count == 0
    assert pk.Moments(backend=backend).update([1, 2, 3, 4, 5], masked).weight == 9
    assert np.isnan(pk.Moments(backend=backend).update([1, np.nan]).update([2]).mean())
    assert pk.Moments(nan_policy="omit", backend=backend).push(np.nan).push(2).count == 1


def test_long_and_nested_lists(rng):
    table = rng.integers(0, 99, (20_000, 3))
    for rows in (table.tolist(), list(table), tuple(map(tuple, table * 1.0))):
        np.testing.assert_allclose(pk.Moments(0).update(rows).var(), pk.var(table, 0), 4e-15)
        np.testing.assert_allclose(pk.var(rows, 1), pk.var(table, 1), 4e-15)
    wide = table.reshape(1, -1)
    assert_summarizes(pk.Moments().update(wide.tolist(), (wide + 1).tolist()), wide, wide + 1)
    assert_summarizes(pk.Moments().update(range(50_000)), np.arange(50_000))
    assert pk.Moments().update([2**70, 3 * 2**70]).mean() == 2**71


BAD_CALLS = [
    (lambda m: m.update(["a", "b"]), TypeError, "strings"),
    (lambda m: m.update("12"), TypeError, "strings"),
    (lambda m: m.update(None), TypeError, "NoneType"),
    (lambda m: m.update([1j]), TypeError, "complex"),
    (lambda m: m.update(np.array(["2020"], "M8[Y]")), TypeError, "datetime"),
    (lambda m: m.update(object()), TypeError, "type object"),
    (lambda m: m.update([[1, 2], [3]]), ValueError, "equally long"),
    (lambda m: m.update([1.0] * 70_000 + [np.nan]), ValueError, "NaN"),
    (lambda m: m.update(np.r_[1, np.nan]), ValueError, "NaN"),
    (lambda m: m.update([1, 2], [1, -1]), ValueError, "negative"),
    (lambda m: m.update([1, 2], [1, np.nan]), ValueError, "finite"),
    (lambda m: m.update([1, 2], [np.inf, 1]), ValueError, "finite"),
    (lambda m: m.update([1, 2], [1e308, 1e308]), ValueError, "sum"),
    (lambda m: m.update([1, 2], [1, 2, 3]), ValueError, "shape"),
    (lambda m: m.update([1, 2], ["a", "b"]), TypeError, "weights"),
    (lambda m: m.push(np.nan), ValueError, "NaN"),
    (lambda m: m.push([1, 2]), ValueError, "one number"),
    (lambda m: m.push("1"), TypeError, "strings"),
    (lambda m: m.push(1, -1), ValueError, "negative"),
    (lambda m: m.push(1, weight=np.inf), ValueError, "finite"),
    (lambda m: m.push(10**400), ValueError, "float64"),
    (lambda m: m.var("1"), TypeError, "ddof"),
    (lambda m: m.merge(m, 3), TypeError, "int"),
    (lambda m: m.merge(m, pk.Moments(0)), ValueError, "axis"),
    (lambda m: m.merge(pk.Moments(order=4)), ValueError, "order"),
    (lambda m: m.merge(pk.Moments.from_stats(2**63 - 1, 0, 1)), ValueError, r"2\*\*63"),
]


@pytest.mark.parametrize(("call", "error", "cause"), BAD_CALLS)
def test_a_failed_call_names_its_cause_and_changes_nothing(backend, call, error, cause):
    moments = pk.Moments(nan_policy="raise", backend=backend).update([1, 2])
    before = moments.to_bytes()
    with pytest.raises(error, match=cause):
        call(moments)
    assert moments.to_bytes() == before


def test_a_negative_weight_is_found_wherever_it_lies(backend):
    for position in range(0, 300, 7):
        weights = np.ones(300)
        weights[position] = -1e-9
        for axis, shape in ((None, 300), (0, (100, 3)), (0, (20, 15)), (1, (6, 50))):
            with pytest.raises(ValueError, match="negative"):
                pk.Moments(axis, backend=backend).update(np.ones(shape), weights.reshape(shape))


def test_the_first_batch_fixes_the_shape(backend):
    moments = pk.Moments(0, backend=backend).push([1, 2])
    for call in (lambda: moments.update(np.ones((2, 3))), lambda: moments.push(1)):
        with pytest.raises(ValueError, match=r"shape \(2,\)"):
            call()
    assert moments.update([[3, 6]]).var().tolist() == [1, 4]


@pytest.mark.parametrize(
    "options",
    [{"order": 9}, {"order": 1}, {"nan_policy": "skip"}, {"backend": "gpu"}, {"axis": (0, 0)}],
)
def test_bad_settings(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        pk.Moments(**options)


@pytest.mark.parametrize("ddof", [0, 1])
def test_update_continues_a_prior(backend, ddof, rng):
    values = rng.normal(5, 2, 60)
    stats = pk.Stats(0, np.nan, np.nan)
    for batch in np.split(values, [0, 1, 2, 2, 30]):
        stats = pk.update(stats, batch, ddof=ddof, backend=backend)
    assert [type(field) for field in stats] == [int, float, float]
    assert stats.count == 60
    assert_close(stats.var, Exact(values).var(ddof))
    assert pk.update(stats, [], ddof=ddof) == stats == pickle.loads(pickle.dumps(stats))
    assert pk.update(stats, values, ddof=ddof) == pk.update(tuple(stats), values, ddof=ddof)


def test_from_stats_of_columns(backend, rng):
    table = rng.normal(size=(40, 3))
    old = table[:30]
    moments = pk.Moments.from_stats(30, old.mean(0), old.var(0, ddof=1), 1, backend=backend)
    np.testing.assert_allclose(moments.update(table[30:]).var(), table.var(0), 4e-15)


@pytest.mark.parametrize(
    ("prior", "ddof", "cause"),
    [
        ((-1, 0, 1), 0, "count is negative"),
        ((2.5, 0, 1), 0, "not a whole number"),
        ((np.nan, 0, 1), 0, "not a whole number"),
        ((2**63, 0, 1), 0, "past 2"),
        ((10**30, 0, 1), 0, "past 2"),
        ((5, 0, -1), 0, "variance is negative"),
        ((5, 0, np.nan), 0, "variance is NaN"),
        ((5, np.inf, 1), 0, "mean is not finite"),
        ((1, 0, 2), 1, "sample variance"),
        ((2, 0, 2), 2, "exceed ddof"),
    ],
)
def test_impossible_priors(backend, prior, ddof, cause):
    with pytest.raises(ValueError, match=cause):
        pk.update(pk.Stats(*prior), [1.0], ddof=ddof, backend=backend)


def test_native_faces_pass_for_ordinary_functions():
    assert str(inspect.signature(pk.Moments().push)) == "(x, weight=1.0)"
    assert list(inspect.signature(pk.var).parameters)[:3] == ["a", "axis", "dtype"]
    assert pickle.loads(pickle.dumps(pk.var)) is pk.var
    assert pk.var(a=[1, 3]) == pk.Moments().update(batch=[1]).push(x=3).var(ddof=0) == 1
    for call in (
        pk.var,
        pk.Moments().push,
        lambda: pk.mean([1], ddof=0),
        lambda: pk.Moments().mean(1),
    ):
        with pytest.raises(TypeError):
            call()
