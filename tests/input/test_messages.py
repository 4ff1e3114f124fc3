"""Errors for near misses say what to do instead, and doing that works."""

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import pkafast as pk


def test_a_fractional_count():
    with pytest.raises(ValueError, match="weight="):
        pk.Moments.from_stats(2048.0001, 0.5, 2.0)
    assert pk.Moments.from_stats(2048, 0.5, 2.0, weight=2048.0001).weight == 2048.0001


def test_removing_one_row():
    exact = pk.Exact(0).update([[1, 2], [3, 4]])
    with pytest.raises(ValueError, match=r"\[row\]") as caught:
        exact.remove([1, 2])
    assert "push" not in str(caught.value)
    assert exact.remove([[1, 2]]).mean().tolist() == [3, 4]


@pytest.mark.parametrize("container", [list, iter])
@pytest.mark.parametrize("batch", [np.ones, lambda shape: np.ones(shape).tolist(), np.ma.ones])
@pytest.mark.parametrize(
    ("take", "shapes"),
    [
        (pk.Covariance().update, [(3, 2), (3, 2)]),
        (pk.Covariance().update, [(3, 2), (2, 2)]),
        (pk.Moments().update, [3, 2]),
        (pk.Moments(0).update, [(20_000, 2), (5, 2)]),
        (pk.var, [3, 2]),
    ],
)
def test_batches_given_at_once(container, batch, take, shapes):
    with pytest.raises(ValueError, match="update for each"):
        take(container(map(batch, shapes)))


def test_a_calendar_of_climate_models():
    index = xr.date_range("2026-02-27", periods=3, calendar="noleap", use_cftime=True)
    grid = xr.DataArray([1, 3, 7], {"time": index})
    for call in (
        lambda: pk.move_mean(grid, "2D"),
        lambda: pk.ewm_mean(grid, halflife="2D", times=grid.time),
        lambda: pk.Window("2D").update(grid),
        lambda: pk.Window("2D").push(1, index[0]),
    ):
        with pytest.raises(TypeError, match=r"cftime.*noleap.*index - index\[0\]"):
            call()
    assert pk.move_mean(grid, "2D", times=index - index[0]).values.tolist() == [1, 2, 5]


def test_a_date_offset():
    with pytest.raises(ValueError, match=r"DateOffset.*Timedelta"):
        pk.Window(pd.DateOffset(hours=48))


def test_long_lists_of_columns_show_their_first_differences():
    frame = pd.DataFrame(np.ones((1, 2000))).add_prefix("column ")
    moments = pk.Moments(0).update(frame)
    swapped = frame.iloc[:, [*range(1998), 1999, 1998]]
    for call, words in (
        (lambda: moments.update(swapped), "position 1998 is 'column 1999', but was 'column 1998'"),
        (lambda: moments.update(frame.iloc[:, :-1]), "position 1999 is absent"),
        (lambda: moments.update(frame.add_suffix("!" * 9000)), "2,000 of 2,000 positions"),
        (lambda: moments.push(swapped.iloc[0]), "position 1998 is 'column 1999' here"),
    ):
        with pytest.raises(ValueError, match=words) as caught:
            call()
        assert len(str(caught.value)) < 500


@pytest.mark.parametrize("call", [lambda x: pk.move_mean(x, 2), pk.var])
def test_the_advice_for_dask(call):
    with pytest.raises(TypeError, match=r"compute\(\).*summarize.*extend"):
        call(da.arange(4))


def test_long_names_show_where_they_differ():
    first, second = (pd.DataFrame({"a" * 500 + end: [1]}) for end in "xy")
    with pytest.raises(ValueError, match=r"\['\.\.\.a+y'\], but they were \['\.\.\.a+x'\]"):
        pk.Moments(0).update(first).update(second)


def test_an_expression_beside_a_series():
    with pytest.raises(TypeError, match="series is an expression too"):
        pk.move_mean(pl.Series([1, 2]), 2, by=pl.col("g"))
