"""What the moving and exponentially weighted functions take, give back and refuse."""

import collections
import datetime as dt
import pickle

import dask.array as da
import h5py
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import pkafast as pk

X = np.array([1.0, 3, np.nan, 8, 2, 2, 7])
DAYS = np.datetime64("2026-03-27") + np.array([0, 1, 1, 2, 5, 6, 9])
CALLS = {
    "short": lambda x, **options: pk.move_std(x, 3, 1, **options),
    "centred": lambda x, **options: pk.move_mean(x, 4, 1, center=True, **options),
    "expanding": lambda x, **options: pk.move_kurtosis(x, None, **options),
    "pair": lambda x, **options: pk.move_cov(x, x, 3, 2, **options),
    "fading": lambda x, **options: pk.ewm_var(x, span=9, **options),
}


@pytest.fixture(params=CALLS)
def call(request):
    return CALLS[request.param]


@pytest.mark.parametrize("shape", [(1300, 19), (5, 4, 9), (12, 1100)])
def test_every_axis_and_layout_gives_the_bits_of_a_vector(isa, call, shape, rng):
    x = rng.normal(1e6, 1, shape)
    x.flat[:: x.size // 3] = np.nan
    for axis in range(x.ndim):
        expected = np.apply_along_axis(call, axis, x)
        layouts = [x, np.asfortranarray(x), x.astype(">f8"), np.flip(np.flip(x).copy())]
        for each in [*layouts, np.repeat(x, 2, -1)[..., ::2], np.ma.masked_invalid(x)]:
            assert_array_equal(call(each, axis=axis), expected)


def test_times_along_any_axis(isa, rng):
    x, times = rng.normal(size=(1400, 19)), np.cumsum(rng.integers(0, 3, 1400))
    for call in (
        lambda it, **axis: pk.move_var(it, 700, times=times, **axis),
        lambda it, **axis: pk.ewm_var(it, halflife=9, times=times, **axis),
    ):
        expected = np.apply_along_axis(call, 0, x)
        assert_array_equal(call(x, axis=0), expected)
        assert_array_equal(call(x.T.copy()), expected.T)


@pytest.mark.parametrize("dtype", ["?", "i1", "u2", "i4", "u8", "f2", "f4", "g"])
def test_dtypes(isa, call, dtype, rng):
    x = rng.integers(0, 9, (700, 17)).astype(dtype)
    kept = x.dtype if x.dtype.kind == "f" else np.dtype(float)
    for axis in (0, 1):
        found = call(x, axis=axis)
        assert found.dtype == kept
        assert_allclose(found, call(x.astype(float), axis=axis).astype(kept), 1e-13, 1e-13)


def test_columns_come_back_in_their_container(call):
    expected = call(X)
    nulls = pa.array(X, from_pandas=True)
    plain = [X.tolist(), nulls, pa.chunked_array([nulls[:2], nulls[2:]])]
    for column in [*plain, collections.deque(X.tolist())]:
        assert_array_equal(call(column), expected, strict=True)
    for dtype in (float, "Float64", "Int8", "double[pyarrow]"):
        series = pd.Series(X, DAYS, name="x").astype(dtype)
        pd.testing.assert_series_equal(call(series), pd.Series(expected, DAYS, name="x"))
    assert call(pl.Series("x", nulls)).equals(pl.Series("x", expected), check_names=True)


def test_tables_go_down_their_rows(call, tmp_path):
    frame = pd.DataFrame({"x": X, 5: np.arange(7), "z": np.float32(X)}, DAYS)
    values = frame.to_numpy()
    expected = call(values, axis=0)
    pd.testing.assert_frame_equal(call(frame), pd.DataFrame(expected, DAYS, frame.columns))
    named = frame.rename(columns=str).reset_index(drop=True)
    assert call(pl.from_pandas(named)).equals(pl.DataFrame(expected, list(named), orient="row"))
    assert_array_equal(call(pa.concat_tables([pa.table(named)[:3], pa.table(named)[3:]])), expected)
    assert_array_equal(call(scipy.sparse.csr_array(values), axis=0), expected)
    with h5py.File(tmp_path / "x.h5", "w") as file:
        assert_array_equal(
            call(file.create_dataset("x", data=values, chunks=(2, 2)), axis=0), expected
        )
    grid = xr.DataArray(values, {"day": DAYS}, ("day", "site"), "x")
    xr.testing.assert_identical(call(grid, axis="day"), grid.copy(data=expected))


def test_every_kind_of_times_and_durations():
    expected = [1, 2, 2, 4, 2, 2, 7]
    index = pd.DatetimeIndex(DAYS)
    zoned = index.tz_localize("UTC").tz_convert("Europe/Oslo")
    every_times = [DAYS, DAYS.astype(">M8[ns]"), DAYS.tolist(), DAYS - DAYS[0], index, zoned]
    every_times += [list(zoned), index.to_period("D"), pl.Series(DAYS), pa.array(zoned)]
    spans = ["3D", "72h", "2.5 d", dt.timedelta(3), pd.Timedelta("3D"), pd.offsets.Hour(72)]
    for times in every_times:
        for window in [*spans, np.timedelta64(3, "D")]:
            assert_array_equal(pk.move_mean(X, window, times=times), expected)
        assert pk.Window("5D").update(X, times).mean() == pytest.approx(11 / 3)
    assert_array_equal(pk.move_mean(pd.Series(X, zoned), "3D"), expected)
    assert_array_equal(pk.move_mean(xr.DataArray(X, {"day": DAYS}), "3D"), expected)
    for frame in (
        pd.DataFrame({"x": X}, DAYS),
        pd.DataFrame({"x": X, "n": 1}, DAYS).convert_dtypes(),
    ):
        assert_array_equal(pk.move_mean(frame, "3D")["x"], expected)
    extremes = [-(2**63), 0, 2**63 - 1]
    assert_array_equal(pk.move_mean([1, 3, 9], 2**63 + 1, times=extremes), [1, 2, 6])


def test_an_iterator_is_read_whole_and_dask_is_refused():
    assert_array_equal(pk.move_std(iter(X.tolist()), 3, 1), pk.move_std(X, 3, 1))
    with pytest.raises(TypeError, match=r"dask\.extend"):
        pk.move_std(da.from_array(X, 3), 3)


def test_large_integers_beside_floats_keep_their_digits():
    table = pa.table({"a": 2**62 + np.arange(1, 20_001, 2), "b": np.arange(10_000.0)})
    for given in (table.to_pandas(), pa.concat_tables([table[:9000], table[9000:]])):
        assert_array_equal(pk.Window(2, axis=0).update(given).var(), [1, 0.25])
        assert_array_equal(np.asarray(pk.move_var(given, 2))[1:], [[1, 0.25]] * 9999)


def test_nested_columns_go_down_their_rows():
    rows, expected = [[1, 2], [3, 4], [5, 9]], [[1, 2], [2, 3], [4, 6.5]]
    arrays = pl.Series("v", rows, pl.Array(pl.Int64, 2))
    assert pk.move_mean(arrays, 2, 1).to_list() == expected
    for column in (arrays.to_arrow(), arrays.to_pandas(use_pyarrow_extension_array=True)):
        assert_array_equal(pk.move_mean(column, 2, 1), expected)
    structs = pl.DataFrame(rows, ["p", "q"], orient="row").to_struct("v")
    assert pk.move_mean(structs, 2, 1)[-1] == {"p": 4, "q": 6.5}


def test_times_are_found_wherever_a_frame_has_them():
    frame = pd.DataFrame({"x": X}, DAYS)
    expected = pk.move_mean(frame, "3D")
    assert_array_equal(pk.move_mean(frame.T, "3D", axis=1), expected.T)
    assert_array_equal(pk.move_mean(iter([frame[:3], frame[3:]]), "3D"), expected)
    found = pk.move_cov(pd.Series(X), frame["x"], "3D", ddof=0)
    assert_allclose(found, pk.move_var(frame["x"], "3D"))
    with pytest.raises(ValueError, match="different times"):
        pk.move_cov(frame, frame.shift(freq="400D"), "3D")


def test_empty_input():
    assert pk.move_var([], "1D", times=[]).shape == (0,)
    assert pk.move_var(np.zeros((0, 5)), 2).shape == (0, 5)
    assert pk.move_var([], None).shape == pk.ewm_var([], span=2).shape == (0,)
    assert pk.move_var(X[:0], "1D", times=DAYS[:0]).shape == (0,)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: pk.move_mean(X, 0), ValueError, "window must be from 1"),
        (lambda: pk.move_mean(X, 2.5), TypeError, "window must be an integer"),
        (lambda: pk.move_mean(X, 3, 4), ValueError, "min_count must be from 1 to 3"),
        (lambda: pk.move_mean(X, 3, 0), ValueError, "min_count"),
        (lambda: pk.move_mean(X, 3, axis=1), ValueError, "out of bounds"),
        (lambda: pk.move_mean(3.0, 1), ValueError, "one number"),
        (lambda: pk.move_mean(X + 1j, 1), TypeError, "real numbers"),
        (lambda: pk.move_mean(X, None, center=True), ValueError, "no centre"),
        (lambda: pk.move_mean(X, "1D"), TypeError, "no index of times"),
        (lambda: pk.move_mean(X, "1 moon", times=DAYS), ValueError, "such as"),
        (lambda: pk.move_mean(X, "0s", times=DAYS), ValueError, "positive"),
        (lambda: pk.move_mean(X, np.timedelta64(1, "M"), times=DAYS), ValueError, "fixed length"),
        (lambda: pk.move_mean(X, np.timedelta64("NaT", "s"), times=DAYS), ValueError, "positive"),
        (lambda: pk.move_mean(X, 3, times=DAYS), TypeError, "must be a duration"),
        (lambda: pk.move_mean(X, "3D", times=range(7)), TypeError, "times are numbers"),
        (lambda: pk.move_mean(X, "3D", times=DAYS[::-1]), ValueError, "decrease, but row 1"),
        (lambda: pk.move_mean(X, "3D", times=DAYS[1:]), ValueError, "7 rows"),
        (lambda: pk.move_mean(X, "3D", times=DAYS.astype(str)), TypeError, "text"),
        (lambda: pk.move_mean(X, 3, times=X), ValueError, "row 2 is missing"),
        (lambda: pk.move_mean([1, 2], 3, times=[0, np.inf]), ValueError, "row 1 is missing"),
        (lambda: pk.move_mean([1, 2], 3, times=[None, 1]), ValueError, "row 0 is missing"),
        (lambda: pk.move_mean([1], "1s", times=pd.DatetimeIndex([None])), ValueError, "missing"),
        (lambda: pk.move_mean([1], "1s", times=np.array(["NaT"], "M8[s]")), ValueError, "missing"),
        (lambda: pk.move_cov(X, X[1:], 2), ValueError, "one shape"),
        (lambda: pk.move_cov(pd.Series(X), pd.Series(X)[::-1], 2), ValueError, "one order"),
        (lambda: pk.move_cov(pd.DataFrame(X), pd.DataFrame(X)[::-1], 2), ValueError, "one order"),
        (lambda: pk.ewm_mean(X), ValueError, "exactly one"),
        (lambda: pk.ewm_mean(X, alpha=0.5, span=2), ValueError, "exactly one"),
        (lambda: pk.ewm_mean(X, alpha=0), ValueError, "alpha"),
        (lambda: pk.ewm_mean(X, span=0.5), ValueError, "span"),
        (lambda: pk.ewm_mean(X, halflife=-1), ValueError, "halflife"),
        (lambda: pk.ewm_mean(X, span=2, times=DAYS), ValueError, "give halflife"),
        (lambda: pk.ewm_mean(X, span=2, min_count=0), ValueError, "min_count"),
        (lambda: pk.ewm_corr(X, X[1:], span=2), ValueError, "one shape"),
    ],
)
def test_errors_name_their_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_a_pandas_result_is_what_the_public_constructor_makes(dtype, monkeypatch):
    series = pd.Series([1, 2, 4], ["a", "b", "c"], dtype, name=("x", 1))
    expected = pd.Series([np.nan, 1.5, 3], series.index, dtype, name=series.name)
    found = pk.move_mean(series, 2)
    pd.testing.assert_series_equal(found, expected)
    found.iloc[0] = 7
    assert pickle.loads(pickle.dumps(found)).tolist() == [7, 1.5, 3]
    monkeypatch.delattr(pd.core.generic.NDFrame, "_from_mgr")
    found = pk.move_mean(series, 2)
    monkeypatch.undo()
    pd.testing.assert_series_equal(found, expected)


def test_a_polars_result_needs_no_private_constructor(monkeypatch):
    series = pl.Series("x", [1.0, 2.0, 4.0])
    usual = pk.move_mean(series, 2)
    monkeypatch.delattr(pl.Series, "_from_pyseries")
    found = pk.move_mean(series, 2)
    monkeypatch.undo()
    assert found.equals(usual, check_names=True)
    assert (found.name, found[1:].to_list()) == ("x", [1.5, 3])
