"""Small inputs that popular libraries have got wrong."""

import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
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


@pytest.mark.parametrize(
    "values",
    [
        [2**63 - 1, 2**63 + 1],
        [2**62 + 1, np.nan, 2**62 + 3],
        [Decimal(10**18 + 1), Decimal(10**18 + 3)],
        pa.array([Decimal(10**18 + 1), None, Decimal(10**18 + 3)]),
        [1, pd.NA, 3],
    ],
)
@pytest.mark.skipif(np.finfo(np.longdouble).nmant < 63, reason="needs an extended long double")
def test_python_numbers_that_a_double_would_round(backend, values):
    assert (
        pk.Moments(nan_policy="omit", backend=backend).update(values).var()
        == pk.nanvar(values)
        == 1
    )


def test_integers_beside_floats_are_not_rounded():
    times = np.array([0, 1, 3, 4]) + 1_700_000_000_000_000_001
    assert pk.var(times, mean=times[0]) == 6.5
    assert pk.MeanSquaredError().update(2**62 + np.array([1, 3]), [2.0**62] * 2).mse() == 5


def test_long_doubles_at_the_top_of_the_range(backend):
    assert pk.Moments(backend=backend).update(np.longdouble([1e308, -1e308])).mean() == 0


def test_small_weights_of_small_values():
    values = np.array([1, 7]) * 2.0**-330
    assert pk.std(values, weights=[2.0**-460] * 2) == 3 * 2.0**-330


def test_masks_survive_a_dtype_that_has_no_kernel():
    assert pk.cov(np.ma.array([1.0, 2, 9], mask=[0, 0, 1]), dtype=np.longdouble) == 0.5


def test_forgotten_observations_give_no_freedom(rng):
    for weight in rng.random(200):
        assert np.isnan(
            pk.Moments().update([1, 2]).decay(0).push(5, weight).var(1, reliability=True)
        )


def test_weightless_batches_and_empty_frames_fix_no_shape():
    rows = np.ones((2, 3))
    for make, more in (
        (lambda: pk.Moments(0), ()),
        (pk.Covariance, ()),
        (pk.MeanSquaredError, (rows,)),
    ):
        assert make().update(rows, *more, weights=[0, 0]) == make()
    for full in (pk.Moments(0).update(rows), pk.Covariance().update(rows)):
        assert full.copy().update(pd.DataFrame()) == full
