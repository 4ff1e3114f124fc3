"""Windows on what doubles cannot hold: long gaps, any size of float, and long integers."""

from decimal import Decimal

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from window_oracle import WIDE, ExactWindows, assert_right, by_count, by_time, exact_halving

import pkafast as pk
from pkafast import _core

nan = np.nan


def on_every_isa():
    for isa in pk.info()["available_isas"]:
        _core.use_isa(isa)
        yield isa


def extreme_series(rng, n):
    """Return runs of values, each flat, zero, missing or noisy, at any size that a double has."""
    runs = []
    while sum(map(len, runs)) < n:
        length, size = rng.choice([1, 3, 40, 250]), 10.0 ** rng.choice([0, rng.uniform(-323, 307)])
        noise = rng.normal(size=length)
        choices = [noise, 1 + noise / 1e15, np.full(length, noise[0]), 0 * noise, nan * noise]
        runs.append(size * choices[rng.choice(5, p=[0.35, 0.15, 0.25, 0.15, 0.1])])
    return np.concatenate(runs)[:n]


def long_integers(rng, n):
    dtype, start = [(np.int64, 2**62), (np.int64, -(2**63)), (np.uint64, 2**63 + 2**62)][
        rng.integers(3)
    ]
    steps = rng.choice([0, 1, 100, 2**40, 2**52], n, p=[0.6, 0.3, 0.09, 0.005, 0.005])
    return dtype(start) + np.cumsum(steps).astype(dtype)


@pytest.mark.parametrize("seed", range(12))
def test_exponential_weights_over_any_gap_and_size(seed):
    rng, n = np.random.default_rng(seed), 430
    x, y = (long_integers if seed % 4 == 3 else extreme_series)(rng, n), extreme_series(rng, n)
    gaps = rng.integers(100, 3000, n) * (rng.random(n) < 0.01)
    times = np.cumsum(gaps + rng.choice([0, 1, 4], n))
    decay = {"halflife": 1, "times": times * (1.0 if seed % 2 else 1)}
    alone, paired = exact_halving(x, x, times), exact_halving(x, y, times)
    for isa in on_every_isa():
        assert_right(pk.ewm_mean(x, **decay), alone["mean"], isa)
        assert_right(pk.ewm_var(x, **decay), alone["var"], isa)
        assert_right(pk.ewm_std(x, bias=True, **decay), alone["std"], isa)
        assert_right(pk.ewm_cov(x, y, **decay), paired["cov"], isa)
        assert_right(pk.ewm_corr(x, y, **decay), paired["corr"], isa)


@pytest.mark.parametrize("seed", range(12))
def test_moving_windows_of_any_size_of_value(seed):
    rng, n = np.random.default_rng(seed), 1300 if seed % 3 == 0 else 300
    x, y = (long_integers if seed % 2 else extreme_series)(rng, n), extreme_series(rng, n)
    window, times = int(rng.integers(2, n)), np.cumsum(rng.integers(0, 3, n)) if seed > 5 else None
    windows = by_count(n, window) if times is None else by_time(times, window)
    for series, names in [((x,), ("mean", "std", "skew", "kurtosis")), ((x, y), ("cov", "corr"))]:
        oracle = ExactWindows(*series)
        for name in names:
            expected = oracle.expected(name, windows, 1, name == "cov")
            for isa in on_every_isa():
                found = getattr(pk, f"move_{name}")(*series, window, 1, times=times)
                assert_right(found, expected, f"{name} on {isa}")


def test_sums_that_have_faded(isa):
    x = [0.1, 0.2, 0.3]
    assert_allclose(pk.ewm_cov(x, x, halflife=1, times=[0, 1, 7000])[-1], 0.01, 1e-14)
    x, y, times = np.array([1.0, 2, 4, 4, 4]), np.array([1.0, 5, 2, 2, 2]), [0, 1, 400, 800, 1200]
    found = pk.ewm_corr(x, y, halflife=1, times=times)
    assert_right(found, exact_halving(x, y, times)["corr"])
    assert round(found[-1], 5) == -0.50077


@pytest.mark.parametrize("spike", [1e139, 1e300])
@pytest.mark.parametrize("decay", [{"alpha": 0.1}, {"halflife": 7}, {"halflife": 7, "times": True}])
def test_a_spike_fades_at_the_exact_rate(isa, spike, decay):
    x = np.r_[spike, np.zeros(14_000)]
    decay = decay | ({"times": np.arange(len(x))} if "times" in decay else {})
    kept = (
        WIDE.subtract(1, Decimal.from_float(0.1))
        if "alpha" in decay
        else WIDE.power(2, WIDE.divide(-1, 7))
    )
    rows, means, deviations = slice(50, None, 199), [], []
    for row in range(len(x))[rows]:
        left = WIDE.power(kept, row)
        share = WIDE.divide(left * (1 - kept), 1 - left * kept)
        means.append((Decimal(spike) * share,) * 2)
        deviations.append((Decimal(spike) * (share * (1 - share)).sqrt(),) * 2)
    assert_right(pk.ewm_mean(x, **decay)[rows], means)
    assert_right(pk.ewm_std(x, bias=True, **decay)[rows], deviations)


def test_a_mean_keeps_its_digits_beside_an_outlier_of_little_weight(isa):
    x = np.r_[np.full(100_000, 0.1), 1e4 + 0.1, np.full(9, 0.1)]
    expected = ExactWindows(x).expected("mean", by_count(len(x), len(x))[-10:])
    assert_right(pk.ewm_mean(x, halflife=1, times=np.zeros(len(x)))[-10:], expected)


def test_ten_million_rows_of_slow_decay(isa):
    """The values alternate, so each has a geometric series of weights."""
    kept = WIDE.subtract(1, Decimal.from_float(1e-7))
    expected = float(WIDE.divide(4 * kept, WIDE.power(WIDE.add(1, kept), 2)))
    x = np.tile([1e9 + 1, 1e9 + 3], 5_000_000)
    assert_allclose(pk.ewm_var(x, alpha=1e-7, bias=True)[-1], expected, 1e-13)


def test_long_integers_and_sizes_whose_products_overflow(isa, rng):
    assert pk.move_var(2**60 + np.array([0, 1, 2]), 3)[-1] == 2 / 3
    x, y = rng.normal(size=(2, 50))
    for power in (266, -300):
        assert_allclose(
            pk.move_corr(x * 2.0**power, y * 2.0**power, 9), pk.move_corr(x, y, 9), 1e-13
        )


@pytest.mark.parametrize("window", [5, 700])
def test_a_line_keeps_its_bits_beside_long_integers(isa, window, rng):
    lines = np.stack([rng.integers(0, 1000, 2000), 2**62 + rng.integers(0, 1000, 2000)])
    for call in (
        lambda it: pk.move_mean(it, window),
        lambda it: pk.move_kurtosis(it, window),
        lambda it: pk.ewm_mean(it, span=window),
        lambda it: pk.ewm_var(it, span=window),
    ):
        assert_array_equal(call(lines), [*map(call, lines)])


@pytest.mark.skipif(np.finfo("g").maxexp == 1024, reason="a long double is a double here")
def test_long_doubles_beyond_the_range_of_doubles(isa, rng):
    x, y = rng.normal(size=(2, 300))
    large, small = np.ldexp(x.astype("g"), 3000), np.ldexp(y.astype("g"), -3000)
    assert_allclose(pk.move_cov(large, small, 9), pk.move_cov(x, y, 9), atol=1e-13)
    assert_allclose(pk.ewm_corr(large, small, span=9), pk.ewm_corr(x, y, span=9), atol=1e-13)
