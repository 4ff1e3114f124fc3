"""Small inputs that popular libraries have got wrong."""

import pickle

import numpy as np
import pytest
from patterns import in_records

import pkafast as pk


@pytest.mark.parametrize(
    ("values", "variance"),
    [
        ([1e18 / 7] * 7, 0),
        (3e9 + np.array([0, 1, 3, 4]), 2.5),
        (np.float16([-100, 100] * 4), 10000),
        (np.array([0, 4, 8, 12]) * 10**9, 2e19),
        ([1e308] * 4, 0),
        (in_records(np.array([1.0, 2, 6])), 14 / 3),
    ],
)
def test_variances(backend, values, variance):
    assert pk.var(values) == pk.nanvar(values) == pk.mean_var(values)[1] == variance
    assert pk.Moments(backend=backend).update(values).var() == variance
    assert pk.update(pk.Stats(0, 0, 0), values, backend=backend).var == variance
    halves = pk.Moments(backend=backend).update(values[:2]).update(values[2:])
    assert halves.var() == pytest.approx(variance, rel=4e-15, abs=0)


def test_float32_along_an_axis(backend):
    table = np.tile(np.float32([[1000.25] * 2, [1000.75] * 2]), (50_000, 1))
    assert pk.var(table, axis=0).tolist() == [0.0625] * 2
    assert pk.Moments(0, backend=backend).update(table).var().tolist() == [0.0625] * 2


def test_sums_and_squares_that_overflow(backend):
    assert pk.mean([1e308] * 4) == pk.Moments(backend=backend).update([1e308] * 4).mean() == 1e308
    assert pk.std([-3e200, 3e200]) == 3e200


def test_empty_states(backend):
    parts = [pk.Moments(backend=backend).update(batch) for batch in ([], [], [1, 2, 6])]
    assert sum(parts).var() == sum(reversed(parts)).var() == 14 / 3


def test_weights_keep_ddof(backend):
    assert pk.var([2, 4, 9], ddof=1, weights=[1, 1, 1]) == 13
    assert pk.Moments(backend=backend).update([2, 4, 9], [1, 1, 1]).var(1) == 13


@pytest.mark.parametrize(
    ("values", "mean"),
    [([1, np.inf, 2, 3], np.inf), ([-np.inf, 1], -np.inf), ([np.inf, 1, -np.inf], np.nan)],
)
@pytest.mark.parametrize("nan_policy", ["propagate", "omit", "raise"])
def test_infinity_is_a_value(backend, values, mean, nan_policy):
    whole, pushed = (pk.Moments(nan_policy=nan_policy, backend=backend) for _ in range(2))
    whole.update(values)
    for value in values:
        pushed.push(value)
    for moments in (whole, pushed, whole + pushed):
        np.testing.assert_equal((moments.mean(), moments.var()), (mean, np.nan))
    with np.errstate(invalid="ignore"):
        np.testing.assert_equal((pk.mean(values), pk.var(values)), (mean, np.nan))


def test_too_few_values(backend):
    assert np.isnan(pk.Moments(backend=backend).update([1, 3]).var(ddof=3))
    with pytest.warns(RuntimeWarning):
        assert np.isnan(pk.var([1, 3], ddof=3))


def test_complex_values():
    assert pk.var([1 + 2j, 1 - 2j, 4]) == pytest.approx(14 / 3, rel=4e-15)
    assert pk.nanmean([1 + 2j, complex(5, np.nan), 3]) == 2 + 1j


def test_pickled_at_protocol_zero_then_merged(backend):
    first = pickle.loads(pickle.dumps(pk.Moments(backend=backend).update([1, 2]), 0))
    assert first.merge(pk.Moments().update([6, 7])).var() == 6.5
