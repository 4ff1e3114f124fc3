"""Orders above 2, extrema and decay."""

import itertools
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from differential import assert_same_behaviour, random_array, sprinkle
from oracle import GENERAL_TOLERANCE, Exact, assert_close
from patterns import PATTERNS, make, merge_at_random, random_split

import pkafast as pk


def assert_shape_statistics(skew, kurtosis, exact):
    for found, expected in ((skew, exact.skew()), (kurtosis, exact.kurtosis())):
        assert_close(found, expected, GENERAL_TOLERANCE, max(1, abs(expected)))


@pytest.mark.parametrize("name", sorted(set(PATTERNS) - {"constant"}))
@pytest.mark.parametrize("weighted", [False, True])
def test_every_order_in_any_split(isa, name, weighted, rng):
    values = make(name, 2500)
    weights = rng.random(values.size) ** 4 if weighted else np.ones(values.size)
    exact = Exact(values, weights)
    for order in (4, 8):
        parts = [
            pk.Moments(order=order).update(x, w if weighted else None)
            for x, w in random_split(rng, values, weights)
        ]
        pushed = pk.Moments(order=order)
        for value, weight in zip(values, weights, strict=True):
            pushed.push(value, weight)
        columns = pk.Moments(0, order).update(np.c_[values, values], weights if weighted else None)
        for moments in (merge_at_random(rng, parts), pushed, columns):
            assert_shape_statistics(
                np.ravel(moments.skew())[0], np.ravel(moments.kurtosis())[0], exact
            )
            for k in range(2, order + 1):
                # Odd moments cancel, so they are measured against their even neighbours.
                scale = (exact.moment(k + k % 2) * exact.moment(k - k % 2)) ** 0.5
                assert_close(
                    np.ravel(moments.moment(k))[0], exact.moment(k), GENERAL_TOLERANCE, scale
                )
    if not weighted:
        assert_shape_statistics(pk.skew(values), pk.kurtosis(values), exact)


def test_a_long_stream_of_pushes():
    cycle, moments = make("heavy tails", 500) + 1e12, pk.Moments(order=4)
    for value in itertools.islice(itertools.cycle(cycle.tolist()), 2_000_000):
        moments.push(value, 0.1)
    assert_shape_statistics(moments.skew(), moments.kurtosis(), Exact(cycle))


@pytest.mark.parametrize("power", [-1070, -400, -30, 0, 300, 1020])
def test_the_scale_of_the_data_does_not_matter(isa, power):
    values = np.array([0, 0, 0, 1, 4]) * 2.0**power
    assert_close(pk.kurtosis(values, bias=False), Fraction(11, 3), GENERAL_TOLERANCE)
    assert_close(pk.skew(np.c_[values, values])[1], Exact(values).skew(), GENERAL_TOLERANCE)
    if abs(power) < 200:
        assert_close(
            pk.Moments(order=4).update(values).kurtosis(bias=False),
            Fraction(11, 3),
            GENERAL_TOLERANCE,
        )


def test_weights_count_towards_the_bias_correction(rng):
    values, repeats = rng.normal(size=9), rng.integers(1, 4, 9)
    moments = pk.Moments(order=4).update(values, repeats)
    assert moments.skew(False) == pytest.approx(
        scipy.stats.skew(values.repeat(repeats), bias=False), 1e-13
    )
    assert moments.kurtosis(False, False) == pytest.approx(
        scipy.stats.kurtosis(values.repeat(repeats), 0, False, False), 1e-13
    )
    assert (moments.moment(0), moments.moment(1)) == (1, 0)


@pytest.mark.parametrize("name", ["skew", "kurtosis"])
def test_random_calls_against_scipy(name, rng):
    shapes = [(), (0,), (1,), (2,), (3,), (9,), (0, 3), (3, 0), (8, 5), (4, 5, 6)]
    for _ in range(600):
        values = random_array(rng, list("qfdddgD"), shapes)
        if rng.random() < 0.3:
            sprinkle(rng, values, np.nan)
        options = {
            "axis": [None, 0, 0, -1, (0, 1), (0, 0), 3, 0.5][rng.integers(8)],
            "bias": bool(rng.integers(2)),
            "nan_policy": str(
                rng.choice(["propagate", "propagate", "omit", "omit", "raise", "other"])
            ),
            "keepdims": bool(rng.integers(2)),
        }
        if values.size == 0 and options["nan_policy"] == "other":
            continue  # SciPy overlooks it here, and we do not
        if values.dtype == np.float32 and np.lib.NumpyVersion(scipy.__version__) < "1.16.0":
            values = values.astype(float)  # older SciPy widens float32 in some calls only
        if name == "kurtosis":
            options["fisher"] = bool(rng.integers(2))
        assert_same_behaviour(
            getattr(pk, name), getattr(scipy.stats, name), values, compare_warnings=bool, **options
        )


@pytest.mark.parametrize(
    "values",
    [
        [2.0, 2.0],
        [0.0, 0.0],
        [1, np.inf, 3],
        ["a"],
        np.ma.array([1.0, 2, 6, 99], mask=[0, 0, 0, 1]),
    ],
)
def test_unusual_values_against_scipy(values):
    assert_same_behaviour(pk.skew, scipy.stats.skew, values, compare_warnings=bool)


@pytest.mark.parametrize("shape", [(7,), (3000,), (70, 3), (300, 20), (3, 5, 40)])
def test_extrema(isa, shape, rng):
    values = rng.normal(size=shape)
    values.flat[1] = np.nan
    for axis, policy in itertools.product((None, 0, -1), ("propagate", "omit")):
        moments = (
            pk.Moments(axis, extrema=True, nan_policy=policy).update(values).update(values / 2)
        )
        least, most = (np.nanmin, np.nanmax) if policy == "omit" else (np.min, np.max)
        np.testing.assert_array_equal(
            moments.min(),
            least([values, values / 2], (0, axis + (axis >= 0)) if axis is not None else None),
        )
        np.testing.assert_array_equal(
            moments.max(),
            most([values, values / 2], (0, axis + (axis >= 0)) if axis is not None else None),
        )


def test_extrema_skip_what_does_not_count():
    moments = pk.Moments(order=5, extrema=True)
    assert np.isnan([moments.min(), moments.max()]).all()
    moments.update(np.ma.array([-9, 2, 99], mask=[1, 0, 0]), [1, 1, 0]).push(50, 0).push(3).decay(0)
    assert (moments.min(), moments.max()) == (2, 3)
    assert moments.push(np.inf).max() == np.inf


def test_what_is_not_kept_is_refused():
    moments = pk.Moments(order=3).update([1, 2, 6])
    for call, cause in (
        (moments.kurtosis, "order=3"),
        (lambda: moments.moment(4), "order=3"),
        (pk.Moments().skew, "order=2"),
        (moments.min, "extrema=True"),
        (lambda: moments.decay(1.5), "from 0 to 1"),
        (lambda: moments.decay(np.nan), "finite"),
    ):
        with pytest.raises(ValueError, match=cause):
            call()
    assert moments == pk.Moments(order=3).update([1, 2, 6])


def test_decay_matches_pandas(backend, rng):
    table = rng.normal(size=(200, 2))
    windows = pd.DataFrame(table).ewm(alpha=0.05)
    moments, covariance, found = pk.Moments(backend=backend), pk.Covariance(), []
    for row in table:
        moments.decay(0.95).push(row[0])
        covariance.decay(0.95).update([row])
        found.append(
            [
                moments.mean(),
                moments.var(),
                moments.var(1, reliability=True),
                covariance.cov(reliability=True)[0, 1],
            ]
        )
    expected = np.c_[
        windows.mean()[0], windows.var(bias=True)[0], windows.var()[0], windows.cov()[1][::2]
    ]
    np.testing.assert_allclose(found, expected, 1e-12, 1e-14)


def test_decay_is_a_change_of_weights(rng):
    values = rng.normal(1e12, 1, 40)
    moments = pk.Moments(order=4).update(values[:30]).decay(0.25).update(values[30:])
    assert_shape_statistics(
        moments.skew(), moments.kurtosis(), Exact(values, np.r_[[0.25] * 30, [1] * 10])
    )
    assert (moments.count, moments.weight) == (40, 17.5)
    assert moments.push(np.nan).decay(0).update([1, 5]).var() == 4
