"""Window and the moving functions share their rules for edges and divisors."""

from decimal import Decimal

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from libraries import WIDEST_INTEGER
from numpy.testing import assert_allclose, assert_array_equal
from window_oracle import ExactWindows, assert_right, by_count, by_time

import pkafast as pk

nan = np.nan


def pushed(window, values, times, read=pk.Window.mean):
    return [read(window.push(*row)) for row in zip(values, times, strict=True)]


@pytest.mark.parametrize(
    ("span", "times", "mean"),
    [
        (2.1, [1_700_000_000_000_000, 1_700_000_000_000_002], 2),
        (2.1, [1.7e15, 1.7e15 + 2], 2),
        (300, [1.7e18, 1.7e18 + 256], 2),
        (256, [1.7e18, 1.7e18 + 256], 3),
        (2 + 2**-51, [2**60 + 98, 2**60 + 100], 2),
        (2**60 + 1, [0.0, 2.0**60], 2),
        (1e308, [-1.7e308, -1.6e308], 2),
        (1e-30, [1.5, 1.5], 2),
        (0.1, [0.9, 1.0], 3),
        (0.2, [1.0, 1.2], 3),
    ],
)
def test_edges(span, times, mean):
    assert pk.move_mean([1, 3], span, times=times)[-1] == mean
    assert pk.Window(span).update([1, 3], times).mean() == mean
    assert pushed(pk.Window(span), [1, 3], times)[-1] == mean


@pytest.mark.parametrize("seed", range(30))
def test_whole_times_are_exact_and_all_times_agree(seed):
    rng = np.random.default_rng(seed)
    start, unit = rng.choice([0, -1000, 1.7e15, 2.0**53 - 40, 1.7e18]), rng.choice([0.1, 1, 256])
    times, x = start + unit * np.cumsum(rng.integers(0, 4, 60)), rng.normal(size=60)
    span = float(unit * rng.choice([1, 3, 2.1, 3 + 1e-9, 7.5]))
    found = pk.move_mean(x, span, times=times)
    assert_allclose(pushed(pk.Window(span), x, times), found, atol=1e-14)
    window = pk.from_bytes(pk.Window(span).update(x, times).to_bytes())
    assert_allclose(window.mean(), found[-1], atol=1e-14)
    if (times % 1 == 0).all():
        whole = times.astype(np.int64)
        for center in (False, True):
            windows = by_time(whole, span, center)
            for given in (times, whole):
                found = pk.move_mean(x, span, times=given, center=center)
                assert_right(found, ExactWindows(x).expected("mean", windows))


@pytest.mark.parametrize("scale", [1, 1e150])
@pytest.mark.parametrize("ddof", [-1, 0, 1.5, 2 - 1e-12, 2 - 1e-15, 2, 3 - 1e-15, 7])
def test_divisors(isa, ddof, scale):
    x = scale * np.array([1, 2, 6, nan, 3, 3, nan, nan, 8])
    expected = pushed(pk.Window(3), x, [None] * len(x), lambda it: it.var(ddof))
    assert_allclose(pk.move_var(x, 3, 1, ddof=ddof), expected, 1e-13)
    assert_allclose(pk.move_cov(x, x, 3, 1, ddof=ddof), expected, 1e-13)
    assert np.isnan(pk.move_var([1, 2], 2, ddof=2 - 1e-15)[-1])


@pytest.mark.parametrize("rows", [0, 1, 4, 512, 513, 700])
@pytest.mark.parametrize("extra", [1, 600, 2**62])
@pytest.mark.parametrize("center", [False, True])
def test_a_window_may_be_longer_than_its_series(rows, extra, center, rng):
    x, window = rng.normal(1e9, 1, rows), rows + extra
    expected = ExactWindows(x).expected("var", by_count(rows, window, center)) if rows else []
    assert_right(pk.move_var(x, window, 1, center=center), expected)
    assert_array_equal(pk.move_var(x, window, center=center), np.full(rows, nan))


def test_short_lines_have_the_bits_of_long_ones(isa, rng):
    x = rng.normal(size=1100)
    for rows in (1, 4, 511, 512, 513):
        assert_array_equal(pk.move_var(x[:rows], None), pk.move_var(x, None)[:rows])


def test_libraries_that_pass_short_parts():
    series = pd.Series([1, 2, 6, 5]).groupby(list("aaab"))
    assert series.transform(pk.move_mean, 3, min_count=1).tolist() == [1, 1.5, 3, 5]
    column = pl.col("x").map_batches(lambda it: pk.move_mean(it, 3, 1))
    frame = pl.DataFrame({"x": [1.0, 2, 6, 5], "k": list("aaab")})
    assert frame.select(column.over("k"))["x"].to_list() == [1, 1.5, 3, 5]
    found = da.arange(8.0, chunks=4).map_overlap(pk.move_mean, depth={0: (2, 0)}, window=3)
    assert_array_equal(found.compute(), [nan, nan, 1, 2, 3, 4, 5, 6])


def decimals(start, places=0):
    return pa.array([Decimal(start + k).scaleb(-places) for k in range(3)])


@pytest.mark.parametrize(
    "times",
    [
        decimals(2**62),
        pa.chunked_array([decimals(2**62)[:1], decimals(2**62)[1:]]),
        pl.Series(decimals(2**62)).cast(WIDEST_INTEGER),
        [np.array(2.0**62), np.array(2**62 + 1), np.array(2**62 + 2)],
        *[2**62 + np.arange(3, dtype="g")] * (np.finfo("g").nmant > 62),
    ],
)
def test_times_keep_their_digits(times):
    assert pk.move_mean([1, 3, 5], 1, times=times).tolist() == [1, 3, 5]
    assert pk.Window(2).update([1, 3, 5], times).mean() == 4


@pytest.mark.parametrize(
    "times", [decimals(10**20), decimals(10**20, 15), range(2**70, 2**70 + 3), decimals(2**62, 1)]
)
def test_times_that_no_dtype_holds_are_refused(times):
    with pytest.raises(ValueError, match="subtract the first"):
        pk.move_mean([1, 3, 5], 1, times=times)


def test_decimal_times_that_floats_tell_apart_are_rounded():
    assert pk.move_mean([1, 3, 5], 0.15, times=decimals(1, 1)).tolist() == [1, 2, 4]


@pytest.mark.parametrize("container", [list, pd.Series, pa.array])
def test_decimal_times_keep_their_steps(container):
    times = container([Decimal("1700000000.000000"), Decimal("1700000000.000001")])
    assert pk.ewm_mean([0, 3], halflife=1e-6, times=times)[-1] == pytest.approx(2, 1e-13, 0)
    top = container([Decimal(2**63 - k) for k in (3, 2, 1)])
    assert pk.move_mean([1, 3, 5], 2, times=top).tolist() == [1, 2, 4]


def test_a_step_in_time_may_exceed_float64():
    found = pk.ewm_mean([1, 3], halflife=1e308, times=[-1e308, 1e308])[-1]
    assert found == pytest.approx(2.6, 1e-13, 0)
