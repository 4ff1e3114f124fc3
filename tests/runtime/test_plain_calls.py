"""How the core reads lists, columns and arguments, and checks small batches."""

import array
import functools

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from differential import assert_same_behaviour
from oracle import Exact, assert_close

import pkafast as pk

NAMES = ["mean", "var", "std", "nanmean", "nanvar", "nanstd"]
HOLED = [1.5, None, 2, 6, None, -3]
PRESENT = np.array([1.5, 2, 6, -3])
TABLE = np.array([[1.0, 9, 2], [2, 4, 1], [6, 5, 2], [0, 8, 7]])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("data", "values"),
    [
        (pd.Series(HOLED), PRESENT),
        (pd.Series(HOLED, dtype="f4"), PRESENT.astype("f4")),
        (pd.Series(HOLED, dtype="Float64"), PRESENT),
        (pd.Series([1, None, 2**60], dtype="Int64"), [1, 2**60]),
        (pd.Series([1 + 2j, complex(0, np.nan), 4]), [1 + 2j, 4]),
        (pa.array(HOLED)[1:], PRESENT[1:]),
        (pa.array([1, 1, 5]).dictionary_encode(), [1, 1, 5]),
        (pa.chunked_array([HOLED, HOLED]), np.tile(PRESENT, 2)),
        (pl.Series(HOLED), PRESENT),
        (pl.Series([1.0, np.nan]), [1.0, np.nan]),
        (array.array("i", [1, 2, 6]), [1, 2, 6]),
        (np.float32(2), np.float32(2)),
    ],
    ids=lambda data: type(data).__name__,
)
def test_columns_against_numpy(name, data, values):
    for axis in (None, 0, 1):
        ours, numpys = getattr(pk, name), getattr(np, name)
        assert_same_behaviour(lambda _, axis: ours(data, axis), numpys, values, axis)  # noqa: B023


@pytest.mark.parametrize(
    "data",
    [
        list(TABLE),
        list(TABLE.astype("f4")),
        list(TABLE.T),
        [list(TABLE)] * 2,
        [TABLE[0], TABLE[1].astype("i4")],
        [TABLE[0], [1, 2, 3]],
        [TABLE[0], TABLE[1, :2]],
        list(TABLE[0]),
        list(TABLE[0].astype("f4")),
        list(TABLE[0].astype("D")),
        [np.float32(1), 2.5],
        [np.int8(100), np.int8(-100)],
        [True, False, True],
        list(np.arange(400_000.0).reshape(-1, 500)),
        list(np.arange(200_000, dtype="i4")),
        range(7, -100, -3),
        range(0, 10**6, 7),
        pd.RangeIndex(3, 10**5, 2),
    ],
    ids=lambda data: type(data).__name__,
)
def test_sequences_against_numpy(data):
    for axis in (None, 0):
        assert_same_behaviour(pk.var, lambda a, axis: np.var(np.array(a), axis), data, axis)


def test_arguments_against_numpy():
    for arguments, options in (
        ((np.int64(0), None, None, np.int64(1), 1), {}),
        ((1,), {"correction": 1}),
        ((1,), {"correction": 1, "ddof": 1}),
        ((), {"mean": 0.5}),
        ((0,), {"mean": 0.5}),
        ((0,), {"mean": TABLE[0]}),
        ((1,), {"mean": TABLE[0]}),
        ((1,), {"where": np.array([True, False, True])}),
        ((1,), {"where": np.ones(4, bool)}),
        ((1.0,), {}),
        ((True,), {}),
    ):
        assert_same_behaviour(pk.var, np.var, TABLE, *arguments, **options)
    assert pk.mean(TABLE, 0, None, None, True).shape == (1, 3)
    assert pk.mean(TABLE, keepdims=np._NoValue, where=np._NoValue) == TABLE.mean()


def test_calls_that_are_left_to_numpy_keep_their_arguments():
    assert_same_behaviour(pk.var, np.var, np.longdouble([0, 1, 2, 3]), ddof=True)


def test_a_negative_ddof_does_not_make_up_for_no_weight():
    assert_same_behaviour(pk.cov, np.cov, TABLE[0], ddof=-1, fweights=np.zeros(3, int))


def test_weights_along_either_axis_of_a_square():
    square, weights = TABLE[:3], np.array([1.0, 2, 5])
    for axis in (0, 1):
        expected = np.average(square, axis, weights)
        np.testing.assert_allclose(pk.mean(square, axis, weights=weights), expected, 1e-15)


@pytest.mark.parametrize("dtype", ["F", "D", ">c16"])
def test_nan_in_either_part_hides_a_complex_number(isa, dtype, rng):
    values = rng.integers(-9, 9, (41, 37, 2)).astype(float)
    values[rng.random(values.shape) < 0.1] = np.nan
    values = values.view("D")[..., 0].astype(dtype)
    for view in (values, values.T, values[::-2, 1::3]):
        for axis in (None, 0, 1):
            assert_same_behaviour(pk.nanmean, np.nanmean, view, axis)
            assert_same_behaviour(pk.nanvar, np.nanvar, view, axis)


def test_small_batches_into_a_fixed_shape(isa, rng):
    table, weights = rng.normal(1e9, 1, (30, 3)), np.r_[rng.random(20), np.ones(10)]
    moments, covariance = pk.Moments(0, order=4, extrema=True), pk.Covariance()
    for rows in (slice(0, 5), slice(5, 6), slice(6, 20)):
        moments.update(table[rows], weights[rows])
        covariance.update(table[rows], weights[rows])
    for row in table[20:]:
        moments.push(row)
        covariance.update([row])
    x, y = Exact(table[:, 0], weights), Exact(table[:, 2], weights)
    assert_close(moments.var()[2], y.var(), 1e-13)
    assert_close(moments.kurtosis()[2], y.kurtosis(), 1e-13, 1)
    assert_close(covariance.cov()[0, 2], x.cov(y, 1), 1e-13, 1)
    np.testing.assert_array_equal(moments.max(), table.max(0))


@pytest.mark.parametrize("make", [functools.partial(pk.Moments, 0), pk.Covariance])
def test_small_batches_are_still_checked(make):
    accumulator = make(nan_policy="raise").update(pd.DataFrame(TABLE, columns=list("abc")))
    before = accumulator.copy()
    for arguments, cause in (
        ((TABLE[:, :2],), "2"),
        ((TABLE * [1, np.nan, 1],), "NaN"),
        ((TABLE, -np.ones(4)), "negative"),
        ((TABLE, np.full(4, 1e308)), "weights"),
        ((pd.DataFrame(TABLE, columns=list("acb")),), "columns"),
    ):
        with pytest.raises(ValueError, match=cause):
            accumulator.update(*arguments)
        assert accumulator == before


@pytest.mark.parametrize("make", [functools.partial(pk.Moments, 0), pk.Covariance])
def test_an_empty_list_fits_any_shape(make):
    accumulator = make().update(TABLE)
    assert accumulator.update([]).update([], weights=[]) == make().update(TABLE)
    with pytest.raises(TypeError, match="strings"):
        accumulator.update([], weights="abc")
