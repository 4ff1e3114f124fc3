"""Which edges a window holds."""

import itertools

import numpy as np
import pandas as pd
import polars as pl
import pytest
from window_oracle import ExactWindows, assert_right, by_count, by_time, hard_series

import pkafast as pk

EDGES = ["right", "left", "both", "neither"]
NAMES = ["mean", "var", "zscore", "kurtosis", "beta"]


def moving(name, x, y, *settings, **options):
    series = (x, y) if name == "beta" else (x,)
    return getattr(pk, f"move_{name}")(*series, *settings, **options)


@pytest.mark.parametrize("closed", EDGES[1:])
@pytest.mark.parametrize("kind", ["offset", "gaps", "beyond doubles", "large integers"])
def test_windows_are_exact(rng, isa, kind, closed):
    x, y = hard_series(rng, 150)[kind], rng.normal(size=150)
    times = np.cumsum(rng.choice([0, 1, 1, 2, 9], 150))
    alone, paired = ExactWindows(x), ExactWindows(x, y)
    cases = [(1, None, False), (12, None, False), (4, None, True), (None, None, False)]
    cases += [(6, times, False), (1.5, times / 2, False), (8, times, True), (3, times / 2, True)]
    cases += [(5, np.arange(150), False)]
    for (window, own, center), name in itertools.product(cases, NAMES):
        if own is None:
            windows = by_count(150, window or 150, center, closed)
        else:
            windows = by_time(own, window, center, closed)
        found = moving(name, x, y, window, 1, times=own, center=center, closed=closed)
        expected = (paired if name == "beta" else alone).expected(name, windows)
        assert_right(found, expected, (name, window, center))


@pytest.mark.parametrize("closed", EDGES[1:])
def test_long_windows_are_exact(rng, isa, closed):
    x, times = hard_series(rng, 3000)["trend"], np.cumsum(rng.integers(0, 3, 3000))
    exact = ExactWindows(x)
    found = pk.move_zscore(x, 1100, 1, closed=closed)
    assert_right(found, exact.expected("zscore", by_count(3000, 1100, closed=closed)))
    found = pk.move_zscore(x, 1100, times=times, closed=closed)
    assert_right(found, exact.expected("zscore", by_time(times, 1100, closed=closed)))


@pytest.mark.parametrize("center", [False, True])
@pytest.mark.parametrize("closed", EDGES)
def test_like_pandas(rng, closed, center):
    index = pd.to_datetime(np.cumsum(rng.choice([0, 1, 2, 5], 300)), unit="s")
    series = pd.Series(np.where(rng.random(300) < 0.1, np.nan, rng.normal(size=300)), index)
    for window, least in itertools.product([1, 4, 7, "1s", "4s", "7s"], [None, 1]):
        expected = series.rolling(window, least, center, closed=closed).mean()
        found = pk.move_mean(series, window, least, center=center, closed=closed)
        pd.testing.assert_series_equal(found, expected, atol=1e-12, obj=str(window))


@pytest.mark.parametrize("closed", EDGES)
def test_an_expression_is_like_polars_own(rng, closed):
    pytest.importorskip("polars", "1.32.3")
    times = np.cumsum(rng.integers(1, 4, 200))
    frame = pl.DataFrame({"x": rng.normal(size=200), "t": times, "k": rng.integers(0, 3, 200)})
    theirs = pl.col("x").rolling_mean_by("t", "6i", closed=closed.replace("neither", "none"))
    ours = pk.move_mean(pl.col("x"), 6, times="t", by="k", closed=closed)
    both = frame.select(ours=ours, theirs=theirs.over("k"))
    np.testing.assert_allclose(both["ours"], both["theirs"], atol=1e-12)


def test_a_window_with_both_edges_may_need_one_more_value():
    found = pk.move_mean([1, 2, 6, 4], 2, min_count=3, closed="both")
    np.testing.assert_array_equal(found, [np.nan, np.nan, 3, 4])
    with pytest.raises(ValueError, match="min_count"):
        pk.move_mean([1, 2, 6, 4], 2, min_count=3, closed="left")


def test_a_score_against_a_constant_window_is_undefined():
    assert np.isnan(pk.move_zscore([5, 5, 9], 2, closed="left")).all()


def test_refusals():
    with pytest.raises(ValueError, match=r"closed must be .* not 'none'"):
        pk.move_mean([1.0], 1, closed="none")
    with pytest.raises(TypeError, match="closed must be a string"):
        pk.move_mean([1.0], 1, closed=True)
