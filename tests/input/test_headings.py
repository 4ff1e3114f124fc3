"""Names and units are checked on every route into an accumulator."""

import collections
import pickle

import astropy.table
import astropy.units as u
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from accumulators import UNITS

import pkafast as pk

FRAME = pd.DataFrame({"a": [1.0, 2, 6], "b": [20.0, 10, 90]})
SWAPPED = FRAME[["b", "a"]]
Swapped = collections.namedtuple("Swapped", "b a")

STARTS = {
    "a frame": lambda: pk.Moments(0).update(FRAME),
    "a prior": lambda: pk.Moments.from_stats(3, FRAME.mean(), FRAME.var(ddof=0)),
    "a row": lambda: pk.Moments(0).push(FRAME.iloc[0]),
    "a list of rows": lambda: pk.Moments(0).update([row for _, row in FRAME.iterrows()]),
    "a DataArray": lambda: pk.Moments(0).update(xr.DataArray(FRAME)),
}
MIX_UPS = {
    "a frame": lambda it: it.update(SWAPPED),
    "a Polars frame": lambda it: it.update(pl.from_pandas(SWAPPED)),
    "a stream": lambda it: it.update(iter([FRAME, SWAPPED])),
    "a row": lambda it: it.push(SWAPPED.iloc[0]),
    "a weighted row": lambda it: it.push(SWAPPED.iloc[0], 2),
    "a named tuple": lambda it: it.push(Swapped(1, 2)),
    "a DataArray": lambda it: it.update(xr.DataArray(SWAPPED)),
    "weights": lambda it: it.update(FRAME, SWAPPED),
    "a merge": lambda it: it.merge(pk.Moments(0).push(SWAPPED.iloc[0])),
}


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("mix_up", MIX_UPS)
def test_the_same_names_in_another_order_are_refused(start, mix_up):
    for moments in (STARTS[start](), pickle.loads(pickle.dumps(STARTS[start]()))):
        before = moments.to_bytes()
        with pytest.raises(ValueError, match=r"\['b', 'a'\].*\['a', 'b'\]"):
            MIX_UPS[mix_up](moments)
        assert moments.to_bytes() == before
        assert moments.update(FRAME).push(FRAME.iloc[0]).update(FRAME.values).names == ("a", "b")


@pytest.mark.parametrize(
    "call",
    [
        lambda: pk.update(pk.Stats(3, FRAME.mean(), FRAME.var()), SWAPPED),
        lambda: pk.Moments.from_stats(3, FRAME.mean(), SWAPPED.var()),
        lambda: pk.Moments.from_stats(SWAPPED.count(), FRAME.mean(), FRAME.var()),
        lambda: pk.Covariance.from_stats(3, FRAME.mean(), SWAPPED.cov()),
        lambda: pk.Covariance.from_stats(3, FRAME.mean(), FRAME.cov()).update(SWAPPED),
        lambda: pk.mean(FRAME, 0, weights=SWAPPED),
        lambda: pk.mean(FRAME, 1, weights=SWAPPED.mean()),
        lambda: pk.mean(FRAME, where=SWAPPED > 5),
        lambda: pk.var(FRAME, 0, mean=SWAPPED.mean()),
        lambda: pk.mean([FRAME.iloc[0], SWAPPED.iloc[1]], 0),
        lambda: pk.mean([FRAME, SWAPPED], 0),
        lambda: pk.cov([FRAME.iloc[0], SWAPPED.iloc[1]], rowvar=False),
        lambda: pk.mean(iter([FRAME, SWAPPED]), 0),
        lambda: pk.Grouped().update(FRAME, [0, 0, 1], SWAPPED),
        lambda: pk.MeanSquaredError().update(FRAME, FRAME).update(FRAME.values, SWAPPED),
    ],
)
def test_other_routes_to_a_mix_up(call):
    with pytest.raises(ValueError, match="the columns are"):
        call()


def test_unrelated_names_match_by_position():
    renamed = FRAME.set_axis(["x", "y"], axis=1)
    prior = pk.Moments.from_stats(3, renamed.mean(), renamed.var(ddof=0))
    assert prior == pk.Moments.from_stats(
        3, *(it.values for it in (FRAME.mean(), FRAME.var(ddof=0)))
    )
    assert prior.update(FRAME, renamed * 0 + 1).push(renamed.mean()).mean().tolist() == [3, 40]
    assert pk.MeanSquaredError().update(FRAME, renamed).mse() == 0
    assert pk.mean(FRAME["a"], weights=pd.Series([1, 0, 0], index=[3, 1, 0])) == 1


def test_dimensions_in_another_order_are_refused():
    grid = xr.DataArray(np.arange(8).reshape(2, 2, 2), dims=("time", "y", "x"))
    moments = pk.Moments("time").update(grid).update(grid.transpose("y", "time", "x"))
    np.testing.assert_array_equal(moments.mean(), grid.mean("time"))
    with pytest.raises(ValueError, match=r"dimensions are \['x', 'y'\]"):
        moments.update(grid.transpose("time", "x", "y"))
    with pytest.raises(ValueError, match="dimensions"):
        pk.MeanSquaredError().update(grid[0], grid[0].T)


ROWS = np.array([[1.0, 2], [3, 6]])
FEEDS = {
    "Moments": (pk.Moments, lambda it, x: it.update(x)),
    "Numba": (lambda: pk.Moments(backend="numba"), lambda it, x: it.update(x[0])),
    "columns": (lambda: pk.Moments(0), lambda it, x: it.update(x)),
    "a number": (pk.Moments, lambda it, x: it.push(x[0, 0])),
    "a row": (lambda: pk.Moments(0), lambda it, x: it.push(x[0])),
    "a list": (pk.Moments, lambda it, x: it.update(list(x[0]))),
    "a DataArray": (pk.Moments, lambda it, x: it.update(xr.DataArray(x))),
    "weights": (pk.Moments, lambda it, x: it.update(ROWS, x)),
    "a weight": (pk.Moments, lambda it, x: it.push(1, x[0, 0])),
    "Covariance": (pk.Covariance, lambda it, x: it.update(x)),
    "Grouped": (pk.Grouped, lambda it, x: it.update(x, [0, 1])),
    "labels": (pk.Grouped, lambda it, x: it.update(ROWS, x[0])),
    "errors": (pk.MeanSquaredError, lambda it, x: it.update(x, x)),
    "predictions": (pk.MeanSquaredError, lambda it, x: it.update(ROWS, x)),
    "Decomposition": (pk.general.mean, lambda it, x: it.update(x)),
}


@pytest.mark.parametrize("name", FEEDS)
@pytest.mark.parametrize(("km", "m"), [(u.km, u.m), (UNITS.km, UNITS.m)], ids=["astropy", "pint"])
def test_a_unit_is_remembered_and_saved(name, km, m):
    make, feed = FEEDS[name]
    saved = pk.from_bytes(feed(feed(make(), ROWS * km), ROWS).to_bytes())
    before = saved.copy()
    for call in (lambda: feed(saved, ROWS * m), lambda: saved.merge(feed(make(), ROWS * m))):
        with pytest.raises(ValueError, match=r"in 'm', but they were in 'km'"):
            call()
    assert saved == before
    assert feed(saved, ROWS * km) != before


@pytest.mark.parametrize(("km", "m"), [(u.km, u.m), (UNITS.km, UNITS.m)], ids=["astropy", "pint"])
def test_units_within_one_call(km, m):
    assert type(pk.mean([1, 3] * km)) is np.float64
    assert pk.update(pk.Stats(2, 2.0 * km, 1.0 * km**2), [1, 3] * km) == (4, 2, 1)
    for call in (
        lambda: pk.mean([1 * km, 1000 * m]),
        lambda: pk.var([1, 3] * km, mean=2000 * m),
        lambda: pk.update(pk.Stats(2, 2.0 * km, 1.0 * km**2), [1, 3] * m),
        lambda: pk.Moments.from_stats(2, 2 * km, 1 * m**2),
        lambda: pk.MeanSquaredError().update([1] * km, [1000] * m),
    ):
        with pytest.raises(ValueError, match="km"):
            call()


def test_the_units_of_a_table_and_of_two_libraries():
    moments = pk.Moments(0).update(astropy.table.QTable({"d": [1] * u.km, "n": [2]}))
    with pytest.raises(ValueError, match="km"):
        moments.update(astropy.table.QTable({"d": [1] * u.m, "n": [2]}))
    assert pk.Moments().update([1] * u.km).update([3] * UNITS.km).mean() == 2


def test_what_is_not_mixed_need_not_agree():
    x, backwards = np.array([1.0, 2, 6]), FRAME["a"][::-1]
    assert pk.cov([x * u.km, x * u.s])[0, 1] == 7
    assert pk.mean([FRAME["a"], backwards], 1).tolist() == [3, 3]
    assert pk.mean([FRAME, SWAPPED]) == 21.5
    table = astropy.table.QTable({"a": x * u.km, "b": x * u.m})
    assert pk.mean(table, 0).tolist() == [3, 3]
    assert pk.nancov(table, rowvar=False)[0, 1] == pk.cov(table, rowvar=False)[0, 1] == 7
    for call in (lambda: pk.mean(table), lambda: pk.mean(table, 1), lambda: pk.mean([1 * u.km, 9])):
        with pytest.raises(ValueError, match="km"):
            call()


def test_a_unit_may_have_two_symbols():
    assert pk.Moments().update([1] * u.Hz).update([3] / u.s).mean() == 2
    warm = UNITS.Quantity(20.0, "degC")
    assert pk.Moments.from_stats(2, warm, 1.0 * UNITS.K**2).push(warm).count == 3


def test_dimensions_and_coordinates_that_do_not_line_up():
    grid = xr.DataArray([[1.0, 2], [3, 9]], {"x": [0, 1], "y": [5.5, 6.5]})
    along_x = grid["x"]
    for call, cause in (
        (lambda: pk.Grouped().update(grid.T, along_x), "transpose"),
        (lambda: pk.Covariance().update(grid.T, along_x), "transpose"),
        (lambda: pk.Moments(0).update(grid).update(grid.T), "transpose"),
        (lambda: pk.Moments(0).push(grid).push(grid[::-1]), "one order"),
        (lambda: pk.Moments(0).push(grid).push(grid[:, ::-1]), "one order"),
        (lambda: pk.MeanSquaredError().update(grid, grid[::-1]), "one order"),
    ):
        with pytest.raises(ValueError, match=cause):
            call()
