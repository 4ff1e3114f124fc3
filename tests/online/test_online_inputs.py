"""What an Online takes, what it gives back, and what it remembers of that."""

import datetime as dt
import decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from accumulators import UNITS
from online import assert_like, in_cuts

import pkafast as pk

FAMILIES = {
    "moving": (pk.move_std, {"window": 25, "min_count": 2}),
    "expanding": (pk.move_std, {"window": None}),
    "exponential": (pk.ewm_std, {"span": 5}),
}
TIMED = {
    "moving": (pk.move_mean, {"window": "2D"}),
    "exponential": (pk.ewm_mean, {"halflife": "2D"}),
}
each_family = pytest.mark.parametrize(("function", "options"), FAMILIES.values(), ids=FAMILIES)
each_timed = pytest.mark.parametrize(("function", "options"), TIMED.values(), ids=TIMED)
CUTS = [slice(0, 40), slice(40, 41), slice(41, 41), slice(41, 55), slice(55, 300)]
CONTAINERS = {
    "list": lambda x: x[:, 0].tolist(),
    "float32": lambda x: x[:, 0].astype("f4"),
    "float16": lambda x: x[:, 0].astype("f2"),
    "swapped": lambda x: x[:, 0].astype(">f8"),
    "longdouble": lambda x: x[:, 0].astype(np.longdouble) / 3,
    "int8": lambda x: (9 * x[:, 0]).astype("i1"),
    "masked": lambda x: np.ma.masked_less(x[:, 0], -1),
    "series": lambda x: pd.Series(x[:, 0], 100 * x[:, 1], name="x"),
    "frame": lambda x: pd.DataFrame(x, columns=[*"abc"]),
    "mixed frame": lambda x: pd.DataFrame(
        {"a": x[:, 0], "b": pd.array(np.where(x[:, 1] > 1, None, x[:, 1] > 0), "Int64")}
    ),
    "polars series": lambda x: pl.Series("x", x[:, 0]),
    "polars frame": lambda x: pl.DataFrame(
        {"a": x[:, 0], "b": 2**60 + (9 * x[:, 1]).astype(int), "c": x[:, 2].astype("f4")}
    ),
    "arrow table": lambda x: pa.table({"a": x[:, 0], "b": pa.array(x[:, 1], mask=x[:, 2] > 1)}),
    "xarray": lambda x: xr.DataArray(x.T, {"k": [*"abc"]}, ("k", "t")),
}


@each_family
@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("has_labels", [False, True])
def test_results_come_as_the_function_gives_them(rng, function, options, container, has_labels):
    x, make = rng.normal(size=(300, 3)), CONTAINERS[container]
    by = np.where(rng.random(300) < 0.05, np.nan, rng.integers(0, 2, 300))
    whole = np.asarray(function(make(x), **options, by=by if has_labels else None))
    online = pk.Online(function, **options)
    for rows in CUTS:
        labels = by[rows] if has_labels else None
        found = online.extend(make(x[rows]), by=labels)
        alone = function(make(x[rows]), **options, by=labels)
        assert (type(found), np.asarray(found).dtype) == (type(alone), np.asarray(alone).dtype)
        expected = whole[:, rows] if container == "xarray" else whole[rows]
        np.testing.assert_allclose(
            found, expected, rtol=1e3 * np.finfo(np.float64).eps + np.finfo(whole.dtype).eps
        )


@each_family
@pytest.mark.parametrize("axis", [0, 1, -1])
def test_cells_keep_their_histories_in_any_layout(rng, function, options, axis):
    x = np.moveaxis(rng.normal(size=(300, 9, 2)), 0, axis)
    online, expected = pk.Online(function, **options, axis=axis), function(x, **options, axis=axis)
    for rows, order in zip(CUTS, "CFCFC", strict=True):
        places = np.arange(300)[rows]
        found = online.extend(np.asarray(x.take(places, axis), order=order))
        assert_like(found, expected.take(places, axis))


@pytest.mark.parametrize(
    ("function", "options"), [(pk.move_beta, {"window": 30}), (pk.ewm_cov, {"com": 4})]
)
def test_a_table_against_one_series(rng, function, options):
    table, market = rng.normal(size=(400, 11)), rng.normal(size=400)
    found = in_cuts(rng, pk.Online(function, **options, axis=0), [table, market])
    assert_like(found, function(table, market, **options, axis=0))


def test_a_step_gives_a_row_like_its_own():
    online = pk.Online(pk.move_mean, 2, 1)
    online.extend(pd.DataFrame({"a": [1], "b": [10]}))
    found = online.step(pd.Series({"a": 3, "b": 30}, name=7))
    pd.testing.assert_series_equal(found, pd.Series({"a": 2.0, "b": 20.0}, name=7))
    assert online.step([5, 50]).tolist() == [4, 40]
    assert online.step(None).tolist() == [5, 50]
    assert online.extend(np.array([[7, 70], [9, 90]])).tolist() == [[7, 70], [8, 80]]


@pytest.mark.parametrize(
    "value", [3, 3.0, np.float32(3), np.int8(3), decimal.Decimal(3), np.array(3.0)]
)
def test_a_step_takes_any_number(value):
    online = pk.Online(pk.move_mean, 3, 1)
    found = [online.step(it) for it in (value, None, 5, value)]
    assert found == [3, 3, 4, 4]
    assert set(map(type, found)) == {float}


@each_family
def test_names_and_units_are_remembered(function, options):
    frame = pd.DataFrame({"a": [1.0, 2], "b": [3.0, 5]})
    online = pk.Online(function, **options)
    online.extend(frame)
    online = pk.from_bytes(online.to_bytes())
    before = online.copy()
    assert online.names == ("a", "b")
    for run in (lambda: online.extend(frame[["b", "a"]]), lambda: online.step(frame.iloc[0, ::-1])):
        with pytest.raises(ValueError, match="'b', 'a'"):
            run()
    assert online == before
    online = pk.Online(function, **options)
    online.extend(UNITS.Quantity(np.ones(2), "km"))
    with pytest.raises(ValueError, match="'m', but they were in 'km'"):
        pk.from_bytes(online.to_bytes()).step(UNITS.Quantity(1.0, "m"))


@each_timed
def test_times_may_change_their_unit(rng, function, options):
    pieces = [
        np.array(["2026-01-01", "2026-01-02"], "M8[D]"),
        np.array(["2026-01-02T06", "2026-01-03T00"], "M8[h]"),
        pd.to_datetime(["2026-01-03 00:00:00.000000001"]),
        [dt.datetime(2026, 1, 4, 12), dt.datetime(2026, 1, 5)],
        np.array(["2026-01-06"], "M8[D]"),
    ]
    x, by = rng.normal(size=8), np.array([0, 1, 0, 1, 0, 1, 0, 1])
    online = pk.Online(function, **options)
    online.extend([1.0], times=pieces[0][:1], by=[9])
    found, first = [], 0
    for piece in pieces:
        rows = slice(first, first + len(piece))
        found.extend(online.extend(x[rows], times=piece, by=by[rows]))
        online.drop(9)
        first = rows.stop
    times = np.concatenate([np.asarray(it, "M8[ns]") for it in pieces])
    assert_like(found, function(x, **options, times=times, by=by))


@pytest.mark.parametrize("function", [pk.move_mean, pk.ewm_mean])
def test_whole_times_may_be_followed_by_fractions(function):
    options = {"window" if function is pk.move_mean else "halflife": 2}
    online, times = pk.Online(function, **options), [0, 1, 2.0, 2.5, 3, 4.25]
    found = [online.step(x, time=time) for x, time in enumerate(times)]
    assert_like(found, function(np.arange(6), **options, times=times))


@each_timed
def test_an_index_serves_as_the_times(rng, function, options):
    index = pd.date_range("2026-03-28", periods=300, freq="7h", tz="Europe/Paris")
    series, online = pd.Series(rng.normal(size=300), index), pk.Online(function, **options)
    found = pd.concat([online.extend(series.iloc[rows]) for rows in CUTS])
    pd.testing.assert_series_equal(found, function(series, **options))
    with pytest.warns(UserWarning, match="zone"):
        online.step(1.0, time=dt.datetime(2027, 1, 1))


@each_family
def test_labels_come_and_go(function, options):
    online = pk.Online(function, **options)
    online.extend([1, 2, 3, 4, 8, 6], by=[*"bacbac"])
    assert online.drop("c").drop({"z"}).labels.tolist() == ["a", "b"]
    assert pk.from_bytes(online.to_bytes()) == online
    found = online.extend([7, 9, 5], by=[*"ccb"])
    assert_like(found, function([1, 4, 7, 9, 5], **options, by=[*"bbccb"])[2:])
    assert online.drop(["a", "b"]).labels.tolist() == ["c"]
    assert_like(online.step(2, label="c"), function([7, 9, 2], **options)[-1])
    assert online.drop(online.labels).labels.tolist() == []
    assert_like(pk.from_bytes(online.to_bytes()).step(2, label=5), function([2], **options)[0])


@each_family
def test_labels_may_widen_and_have_several_keys(function, options):
    online = pk.Online(function, **options)
    online.extend([1, 2, 3, 4], by=[["a", "a", "b", "c"], [1, 2, 1, 1]])
    online.drop(("c", 1))
    found = online.extend([5, 6, 7], by=pd.DataFrame({"k": [*"aac"], "n": [2.5, 2, 1]}))
    assert_like(found, function([2, 5, 6, 7], **options, by=[0, 1, 0, 2])[1:])
    assert_like(online.step(9, label=("b", 1)), function([3, 9], **options)[-1])
    online.drop((("a", 1), ("a", 2), ("b", 1)))
    assert online.labels.tolist() == [("a", 2.5), ("c", 1)]


@each_timed
def test_times_that_go_back_are_named_and_change_nothing(function, options):
    days = pd.DataFrame(
        {"x": [1.0, 2, 3], "day": pd.to_datetime(["2026-01-02", "2026-01-01", "2026-01-02"])}
    )
    online = pk.Online(function, **options)
    online.extend(days["x"], times=days["day"], by=["IBM", "HP", "HP"])
    before = online.to_bytes()
    words = r"row 1 has 2026-01-01\S* for label 'HP', and an earlier call had 2026-01-02"
    with pytest.raises(ValueError, match=words):
        online.extend(days["x"], times=days["day"], by=["new", "HP", "HP"])
    with pytest.raises(ValueError, match=r"2025-12-31\S* for label 'IBM'.*2026-01-02"):
        online.step(1.0, time=dt.date(2025, 12, 31), label="IBM")
    assert online.to_bytes() == before


@pytest.mark.parametrize(
    ("run", "error", "cause"),
    [
        (lambda it: it.extend([1], by=[1]), ValueError, "had times, but these have none"),
        (lambda it: it.step(1, time=9), ValueError, "had labels, but these have none"),
        (lambda it: it.extend([1], [2], times=[9], by=[1]), TypeError, "one series, not 2"),
        (lambda it: it.step(1, 2, time=9, label=1), TypeError, "one series, not 2"),
        (lambda it: it.extend(), TypeError, "one series, not 0"),
        (lambda it: it.step([1, 2], time=9, label=1), ValueError, r"shape \(2,\)"),
        (lambda it: it.step("x", time=9, label=1), TypeError, "real numbers"),
        (lambda it: it.step(1, time=np.nan, label=1), ValueError, "missing"),
        (lambda it: it.step(1, time=9, label="a"), TypeError, "one kind"),
        (lambda it: it.step(1, time=9, label=[1]), TypeError, "one label"),
        (lambda it: it.step(1, time=dt.date(2026, 1, 1), label=1), TypeError, "switch to dates"),
        (lambda it: it.step(1, time=0.5, label=1), ValueError, "neither dtype"),
        (lambda it: it.extend([1, 2], times=[9, 8], by=[2, 2]), ValueError, "must not decrease"),
        (lambda it: it.extend(pl.col("x")), TypeError, "not an expression"),
        (lambda it: it.drop(np.ones((2, 2))), ValueError, "vector"),
        (lambda it: it + it, TypeError, "unsupported"),
    ],
)
def test_bad_calls_change_nothing(run, error, cause):
    online = pk.Online(pk.move_mean, 5)
    online.extend([1, 2], times=[2**60 + 1] * 2, by=[1, 1])
    before = online.to_bytes()
    with pytest.raises(error, match=cause):
        run(online)
    assert online.to_bytes() == before


@pytest.mark.parametrize(
    ("run", "error", "cause"),
    [
        (lambda: pk.Online(np.mean, 5), TypeError, "move_. or ewm_."),
        (lambda: pk.Online(pk.var), TypeError, "not var"),
        (lambda: pk.Online(pk.move_std), TypeError, "window"),
        (lambda: pk.Online(pk.move_std, 5, center=True), ValueError, "centred"),
        (lambda: pk.Online(pk.move_std, 5, by=[1]), TypeError, "by goes to its extend"),
        (lambda: pk.Online(pk.move_std, 0), ValueError, "positive"),
        (lambda: pk.Online(pk.move_std, 5, closed="up"), ValueError, "closed"),
        (lambda: pk.Online(pk.ewm_mean), ValueError, "exactly one"),
        (lambda: pk.Online(pk.move_std, "1h").step(1), TypeError, "needs a time"),
        (lambda: pk.Online(pk.move_cov, 3).step(1), TypeError, "two series, not 1"),
        (lambda: pk.Online(pk.ewm_mean, span=3).step(1, time=0), ValueError, "count rows"),
        (
            lambda: pk.Online(pk.ewm_mean, halflife=1).extend([1, 2], times=[-1e308, 1e308]),
            ValueError,
            "differences",
        ),
    ],
)
def test_bad_settings(run, error, cause):
    with pytest.raises(error, match=cause):
        run()


def test_what_is_shown_and_compared():
    online = pk.Online(pk.move_std, pd.Timedelta("90s"), ddof=np.int8(1))
    assert repr(online) == "<Online: move_std(window='90s', ddof=1.0)>"
    twin = pk.Online(pk.move_std, window="1m30s", ddof=1)
    assert online == twin != pk.Online(pk.move_var, "90s", ddof=1)
    online.step(1, time=np.datetime64("2026-01-01"), label="a")
    assert online != twin
    twin.step(1.0, time=dt.datetime(2026, 1, 1), label="a")
    assert online == twin
    assert repr(online).endswith("labels=1>")
