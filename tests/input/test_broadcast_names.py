"""The rule on names does not apply to an axis that is broadcast, nor to a lag."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import pkafast as pk
from pkafast.dask import summarize

FRAME = pd.DataFrame({"x": [1.0, 3, 9], "w": [1.0, 1, 0]})
TABLES = {
    "pandas": lambda frame: frame,
    "Polars": pl.from_pandas,
    "Arrow": pa.Table.from_pandas,
    "xarray": lambda frame: xr.DataArray(frame, dims=("row", "column")),
    "stream": lambda frame: iter([frame[:2], frame[2:]]),
}
CALLS = {
    "Moments": lambda x, w: pk.Moments(0).update(x, w).mean(),
    "a later batch": lambda x, w: pk.Moments(0).update(FRAME[:2]).update(x, w).mean(),
    "Grouped": lambda x, w: pk.Grouped().update(x, [0, 0, 0], w).mean()[0],
    "mean": lambda x, w: pk.mean(x, 0, weights=w),
    "mean_var": lambda x, w: pk.mean_var(x, 0, weights=w)[0],
}


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_one_column_of_weights(call, table):
    assert call(table(FRAME), table(FRAME[["w"]])).tolist() == [2, 1]


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_one_column_as_where(table):
    assert pk.nanmean(table(FRAME), 0, where=table(FRAME[["w"]] > 0)).tolist() == [2, 1]


def test_one_column_as_the_mean_of_each_row():
    assert pk.var(FRAME, 1, mean=FRAME[["w"]]).tolist() == [0, 2, 40.5]


@pytest.mark.parametrize("choice", ["w", ["w"]])
def test_one_column_of_weights_on_dask(choice):
    frame = dd.from_pandas(FRAME, 2)
    moments = summarize(frame, pk.Moments(0), weights=frame[choice]).compute(scheduler="sync")
    assert moments.mean().tolist() == [2, 1]


def test_one_entry_of_a_prior_for_all_columns():
    moments = pk.Moments.from_stats(pd.Series({"w": 4}), FRAME.mean(), pd.Series({"w": 2.0}))
    assert (moments.count.tolist(), moments.var().tolist()) == ([4, 4], [2, 2])
    assert moments.update(FRAME).count.tolist() == [7, 7]


def test_a_dimension_of_length_one_may_lie_anywhere():
    weights, where = xr.DataArray([1, 1, 0], dims="t"), xr.DataArray([True], dims="t")
    assert pk.nanmean(FRAME.to_numpy(), 0, weights=weights, where=where).tolist() == [2, 1]


def test_dimensions_that_were_never_named_say_nothing():
    rows, weights = FRAME.to_numpy().T, [1, 2, 3]
    found = pk.cov(xr.DataArray(rows), aweights=xr.DataArray(weights))
    np.testing.assert_allclose(found, np.cov(rows, aweights=weights), 1e-14)
    with pytest.raises(ValueError, match="transpose"):
        pk.cov(xr.DataArray(np.eye(2)), xr.DataArray(np.eye(2)).T)


def test_observations_along_the_columns_may_be_lagged(rng):
    years = pd.DataFrame(rng.normal(size=(2, 9)), columns=range(2000, 2009))
    earlier, later = years.iloc[:, :-1], years.iloc[:, 1:]
    np.testing.assert_allclose(pk.cov(earlier, later), np.cov(earlier, later), 1e-13)
    for call in (
        lambda: pk.cov(years, years.iloc[:, ::-1]),
        lambda: pk.var(later, 0, mean=earlier[:1]),
    ):
        with pytest.raises(ValueError, match="one order"):
            call()


def test_weights_for_each_column_are_still_checked():
    with pytest.raises(ValueError, match="one order"):
        pk.Moments(0).update(FRAME, FRAME[["w", "x"]])


def test_shuffled_numbers_are_no_lag():
    values = pd.DataFrame([[1.0, 2, 4]], columns=[10, 20, 30])
    with pytest.raises(ValueError, match="one order"):
        pk.mean(values, 1, weights=values.set_axis([30, 10, 40], axis=1))
