"""Every supported container, as a function from a masked array of small whole numbers."""

import array
import collections
import decimal
import fractions
import itertools
import tempfile
from typing import Any, NamedTuple

import astropy.nddata
import astropy.table
import astropy.units
import duckdb
import h5py
import ml_dtypes
import nanoarrow
import netCDF4
import numpy as np
import pandas as pd
import PIL.Image
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse
import xarray as xr
import zarr
from accumulators import UNITS
from astropy.utils.masked import Masked
from libraries import WIDEST_INTEGER, newer

_FOLDER = tempfile.TemporaryDirectory()
_NUMBERS = itertools.count()


class Container(NamedTuple):
    make: Any
    ranks: tuple = (1, 2)
    holds_gaps: bool = False
    # Whether it can be read only once, and so must be made for each call.
    is_spent: bool = False


def new_path(suffix):
    return f"{_FOLDER.name}/{next(_NUMBERS)}{suffix}"


def with_nan(x):
    return x.astype(float).filled(np.nan)


def names_for(x):
    return [f"c{i}" for i in range(x.shape[1])]


def arrow(x, kind=None):
    """Sliced at an odd bit, with misleading numbers under its nulls."""
    padded = np.ma.concatenate([x[:1]] * 3 + [x])
    column = pa.array(padded.filled(99), mask=np.ma.getmaskarray(padded))
    return (column if kind is None else column.cast(kind))[3:]


def in_chunks(column, count=7):
    ends = np.linspace(0, len(column) ** 0.5, count + 1) ** 2
    ends = [*ends[:-1].astype(int), len(column)]
    return pa.chunked_array([column[a:b] for a, b in itertools.pairwise(ends)])


def arrow_table(x, kinds=(None,), chunks=1):
    columns = zip(x.T, itertools.cycle(kinds), strict=False)
    return pa.table(
        [
            in_chunks(arrow(column, kind), chunks + i % 2)
            for i, (column, kind) in enumerate(columns)
        ],
        names_for(x),
    )


def arrow_lists(x):
    return pa.FixedSizeListArray.from_arrays(
        arrow(np.ma.concatenate([x[:1], x]).ravel()), x.shape[1]
    )[1:]


def arrow_tensors(x):
    return pa.ExtensionArray.from_storage(
        pa.fixed_shape_tensor(pa.int64(), x.shape[1:]), arrow_lists(x)
    )


def arrow_stream(x):
    return arrow_table(x).to_reader(max_chunksize=1000)


class OnlyAStream:
    def __init__(self, source):
        self.source = source

    def __arrow_c_stream__(self, requested_schema=None):
        return self.source.__arrow_c_stream__()


class OnlyAnArray:
    def __init__(self, values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        return self.values


class OnlyATensor:
    def __init__(self, values):
        self.values = values

    def __dlpack__(self, **options):
        return self.values.__dlpack__(**options)

    def __dlpack_device__(self):
        return self.values.__dlpack_device__()


class Proxy:
    def __init__(self, target):
        self.target = target

    def __getattr__(self, name):
        return getattr(self.target, name)


def pandas_frame(x, dtypes):
    columns = zip(names_for(x), x.T, itertools.cycle(dtypes), strict=False)
    return pd.DataFrame(
        {name: pd.Series(with_nan(it)).astype(dtype) for name, it, dtype in columns}
    )


def grain(x):
    return tuple(max(1, length // 3) for length in x.shape)


def hdf5(x, **options):
    with h5py.File(path := new_path(".h5"), "w") as file:
        file.create_dataset("x", data=x.data.astype(">i2"), **options)
    return h5py.File(path)["x"]


def netcdf_file(x):
    with netCDF4.Dataset(path := new_path(".nc"), "w") as file:
        dims = [file.createDimension(f"d{i}", length).name for i, length in enumerate(x.shape)]
        variable = file.createVariable("x", "i2", dims, fill_value=-999, chunksizes=grain(x))
        variable.scale_factor, variable.add_offset = 0.25, 100.0
        variable[...] = x
    return path


def data_array(values):
    dims = ("row", "column")[: values.ndim]
    return xr.DataArray(values, {"row": 100 + np.arange(values.shape[0])}, dims, name="x")


def sparse_with_duplicates(x):
    half = scipy.sparse.coo_array(x.data / 2)
    coords = tuple(np.tile(it, 2) for it in half.coords)
    return scipy.sparse.coo_array((np.tile(half.data, 2), coords), x.shape)


def boxed(x, kind, gap=None):
    return [gap if item is None else kind(item) for item in x.tolist()]


def reused_buffer(x):
    row = np.empty(x.shape[1:])
    for values in x.data:
        row[...] = values
        yield row


def dense(convert, ranks=(1, 2), **options):
    return Container(lambda x: convert(x.data), ranks, **options)


def gappy(make, ranks=(1, 2), **options):
    return Container(make, ranks, holds_gaps=True, **options)


COLUMN, TABLE = (1,), (2,)
MIXED = (pa.int8(), pa.float64(), pa.int64(), pa.decimal128(22, 2), pa.float32())

CONTAINERS = {
    "ndarray": dense(np.array),
    "masked array": gappy(lambda x: x),
    "object array with NA": gappy(lambda x: np.where(x.mask, pd.NA, x.data.astype(object))),
    "list": dense(np.ndarray.tolist),
    "list with NA": gappy(lambda x: boxed(x, int, pd.NA), COLUMN),
    "list of masked scalars": gappy(list, COLUMN),
    "deque": dense(lambda x: collections.deque(x.tolist())),
    "dict values": dense(lambda x: dict(enumerate(x.tolist())).values(), COLUMN),
    "generator": dense(lambda x: (row for row in x.tolist()), is_spent=True),
    "generator of one buffer": Container(reused_buffer, TABLE, is_spent=True),
    "array.array": dense(lambda x: array.array("h", x), COLUMN),
    "memoryview": dense(lambda x: memoryview(x.astype("i2"))),
    "__array__": gappy(OnlyAnArray),
    "DLPack": dense(lambda x: OnlyATensor(x.copy())),
    "proxy": dense(lambda x: Proxy(x.copy())),
    **{
        name: dense(lambda x, name=name: x.astype(getattr(ml_dtypes, name)))
        for name in ("bfloat16", "float8_e4m3fn", "float8_e5m2", "uint4")
    },
    "Series": gappy(lambda x: pd.Series(with_nan(x)), COLUMN),
    "Index": gappy(lambda x: pd.Index(with_nan(x)), COLUMN),
    **{
        f"{dtype} Series": gappy(lambda x, to=dtype: pd.Series(with_nan(x)).astype(to), COLUMN)
        for dtype in ("Int8", "category", "object", "Sparse[float]", "int64[pyarrow]")
    },
    "DataFrame": gappy(lambda x: pd.DataFrame(with_nan(x)), TABLE),
    "DataFrame of blocks": gappy(
        lambda x: pandas_frame(x, ("f8", "Int64", "f4", "double[pyarrow]")), TABLE
    ),
    "DataFrame to decode": gappy(lambda x: pandas_frame(x, ("f8", "category", "Int8")), TABLE),
    "iterator of frames": gappy(
        lambda x: (pd.DataFrame(part) for part in np.array_split(with_nan(x), 3)),
        TABLE,
        is_spent=True,
    ),
    "Arrow array": gappy(arrow, COLUMN),
    "Arrow chunks": gappy(lambda x: in_chunks(arrow(x, pa.float64()), 50), COLUMN),
    "Arrow, very many chunks": gappy(lambda x: in_chunks(arrow(x), 2600), COLUMN),
    "Arrow dictionary": gappy(lambda x: in_chunks(arrow(x).dictionary_encode()), COLUMN),
    "Arrow runs": gappy(
        lambda x: in_chunks(pc.run_end_encode(arrow(np.ma.concatenate([x[:1], x])))[1:]), COLUMN
    ),
    "Arrow decimals": gappy(lambda x: arrow(x, pa.decimal256(50, 20)), COLUMN),
    "Arrow table": gappy(arrow_table, TABLE),
    "Arrow table of mixed chunks": gappy(lambda x: arrow_table(x, MIXED, 9), TABLE),
    "Arrow record batch": gappy(lambda x: arrow_table(x).combine_chunks().to_batches()[0], TABLE),
    "Arrow lists": gappy(lambda x: in_chunks(arrow_lists(x)), TABLE),
    "Arrow tensors": gappy(arrow_tensors, TABLE),
    "Arrow stream": gappy(arrow_stream, TABLE, is_spent=True),
    "Arrow stream of a column": gappy(lambda x: OnlyAStream(in_chunks(arrow(x))), COLUMN),
    "iterator of record batches": gappy(lambda x: iter([*arrow_stream(x)]), TABLE, is_spent=True),
    "nanoarrow": gappy(lambda x: nanoarrow.Array(in_chunks(arrow(x))), COLUMN),
    "DuckDB": gappy(lambda x: duckdb.connect().from_arrow(arrow_table(x)), TABLE, is_spent=True),
    "Polars Series": gappy(lambda x: pl.from_arrow(in_chunks(arrow(x)), rechunk=False), COLUMN),
    "Polars Int128": gappy(lambda x: pl.Series(arrow(x)).cast(WIDEST_INTEGER), COLUMN),
    "Polars Array": gappy(lambda x: pl.Series(arrow_lists(x)), TABLE),
    "Polars frame": gappy(lambda x: pl.from_arrow(arrow_table(x, MIXED, 3), rechunk=False), TABLE),
    "Polars batches": gappy(
        lambda x: newer(pl.from_arrow(arrow_table(x)).lazy(), "collect_batches")(),
        TABLE,
        is_spent=True,
    ),
    "DataArray": gappy(lambda x: data_array(with_nan(x))),
    "DataArray of a quantity": gappy(lambda x: data_array(UNITS.Quantity(with_nan(x), "km"))),
    "DataArray in a file": gappy(lambda x: xr.open_dataarray(netcdf_file(x))),
    "xarray Variable": gappy(lambda x: data_array(with_nan(x)).variable),
    **{
        f"Pillow from {dtype}": dense(lambda x, to=dtype: PIL.Image.fromarray(x.astype(to)), TABLE)
        for dtype in ("u1", "<u2", "f4")
    },
    "pint": gappy(lambda x: UNITS.Quantity(x, "km")),
    "astropy Quantity": dense(lambda x: x * astropy.units.km),
    "astropy Masked": gappy(lambda x: Masked(x.filled(99) * astropy.units.km, mask=x.mask)),
    "astropy MaskedColumn": gappy(lambda x: astropy.table.MaskedColumn(x, unit="km")),
    "astropy NDData": gappy(lambda x: astropy.nddata.NDData(x.filled(99), mask=x.mask)),
    "astropy Table": gappy(lambda x: astropy.table.Table(x), TABLE),
    "HDF5": Container(hdf5),
    "HDF5 in chunks": Container(lambda x: hdf5(x, chunks=grain(x), compression="lzf")),
    "netCDF4": gappy(lambda x: netCDF4.Dataset(netcdf_file(x))["x"]),
    "zarr": dense(lambda x: zarr.array(x, chunks=grain(x))),
    "CSR": dense(scipy.sparse.csr_array, TABLE),
    "CSC matrix": dense(scipy.sparse.csc_matrix, TABLE),
    "LIL": dense(scipy.sparse.lil_array, TABLE),
    "COO with duplicates": Container(sparse_with_duplicates),
}

# Each item of these is opened by itself, which is slow for many rows.
LISTS_OF_CONTAINERS = {
    "list of Series": gappy(lambda x: [pd.Series(row) for row in with_nan(x)], TABLE),
    "list of masked rows": gappy(list, TABLE),
    "list of Arrow arrays": gappy(lambda x: [arrow(row) for row in x], TABLE),
    "list of Arrow scalars": gappy(lambda x: list(arrow(x)), COLUMN),
    "list of quantities": dense(lambda x: list(x * astropy.units.km)),
    "list of fractions": gappy(lambda x: boxed(x, fractions.Fraction, pd.NA), COLUMN),
    "list of decimals": gappy(lambda x: boxed(x, decimal.Decimal, pd.NA), COLUMN),
    "rows of a frame": dense(
        lambda x: pd.DataFrame(x).itertuples(index=False), TABLE, is_spent=True
    ),
}
