"""An Online along Dask collections."""

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from online import assert_like

import pkafast as pk
from pkafast.dask import extend


@pytest.fixture(autouse=True)
def _in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture
def frame(rng):
    times = pd.to_datetime(np.cumsum(rng.integers(1, 9, 200)), unit="s")
    columns = {"x": rng.normal(size=200), "y": rng.normal(size=200), "t": times}
    return pd.DataFrame(columns | {"k": rng.choice([*"ab"], 200), "n": rng.integers(0, 2, 200)})


def test_the_online_brings_its_history_and_stays_as_it_is(rng):
    x, online = rng.normal(size=100), pk.Online(pk.ewm_var, span=9)
    online.extend(x[:30])
    before = online.copy()
    lazy = extend(online, da.from_array(x[30:], chunks=(8,)))
    assert online == before
    online.step(5)
    for _ in range(2):
        assert_like(lazy.compute(), pk.ewm_var(x, span=9)[30:])


@pytest.mark.parametrize("axis", [0, 1, None])
def test_arrays_are_cut_alike(rng, axis):
    table, market = rng.normal(size=(60, 60)).astype("f4"), rng.normal(size=60).astype("f4")
    times, by = np.cumsum(rng.integers(0, 3, 60)), rng.choice([*"ab"], 60).tolist()
    lazy = extend(
        pk.Online(pk.move_beta, 15, axis=axis),
        market,
        da.from_array(table, (7, 11)),
        times=da.from_array(times, 13),
        by=by,
    )
    expected = pk.move_beta(market, table, 15, axis=axis, times=times, by=by)
    assert lazy.dtype == lazy.compute().dtype == np.float32
    np.testing.assert_allclose(lazy.compute(), expected, rtol=1e-6)


def test_arrays_of_unknown_length(frame):
    lazy = dd.from_pandas(frame, 5).query("x > -1")
    keys = [lazy["n"].to_dask_array(), (lazy["y"] > 0).to_dask_array()]
    found = extend(pk.Online(pk.move_mean, 3), lazy["x"].to_dask_array(), by=keys).compute()
    kept = frame.query("x > -1")
    assert_like(found, pk.move_mean(kept["x"], 3, by=[kept["n"], kept["y"] > 0]))


def test_a_data_array_keeps_its_coordinates(rng, frame):
    grid = xr.DataArray(rng.normal(size=(200, 4)), {"time": frame["t"].to_numpy()}, ("time", "z"))
    lazy = extend(pk.Online(pk.move_std, "1min", axis="time"), grid.chunk(time=30, z=3))
    assert lazy.chunks is not None
    xr.testing.assert_allclose(lazy.compute(), pk.move_std(grid, "1min", axis="time"))


def test_what_a_container_says_of_itself_is_checked():
    grid = xr.DataArray(np.ones((6, 2)), {"c": ["v", "w"]}, ("t", "c"))
    online = pk.Online(pk.move_mean, 2, axis="t")
    online.extend(grid)
    with pytest.raises(ValueError, match="'w', 'v'"):
        extend(online, grid.assign_coords(c=["w", "v"]).chunk(t=3))
    with pytest.raises(ValueError, match="give Online an axis"):
        extend(pk.Online(pk.move_cov, 2), da.ones((6, 2), chunks=3), grid.to_pandas())


def test_columns_by_name(frame):
    lazy = extend(
        pk.Online(pk.move_std, "1min"), dd.from_pandas(frame, 7), times="t", by=["k", "n"]
    )
    expected = pk.move_std(frame[["x", "y"]], "1min", times=frame["t"], by=frame[["k", "n"]])
    assert list(lazy.columns) == ["x", "y"]
    pd.testing.assert_frame_equal(lazy.compute(), expected, check_column_type=False)


def with_column(part, column):
    return part.assign(new=column)


@pytest.mark.parametrize("source", ["pandas", "csv", "parquet"])
def test_results_join_their_frame(frame, source, tmp_path):
    lazy = dd.from_pandas(frame, 6)
    if source == "csv":
        lazy.to_csv(tmp_path / "*.csv", index=False)
        lazy = dd.read_csv(tmp_path / "*.csv")
    if source == "parquet":
        lazy.to_parquet(tmp_path)
        lazy = dd.read_parquet(tmp_path)
    results = extend(pk.Online(pk.ewm_cov, com=3), lazy["x"], lazy["y"], by=lazy["k"])
    expected = pk.ewm_cov(frame["x"], frame["y"], com=3, by=frame["k"])
    assert_like(results.compute(), expected)
    assert_like(lazy.map_partitions(with_column, results).compute()["new"], expected)
    if source != "csv":
        assert_like(lazy.assign(new=results).compute()["new"].sort_index(), expected)


def test_the_index_serves_as_the_times(frame):
    series = frame.set_index("t")["x"]
    lazy = dd.from_pandas(series, 9)
    found = extend(pk.Online(pk.ewm_mean, halflife="9s"), lazy[lazy > 1])
    assert found.divisions == lazy.divisions
    pd.testing.assert_series_equal(found.compute(), pk.ewm_mean(series[series > 1], halflife="9s"))


def test_refusals(frame):
    online, lazy, array = pk.Online(pk.move_std, 3), dd.from_pandas(frame, 3), da.ones(6, chunks=2)
    for run, error, cause in [
        (lambda: extend(pk.Moments(), array), TypeError, "expected an Online"),
        (lambda: extend(online, array, array), TypeError, "1 series, not 2"),
        (lambda: extend(online, np.ones(3)), TypeError, "not ndarray"),
        (lambda: extend(online, array, by="k"), TypeError, "only in a data frame"),
        (lambda: extend(online, array, by=[1, 2]), ValueError, "6 rows"),
        (lambda: extend(online, array, by=lazy["k"]), TypeError, "must be an array"),
        (lambda: extend(online, lazy, by="z"), ValueError, "not a column"),
        (lambda: extend(online, lazy["x"], by=frame["k"]), ValueError, "partitioned like"),
    ]:
        with pytest.raises(error, match=cause):
            run()
