"""Input that has a meaning, but probably not the one that was meant. It warns, once."""

import contextlib
import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import pkafast as pk

FRAME = pd.DataFrame({"a": [1.0], "b": [2.0]})
ROW = pd.Series({"a": 1, "z": 500})
ACCUMULATORS = [
    lambda: pk.Moments(0),
    lambda: pk.Exact(0),
    lambda: pk.Window(5, 0),
    pk.Covariance,
]


@contextlib.contextmanager
def warns_once(words):
    with pytest.warns(UserWarning, match=words) as caught:
        yield
    assert [it.filename for it in caught] == [__file__]


@pytest.mark.parametrize("make", ACCUMULATORS)
@pytest.mark.parametrize("first", [FRAME, pl.from_pandas(FRAME), [FRAME.iloc[0]]])
def test_a_row_with_some_new_names(make, first):
    accumulator = make().update(first)
    with warns_once(r"\['a', 'z'\] here, but \['a', 'b'\]"):
        assert accumulator.push(ROW).mean().tolist() == [1, 251]
    accumulator.push(FRAME.iloc[0]).push(pd.Series({"p": 1, "q": 2})).push(ROW.to_numpy())


@pytest.mark.parametrize(
    "call",
    [
        lambda: pk.Grouped().update(FRAME, [0]).push(ROW, 0),
        lambda: pk.Grouped().update(FRAME, [0]).standardize(ROW, 0),
        lambda: pk.GroupedCovariance().update(FRAME, [0]).push(ROW, 0),
        lambda: pk.Moments(0).update(FRAME).standardize(ROW),
        lambda: pk.Moments(0).update(FRAME).update([ROW]),
        lambda: pk.mean([FRAME.iloc[0], ROW], 0),
        lambda: pk.update((5, ROW, 1.0), FRAME),
    ],
)
def test_other_ways_to_pass_that_row(call):
    with warns_once("matched by position"):
        call()


@pytest.mark.filterwarnings("error")
def test_a_warning_that_is_an_error_changes_nothing():
    moments = pk.Moments(0).update(FRAME)
    with pytest.raises(UserWarning):
        moments.push(ROW)
    assert moments == pk.Moments(0).update(FRAME)


def test_predictions_may_rename_some_columns():
    assert pk.MeanSquaredError().update(FRAME, FRAME.rename(columns={"b": "guess"})).mse() == 0


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table])
def test_names_of_columns_in_place_of_labels(table):
    frame = table({"g": [0, 0], "h": [0, 0], "x": [1.0, 3]})
    with warns_once("by is read as a label for each row"):
        found = pk.move_mean(frame, 2, 1, by=["g", "h"])
    assert np.asarray(found)[:, 2].tolist() == [1, 3]
    with warns_once("by="):
        groups = pk.Grouped().update(frame, ("g", "h"))
    assert groups.labels.tolist() == ["g", "h"]
    with warns_once("by="):
        groups.standardize(frame, ["g", "h"])
    for labels in (np.array(["g", "h"]), ["g", "g"], ["g", "other"]):
        pk.ewm_mean(frame, span=2, by=labels)


NAIVE = datetime.datetime(2026, 1, 1, 12)
AWARE = datetime.datetime(2026, 1, 1, 14, 30, tzinfo=datetime.timezone(datetime.timedelta(hours=2)))


@pytest.mark.parametrize(
    "container",
    [
        list,
        iter,
        np.array,
        lambda it: pd.Series(it, dtype=object),
        lambda it: [*map(pd.Timestamp, it)],
    ],
)
def test_times_with_and_without_a_zone(container):
    with warns_once("some times have a zone"):
        assert pk.move_mean([1, 3], "1h", times=container([NAIVE, AWARE])).tolist() == [1, 2]
    with warns_once("some times have a zone"):
        assert pk.Window("1h").update([1, 3], container([NAIVE, AWARE])).mean() == 2
    for time in (NAIVE, AWARE):
        pk.ewm_mean([1, 3], halflife="1h", times=container([time, time]))


@pytest.mark.parametrize(
    "add",
    [
        lambda window, time: window.push(1, time),
        lambda window, time: window.update([1], [time]),
        lambda window, time: window.update([1], np.array([time])),
        lambda window, time: window.update([1], pl.Series([time])),
        lambda window, time: window.update([1], pa.array([time])),
        lambda window, time: window.update(pd.Series([1], [time])),
        lambda window, time: window.merge(pk.Window("1h").push(1, time)),
    ],
)
def test_a_window_whose_times_gain_a_zone(add):
    window = add(add(pk.Window("1h"), NAIVE), NAIVE)
    with warns_once("some times have a zone"):
        add(window, AWARE)
    assert add(window, AWARE).push(1, np.datetime64("2026-01-01T12:40")).count == 5


def test_an_empty_batch_has_no_zone():
    empty = pd.Series([], pd.DatetimeIndex([]), float)
    assert pk.Window("1h").push(1, AWARE).update(empty).push(1, AWARE).count == 2


def test_coordinates_that_were_rounded_are_the_same():
    grid = xr.DataArray(np.ones((1, 2)), {"lat": [0, 0.1]}, ("time", "lat"))
    rounded = grid.assign_coords(lat=np.float32([0, 0.1]))
    assert pk.Moments("time").update(grid).update(rounded).count.tolist() == [2, 2]
