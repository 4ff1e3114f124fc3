"""Durations as text, against pandas and Polars."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

import pkafast as pk

WORDS = "W D days day hours hour hr h m minute min minutes s seconds sec second ms milliseconds "
WORDS += "millisecond milli millis us microseconds micro micros ns nanoseconds nano nanos"
FOR_PANDAS = [f"3{gap}{word}" for word in WORDS.split() for gap in ("", " ")] + [
    "30m",
    "1h30m",
    "2 days",
    "2 Days",
    "1h 30min",
    "1.5h",
    "1.h",
    "+1h",
    " 1h ",
    "1,000 ms",
    "01:30:00",
    "1 day, 0:00:00",
    "1 days 06:05:01.00003",
    "P1DT2H",
    "PT30M",
    "PT0.5S",
    "P2W",
    "5\N{MICRO SIGN}s",
]


@pytest.mark.parametrize("text", FOR_PANDAS)
def test_as_pandas_reads_it(text):
    assert pk.Window(text) == pk.Window(pd.Timedelta(text))


@pytest.mark.parametrize("text", ["30m", "1w", "3d12h4m25s", "1s500ms", "2us", "1d1h"])
def test_as_polars_reads_it(text):
    start = pl.lit(datetime.datetime(2026, 1, 1))
    assert pk.Window(text) == pk.Window(pl.select(start.dt.offset_by(text) - start).item())


@pytest.mark.parametrize(
    ("text", "seconds"), [("h", 3600), (".5h", 1800), ("2H", 7200), ("5T", 300), ("3000L", 3)]
)
def test_the_offsets_of_pandas_2(text, seconds):
    assert pk.Window(text) == pk.Window(datetime.timedelta(seconds=seconds))


def test_every_argument_takes_them():
    times = np.array([0, 30, 100], "M8[m]")
    assert pk.move_mean([1, 3, 9], "1h30m", times=times).tolist() == [1, 2, 6]
    assert pk.ewm_mean([3, 6], halflife="30m", times=times[:2]).tolist() == [3, 5]


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["1M", "1MS", "1ME", "1mo", "2 months", "1q", "1mo2d", "P1M"], "months have no fixed"),
        (["1Y", "1y", "1YE", "3 years", "P1Y2D"], "years have no fixed"),
        (["3i"], "give it as a number"),
        (["-1h", "0s", "-P1D"], "positive"),
        (
            ["", "t", "day", "30", "1,5h", "1h30", "1:30", "1B", "1W-MON", "1e3s", "--1h", "P"],
            "such as",
        ),
        (["1h -5m", "-1 days +23:00:00x", "1h" * 10**6, "1" * 31 + "s", "1.2.3s"], "such as"),
    ],
)
def test_what_is_refused(texts, words):
    for text in texts:
        with pytest.raises(ValueError, match=words):
            pk.Window(text)
