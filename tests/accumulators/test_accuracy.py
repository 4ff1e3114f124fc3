"""The variance against exact arithmetic, on every instruction set and backend."""

import functools
import itertools
from fractions import Fraction

import numpy as np
import pytest
from oracle import GENERAL_TOLERANCE, Exact, assert_close, assert_mean_and_var, assert_summarizes
from patterns import LAYOUTS, PATTERNS, make, merge_at_random, misaligned, random_split

import pkafast as pk


@functools.cache
def prefixes(dtype):
    values = (make("normal", 1023) + 100).astype(dtype)
    return values, [Exact(values[:n]).var() for n in range(1, 1024)]


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_every_length_at_every_alignment(backend, dtype):
    values, variances = prefixes(dtype)
    copies = [misaligned(values, offset) for offset in (0, 1, 8, 20, 56)]
    for n, exact in enumerate(variances, 1):
        found = {pk.Moments(backend=backend).update(copy[:n]).var() for copy in copies}
        assert len(found) == 1, "alignment changed the bits"
        assert_close(found.pop(), exact)


def test_every_short_length_with_nan_and_weights(backend, rng):
    for n in range(2, 140):
        values, weights = rng.normal(1e6, 1, n), rng.random(n)
        holed = np.where(np.arange(n) % 3 == n % 3, np.nan, values)
        kept = ~np.isnan(holed)
        omitting = functools.partial(pk.Moments, nan_policy="omit", backend=backend)
        assert_summarizes(omitting().update(holed), values[kept])
        assert_summarizes(omitting().update(holed, weights), values[kept], weights[kept])


@functools.cache
def exact_pattern(name, n):
    return Exact(make(name, n))


@pytest.mark.parametrize("name", PATTERNS)
@pytest.mark.parametrize("n", [3, 100, 2049, 70_001])
def test_hard_patterns(backend, name, n):
    values, exact = make(name, n), exact_pattern(name, n)
    for batch in (values, LAYOUTS["spaced"](values), np.ma.array(values, mask=False)):
        moments = pk.Moments(backend=backend).update(batch)
        assert_mean_and_var(moments.mean(), moments.var(), exact)
    for columns in (3, 9):
        table = pk.Moments(axis=0, backend=backend).update(np.repeat(values[:, None], columns, 1))
        assert_mean_and_var(table.mean()[-1], table.var()[-1], exact)


@pytest.mark.parametrize("name", PATTERNS)
def test_any_split_and_merge_order(backend, name, rng):
    for seed in range(6):
        values = make(name, int(rng.integers(2, 3000)), seed)
        weights = rng.random(values.size) ** 8 if seed % 2 else None
        parts = [
            pk.Moments(backend=backend).update(batch, None if weights is None else shares)
            for batch, shares in random_split(rng, values, values if weights is None else weights)
        ]
        assert_summarizes(merge_at_random(rng, parts), values, weights)


def test_repeating_values_do_not_pile_up_rounding_errors(backend, rng):
    for _ in range(40):
        cycle = rng.random(int(rng.choice([2, 4])))
        values = np.tile(cycle, 16384)
        assert_close(pk.Moments(backend=backend).update(values).var(), Exact(cycle).var())
        table = pk.Moments(axis=0, backend=backend).update(np.tile(cycle[:, None], (256, 8)))
        assert_close(table.var()[0], Exact(cycle).var())


@pytest.mark.parametrize("offset", [0, 1e15])
def test_a_long_stream_of_pushes(offset):
    cycle = make("normal", 1000) + offset
    moments = pk.Moments()
    for value in itertools.islice(itertools.cycle(cycle.tolist()), 5_000_000):
        moments.push(value)
    assert moments.count == 5_000_000
    assert_summarizes(moments, cycle)


SHAPES = [
    (1, 1),
    (5, 3),
    (67, 2),
    (300, 7),
    (1031, 5),
    (3, 530),
    (270, 9),
    (7, 3, 25),
    (2, 70, 3, 2),
]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shape", SHAPES)
def test_every_axis_of_every_layout(backend, layout, shape, rng):
    lay = LAYOUTS[layout]
    # Small whole numbers, so that integer sums give the exact answer for all cells at once.
    small, counts = rng.integers(-50, 50, shape), rng.integers(1, 4, shape)
    hidden = rng.random(shape) < 0.2
    inputs = [
        (lay(small + 1e12), None, np.ones(shape, int)),
        (lay(small.astype("f4")), lay(counts), counts),
        (lay(small + 2**62), None, np.ones(shape, int)),
        (np.ma.array(lay(np.where(hidden, 0, small - 2**62)), mask=hidden), None, 1 - hidden),
        (lay(np.where(hidden, np.nan, small + 1e9)), lay(counts * 1.0), counts * ~hidden),
        (lay(np.where(hidden, np.nan, small).astype("f4")), None, 1 - hidden),
    ]
    every = range(len(shape))
    for axis in (each for k in range(len(shape) + 1) for each in itertools.combinations(every, k)):
        for batch, weights, w in inputs:
            policy = "omit" if np.isnan(batch).any() else "propagate"
            moments = pk.Moments(axis, nan_policy=policy, backend=backend).update(batch, weights)
            n, total, squares = (np.sum(w * small**k, axis) for k in range(3))
            with np.errstate(invalid="ignore"):
                expected = (n * squares - total**2) / n**2
            np.testing.assert_allclose(moments.var(), expected, rtol=4e-15)
            np.testing.assert_array_equal(moments.count, np.sum(w > 0, axis))
            np.testing.assert_array_equal(moments.weight, n)


@pytest.mark.parametrize("dtype", [*"bhiqBHIQefdg?", ">i4", ">u8", ">f2", ">f4"])
def test_every_dtype_over_its_whole_range(backend, dtype, rng):
    dtype = np.dtype(dtype)
    if dtype.kind in "iu":
        bounds = np.iinfo(dtype)
        values = rng.integers(bounds.min, bounds.max, 300, dtype.char, endpoint=True).astype(dtype)
    else:
        values = (rng.normal(size=300) * rng.integers(0, 2, 300) * 1e-3).astype(dtype)
    assert_summarizes(pk.Moments(backend=backend).update(values), values + 0 * values[0])


@pytest.mark.parametrize(
    "values",
    [
        np.int64(1_700_000_000_000_000_001) + np.array([0, 1, 3, 4]),
        np.iinfo(np.int64).min + np.array([0, 1, 3, 4]),
        np.iinfo(np.uint64).max - np.array([0, 1, 3, 4], np.uint64),
    ],
)
def test_integers_beyond_a_double_lose_nothing(backend, values):
    pushed = pk.Moments(backend=backend)
    for value in [*values, *values.tolist()]:
        pushed.push(value)
    assert pushed.var() == pk.var(values) == pk.var(values.tolist()) == 2.5
    assert pk.mean(values) == pushed.mean() == float(Exact(values).mean)
    assert pk.Moments(backend=backend).update(values[:1]).update(values[1:]).var() == 2.5


def test_a_far_value_of_negligible_weight_does_not_drag_the_pivot(backend, rng):
    weights = np.r_[np.full(40, 1e-60), np.ones(3)]
    for values in (
        np.r_[np.full(40, 1e20), 1, 2, 6],
        np.r_[np.zeros(40, int), 2**62 + np.r_[1, 2, 6]],
    ):
        moments = pk.Moments(backend=backend).update(values, weights)
        assert_close(moments.var(), Exact(values, weights).var(), GENERAL_TOLERANCE)


def test_the_one_call_mean_survives_cancellation(isa, rng):
    values = rng.normal(size=3000) * 1e6
    values = rng.permutation(np.r_[values, -values, 1.0])
    assert_close(pk.mean(values), Fraction(1, values.size), 1e-15)
    assert pk.mean([1e308, 1e308, -1e308, -1e308, 5]) == 1
    for constant in rng.random(200):
        assert pk.mean(np.full(rng.integers(1, 99), constant)) == constant


@pytest.mark.parametrize("power", [-1070, -700, -520, 511, 700, 1020])
def test_one_call_results_are_right_whenever_they_fit(isa, power):
    unit = 2.0**power
    values = np.tile([1.0, 7.0], 50) * unit
    assert (pk.mean(values), pk.std(values)) == (4 * unit, 3 * unit)
    assert pk.std(values, weights=np.full(100, 2)) == 3 * unit
    table = np.column_stack([values, values / unit, 0 * values])
    assert pk.std(table, axis=0).tolist() == pk.std(table.T, axis=1).tolist() == [3 * unit, 3, 0]
    assert pk.std(values, mean=unit * 8) == 5 * unit


def test_variance_that_fits_although_its_sum_of_squares_does_not(backend):
    values = np.tile([-(2.0**511), 2.0**511], 50)
    assert pk.var(values) == 2.0**1022
    moments = pk.Moments(backend=backend).update(values)
    assert moments.var() == np.inf
    assert moments.mean() == 0 or backend == "numba"
    assert_close(moments.mean(), 0, scale=2.0**511)
    assert moments.update([1.0]).var() == np.inf
    edges = pk.Moments(backend=backend).update([1.7e308]).update([-1.7e308])
    assert (edges.mean(), edges.var()) == (0, np.inf)


@pytest.mark.parametrize("step", [1, 2, 3, -2])
@pytest.mark.parametrize("shape", [(2100, 9), (7, 1100), (20, 300), (4100, 2), (1, 40_003)])
def test_means_survive_cancellation_at_any_spacing(isa, step, shape, rng):
    small = rng.integers(-99, 99, shape).astype(float)
    for axis in (0, 1):
        lines = np.moveaxis(values := small.copy(), axis, 0)
        if len(lines) > 2:
            lines[0], lines[len(lines) // 2] = 1e25, -1e25
        exact = np.where(np.abs(values) < 100, values, 0).sum(axis) / shape[axis]
        for dtype, given, expected in (("f8", values, exact), ("f4", small, small.mean(axis))):
            # NaN between the values shows any that is read by mistake.
            room = np.full((shape[0], shape[1] * abs(step)), np.nan, dtype)
            room[:, ::step] = given
            np.testing.assert_array_equal(pk.mean(room[:, ::step], axis), expected.astype(dtype))
