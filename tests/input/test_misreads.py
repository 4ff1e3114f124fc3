"""Containers whose bytes do not mean what they seem to, and objects that must be refused."""

import collections
import decimal

import astropy.nddata
import duckdb
import ml_dtypes
import netCDF4
import numpy as np
import pandas as pd
import PIL.Image
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest
import xarray as xr
from astropy.utils.masked import Masked
from libraries import newer
from oracle import Exact, assert_close

import pkafast as pk


def test_coordinates_are_not_values():
    array = xr.DataArray([1, 2, 6], {"x": [100, 200, 300]})
    assert pk.mean(array) == pk.Moments().update(array).mean() == 3


def test_a_data_array_names_its_axes(rng):
    grid = xr.DataArray(rng.normal(size=(5, 3, 4)), dims=("time", "y", "x"))
    grid[0, 0, 0] = np.nan
    for axis in ("time", ("x", "y")):
        np.testing.assert_allclose(pk.var(grid, axis), grid.var(axis), 1e-14)
        np.testing.assert_allclose(pk.Moments(axis).update(grid).var(), grid.var(axis), 1e-14)
    np.testing.assert_array_equal(pk.skew(grid, "y"), pk.skew(grid.values, 1, nan_policy="omit"))
    with pytest.raises(ValueError, match=r"'z' among \['time'"):
        pk.mean(grid, "z")
    with pytest.raises(TypeError, match="only a DataArray"):
        pk.Moments("time").update(grid.values)


def test_named_weights_masks_and_means_go_where_their_names_say(rng):
    grid = xr.DataArray(rng.normal(size=(3, 3)), dims=("y", "x"))
    weights = xr.DataArray([1.0, 2, 5], dims="y")
    assert pk.mean(grid, weights=weights) == pytest.approx(
        grid.weighted(weights).mean().item(), 1e-14
    )
    assert pk.mean(grid, where=weights > 1) == pytest.approx(grid[1:].mean().item(), 1e-14)
    assert pk.mean(grid, weights=grid.T**2) == pk.mean(grid.values, weights=grid.values**2)
    np.testing.assert_allclose(pk.var(grid, "x", mean=grid.mean("x")), grid.var("x"), 1e-14)


@pytest.mark.parametrize("mode", ["I;16", "I;16B", "I", "F", "L", "1", "P", "LA", "RGB", "CMYK"])
@pytest.mark.parametrize("size", [(2, 3), (500, 400)])
def test_an_image_is_what_numpy_makes_of_it(mode, size, rng):
    length = len(PIL.Image.new(mode, size).tobytes())
    image = PIL.Image.frombytes(mode, size, rng.bytes(length) if mode != "F" else bytes(length))
    for axis in (None, (0, 1), 1):
        np.testing.assert_allclose(
            pk.var(image, axis), np.asarray(image).var(axis, float), 1e-12, err_msg=str(axis)
        )


def test_a_16_bit_image_is_not_negative():
    assert pk.mean(PIL.Image.fromarray(np.uint16([[40000, 50000]]))) == 45000


def test_other_libraries_masks(tmp_path):
    values, mask = np.array([1.0, 2, 1000, 6]), np.array([0, 0, 1, 0], bool)
    assert pk.mean(Masked(values, mask=mask)) == 3
    assert pk.mean(astropy.nddata.CCDData(values[None], mask=mask[None], unit="adu")) == 3
    assert pk.Moments().push(1).push(Masked(values, mask=mask)[2]).count == 1
    with netCDF4.Dataset(tmp_path / "file.nc", "w") as file:
        variable = file.createVariable(
            "x", "f8", file.createDimension("n", 4).name, fill_value=-999
        )
        variable[:3] = [1, 2, 6]
        assert pk.nanmean(variable) == pk.mean(variable) == 3
        assert pk.Moments().push(file.createVariable("unwritten", "f8")).count == 0


def test_narrow_floats_are_not_summed_narrowly():
    ones = np.ones(1000, ml_dtypes.bfloat16)
    for data in (ones, list(ones), [ones, ones], np.ma.array(ones, mask=ones < 0)):
        assert pk.mean(data) == pk.Moments().update(data).mean() == 1
    assert pk.Moments().push(ones[0]).push(1, weight=ones[0]).weight == 2
    assert pk.nanmean(np.array([1, np.nan], ml_dtypes.float8_e4m3fn)) == 1


@pytest.mark.parametrize(
    "number", [2**127 - 1, -(2**127), 2**64 - 1, -(2**64), -1, 10**75, -(2**191)]
)
def test_wide_decimals(number):
    column = pa.array([decimal.Decimal(number)], pa.decimal256(76, 0))
    assert pk.mean(column) == float(number)


def test_128_bit_integers():
    assert pk.mean(pl.Series([2**127 - 1], dtype=newer(pl, "Int128"))) == 2.0**127
    assert pk.mean(pl.Series([2**128 - 1], dtype=pl.UInt128)) == 2.0**128
    assert pk.var(pl.Series([-(2**62) + k for k in (0, 1, 3, 4)], dtype=pl.Int128)) == 2.5
    for is_lossless in (False, True):
        connection = duckdb.connect(config={"arrow_lossless_conversion": is_lossless})
        query = connection.sql("select -(2::hugeint ** 100)::hugeint as a, true as b")
        assert pk.mean(query, 0).tolist() == [-(2.0**100), 1]


@pytest.mark.parametrize("rows", [4, 70_000])
@pytest.mark.parametrize("make", [pa.table, pl.DataFrame, pd.DataFrame])
def test_long_integers_keep_their_digits_beside_floats(make, rows):
    small = np.resize([0, 1, 3, 4], rows)
    columns = {"a": small * 1.0, "b": small + 2**62, "c": small, "d": small.astype("u8") + 2**63}
    assert pk.var(make(columns), 0).tolist() == [2.5] * 4
    np.testing.assert_allclose(pk.Covariance().update(make(columns)).cov(0), 2.5, 1e-13)


def test_nan_is_missing_from_some_columns_and_a_value_in_others():
    with_nan = pd.arrays.ArrowExtensionArray(pa.array([1, np.nan, 3]))
    frame = pd.DataFrame({"numpy": [1, np.nan, 3], "arrow": with_nan})
    expected = np.nan if frame["arrow"].count() == 3 else 2
    np.testing.assert_array_equal(pk.mean(frame, 0), [2, expected])


def test_extension_types_are_read_by_their_meaning_or_refused_by_name(tmp_path):
    pd.DataFrame({"month": pd.period_range("2020-01", periods=3, freq="M")}).to_parquet(
        tmp_path / "file"
    )
    table = pyarrow.parquet.read_table(tmp_path / "file")
    for data in (table, table["month"], table.to_reader()):
        with pytest.raises(TypeError, match=r"extension type 'pandas\.period'"):
            pk.mean(data)
    intervals = pa.array(pd.interval_range(0, 2).array)
    with pytest.raises(TypeError, match=r"extension type 'pandas\.interval'"):
        pk.mean(intervals)
    flags = pa.ExtensionArray.from_storage(
        newer(pa, "bool8")(), pa.array([0, 5, -1, None, 0], pa.int8())
    )
    assert pk.mean(flags) == pk.mean(pa.table({"a": flags, "b": [0.5] * 5})) == 0.5


def test_tensors_keep_their_shape_and_their_order_of_axes(rng):
    values = rng.normal(size=(9, 2, 3, 4))
    storage = pa.FixedShapeTensorArray.from_numpy_ndarray(values).storage
    for order in ([0, 1, 2], [2, 0, 1]):
        kind = pa.fixed_shape_tensor(pa.float64(), (2, 3, 4), permutation=order)
        column = pa.ExtensionArray.from_storage(kind, storage)
        np.testing.assert_allclose(pk.var(column[2:], 0), values[2:].var(0).transpose(order), 1e-13)
    nested = pl.Series(values)
    np.testing.assert_allclose(pk.var(nested, (0, 2)), values.var((0, 2)), 1e-13)
    with_null_row = pl.Series([[1, 2], None, [3, None]], dtype=pl.Array(pl.Int8, 2))
    assert pk.mean(with_null_row, 0).tolist() == [2, 2]


def test_missing_values_by_every_route():
    for gap in (pd.NA, np.ma.masked, pa.scalar(None, pa.int8())):
        assert pk.Moments().push(1).push(gap).push(9, weight=gap).push(3).mean() == 2
        assert pk.mean([1, gap, 3]) == pk.mean([1, 9, 3], weights=[1, gap, 1]) == 2
    assert pk.mean([pd.Series([1, np.nan]), pd.Series([3, 5])], 0).tolist() == [2, 5]
    assert pk.mean([[pd.Series([1, np.nan])], [[3, 5]]], 0).tolist() == [[2, 5]]
    for where in (pd.Series([1, np.nan, 1]), pd.array([True, None, True]), [True, pd.NA, True]):
        assert pk.mean([1, 100, 3], where=where) == 2
    assert pk.mean([1, 100, 3], where=np.ma.array([True] * 3, mask=[0, 1, 0])) == 2
    row = pd.DataFrame({"a": pd.array([None], "Int8"), "b": [2.0]}).iloc[0]
    assert pk.Moments(0).push(row).count.tolist() == [0, 1]


def test_objects_in_cov_and_labels_over_arrow_text():
    rows = np.array([[1, 2, 6], [2, 1, 9]], object)
    assert pk.cov(rows)[0, 1] == 11
    assert_close(
        pk.corrcoef(rows)[0, 1] ** 2,
        Exact(np.array([1, 2, 6])).cov(Exact(np.array([2, 1, 9])), 1) ** 2 / 133,
        1e-13,
    )
    for dtype in ("string[pyarrow]", pd.ArrowDtype(pa.string())):
        labels = pd.Series(["b", "a", None, "b"], dtype=dtype).astype("category")
        assert pk.Grouped().update([1, 5, 9, 3], labels).mean().tolist() == [5, 2]


def test_tensors_that_need_gradients():
    torch = pytest.importorskip("torch")
    rows = torch.tensor([[1.0, 2], [3, 6]], requires_grad=True)
    for data in (rows, list(rows), iter(rows), rows.bfloat16(), rows.to(torch.float8_e4m3fn)):
        assert pk.Moments(0).update(data).var().tolist() == [1, 4]


class Mystery:
    pass


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (Mystery(), "type Mystery: convert it"),
        ([Mystery()], "type Mystery"),
        ({1: 5.0}, r"dict has keys.*values\(\)"),
        (collections.Counter([1]), "Counter has keys"),
        (pl.LazyFrame({"a": [1]}), r"LazyFrame.*collect\(\).*collect_batches\(\)"),
        (xr.Dataset({"a": ("x", [1])}), "Dataset holds several arrays"),
        (pl.Series([[1], [2]]), "cast them to a fixed size"),
        (pl.DataFrame({"a": [1], "e": np.ones((1, 2))}), "column 'e'.*alone"),
        (pl.DataFrame({"a": [{"b": 1}]}), "column 'a'"),
    ],
    ids=lambda it: type(it).__name__,
)
def test_what_cannot_be_read_is_named(data, cause):
    calls = [pk.Moments().update, pk.Covariance().update, pk.cov, pk.skew]
    calls += [lambda it: pk.var([1], weights=it), lambda it: pk.var(it, weights=1)]
    for call in calls:
        with pytest.raises(TypeError, match=cause):
            call(data)


def test_a_polars_frame_keeps_its_chunks():
    for rows in (2, 100_000):
        frame = pl.concat([pl.DataFrame({"a": np.resize([1, 3], rows)})] * 2, rechunk=False)
        assert (pk.var(frame), frame.n_chunks()) == (1, 2)


def test_an_index_that_a_wrapper_exports_is_not_a_column():
    class Wrapper:
        columns = ("a",)

        def __arrow_c_stream__(self, requested_schema=None):
            return pd.DataFrame({"a": [1, 2, 6]}, index=[100, 300, 200]).__arrow_c_stream__()

    assert pk.mean(Wrapper()) == 3


def test_sequences_are_lists():
    frame = pd.DataFrame({"a": [1.0, 2, 6], "b": 0.0})
    np.testing.assert_array_equal(pk.mean(collections.deque([frame, frame]), 0), frame)
    assert pk.mean(xr.DataArray(np.array([1, None, 5], object))) == 3
