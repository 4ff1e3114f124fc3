"""One run of values takes a short way, which must give all that a plan does, bit for bit."""

import contextlib
import functools
import warnings

import numpy as np
import pandas as pd
import pytest
from oracle import Exact, assert_mean_and_var

import pkafast as pk
from pkafast import _core


@contextlib.contextmanager
def planned():
    _core.use_runs(False)
    try:
        yield
    finally:
        _core.use_runs(True)


def outcome(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = call()
        except (ValueError, TypeError) as error:
            return type(error), str(error)
    parts = result if isinstance(result, tuple) else [result]
    return [*map(bits_of, parts), *(str(it.message) for it in caught)]


def bits_of(result):
    """Which NaN an operation gives depends on the order in which it was compiled."""
    if isinstance(result, pk.Moments):
        _, fields = _core.contents(result)
        return bits_of(np.array(np.nan if fields is None else fields))
    if isinstance(result, pk.Exact | pk.Window | pk.MeanSquaredError):
        return [bits_of(it) for it in result.to_dict().values()]
    array = np.asarray(result)
    canonical = np.where(array == array, array, np.nan)
    return type(result), array.dtype, array.shape, canonical.tobytes()


def assert_as_planned(calls, x):
    found = {name: outcome(functools.partial(call, x)) for name, call in calls.items()}
    with planned():
        expected = {name: outcome(functools.partial(call, x)) for name, call in calls.items()}
    assert found == expected, x


# Between them, these reach every reducer and every source.
KERNELS = {
    "mean": pk.mean,
    "nanmean": pk.nanmean,
    "Moments": lambda x: pk.Moments().push(0.5).update(x),
    "omit": lambda x: pk.Moments(order=4, nan_policy="omit").update(x),
    "order 8": lambda x: pk.Moments(order=8, extrema=True).update(x),
}
CALLS = KERNELS | {
    "var": pk.var,
    "std": lambda x: pk.std(x, ddof=1),
    "nanvar": lambda x: pk.nanvar(x, ddof=2.5, keepdims=True),
    "nanstd": lambda x: pk.nanstd(x, 0, np.float32),
    "dtype": lambda x: pk.mean(x, -1, float, keepdims=True),
    "mean=": lambda x: pk.var(x, mean=0.25),
    "mean= array": lambda x: pk.nanstd(x, mean=np.array([1e9]), correction=1),
    "mean_var": lambda x: pk.mean_var(x, ddof=1),
    "mean_var, omit": lambda x: pk.mean_var(x, keepdims=True, nan_policy="omit"),
    "mean_var, raise": lambda x: pk.mean_var(x, nan_policy="raise"),
    "skew": pk.skew,
    "skew, raise": lambda x: pk.skew(x, None, False, "raise"),
    "kurtosis": lambda x: pk.kurtosis(x, None, False, False, "omit", keepdims=True),
    "update": lambda x: pk.update((7, 0.5, 2.0), x, ddof=1),
    "no prior": lambda x: pk.update([0, 0, 0], x),
    "along an axis": lambda x: pk.Moments(0).update([1, 2]).update(x),
    "raise": lambda x: pk.Moments(nan_policy="raise").update(x),
    "full": lambda x: pk.Moments.from_stats(2**63 - 9, 0, 1).update(x),
    "Exact": lambda x: pk.Exact().update(x).update(x),
    "Exact, omit": lambda x: pk.Exact(0, nan_policy="omit").update(x),
    "Exact, raise": lambda x: pk.Exact(nan_policy="raise").update(x),
    "Window": lambda x: pk.Window(20, order=4).update(x).update(x),
    "errors": lambda x: pk.MeanSquaredError().update(x, x[::-1]),
    "errors, omit": lambda x: pk.MeanSquaredError("omit").update(np.ones(np.shape(x)), x),
}
EDGES = [*range(250, 262), 511, 512, 513, 767, 768, 769, 1025, 2047, 2048, 2049]
EDGES += [4097, 8191, 8193, 16_385, 32_767, 32_768, 32_769]


def misaligned(values, offset):
    room = np.zeros(values.nbytes + 128, np.uint8)
    start = -room.ctypes.data % 64 + offset
    moved = room[start : start + values.nbytes].view(values.dtype)
    moved[:] = values
    return moved


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_every_length(isa, dtype, rng):
    for length in [*range(1, 200), *EDGES]:
        assert_as_planned(KERNELS, rng.normal(1e3, 1, length).astype(dtype))


@pytest.mark.parametrize("length", [3, 37, 500])
def test_every_alignment(isa, length, rng):
    values = rng.normal(1e9, 1, length)
    for offset in range(64):
        moved = misaligned(values, offset)
        assert_as_planned(KERNELS, moved)
        assert pk.Moments().update(moved) == pk.Moments().update(values)


def with_one(value):
    def pattern(x):
        x[len(x) // 3] = value
        return x

    return pattern


PATTERNS = {
    "ordinary": lambda x: x,
    "offset": lambda x: x + 1e15,
    "constant": lambda x: 0 * x + 0.1,
    "zeros": lambda x: 0 * x,
    "a poor pivot": lambda x: np.append(1e12, x[1:]),
    "an outlier": with_one(1e9),
    "a trend": lambda x: np.arange(len(x)) ** 8.0,
    "NaN": with_one(np.nan),
    "NaN first": lambda x: np.append(np.nan, x[1:]),
    "all NaN": lambda x: x * np.nan,
    "infinity": with_one(np.inf),
    "squares overflow": lambda x: x * 1e200,
    "sums overflow": lambda x: x * 1e306 + 1.7e308,
    "fourth powers overflow": lambda x: x * 1e100,
    "float32 overflows": lambda x: x * 1e30,
    "underflow": lambda x: x * 1e-200,
}


@pytest.mark.parametrize("pattern", PATTERNS.values(), ids=PATTERNS)
def test_hard_values(isa, pattern, rng):
    for length in (1, 2, 3, 8, 21, 64, 500):
        x = pattern(rng.normal(size=length))
        assert_as_planned(CALLS, x)
        with np.errstate(over="ignore"):
            narrow = x.astype("f4")
        assert_as_planned(CALLS, narrow)


LAYOUTS = {
    "reversed": lambda x: x[::-1],
    "spaced": lambda x: np.repeat(x, 3)[::3],
    "every other, reversed": lambda x: np.repeat(x, 2)[::-2],
    "broadcast": lambda x: np.broadcast_to(x[0], len(x)),
    "swapped": lambda x: x.astype(x.dtype.newbyteorder()),
    "a table": lambda x: x.reshape(2, -1),
    "a transposed table": lambda x: x.reshape(2, -1).T,
    "a column": lambda x: np.c_[x, x][:, :1],
    "a list": lambda x: x.tolist(),
    "a Series": pd.Series,
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", "i8", "u8", "i4", "i2", "u1", "?"])
def test_every_layout_and_dtype(isa, dtype, layout, rng):
    for length in (2, 38, 766, 768, 2048, 2050):
        x = (rng.random(length) * 90).astype(dtype)
        x += x.dtype.type(2**62 if dtype in ("i8", "u8") else 0)
        assert_as_planned(CALLS if length == 38 else KERNELS, layout(x))


@pytest.mark.parametrize("offset", [0, 1e8, 1e15])
def test_against_exact_arithmetic(isa, offset, rng):
    for length in (2, 8, 64, 500):
        x = rng.normal(offset, 1, length)
        assert_mean_and_var(*pk.mean_var(x), Exact(x))


def test_the_switch_chooses_the_way():
    """Only the way through a plan asks for the axis a second time."""

    class Axis:
        asked = 0

        def __index__(self):
            Axis.asked += 1
            return 0

    def times_asked(x):
        Axis.asked = 0
        pk.var(x, Axis())
        return Axis.asked

    assert [times_asked(np.ones(length)) for length in (8, 32_768, 32_769)] == [1, 1, 2]
    with planned():
        assert times_asked(np.ones(8)) == 2


def test_keywords_that_were_made_at_run_time_leave_a_warning_at_the_caller():
    options = {"".join(["dd", "of"]): 1}
    assert pk.var(np.array([1.0, 3.0]), **options) == 2
    with pytest.warns(RuntimeWarning, match="overflow") as caught:
        pk.var(np.array([1e308, -1e308]), **options)
    assert {it.filename for it in caught} == {__file__}
    with pytest.raises(TypeError, match="multiple values for argument 'ddof'"):
        pk.var([1, 2], None, None, None, 1, **options)


@pytest.mark.parametrize("width", [1, 2, 5, 8, 9])
def test_an_overflow_in_one_column_is_infinite_in_a_table_of_any_width(isa, width):
    table = np.tile([[2.0], [6.0]], width)
    table[:, 0] = -8e155, 2e155
    assert pk.Moments(0, order=4).update(table).moment(4).tolist() == [np.inf] + [16] * (width - 1)
