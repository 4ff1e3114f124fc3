"""With adjust=False over times, a value's share is what the others have lost since the last."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from window_oracle import assert_right, exact_ewm, halving_factors, hard_series

import pkafast as pk

GAPS = {
    "even": [3],
    "uneven": [1, 2, 7, 20],
    "tied": [0, 0, 1, 5],
    "far apart": [1, 2, 3, 1, 2, 3, 2000],
    "close together": [2.0**-30, 1, 2.0**-12],
}


@pytest.mark.parametrize("kind", ["offset", "gaps", "spikes"])
@pytest.mark.parametrize("gaps", GAPS)
def test_results_are_exact(rng, gaps, kind):
    x, y = hard_series(rng, 400)[kind], rng.normal(size=400)
    times = np.cumsum(rng.choice(GAPS[gaps], 400))
    factors = halving_factors(times, 10)
    for name, series in [("mean", [x]), ("var", [x]), ("corr", [x, y])]:
        expected = exact_ewm(name, series[0], series[-1], factors, share="gap")
        for isa in pk.info()["available_isas"]:
            pk._core.use_isa(isa)
            found = getattr(pk, f"ewm_{name}")(*series, halflife=10, times=times, adjust=False)
            assert_right(found, expected, (name, isa))


def test_like_pandas_and_polars(rng):
    times = pd.to_datetime(np.cumsum(rng.integers(0, 40, 1000)), unit="s")
    values = np.where(rng.random(1000) < 0.2, np.nan, rng.normal(size=1000))
    found = pk.ewm_mean(values, halflife="25s", times=times, adjust=False)
    frame = pl.DataFrame({"x": values, "t": times.to_numpy()}, nan_to_null=True)
    by_polars = frame.select(pl.col("x").ewm_mean_by("t", half_life="25s"))["x"].to_numpy()
    np.testing.assert_allclose(found[values == values], by_polars[values == values], atol=1e-12)
    pytest.importorskip("pandas", "3.0")
    by_pandas = pd.Series(values).ewm(halflife="25s", times=times, adjust=False).mean()
    np.testing.assert_allclose(found, by_pandas, atol=1e-12)


def test_a_value_at_the_time_of_the_last_has_no_weight_but_counts():
    found = pk.ewm_mean([4, np.inf, 8], halflife=1, times=[0, 0, 1], adjust=False, min_count=2)
    np.testing.assert_array_equal(found, [np.nan, 4, 6])
