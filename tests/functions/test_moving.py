"""Moving statistics against exact arithmetic, in every window."""

import functools
import lzma

import bottleneck
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.stats
from bottleneck.tests import move_test
from numpy.testing import assert_allclose, assert_array_equal
from window_oracle import ExactWindows, assert_right, by_count, by_time, hard_series

import pkafast as pk
from pkafast import _core

ROWS = 2600
HARD = hard_series(np.random.default_rng(1), ROWS)
OTHER = np.where(np.arange(ROWS) % 50, -1e6 + np.random.default_rng(2).normal(size=ROWS), np.nan)
NAMES = ("mean", "var", "std", "zscore", "skew", "kurtosis", "cov", "corr", "beta")
PAIRED = ("cov", "corr", "beta")
nan, inf = np.nan, np.inf


def moved(name, x, y, *arguments, **options):
    series = (x, y) if name in PAIRED else (x,)
    return getattr(pk, f"move_{name}")(*series, *arguments, **options)


@functools.cache
def oracle(series, paired):
    return ExactWindows(HARD[series], OTHER if paired else None)


def check_on_every_isa(series, windows, window, names=NAMES, **options):
    for name in names:
        expected = oracle(series, name in PAIRED).expected(name, windows, 1, name == "cov")
        for isa in pk.info()["available_isas"]:
            _core.use_isa(isa)
            found = moved(name, HARD[series], OTHER, window, 1, **options)
            assert_right(found, expected, f"{name} on {isa}")


@pytest.mark.parametrize("series", HARD)
@pytest.mark.parametrize(("window", "center"), [(3, False), (20, True), (512, False), (1101, True)])
def test_every_window_by_count(series, window, center):
    check_on_every_isa(series, by_count(ROWS, window, center), window, center=center)


@pytest.mark.parametrize("series", HARD)
def test_every_expanding_window(series):
    check_on_every_isa(
        series, by_count(ROWS, ROWS), None, ("mean", "std", "zscore", "kurtosis", "corr")
    )


@pytest.mark.parametrize("series", HARD)
@pytest.mark.parametrize(("span", "center"), [(30, False), (9, True), (1500, False), (1500, True)])
def test_every_window_by_time(series, span, center, rng):
    times = np.cumsum(rng.choice([0, 1, 3, 700], ROWS, p=[0.4, 0.4, 0.199, 0.001]))
    windows, names = by_time(times, span, center), ("mean", "var", "zscore", "skew", "cov")
    times = times if span % 2 else times * 1.0
    check_on_every_isa(series, windows, span, names, times=times, center=center)


def test_any_length_window_and_times(isa, rng):
    for _ in range(150):
        n = int(rng.integers(1, rng.choice([12, 100, 1500])))
        x = np.where(rng.random(n) < rng.choice([0, 0.1]), nan, rng.normal(1e9, 1, n))
        window, center = int(rng.integers(1, n + 1)), bool(rng.integers(2))
        least = int(rng.integers(1, window + 1))
        times = [None, 3 * np.arange(n), np.cumsum(rng.integers(0, 3, n))][rng.integers(3)]
        windows = by_count(n, window, center) if times is None else by_time(times, window, center)
        found = pk.move_var(x, window, least, ddof=1, center=center, times=times)
        assert_right(found, ExactWindows(x).expected("var", windows, least, 1))


@pytest.mark.parametrize("window", [7, 64, 600])
@pytest.mark.parametrize("spike", [1e12, 1e200, inf, nan])
def test_a_value_outside_the_window_leaves_no_trace(isa, window, spike, rng):
    """Each line has the spike at another place in a block."""
    calm = rng.normal(size=(min(window, 64), 3 * window))
    places = window + np.arange(len(calm))[:, None] * (window // len(calm))
    rows = np.arange(calm.shape[1])
    spiked, is_outside = (
        np.where(rows == places, spike, calm),
        (rows < places) | (rows >= places + window),
    )
    for name in NAMES:
        before, after = (moved(name, x, calm[::-1], window, 2) for x in (calm, spiked))
        assert_array_equal(after[is_outside], before[is_outside], name)
    for line in spiked[::3] if spike == 1e12 else ():
        expected = ExactWindows(line).expected("var", by_count(len(line), window))
        assert_right(pk.move_var(line, window, 1), expected)


def test_a_window_of_even_times_may_never_reach_min_count(isa):
    assert np.isnan(pk.move_var(np.arange(2000.0), 30, 11, times=3 * np.arange(2000))).all()


def test_gains_too_small_to_register_do_not_add_up():
    """After two spikes, each later value adds just under half a unit in the last place."""
    x = np.r_[1, -1, 1.48e-8 * (-1) ** np.arange(3000)]
    for window in (512, 1000, 3002):
        expected = ExactWindows(x).expected("var", by_count(len(x), window))
        assert_right(pk.move_var(x, window, 1), expected)


@pytest.mark.parametrize(
    ("x", "variance"),
    [
        ([1e12, 1, 2, 6, 1, 2, 6], 7),
        ([1e200, 1, 2, 6, 1, 2, 6], 7),
        (10.0 ** np.arange(12, -1, -1), 2997),
        ([1000, 0.3, 0.1, 0.1, 0.1, 0.1], 0),
        (3e9 + np.array([0, 1, 3, 4, 1, 2, 6]), 7),
        (np.float32([1e4, 1, 2, 6, 1, 2, 6]), 7),
    ],
)
def test_known_traps(isa, x, variance):
    assert_allclose(pk.move_var(x, 3, ddof=1)[-1], variance, 1e-15)
    assert_allclose(pk.Window(3).update(x).var(1), variance, 1e-15)


def test_infinities_and_flat_windows(isa):
    assert_array_equal(pk.move_mean([1, inf, 2, 4, 6], 2), [nan, inf, inf, 3, 5])
    assert_array_equal(pk.move_mean([1, inf, -inf, 4, 6], 2), [nan, inf, nan, -inf, 5])
    for name in NAMES[1:]:
        assert np.isnan(moved(name, [1, 2, inf, 4, 5], [3, 1, 2, 7, 1], 3)).all(), name
    assert np.isnan(pk.move_corr([5, 3, 1, 2, 6], [9, 0.7, 0.1, 0.1, 0.1], 3)[-1])
    for value in (0.1, 1e308, 5e-324):
        for window in (3, 49, 777):
            assert (pk.move_mean(np.full(2000, value), window, 1) == value).all()
            assert (pk.move_var(np.full(2000, value), window, 1) == 0).all()


@pytest.mark.parametrize("center", [False, True])
@pytest.mark.parametrize("window", [6, 11, "90s"])
def test_like_pandas_on_tame_data(window, center, rng):
    index = pd.Timestamp("2026-03-29", tz="Europe/Oslo") + pd.to_timedelta(
        np.cumsum(rng.integers(0, 20, 500)), "s"
    )
    x, y = (pd.Series(rng.normal(size=500), index).mask(rng.random(500) < 0.1) for _ in "xy")
    rolling, options = x.rolling(window, 4, center), {"min_count": 4, "center": center}
    for ours, theirs in [
        (pk.move_mean(x, window, **options), rolling.mean()),
        (pk.move_std(x, window, ddof=1, **options), rolling.std()),
        (pk.move_skew(x, window, bias=False, **options), rolling.skew()),
        (pk.move_kurtosis(x, window, bias=False, **options), rolling.kurt()),
        (pk.move_cov(x, y, window, **options), rolling.cov(y)),
        (pk.move_corr(x, y, window, **options), rolling.corr(y)),
    ]:
        pd.testing.assert_series_equal(ours, theirs, rtol=1e-8)


@pytest.mark.parametrize("bias", [False, True])
@pytest.mark.parametrize("window", [2, 3, 4, 9])
def test_shape_follows_scipy(window, bias, rng):
    x = rng.normal(size=30)
    views = np.lib.stride_tricks.sliding_window_view(x, window)
    found = pk.move_skew(x, window, bias=bias)[window - 1 :]
    assert_allclose(found, scipy.stats.skew(views, 1, bias), atol=1e-12)
    found = pk.move_kurtosis(x, window, fisher=False, bias=bias)[window - 1 :]
    assert_allclose(found, scipy.stats.kurtosis(views, 1, False, bias), atol=1e-12)


@pytest.mark.parametrize("name", ["move_mean", "move_var", "move_std"])
@pytest.mark.slow
def test_bottlenecks_own_tests(name, monkeypatch):
    ours = getattr(pk, name)
    monkeypatch.setattr(bottleneck, name, ours)
    move_test.test_move(ours)
    move_test.test_arg_parsing(ours)
    move_test.test_arg_parse_raises(ours)
    move_test.test_move_std_sqrt()
    if hasattr(move_test, "test_move_mean_window_1"):  # not in its last release for Python 3.10
        move_test.test_move_mean_window_1()


@pytest.mark.parametrize("window", [30, 700, None])
def test_the_same_bits_for_any_threads_and_for_a_longer_series(window, rng):
    x, times = rng.normal(size=500_000), np.cumsum(rng.integers(0, 3, 500_000))
    results = []
    for threads in (1, 3):
        pk.set_num_threads(threads)
        results.append([pk.move_var(x, window), pk.move_var(x, window, times=times)])
    assert_array_equal(*results)
    assert_array_equal(pk.move_var(x[:40_001], window), results[0][0][:40_001])
    windows = by_time(times, window or 10**7)[::499]
    assert_right(results[0][1][::499], ExactWindows(x).expected("var", windows))


def test_a_day_of_household_power(household_file):
    """Every position, by count and by time. Dropping the missing rows makes the times uneven."""
    text = lzma.decompress(household_file.read_bytes())
    table = pl.read_csv(text, separator=";", null_values="?", columns=range(3))
    times = (table["Date"] + table["Time"]).str.to_datetime("%d/%m/%Y%H:%M:%S").to_numpy()
    x = table["Global_active_power"].to_numpy()
    present = ~np.isnan(x)
    # Every value is a multiple of 2**-60, so Python's integers hold the running sums exactly.
    whole = np.array([int(it) for it in (x[present] * 2.0**60).tolist()], object)
    assert_array_equal(whole / 2**60, x[present])
    seen = np.r_[0, np.cumsum(present)]
    ends, starts = seen[1:], seen[np.maximum(np.arange(1, len(x) + 1) - 1440, 0)]
    sums, squares = (np.r_[0, np.cumsum(it)] for it in (whole, whole * whole))
    n = (ends - starts).astype(object)
    spread = n * (squares[ends] - squares[starts]) - (sums[ends] - sums[starts]) ** 2
    expected = np.sqrt(spread.astype(float)) / np.where(ends > starts, ends - starts, nan) / 2.0**60
    assert_allclose(pk.move_std(x, 1440, 1), expected, 1e-13)
    assert_allclose(pk.move_std(x, "1D", times=times), expected, 1e-13)
    assert_allclose(pk.move_std(x[present], "1D", times=times[present]), expected[present], 1e-13)
