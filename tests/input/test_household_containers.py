"""The household table gives the same statistics from every container that can hold it."""

import lzma

import astropy.table
import containers
import duckdb
import h5py
import netCDF4
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest
import scipy.sparse
import xarray as xr
import zarr
from accumulators import UNITS
from astropy.utils.masked import Masked
from libraries import newer

import pkafast as pk


@pytest.fixture(scope="module")
def frame(household_file):
    with lzma.open(household_file) as file:
        return pd.read_csv(file, sep=";", na_values="?", usecols=[2, 4])


def parquet(frame):
    frame.to_parquet(path := containers.new_path(".parquet"))
    return path


def hdf5(frame):
    return h5py.File(containers.new_path(".h5"), "w").create_dataset("x", data=frame.dropna())


def netcdf(frame):
    xr.DataArray(frame.values, name="x").to_netcdf(
        path := containers.new_path(".nc"), encoding={"x": {"_FillValue": -999}}
    )
    return path


SOURCES = {
    "masked array": lambda it: np.ma.masked_invalid(it.values),
    "pandas nullable": lambda it: it.astype("Float64"),
    "pandas over Arrow": lambda it: it.astype("double[pyarrow]"),
    "Arrow chunks": lambda it: pa.Table.from_batches(pa.table(it).to_batches(1000)),
    "Polars Array": lambda it: (
        pl.from_pandas(it).select(newer(pl, "concat_arr")(pl.all())).to_series()
    ),
    "Parquet batches": lambda it: pyarrow.parquet.ParquetFile(parquet(it)).iter_batches(),
    "Polars batches": lambda it: newer(pl.scan_parquet(parquet(it)), "collect_batches")(),
    "DuckDB": lambda it: duckdb.connect().read_parquet(parquet(it)),
    "DataArray": xr.DataArray,
    "DataArray in a file": lambda it: xr.open_dataarray(netcdf(it)),
    "netCDF4": lambda it: netCDF4.Dataset(netcdf(it))["x"],
    "HDF5": hdf5,
    "zarr": lambda it: zarr.array(it.dropna().values),
    "astropy Masked": lambda it: Masked(it.fillna(1e9).values, mask=it.isna().values),
    "astropy Table": astropy.table.Table.from_pandas,
    "pint": lambda it: UNITS.Quantity(it.dropna().values, "kW"),
    "sparse": lambda it: scipy.sparse.csr_array(it.dropna().values),
    "rows": lambda it: iter(it.dropna().values),
}


@pytest.mark.parametrize("name", SOURCES)
def test_the_same_statistics(frame, name):
    moments = pk.Moments(0).update(SOURCES[name](frame))
    assert moments.count.tolist() == [2_049_280] * 2
    np.testing.assert_allclose(moments.mean(), [1.0916150365006245, 240.8398579745081], 4e-15)
    np.testing.assert_allclose(moments.var(), [1.117870397588941, 10.497508557621936], 4e-15)
