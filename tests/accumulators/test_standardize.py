"""Moments.standardize."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from oracle import Exact

import pkafast as pk

nan = np.nan


def test_any_shape_axes_layout_and_dtype(isa, rng):
    for _ in range(250):
        shape = rng.choice([1, 2, 3, 9, 40], rng.integers(1, 4))
        shape[rng.integers(len(shape))] = rng.choice([5, 256, 257, 1100])
        x = rng.uniform(0, 200, shape).astype(rng.choice(["f8", "f4", ">f8", "u1", "i8"]))
        x = x.transpose(rng.permutation(x.ndim))[:: rng.choice([1, -1, 2])]
        axis = tuple(np.flatnonzero(rng.random(x.ndim) < 0.6).tolist()) or None
        wide, eps = x.astype(float), rng.choice([0, 0.5])
        deviation = np.sqrt(wide.var(axis, keepdims=True) + eps)
        expected = (wide - wide.mean(axis, keepdims=True)) / np.where(deviation, deviation, 1)
        moments = pk.Moments(axis).update(x)
        found = moments.standardize(x, eps=eps)
        assert found.dtype == (np.float32 if x.dtype == np.float32 else np.float64)
        assert_allclose(found, expected, 1e-7 if x.dtype == np.float32 else 1e-11, 1e-11)
        out = np.empty([2 * n for n in x.shape])[(slice(None, None, -2),) * x.ndim]
        assert moments.standardize(x, eps=eps, out=out) is out
        assert_allclose(out, expected, 1e-11, 1e-11)


@pytest.mark.parametrize("offset", [1e15, 2**62])
def test_the_offset_costs_nothing(isa, offset, rng):
    x = offset + rng.integers(0, 9, 37)
    exact = Exact(x)
    expected = [float(Fraction(it) - exact.mean) / math.sqrt(exact.var(1)) for it in x.tolist()]
    assert_allclose(pk.Moments().update(x).standardize(x, ddof=1), expected, 1e-14, 1e-14)


def test_step_by_step_is_never_nan():
    moments = pk.Moments(axis=0)
    steps = [moments.push(x).standardize(x, ddof=1) for x in np.array([[1.0, 7], [3, 7]])]
    assert_allclose(steps, [[0, 0], [0.5**0.5, 0]])
    assert_array_equal(moments.standardize([2, 9]), [0, 2])
    assert pk.Moments().update([1, 5]).standardize(7) == 2


def test_out_may_be_the_batch_or_overlap_it():
    x = np.arange(3000.0)
    moments = pk.Moments().update(x)
    expected = moments.standardize(x)
    shifted = x.copy()
    assert_array_equal(moments.standardize(shifted[:-1], out=shifted[1:]), expected[:-1])
    assert_array_equal(moments.standardize(x, out=x), expected)


def test_containers_keep_their_labels_and_their_gaps():
    frame = pd.DataFrame({"a": pd.array([1, None, 5]), "b": [0.0, 4, nan]}, ["p", "q", "r"])
    moments = pk.Moments(0).update(frame)
    expected = pd.DataFrame({"a": [-1, nan, 1], "b": [-1, 1, nan]}, frame.index)
    pd.testing.assert_frame_equal(moments.standardize(frame), expected)
    assert moments.standardize(pl.from_pandas(frame)).columns == ["a", "b"]
    table = pa.table(frame.reset_index(drop=True))
    assert_array_equal(moments.standardize(pa.concat_tables([table[:1], table[1:]])), expected)
    assert_array_equal(moments.standardize(np.ma.array([5, 9], mask=[0, 1])), [1, nan])
    grid = xr.DataArray([[1, 0], [5, 4]], dims=("time", "x"))
    xr.testing.assert_identical(
        pk.Moments("time").update(grid).standardize(grid), grid.copy(data=[[-1, -1], [1, 1]])
    )
    for swapped in (frame[["b", "a"]], frame.iloc[0][::-1]):
        with pytest.raises(ValueError, match="the columns are"):
            moments.standardize(swapped)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"batch": np.ones((2, 3))}, ValueError, r"statistics of shape \(3,\)"),
        ({"batch": np.ones((2, 2, 2))}, ValueError, "neither a batch nor"),
        ({"batch": np.ones(2, complex)}, TypeError, "real numbers"),
        ({"eps": -1}, ValueError, "eps"),
        ({"ddof": nan}, ValueError, "ddof"),
        ({"out": np.ones(2, int)}, TypeError, "float32 or float64"),
        ({"out": np.ones(3)}, ValueError, "shape"),
    ],
)
def test_bad_arguments(arguments, error, words):
    with pytest.raises(error, match=words):
        pk.Moments(0).update([[1, 2], [3, 4]]).standardize(**{"batch": np.ones(2), **arguments})


def test_a_column_is_not_taken_for_an_observation():
    frame = pd.DataFrame({"a": [1, 3], "b": [100, 300]})
    grid = xr.DataArray(frame.to_numpy(), dims=("time", "x"))
    for table, column in [(frame, frame["a"]), (frame, pl.Series("a", [1, 3])), (grid, grid[:, 0])]:
        with pytest.raises(ValueError, match="whole rows"):
            pk.Moments(0).update(table).standardize(column)
    assert pk.Moments(0).update(frame).standardize(frame.iloc[0].rename("a")).tolist() == [-1, -1]


def test_there_must_be_data():
    for moments in (pk.Moments(), pk.Moments(0)):
        with pytest.raises(ValueError, match="call update or push first"):
            moments.standardize(np.ones((2, 2)))
