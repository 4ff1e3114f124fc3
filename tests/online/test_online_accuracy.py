"""However the rows are cut, the results are those of exact arithmetic on all of them."""

import itertools

import numpy as np
import pytest
from online import PAIRED, assert_like, in_cuts
from window_oracle import (
    ExactWindows,
    assert_right,
    by_count,
    by_time,
    exact_ewm,
    exact_halving,
    halving_factors,
    hard_series,
)

import pkafast as pk

MOVING = ["mean", "var", "std", "zscore", "skew", "kurtosis", "cov", "corr", "beta"]
EXPONENTIAL = ["mean", "var", "std", "cov", "corr"]
EDGES = ["right", "left", "both", "neither"]
KINDS = list(hard_series(np.random.default_rng(0), 5))


def series_for(name, x, y):
    return (x, y) if name in PAIRED else (x,)


def exact_moving(name, series, windows):
    return ExactWindows(*series).expected(name, windows, ddof=int(name == "cov"))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", MOVING)
def test_moving_windows(rng, name, kind):
    series = series_for(name, hard_series(rng, 300)[kind], 1e6 + rng.normal(size=300))
    times = np.cumsum(rng.choice([0, 1, 1, 2, 90], 300, p=[0.3, 0.3, 0.2, 0.18, 0.02]))
    cases = [(1, None), (4, None), (45, None), (None, None), (40, times), (9.25, times / 4)]
    for (window, own), closed in zip(cases, itertools.cycle(rng.permutation(EDGES).tolist())):
        online = pk.Online(getattr(pk, f"move_{name}"), window, 1, closed=closed)
        if own is None:
            windows = by_count(300, window or 300, closed=closed)
        else:
            windows = by_time(own, window, closed=closed)
        found = in_cuts(rng, online, series, own, lengths=(0, 1, 2, 3, 9, 40, 100))
        assert_right(found, exact_moving(name, series, windows), (window, closed))


@pytest.mark.parametrize("closed", EDGES)
def test_every_edge_over_tied_times(rng, closed):
    x, whole = rng.normal(size=500), np.cumsum(rng.choice([0, 0, 0, 1, 3], 500))
    for times, window in [(whole, 1), (whole, 30), (whole / 10, 0.3), (whole / 10, 3)]:
        online = pk.Online(pk.move_mean, window, closed=closed)
        expected = pk.move_mean(x, window, times=times, closed=closed)
        assert_like(in_cuts(rng, online, [x], times), expected, window)


@pytest.mark.parametrize("name", ["mean", "zscore", "kurtosis", "beta"])
@pytest.mark.parametrize("window", [512, 1300, None])
def test_long_windows(rng, isa, name, window):
    series = series_for(name, hard_series(rng, 3000)["trend"], hard_series(rng, 3000)["offset"])
    online = pk.Online(getattr(pk, f"move_{name}"), window, 1)
    found = in_cuts(rng, online, series, lengths=(1, 30, 45, 60, 700))
    assert_right(found, exact_moving(name, series, by_count(3000, window or 3000)))


def test_a_very_long_window_piles_up_no_errors():
    x = np.tile([0.1, 0.7, 1.9], 400_000)
    online = pk.Online(pk.move_var, 600_000)
    online.extend(x[:600_000])
    found = np.concatenate([online.extend(part) for part in np.split(x[600_000:], 20)])
    assert_right(np.unique(found), ExactWindows(x[:3]).expected("var", [(0, 3)]) * len(set(found)))


@pytest.mark.parametrize("name", MOVING)
def test_each_label_at_its_own_offset(rng, name):
    by = rng.choice(6, 900, p=[0.5, 0.2, 0.2, 0.05, 0.04, 0.01])
    x = 10.0 ** (3 * by) + np.round(8 * rng.normal(size=900))
    series = series_for(name, np.where(rng.random(900) < 0.1, np.nan, x), rng.normal(size=900))
    times = np.cumsum(rng.integers(0, 3, 900))
    for window, own in [(30, None), (None, None), (70, times)]:
        found = in_cuts(rng, pk.Online(getattr(pk, f"move_{name}"), window, 1), series, own, by)
        for label in np.unique(by):
            rows = by == label
            count = rows.sum()
            windows = by_count(count, window or count) if own is None else by_time(own[rows], 70)
            expected = exact_moving(name, [it[rows] for it in series], windows)
            assert_right(found[rows], expected, (window, label))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", EXPONENTIAL)
def test_exponential_windows(rng, name, kind):
    series = series_for(name, hard_series(rng, 150)[kind], 1e6 + rng.normal(size=150))
    times = np.cumsum(rng.choice([0, 1, 2, 30], 150))
    by_rows, over_times = halving_factors(np.arange(150), 1), halving_factors(times, 7)
    cases = [
        ({"alpha": 0.5}, None, by_rows, None),
        ({"alpha": 0.5, "adjust": False}, None, by_rows, 0.5),
        ({"halflife": 7}, times, over_times, None),
        ({"halflife": 3.5, "adjust": False}, times / 2, over_times, "gap"),
    ]
    for options, own, factors, share in cases:
        online = pk.Online(getattr(pk, f"ewm_{name}"), **options)
        expected = exact_ewm(name, series[0], series[-1], factors, share=share)
        assert_right(in_cuts(rng, online, series, own, lengths=(1, 2, 9, 40)), expected, options)


@pytest.mark.parametrize("name", EXPONENTIAL)
def test_gaps_of_thousands_of_half_lives(rng, isa, name):
    by = rng.integers(0, 2, 1500)
    x = np.where(rng.random(1500) < 0.1, np.nan, 1e15 * by + np.round(8 * rng.normal(size=1500)))
    y = rng.normal(size=1500)
    times = np.cumsum(rng.choice([0, 1, 2, 3000], 1500, p=[0.2, 0.5, 0.295, 0.005]))
    options = {"bias": True} if name == "std" else {}
    online = pk.Online(getattr(pk, f"ewm_{name}"), halflife=1, **options)
    series = series_for(name, x, y)
    found = in_cuts(rng, online, series, times, by, lengths=(1, 3, 40, 800))
    for rows in (by == 0, by == 1):
        assert_right(found[rows], exact_halving(x[rows], series[-1][rows], times[rows])[name])


@pytest.mark.parametrize(
    ("function", "options"),
    [
        *((f"move_{name}", {"window": 30, "min_count": 2}) for name in MOVING),
        *((f"move_{name}", {"window": None, "min_count": 3}) for name in MOVING),
        *((f"ewm_{name}", {"span": 9, "min_count": 3}) for name in EXPONENTIAL),
        ("move_zscore", {"window": 20, "closed": "left", "ddof": 1}),
        ("move_kurtosis", {"window": 20, "bias": False, "fisher": False}),
        ("ewm_mean", {"alpha": 1}),
        ("ewm_var", {"com": 3, "bias": True, "adjust": False}),
    ],
)
def test_infinity_and_nan_are_where_the_function_has_them(rng, function, options):
    x, y = rng.normal(size=(2, 600))
    x[rng.random(600) < 0.05] = np.nan
    x[[300, 340, 350, 500]] = np.inf, np.inf, -np.inf, -np.inf
    series, by = series_for(function.partition("_")[2], x, y), rng.integers(0, 2, 600)
    for labels in (None, by):
        found = in_cuts(rng, pk.Online(getattr(pk, function), **options), series, by=labels)
        assert_like(found, getattr(pk, function)(*series, **options, by=labels))


def test_a_deviation_whose_square_overflows_stands_at_a_missing_row():
    x, times = np.r_[1e200, 0, 1, 2, 3, np.nan], np.arange(6)
    online = pk.Online(pk.ewm_std, halflife=0.01)
    found = [*online.extend(x[:5], times=times[:5]), *online.extend(x[5:], times=times[5:])]
    assert_right(found, exact_ewm("std", x, x, halving_factors(times, 0.01)))


def test_constant_data_has_no_variance(rng):
    x = np.full(700, 0.1)
    for online in (pk.Online(pk.move_var, 50, 1), pk.Online(pk.move_var, None)):
        assert not in_cuts(rng, online, [x]).any()
    assert not in_cuts(rng, pk.Online(pk.ewm_var, span=5, bias=True), [x]).any()


def test_the_number_of_threads_changes_no_bit(rng):
    x, by = rng.normal(size=(3, 400_000)), rng.integers(0, 50, 400_000)
    for settings in [(pk.move_std, 70), (pk.move_std, None)]:
        found = []
        for threads in (1, 2):
            pk.set_num_threads(threads)
            online = pk.Online(*settings)
            found.append([online.extend(part, by=by).tobytes() for part in x])
        assert found[0] == found[1]
