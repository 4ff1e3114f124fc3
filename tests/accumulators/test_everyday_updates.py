"""Short integers, frames that are merged in place, residuals and native reads."""

import sys

import numpy as np
import pytest
from oracle import GENERAL_TOLERANCE, Exact, assert_close, assert_mean_and_var
from patterns import LAYOUTS, PATTERNS, make, misaligned
from processes import run_python

import pkafast as pk


def exact_mean_and_var(values, axes):
    """From sums in Python's integers."""
    wide = values.astype(np.int64)
    total, squares = (np.asarray(it.sum(axes)).astype(object) for it in (wide, wide * wide))
    count = values.size // total.size
    return np.array(total / count, float), np.array(
        (count * squares - total * total) / count**2, float
    )


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2"])
@pytest.mark.parametrize(
    ("shape", "axes"),
    [
        ((1_100_003,), (0,)),
        ((5, 301, 3), (0, 1)),
        ((200_001, 3), (0,)),
        ((1000, 37), (0,)),
        ((700, 64), (0,)),
        ((9, 1030), (0,)),
        ((2500, 515), (0,)),
        ((4, 3, 801), (0, 2)),
        ((11, 999), (1,)),
    ],
)
def test_short_integers(isa, dtype, shape, axes, rng):
    limits = np.iinfo(dtype)
    spread = rng.integers(limits.min, limits.max, shape, dtype, endpoint=True)
    at_the_top = np.where(rng.random(shape) < 1e-3, limits.max - 1, limits.max).astype(dtype)
    for values in (
        misaligned(spread, 3),
        at_the_top,
        np.full(shape, limits.min, dtype),
        spread[::-1],
    ):
        mean, var = exact_mean_and_var(values, axes)
        moments = pk.Moments(axes).update(values)
        np.testing.assert_allclose(moments.var(), var, 4e-15)
        np.testing.assert_allclose(moments.mean(), mean, 4e-15, 4e-15 * np.sqrt(var.max()))
        np.testing.assert_allclose(pk.mean(values, axes), mean, 4e-15)


@pytest.mark.parametrize("name", PATTERNS)
def test_hard_patterns_a_row_at_a_time(isa, name):
    values, moments = make(name, 2000), pk.Moments(0)
    for row in np.repeat(values[:, None], 11, 1):
        moments.push(row)
    for cell in (0, 10):
        assert_mean_and_var(moments.mean()[cell], moments.var()[cell], Exact(values))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dtype", ["f8", "u1", "i8"])
def test_frames_of_any_layout_are_merged_in_place(isa, layout, dtype, rng):
    frames = (rng.integers(0, 200, (9, 37, 41, 3)) + (2**62 if dtype == "i8" else 0)).astype(dtype)
    masked = np.ma.array(frames, mask=rng.random(frames.shape) < 0.1)
    weights = np.array([1, 1, 1, 1, 1, 0.5, 3, 1, 1])
    for given in (frames, masked):
        moments = pk.Moments(0, 4, extrema=True).push(given[0]).push(given[1])
        moments.update(LAYOUTS[layout](given[2:5]) if given is frames else given[2:5])
        for frame, weight in zip(given[5:], weights[5:].tolist(), strict=True):
            moments.push(LAYOUTS[layout](frame) if given is frames else frame, weight)
        for cell in [(0, 0, 0), (36, 40, 2), (20, 7, 1)]:
            kept = ~np.ma.getmaskarray(given)[(slice(None), *cell)]
            column = frames[(slice(None), *cell)][kept]
            exact = Exact(column, weights[kept])
            assert_mean_and_var(moments.mean()[cell], moments.var()[cell], exact, GENERAL_TOLERANCE)
            assert_close(moments.kurtosis()[cell], exact.kurtosis(), GENERAL_TOLERANCE, 1)
            assert moments.max()[cell] == float(column.max())


def test_a_frame_that_is_refused_changes_nothing_and_threads_change_no_bit(rng):
    frames, states = rng.normal(size=(3, 600, 700)), set()
    for threads in (1, 3):
        pk.set_num_threads(threads)
        moments = pk.Moments(0, nan_policy="raise").push(frames[0]).update(frames[1:])
        states.add(moments.to_bytes())
        frames[0, -1, -1], kept = np.nan, frames[0, -1, -1]
        for call in (lambda it: it.push(frames[0]), lambda it: it.push(frames[1], -1)):
            with pytest.raises(ValueError, match=r"NaN|negative"):
                call(moments)
        frames[0, -1, -1] = kept
        states.add(moments.to_bytes())
    assert len(states) == 1
    full = pk.Moments.from_stats(np.array([1, 2**63 - 1]), [0, 0], [0, 1])
    with pytest.raises(ValueError, match="count"):
        full.push([1, 1])
    assert full.count[0] == 1


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.measures_memory
def test_an_update_needs_no_second_state():
    code = """
        def kilobytes(name):
            return next(int(it.split()[1]) for it in open("/proc/self/status") if name in it)
        frame, many = np.ones((1000, 1000), "u1"), np.arange(10**6)
        moments, groups = pk.Moments(0).push(frame), pk.Grouped().update(many, many)
        with open("/proc/self/clear_refs", "w") as file:
            file.write("5")
        before = kilobytes("VmRSS")
        moments.push(frame).update(frame[None]), groups.update([1, 2], [-5, 7])
        print(kilobytes("VmHWM") - before)
    """
    assert int(run_python(code)) < 4000


@pytest.mark.parametrize("shape", [(7,), (20_000,), (3000, 5), (70, 300)])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_residuals_of_any_layout(isa, shape, layout, rng):
    true, residuals = rng.integers(0, 99, shape) + 2**62, rng.integers(-9, 9, shape)
    weights, hidden = rng.random(shape[0]), rng.random(shape) < 0.1
    last = lambda it: it.reshape(len(it), -1)[:, -1]  # noqa: E731
    guess = np.ma.array(LAYOUTS[layout](true + residuals), mask=hidden)
    errors = pk.MeanSquaredError().update(LAYOUTS[layout](true), guess, weights)
    kept = ~last(hidden)
    _, weight, _, _, mean, _, squares, _ = errors._snapshot().arrays["moments"][..., -1]
    for row, values in enumerate((residuals, true)):
        exact = Exact(last(values)[kept], weights[kept])
        found = mean[row], squares[row] / weight[row]
        assert_mean_and_var(*found, exact, GENERAL_TOLERANCE)


def test_small_batches_of_pairs_are_still_checked():
    errors = pk.MeanSquaredError("raise").update([1.0, 2], [1.0, 4])
    for arguments, cause in (
        (([1.0], [np.nan]), "NaN"),
        (([1.0], [1.0, 2]), "shape"),
        (([1.0], [1.0], -np.ones(1)), "negative"),
    ):
        with pytest.raises(ValueError, match=cause):
            errors.update(*arguments)
    assert (errors.mse(), errors.update([np.inf], [np.inf]).count) == (2, 3)


def test_reads_are_new_arrays_and_check_their_arguments():
    moments = pk.Moments(0).update([[1, 10], [3, 50], [8, 30]], [1, 2, 0.5])
    moments.mean()[:] = 0
    expected = np.cov([[1, 3, 8], [10, 50, 30]], aweights=[1, 2, 0.5]).diagonal()
    np.testing.assert_allclose(moments.std(1, reliability=True) ** 2, expected, 1e-14)
    assert moments.mean()[0] == pytest.approx(22 / 7, 1e-15)
    for call in (lambda: moments.var(np.nan), lambda: pk.Moments().decay(1.5)):
        with pytest.raises(ValueError, match="must be"):
            call()
