"""What has changed between releases of Polars. `make portability` runs these on old releases."""

import contextlib
import datetime

import polars as pl
import pytest

import pkafast as pk
from pkafast._input.readers.versions import is_before

KEYS = ["b", "a", "b", None, "c"]
VALUES = [1.0, 2.0, 3.0, 10.0, 20.0]


def among_others():
    with contextlib.nullcontext() if hasattr(pl, "Categories") else pl.StringCache():
        others = pl.Series(["z", "c"], dtype=pl.Categorical)
        keys = pl.Series(KEYS, dtype=others.dtype)
    return keys


@pytest.mark.parametrize(
    "make",
    [
        lambda: pl.Series(KEYS),
        lambda: pl.Series(KEYS, dtype=pl.Categorical),
        lambda: pl.Series(["unused", *KEYS], dtype=pl.Categorical)[1:],
        lambda: pl.Series(KEYS, dtype=pl.Enum(["a", "unused", "b", "c"])),
        among_others,
    ],
)
def test_text_and_categories_give_their_groups(make):
    frame = pl.DataFrame({"value": VALUES, "key": make()})
    for groups in (
        pk.Grouped().update(frame["value"], frame["key"]),
        pk.Grouped().update(frame, by="key"),
    ):
        assert groups.labels.tolist() == ["a", "b", "c"]
        assert groups.mean().ravel().tolist() == [2, 2, 20]


@pytest.mark.parametrize("dtype", [pl.Date, pl.Datetime("ms", "UTC"), pl.Duration("ms")])
def test_a_series_of_times(dtype):
    days = pl.Series([datetime.date(2026, 1, day) for day in (1, 2, 2, 9)])
    times = (days - days[0] if dtype == pl.Duration else days).cast(dtype)
    assert pk.Grouped().update([1, 2, 4, 8], times).mean().tolist() == [1, 3, 8]
    assert pk.move_mean([1, 2, 6, 8], "2D", times=times).tolist() == [1, 1.5, 3, 8]


def test_an_expression_is_right_or_refused():
    query = pl.LazyFrame({"x": [1, 2, 4, 8], "k": [0, 1, 0, 1]})
    is_old = is_before("polars", "1.32.3")
    with pytest.raises(TypeError, match="or newer") if is_old else contextlib.nullcontext():
        means = pk.move_mean(pl.col("x"), 2)
        assert query.select(means).tail(1).collect().item() == 6
        assert query.select(means.over("k")).collect()["x"].to_list() == [None, None, 2.5, 5]


@pytest.mark.parametrize("rows", [4, 400_000])
def test_a_frame_with_times(rows):
    frame = pl.select(x=pl.int_range(rows)).with_columns(day=(pl.col("x") % 2).cast(pl.Date))
    means = pk.Grouped().update(frame, by="day").mean()
    assert means.ravel().tolist() == [rows / 2 - 1, rows / 2]
    with pytest.raises(TypeError, match="day"):
        pk.var(frame)


def test_a_frame_computed_from_a_slice():
    frame = pl.DataFrame({"x": [1.0, None, 3, 4, None, 8]})[1:].select(pl.col("x") * 2)
    assert pk.mean(frame) == 10
