"""Exponentially weighted statistics against exact arithmetic and pandas."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from window_oracle import WIDE, assert_right, exact_ewm, hard_series

import pkafast as pk
from pkafast import _core

ROWS = 330
HARD = hard_series(np.random.default_rng(3), ROWS)
OTHER = np.where(np.arange(ROWS) % 50, -1e6 + np.random.default_rng(4).normal(size=ROWS), np.nan)
nan, inf = np.nan, np.inf


def check_on_every_isa(x, factors, **decay):
    for name in ("mean", "var", "std", "cov", "corr"):
        series = (x, OTHER) if name in ("cov", "corr") else (x,)
        options = {"bias": True} if name == "std" else {}
        expected = exact_ewm(name, x, series[-1], factors, **options)
        for isa in pk.info()["available_isas"]:
            _core.use_isa(isa)
            found = getattr(pk, f"ewm_{name}")(*series, **decay, **options)
            assert_right(found, expected, f"{name} on {isa}")


@pytest.mark.parametrize("series", HARD)
@pytest.mark.parametrize("alpha", [0.5, 0.03])
def test_every_position(series, alpha):
    check_on_every_isa(HARD[series], [WIDE.subtract(1, Decimal(alpha))] * ROWS, alpha=alpha)


@pytest.mark.parametrize("series", HARD)
def test_every_position_over_uneven_times(series, rng):
    steps = rng.choice([0, 1, 3, 200], ROWS, p=[0.3, 0.4, 0.29, 0.01])
    factors = [WIDE.power(2, WIDE.divide(-step, 7)) for step in steps.tolist()]
    check_on_every_isa(HARD[series], factors, halflife=7, times=10**18 + np.cumsum(steps))


def test_slow_decay_does_not_drift(isa, rng):
    n, alpha = 2_000_000, 1e-6
    x = 1e9 + np.arange(n) * 1e-4 + rng.normal(size=n)
    # The deviations from 1e9 are exact, and pairwise sums of long doubles keep their digits.
    deviations = (x - 1e9).astype(np.longdouble)
    weights = np.exp(np.log1p(-np.longdouble(alpha)) * np.arange(n)[::-1])
    mean = np.average(deviations, weights=weights)
    expected = np.average((deviations - mean) ** 2, weights=weights)
    assert_allclose(pk.ewm_var(x, alpha=alpha, bias=True)[-1], expected, 1e-13)
    halflife = -np.log(2) / np.log1p(-alpha)
    found = pk.ewm_var(x, halflife=halflife, times=np.arange(n), bias=True)
    assert_allclose(found[-1], expected, 1e-13)


def test_known_traps(isa):
    assert_allclose(pk.ewm_var(1e9 + np.array([2, 6, 3]), alpha=0.5), [nan, 8, 27 / 7], 1e-15)
    days = {"halflife": np.timedelta64(1, "D"), "times": np.array([0, 1, 3], "M8[D]")}
    assert_allclose(pk.ewm_mean([2, 6, 3], **days)[-1], 38 / 11, 1e-15)
    assert_allclose(pk.ewm_var([2, 6, 3], **days)[-1], 46 / 13, 1e-15)


def test_an_infinity_never_fades_unless_all_does(isa):
    assert_array_equal(pk.ewm_mean([1, inf, 2, -inf], alpha=0.5), [1, inf, inf, nan])
    assert_array_equal(pk.ewm_var([1, 1, inf, 2], alpha=0.5), [nan, 0, nan, nan])
    assert_array_equal(pk.ewm_mean([1, inf, 2, nan, 3], alpha=1), [1, inf, 2, 2, 3])


def test_a_long_gap_keeps_the_last_result_and_then_forgets(isa):
    x = np.r_[2, 6, np.full(5000, nan), 1, 5]
    assert_array_equal(pk.ewm_var(x, alpha=0.5)[[1, -3, -1]], [8, 8, 8])
    assert_array_equal(pk.ewm_mean(x, alpha=0.5)[-2], 1)


@pytest.mark.parametrize("gap", [900, 5000, 10**9])
def test_ratios_outlast_any_gap(isa, gap):
    """The old weights are 1/2 and 1, and all but vanish beside the new one."""
    decay = {"halflife": 1, "times": [0, 1, gap]}
    assert_allclose(pk.ewm_var([1, 2, 5], **decay)[-1], 17 / 3, 1e-14)
    assert_allclose(pk.ewm_corr([1, 2, 5], [3, 1, 9], **decay)[-1], 36 / (17 * 82) ** 0.5, 1e-14)
    assert pk.ewm_var([1, 2, 5], bias=True, **decay)[-1] < 1e-260


def test_a_correlation_outlasts_a_flat_stretch(isa):
    x, y = (np.r_[start, np.full(30_000, start[-1])] for start in ([1, 2, 5], [3, 1, 9]))
    expected = exact_ewm("corr", x[:200], y[:200], [Decimal("0.5")] * 200)[-1][0]
    assert_allclose(pk.ewm_corr(x, y, alpha=0.5)[200:], float(expected), 1e-13)


@pytest.mark.parametrize("decay", [{"alpha": 0.3}, {"alpha": 1}, {"span": 20}, {"halflife": 2.5}])
@pytest.mark.parametrize("least", [1, 5])
def test_like_pandas_on_tame_data(decay, least, rng):
    x, y = (pd.DataFrame(rng.normal(size=(300, 9))).mask(rng.random((300, 9)) < 0.1) for _ in "xy")
    ewm, options = x.ewm(min_periods=least, **decay), {"min_count": least, **decay}
    for ours, theirs in [
        (pk.ewm_mean(x, **options), ewm.mean()),
        (pk.ewm_var(x, **options), ewm.var()),
        (pk.ewm_std(x, bias=True, **options), ewm.std(bias=True)),
        (pk.ewm_cov(x, y, **options), ewm.cov(y)),
        (pk.ewm_corr(x, y, **options), ewm.corr(y)),
    ]:
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9)


def test_a_time_index_serves_for_a_duration(rng):
    index = pd.to_datetime(np.cumsum(rng.integers(0, 90, 400)), unit="s")
    x = pd.Series(rng.normal(size=400), index).mask(rng.random(400) < 0.1)
    theirs = x.ewm(halflife="2min", times=index).mean()
    pd.testing.assert_series_equal(pk.ewm_mean(x, halflife="2min"), theirs, rtol=1e-9)
