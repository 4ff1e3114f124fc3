"""Exact against rational arithmetic, and its bytes against themselves in any order."""

import lzma
import math
import statistics
from fractions import Fraction

import dask.array as da
import distributed
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_array_equal
from oracle import Exact as Rational

import pkafast as pk
from pkafast import _core
from pkafast.dask import summarize

nan, inf = np.nan, np.inf
LARGEST = np.finfo(float).max


def series(rng, n):
    noise, signs = rng.normal(size=n), rng.choice([-1, 1], n)
    bits = rng.integers(0, 0x7FF << 52, n)
    return {
        "normal": noise,
        "offset": 1e15 + noise,
        "heavy tails": np.exp(5 * noise) * signs,
        "every exponent": bits.view(float) * signs,
        "subnormal": (bits >> 12).view(float) * signs,
        "largest": LARGEST * rng.uniform(0.99, 1, n) * signs,
        "cancelling": np.r_[1e100 * noise[: n // 2], 1e-9, -1e100 * noise[: n // 2]],
        "full limbs": np.nextafter(2.0, 0) - rng.integers(0, 2, n) * (2.0**-23 + 2.0**-47),
        "mostly zero": np.where(rng.random(n) < 0.001, noise, -0.0),
        "float32": np.float32(np.exp(noise)),
        "float16": np.float16(noise),
        "int8": np.int8(10 * noise),
        "int64": rng.integers(-(2**63), 2**63, n),
        "uint64": rng.integers(2**64 - 9, 2**64, n, np.uint64).astype(">u8"),
        "longdouble": np.longdouble(1) + np.longdouble(noise[:200]) * 2.0**-60,
    }


SERIES = series(np.random.default_rng(1), 5003)


def assert_nearest(found, exact, power=1):
    """`found` is the double nearest to the `power`-th root of `exact`."""
    below, above = (math.nextafter(found, side) for side in (-inf, inf))
    if found == inf:
        assert exact >= (Fraction(LARGEST) + Fraction(math.ulp(LARGEST)) / 2) ** power
        return
    low = (Fraction(found) + Fraction(below)) / 2 if power == 1 or found > 0 else 0
    assert low**power <= exact <= ((Fraction(found) + Fraction(above)) / 2) ** power


def assert_rounds_correctly(exact, values):
    rational = Rational(values)
    assert exact.count == len(values)
    assert_nearest(exact.mean(), rational.mean)
    for ddof in (0, 1, 0.25)[: len(values)]:
        variance = rational.var(Fraction(ddof))
        assert_nearest(exact.var(ddof), variance)
        assert_nearest(exact.std(ddof), variance, 2)


@pytest.mark.parametrize("name", SERIES)
def test_correctly_rounded_and_the_same_bytes_on_every_isa(name):
    saved = set()
    for isa in pk.info()["available_isas"]:
        _core.use_isa(isa)
        saved.add(pk.Exact().update(SERIES[name]).to_bytes())
    assert len(saved) == 1
    assert_rounds_correctly(pk.from_bytes(saved.pop()), SERIES[name])


def test_small_samples_agree_with_the_standard_library(rng):
    for _ in range(300):
        values = (rng.normal(size=rng.integers(2, 6)) * 10.0 ** rng.integers(-320, 150)).tolist()
        exact = pk.Exact().update(values)
        assert (exact.mean(), exact.var(1)) == (
            statistics.mean(values),
            statistics.variance(values),
        )
        assert_rounds_correctly(exact, values)


def test_ties_go_to_even():
    tiny = 5e-324
    for values, mean, deviation in [([0, tiny], 0, 0), ([0, 3 * tiny], 2 * tiny, 2 * tiny)]:
        exact = pk.Exact().update(values)
        assert (exact.mean(), exact.std()) == (mean, deviation)
    assert pk.Exact().update([0, 2**54 + 2]).std() == 2**53


@pytest.mark.parametrize("name", SERIES)
def test_order_split_and_removal_leave_no_trace(isa, name, rng):
    values = SERIES[name]
    expected = pk.Exact().update(values).to_bytes()
    for _ in range(4):
        intruders = np.r_[rng.choice(SERIES["every exponent"], 40), nan, inf, -inf]
        parts = np.split(rng.permutation(values), np.sort(rng.integers(0, len(values), 5)))
        exact = pk.Exact().update(intruders).update(parts[0][::-1])
        for value in parts[1][:20]:
            exact.push(value)
        exact.update(parts[1][20:]).remove(intruders[20:])
        exact += sum(pk.Exact().update(part) for part in parts[2:])
        assert (exact - pk.Exact().update(intruders[:20])).to_bytes() == expected
        assert exact.remove(values).remove(intruders[:20]).to_bytes() == pk.Exact().to_bytes()


def test_the_same_bytes_for_any_threads(rng):
    x, saved = rng.normal(size=(30_000, 40)), set()
    for threads in (1, 2, 5):
        pk.set_num_threads(threads)
        saved.add((pk.Exact().update(x).to_bytes(), pk.Exact(0).update(x).to_bytes()))
    assert len(saved) == 1


def test_removal_leaves_a_variance_of_exactly_zero():
    exact = pk.Exact().update([1e9 + 0.1, -1e9, 5, 5]).remove([1e9 + 0.1, -1e9])
    assert (exact.count, exact.mean(), exact.var(1)) == (2, 5, 0)


@pytest.mark.parametrize("repeats", [1, 100])
def test_nan_and_infinity(isa, repeats):
    for extra, mean in [([inf], inf), ([-inf], -inf), ([inf, -inf], nan), ([nan, inf], nan)]:
        exact = pk.Exact().update([1, *extra, 3] * repeats)
        assert_array_equal([exact.mean(), exact.var(), exact.std()], [mean, nan, nan])
        assert (exact.remove(extra * repeats).count, exact.var()) == (2 * repeats, 1)
    gappy = [1, nan, 3] * repeats
    assert pk.Exact().update(gappy).count == 3 * repeats
    assert pk.Exact(None, "omit").update(gappy).push(nan) == pk.Exact(None, "omit").update(
        [3, 1] * repeats
    )
    with pytest.raises(ValueError, match="NaN"):
        pk.Exact(nan_policy="raise").update(gappy)
    assert_array_equal([pk.Exact().mean(), pk.Exact().var(-1), pk.Exact().push(1).var(1)], nan)


@pytest.mark.parametrize("axis", [0, 1, -1, (0, 2), (2, 1), ()])
def test_any_axes_with_a_mask(axis, rng):
    whole = rng.integers(-99, 99, (37, 3, 41))
    x = np.ma.array(whole, mask=rng.random(whole.shape) < (0.05 if axis not in ((), 1) else 0))
    n, total, squares = (it.sum(axis) for it in (~x.mask, x.filled(0), x.filled(0) ** 2))
    for given in (x, np.asfortranarray(x.astype(float).filled(nan))):
        exact = pk.Exact(axis, "omit").update(given)
        assert_array_equal(exact.count, n, strict=True)
        assert_array_equal(exact.mean(), total / n)
        assert_array_equal(exact.var(), (n * squares - total**2) / n**2)
        assert pk.from_bytes(exact.to_bytes()) == exact


def test_every_container_gives_the_same_state():
    values = [2**62 + 1, 2**62 + 3, None, -7] * 30
    present = [it for it in values if it is not None]
    chunked = pa.chunked_array([values[:5], values[5:]])
    for given in (pd.array(values, "Int64"), pl.Series(values), chunked, iter(present)):
        assert pk.Exact().update(given) == pk.Exact().update(np.array(present))
    table = pk.Exact(0).update(pl.DataFrame({"n": values, "x": 0.1}))
    assert table.names == ("n", "x")
    assert_array_equal(table.var(), [pk.Exact().update(present).var(), 0])
    grid = xr.DataArray([[1, 2], [3, nan]], dims=("time", "site"))
    assert_array_equal(pk.Exact("time").update(grid).push(grid[0] + 1).mean(), [2, 2.5])


def test_python_integers_of_any_size_stay_whole():
    for given in ([10**40 + 1, 10**40 + 3], np.array([10**40 + 1, 10**40 + 3], object)):
        assert pk.Exact().update(given).var() == 1
    assert_rounds_correctly(
        pk.Exact().update([2**70 + 1, 0.5, 2**70]), np.array([2**70 + 1, 0.5, 2**70], object)
    )
    assert pk.Exact().update([2**63 + 1, -1, 0.5]).remove([0.5, -1]) == pk.Exact().push(2**63 + 1)


def test_large_integers_stay_whole_wherever_they_are():
    big, times = [2**70 + 1, 2**70 + 3], 17 * 10**17 + np.array([1, 3])
    for given in (range(big[0], big[1] + 1, 2), pd.Series(big), pd.DataFrame({"n": big})):
        assert pk.Exact().update(given).var() == 1
    assert pk.Exact(0).update(pd.DataFrame({"n": big, "x": 0.5})).var().tolist() == [1, 0]
    for kind in (pk.Exact, pk.Moments):
        assert kind(None, nan_policy="omit").update([*times, nan]).var() == 1
        assert kind().update([times[0], np.uint64(times[1])]).var() == 1
        assert kind(1).update([times, np.array([0.5, 1])]).var().tolist() == [1, 0.0625]
        assert kind().update([Fraction(2**53 + 1), Fraction(2**53 + 3)]).var() == 1


def test_leave_one_out_folds(rng):
    frame = pd.DataFrame(rng.normal(1e9, 1, (30, 2)), columns=["a", "b"])
    total = pk.Exact(0).update(frame)
    for start in (0, 10, 20):
        fold = frame[start : start + 10]
        assert total - pk.Exact(0).update(fold) == pk.Exact(0).update(frame.drop(fold.index))
    with pytest.raises(ValueError, match="the columns are"):
        total.remove(frame[["b", "a"]])
    assert total.remove(frame).to_bytes() == pk.Exact(0).to_bytes()


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda it: it.remove([1, 2, 6, 6]), ValueError, "more numbers"),
        (lambda it: it.remove([nan]), ValueError, "more numbers"),
        (lambda it: it.remove([100]), ValueError, "never added"),
        (lambda it: it.remove([3]), ValueError, "never added"),
        (lambda it: it.remove([1, 3]), ValueError, "never added"),
        (lambda it: it.remove([1, 3, 5]), ValueError, "never added"),
        (lambda it: it - pk.Exact(0), ValueError, "axis"),
        (lambda it: it - pk.Moments(), TypeError, "unsupported"),
        (lambda it: it.push([1, 2]), ValueError, "use update"),
        (lambda it: it.push(10**400), ValueError, "range of float64"),
        (lambda it: it.update([1, "a"]), TypeError, "real numbers"),
        (lambda it: it.update([1], weights=[1]), TypeError, "weights"),
    ],
)
def test_a_failed_call_changes_nothing(call, error, words):
    exact = pk.Exact().update([1, 2, 6])
    with pytest.raises(error, match=words):
        call(exact)
    assert exact == pk.Exact().update([1, 2, 6])


def test_dask_with_any_axis(rng):
    x = rng.normal(size=(20, 9))
    for axis in (None, 0, 1):
        found = summarize(da.from_array(x, 4), pk.Exact(axis)).compute()
        assert found.to_bytes() == pk.Exact(axis).update(x).to_bytes()


def test_household_power_shuffled_over_a_cluster(household_file, rng):
    text = lzma.decompress(household_file.read_bytes())
    x = pl.read_csv(text, separator=";", null_values="?", columns=range(2, 9)).to_numpy()
    shuffled = da.from_array(rng.permutation(x), (170_001, 7), name=False)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(**options) as client:
        blocks = [client.scatter(block.compute(scheduler="sync")) for block in shuffled.blocks]
        parts = [
            da.from_delayed(it, (n, 7), float)
            for it, n in zip(blocks, shuffled.chunks[0], strict=True)
        ]
        found = summarize(da.concatenate(parts), pk.Exact(0, "omit")).compute()
    assert found.to_bytes() == pk.Exact(0, "omit").update(x).to_bytes()
    voltage = x[:, 2][~np.isnan(x[:, 2])]
    assert_nearest(found.var()[2], Rational(*np.unique(voltage, return_counts=True)).var())


def test_a_row_leaves_no_trace_among_missing_values():
    before = pk.Exact(0, "omit").update([[np.nan]])
    after = before.copy().update([[1]]).remove([[1]])
    assert after.to_bytes() == before.to_bytes()
    assert pk.from_bytes(before.copy().update([[1]]).to_bytes()).remove([[1]]) == before
    assert after.remove([[np.nan]]).to_bytes() == pk.Exact(0, "omit").to_bytes()
