"""The accumulator of the latest observations."""

import pickle
import tracemalloc

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from accumulators import UNITS
from numpy.testing import assert_allclose, assert_array_equal
from window_oracle import ExactWindows, assert_right, by_count, by_time, hard_series

import pkafast as pk
from pkafast._storage.format import encode
from pkafast.dask import summarize

HARD = hard_series(np.random.default_rng(5), 400)
del HARD["beyond doubles"]  # accumulators do not rescale


@pytest.mark.parametrize("series", HARD)
@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("timed", [False, True])
def test_every_window_however_it_is_fed(series, order, timed, rng):
    x = HARD[series]
    times = (
        np.cumsum(rng.choice([0, 1, 3, 50], len(x), p=[0.3, 0.4, 0.29, 0.01])) if timed else None
    )
    windows = by_time(times, 23) if timed else by_count(len(x), 23)
    names = ("mean", "var", "skew", "kurtosis")[:order]
    window, row, seen, found = pk.Window(23, order=order), 0, [], []
    while row < len(x):
        way, rows = rng.choice(4, p=[0.7, 0.1, 0.1, 0.1]), slice(row, row + rng.integers(1, 30))
        batch = (x[rows], times[rows] if timed else None)
        if way == 0:
            window.push(x[row], times[row] if timed else None)
        elif way == 1:
            window.update(*batch)
        elif way == 2:
            window += pk.Window(23, order=order).update(*batch)
        else:
            window = pickle.loads(pickle.dumps(window))
            continue
        row += len(batch[0]) if way else 1
        seen.append(windows[row - 1])
        found.append([getattr(window, name)() for name in names])
    for name, values in zip(names, np.transpose(found), strict=True):
        assert_right(values, ExactWindows(x).expected(name, seen), name)


def test_a_saved_window_carries_on_to_the_same_bits(rng):
    window = pk.Window(10)
    for x in rng.normal(1e6, 1, 45):
        resumed = pk.from_bytes(window.to_bytes())
        assert resumed.push(x).var() == window.push(x).var()
        assert resumed.to_bytes() == window.to_bytes()


def test_an_infinity_leaves():
    window = pk.Window(2)
    assert [window.push(x).mean() for x in (1, np.inf, 2, 4, np.nan)] == [1, np.inf, np.inf, 3, 4]
    assert (window.count, window.var()) == (1, 0)


def test_columns_and_their_names(rng):
    frame = pd.DataFrame(rng.normal(size=(40, 3)), pd.date_range("2026", periods=40), list("abc"))
    for span in (7, "7D"):
        window = pk.Window(span, axis=0).update(iter([frame[:20], frame[20:38]]))
        for day in frame.index[38:]:
            row = frame.loc[day] if day.day % 2 else frame.loc[day].to_numpy().copy()
            window.push(row, None if span == 7 else day)
        assert window.names == ("a", "b", "c")
        assert_allclose(window.std(1), frame[-7:].std(), 1e-13)
        with pytest.raises(ValueError, match="columns"):
            window.update(frame[["b", "a", "c"]])
    assert_allclose(pk.Window(7, axis=1).update(frame.to_numpy().T).var(1), frame[-7:].var(), 1e-13)


def test_dask_blocks_arrive_in_order(rng):
    x, times = rng.normal(size=(40, 30)), np.arange(40).astype("M8[D]")
    frame = dd.from_pandas(pd.DataFrame({"x": x[:, 0], "t": times}), 5)
    for collection, window, options, expected in [
        (da.from_array(x, 7), pk.Window(50), {}, x.ravel()[-50:].var()),
        (da.from_array(x, 7), pk.Window(9, 1), {}, x[:, -9:].var(1)),
        (da.from_array(x, 7), pk.Window("9D", 0), {"times": times}, x[-9:].var(0)),
        (frame, pk.Window("9D", 0), {"times": "t"}, x[-9:, :1].var(0)),
    ]:
        found = summarize(collection, window, split_every=2, **options).compute()
        assert_allclose(found.var(), expected, 1e-13, strict=True)


def test_every_value_of_an_array_counts_without_an_axis():
    assert pk.Window(3).update([[9, 9], [9, 1], [2, 6]]).mean() == 3


def test_real_times_agree_with_the_function(rng):
    x, times, window = rng.normal(size=200), 0.1 * np.arange(200), pk.Window(0.3)
    found = [window.push(*row).mean() for row in zip(x, times, strict=True)]
    assert_allclose(found, pk.move_mean(x, 0.3, times=times), atol=1e-14)
    for end in range(1, 30):
        assert_allclose(
            pk.Window(0.3).update(x[:end], times[:end]).mean(), found[end - 1], atol=1e-14
        )


def test_a_large_batch_costs_the_memory_of_the_window():
    x = np.zeros(2_000_000)
    tracemalloc.start()
    window = pk.Window(100).update(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (peak < 200_000, len(window.to_bytes()) < 3000) == (True, True)


# More rows than a stream takes at once.
LONG = np.arange(70_000)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda it: it.push(1, 4), ValueError, "decrease"),
        (lambda it: it.update([1, 2, 3], [4, 90, 100]), ValueError, "decrease"),
        (lambda it: it.update([1, 2], [7, 6]), ValueError, "decrease"),
        (lambda it: it.update(iter(LONG), iter(6 + LONG % 50_000)), ValueError, "decrease"),
        (lambda it: it.update(iter(LONG), iter(LONG)), ValueError, "decrease"),
        (lambda it: it.merge(pk.Window(3).push(1, 0)), ValueError, "decrease"),
        (lambda it: it.merge(pk.Window(4)), ValueError, "window"),
        (lambda it: it.push(1, np.nan), ValueError, "missing"),
        (lambda it: it.push(1), ValueError, "times"),
        (lambda it: it.push(1, np.datetime64("2026")), TypeError, "duration"),
        (lambda it: it.push([1, 2], 6), ValueError, "use update"),
        (lambda it: it.update(1, 6), ValueError, "use push"),
        (lambda it: it.update([1, 2], [6]), ValueError, "2 rows"),
        (lambda it: it.update(["a"], [6]), TypeError, "strings"),
    ],
)
def test_a_failed_call_changes_nothing(call, error, words):
    window = pk.Window(3).update([1, 2], [4, 5])
    before = window.to_bytes()
    with pytest.raises(error, match=words):
        call(window)
    assert window.to_bytes() == before


def test_times_keep_their_unit():
    window = pk.Window(2).update([1, 2], UNITS.Quantity([0, 1], "s"))
    with pytest.raises(ValueError, match="times"):
        window.update([3], UNITS.Quantity([4], "h"))


def test_bad_settings():
    for window, error in [
        (0, ValueError),
        (np.nan, ValueError),
        (None, TypeError),
        ([3], TypeError),
    ]:
        with pytest.raises(error, match=r"(?i)window"):
            pk.Window(window)
    with pytest.raises(TypeError, match="times are needed"):
        pk.Window("1s").push(1)
    assert_array_equal([pk.Window(3).count, pk.Window(3).var()], [0, np.nan])


@pytest.mark.parametrize("name", ["values", "times"])
@pytest.mark.parametrize("pair", [(1, np.nan), (1, np.inf), (1, 1), (np.inf, -np.inf), (0, 1e-300)])
def test_a_saved_pair_must_be_one_number(name, pair):
    record = pk.Window(3).push(1, 1)._snapshot()
    record.arrays[name][0] = pair
    with pytest.raises(ValueError, match="damaged"):
        pk.from_bytes(encode(record))
