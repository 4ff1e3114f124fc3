"""pkafast.dask on xarray's DataArrays, against xarray's own reductions."""

import dask.array as da
import numpy as np
import pytest
import xarray as xr
from oracle import GENERAL_TOLERANCE

import pkafast as pk
from pkafast.dask import summarize


@pytest.fixture
def cube(rng):
    # Equal lengths, so that only the names tell the dimensions apart.
    values = rng.normal(5, 1, (4, 4, 4))
    values[0, 1, 2] = values[3, 0, 0] = np.nan
    return xr.DataArray(values, dims=("t", "y", "x"), coords={"t": [10, 20, 30, 40]})


def assert_same(found, expected):
    np.testing.assert_allclose(found, expected, GENERAL_TOLERANCE)


@pytest.mark.parametrize("dims", [None, "t", "x", ("x", "t")])
def test_dimensions_by_name_and_nan_is_missing(cube, dims):
    found = summarize(cube.chunk(3), pk.Moments(dims)).compute()
    assert_same(found.var(), cube.var(dims))
    np.testing.assert_array_equal(found.count, cube.count(dims))


@pytest.mark.parametrize("dims", [(), ("y",), ("x",), ("t", "x"), ("x", "y"), ("x", "t", "y")])
@pytest.mark.parametrize("lazy", [False, True])
def test_weights_line_up_by_name(cube, dims, lazy, rng):
    weights = xr.DataArray(rng.random((4,) * len(dims)), dims=dims)
    given = weights.chunk(2) if lazy else weights
    found = summarize(cube.chunk(3), pk.Moments(("x", "t")), weights=given).compute()
    assert_same(found.var(), cube.weighted(weights).var(("x", "t")))


def test_labels_predictions_and_row_weights(cube):
    table = cube.isel(x=0).assign_coords(site=("t", ["a", "b", "a", "b"]))
    lazy, weights = table.chunk(3), xr.DataArray([1, np.nan, 3, 2], dims="t")
    groups = summarize(lazy, pk.Grouped(), labels=table.site).compute()
    assert_same(groups.mean(), table.groupby("site").mean())
    errors = summarize(lazy, pk.MeanSquaredError(), y_pred=(table + 2).T.chunk(2)).compute()
    assert_same(errors.mse(), 4)
    covariance = summarize(lazy, pk.Covariance(), weights=weights).compute()
    assert_same(covariance.cov(), np.cov(table.values[[0, 2]].T, fweights=[1, 3]))


def test_named_and_plain_arrays_mix_by_position():
    values, weights = xr.DataArray([1, np.nan, 5], dims="t"), xr.DataArray([3, np.nan, 1], dims="t")
    assert summarize(values.chunk(2), pk.Moments(), weights=[3, 9, 1]).compute().mean() == 2
    plain = da.from_array(np.array([1, 9, 5]), 2)
    assert summarize(plain, pk.Moments(), weights=weights.chunk(1)).compute().mean() == 2


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        (xr.DataArray([0] * 4, dims="z"), "dimension 'z'"),
        (xr.DataArray([0], dims="t"), "length 1"),
        (xr.DataArray([0] * 4, coords={"t": [40, 30, 20, 10]}), "xarray.align"),
        (xr.DataArray([0] * 4, dims="y"), "transpose"),
    ],
)
def test_arguments_that_do_not_line_up_are_refused(cube, labels, cause):
    with pytest.raises(ValueError, match=cause):
        summarize(cube.isel(x=0).chunk(2), pk.Grouped(), labels=labels)


def test_a_data_array_in_memory_is_refused(cube):
    with pytest.raises(TypeError, match="chunk"):
        summarize(cube, pk.Moments())
