"""Every kind of label, from every container."""

import datetime as dt
import decimal
import fractions
import pickle
import zoneinfo

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from containers import OnlyAStream
from libraries import WIDEST_INTEGER

import pkafast as pk
from pkafast.dask import summarize

# Each set of labels is the larger, the smaller, the larger, a missing one and the smaller.
VALUES, PICKS = [1, 10, 3, 99, 30], [1, 0, 1, None, 0]


def picked(pair, gap=None):
    return [gap if pick is None else pair[pick] for pick in PICKS]


def in_columns(pair, kind=None):
    items = picked(pair)
    arrow = pa.array(items[:1] + items, kind)[1:]
    chunks = pa.chunked_array([arrow[:2].dictionary_encode(), arrow[2:].dictionary_encode()])
    series = arrow.to_pandas()
    yield from (items, tuple(items), np.array(items, object), arrow, chunks, OnlyAStream(chunks))
    yield from (pl.Series(arrow), series, pd.Index(series), series.astype("category"))
    yield from (series.astype(object), pd.Series(pd.arrays.ArrowExtensionArray(arrow)))
    yield from (pa.table({"key": arrow}), series.to_frame())


DAYS = np.array(["1969-12-31", "2024-02-29"], "M8[D]")
MIDNIGHTS = [dt.datetime(1969, 12, 31), dt.datetime(2024, 2, 29)]
ZONED = pd.DatetimeIndex(picked(MIDNIGHTS), tz="UTC").tz_convert("Asia/Kolkata")
HOURS = np.array([1, 13], "m8[h]")
LONG = ["é" * 20 + "a" + "z" * 20, "é" * 20 + "b" + "z" * 20]
BINS = pd.IntervalIndex.from_tuples(picked([(0, 0.5), (0.5, 1)], np.nan))
PAIRS = [("a", 2), ("a", 10)]
PAIR_COLUMNS = {"site": ["a", "a", "a", "b", "a"], "n": [10, 2, 10, None, 2]}

KINDS = {
    "floats": (
        np.array([-0.5, 1e300]),
        [*in_columns([-0.5, 1e300]), np.array(picked([-0.5, 1e300], np.nan), ">f8")],
    ),
    "whole numbers": (
        np.array([0, 3]),
        [
            *in_columns([0, 3]),
            np.float16([3, -0.0, 3, np.nan, 0]),
            [3.0, False, fractions.Fraction(3), pd.NA, decimal.Decimal(0)],
            pl.Series(picked([0, 3]), dtype=WIDEST_INTEGER),
            np.ma.array([3, 0, 3, 7, 0], ">u2", mask=[0, 0, 0, 1, 0]),
        ],
    ),
    "text": (
        np.array(LONG, object),
        [
            *in_columns(LONG),
            *in_columns(LONG, pa.large_string()),
            pl.Series(picked(LONG), dtype=pl.Categorical),
            pl.Series(picked(LONG), dtype=pl.Enum(["unused", *LONG[::-1]])),
            pd.Categorical(picked(LONG), ["unused", *LONG[::-1]]),
            pd.Series(picked(LONG), dtype="string[python]"),
            np.array(picked(LONG), np.dtypes.StringDType(na_object=None)),
            np.ma.masked_equal(np.array(picked(LONG, "?"), ">U50"), "?"),
            picked([text.encode() for text in LONG], np.nan),
        ],
    ),
    "dates": (
        DAYS,
        [
            *in_columns(DAYS.tolist()),
            *in_columns(DAYS.tolist(), pa.date64()),
            *in_columns(MIDNIGHTS, pa.timestamp("ns")),
            *(np.array(picked(DAYS), f"M8[{unit}]") for unit in ("D", "h", "s", "ns")),
            xr.DataArray(np.array(picked(DAYS), "M8[ns]")),
            *(ZONED, pa.array(ZONED), pl.Series(ZONED), list(ZONED), list(ZONED.to_pydatetime())),
            *(periods := pd.PeriodIndex(picked(MIDNIGHTS), freq="D"), list(periods)),
            pa.array(periods.array),
            [MIDNIGHTS[1], DAYS[0], DAYS[1].item(), pd.NaT, pd.Timestamp(MIDNIGHTS[0])],
        ],
    ),
    "times": (
        HOURS,
        [*in_columns(HOURS.tolist()), *in_columns([dt.time(1), dt.time(13)]), picked(HOURS)],
    ),
    "bins": (
        [(0, 0.5), (0.5, 1)],
        [BINS, list(BINS), pd.Series(BINS), pd.cut([0.7, 0.1, 1, 5, 0.5], [-9, 0, 0.5, 1])],
    ),
    "several keys": (
        PAIRS,
        [
            *(picked(PAIRS), picked(PAIRS, ("b", np.nan)), pd.Series(picked(PAIRS))),
            *(make(PAIR_COLUMNS) for make in (pa.table, pl.DataFrame, pd.DataFrame)),
            pl.DataFrame(PAIR_COLUMNS).to_struct(),
            pd.MultiIndex.from_frame(pd.DataFrame(PAIR_COLUMNS)),
        ],
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_equal_values_are_one_label_whatever_holds_them(kind):
    expected, containers = KINDS[kind]
    together, first = pk.Grouped(), pk.Grouped().update(VALUES, containers[0])
    for labels in containers:
        groups = pk.Grouped().update(VALUES, labels)
        together.update(VALUES, labels)
        for each in (groups, pickle.loads(pickle.dumps(groups)), together + groups):
            assert list(each.labels) == list(expected), labels
            assert each.labels.dtype.kind == getattr(expected, "dtype", np.dtype("O")).kind, labels
            assert each.mean().tolist() == [20, 2], labels
        assert groups == first, labels
    assert together.count.tolist() == [2 * len(containers)] * 2


@pytest.mark.parametrize("kind", KINDS)
def test_labels_in_memory_beside_a_dask_array(kind):
    values = da.from_array(np.array(VALUES), 2)
    for labels in KINDS[kind][1]:
        found = summarize(values, pk.Grouped(), labels=labels).compute(scheduler="sync")
        assert (list(found.labels), found.mean().tolist()) == (list(KINDS[kind][0]), [20, 2]), (
            labels
        )


def test_a_dtype_widens_only_as_far_as_it_must():
    groups = pk.Grouped().update([1], [2.0])
    for label, dtype in ((-1, "i8"), (0.5, "f8"), (2**53, "f8")):
        assert groups.update([1], [label]).labels.dtype == dtype
    assert groups.labels.tolist() == [-1, 0.5, 2, 2**53]
    early, late = np.array(["1000-01-01"], "M8[D]"), np.array(["2000-01-01"], "M8[ns]")
    for first, second in ((early, late), (late, early)):
        labels = pk.Grouped().update([1], first).update([1], second).labels
        assert labels.astype(str).tolist() == ["1000-01-01", "2000-01-01"]
    months = pd.period_range("2020-01", periods=2, freq="M")
    assert list(pk.Grouped().update([1, 2], months).labels) == list(
        np.array(["2020-01", "2020-02"], "M")
    )


def test_keys_within_keys():
    table = pd.DataFrame({"day": DAYS, "size": pd.cut([1, 7], [0, 5, 10]), "x": [1, 2]})
    groups = pk.from_bytes(pk.Grouped().update(table, by=["day", "size"]).to_bytes())
    assert groups.labels.tolist() == [(DAYS[0], (0, 5)), (DAYS[1], (5, 10))]
    assert groups.update([[3], [4]], groups.labels).mean().tolist() == [[2], [3]]


@pytest.mark.parametrize(
    ("before", "labels", "error", "cause"),
    [
        (["a"], [1], TypeError, "text and numbers: convert"),
        (["a"], ["b", 1], TypeError, "text and numbers: convert"),
        (["a"], [None, 1, "b"], TypeError, "numbers and text: convert"),
        (["a"], [b"\xff"], ValueError, "UTF-8"),
        (["a"], [object()], TypeError, "type object cannot be saved: convert"),
        (["a"], [{1}], TypeError, "type set cannot be saved"),
        ([1], [1j], TypeError, "complex"),
        ([1], DAYS, TypeError, "numbers and dates"),
        ([1], [decimal.Decimal("0.1234567890123456")], TypeError, "in float64: convert"),
        ([2**53 + 1], [0.5], TypeError, "do not all fit"),
        ([0.5], np.array([2**63 - 1]), TypeError, "do not all fit"),
        (DAYS, HOURS, TypeError, "dates and times"),
        (HOURS, np.array([1], "m8[M]"), TypeError, "no fixed length"),
        (np.array(["1000"], "M"), np.array([1], "M8[ns]"), TypeError, "do not all fit"),
        (PAIRS, [(1, "a")], TypeError, "text and numbers"),
        (PAIRS, ["a"], TypeError, "tuples of 2.*one key"),
        (PAIRS, [("a", 1), ("a", 1, 2)], TypeError, "one length"),
        (BINS[:1], BINS[:1].set_closed("left"), ValueError, "closed on: left"),
        (pa.table({"a": [1], "b": [2]}), pa.table({"b": [2], "a": [1]}), ValueError, "one order"),
        ([1], [np.nan], ValueError, "a label is NaN"),
        (["a"], ["b", np.nan], ValueError, "a label is NaN"),
        ([1], np.ones((2, 2)), ValueError, "shape"),
    ],
)
def test_labels_that_do_not_fit_change_nothing(before, labels, error, cause):
    groups = pk.Grouped(nan_policy="raise").update(np.ones(len(before)), before)
    saved = groups.to_bytes()
    with pytest.raises(error, match=cause):
        groups.update(np.ones(len(labels)), labels)
    assert groups.to_bytes() == saved


@pytest.mark.parametrize("labels", [[7, 1], ["new", "old"], [("new", 7), ("old", 1)]])
def test_a_merge_that_fails_late_leaves_no_new_label(labels):
    groups = pk.Grouped().update([1], labels[1:], [1e308])
    saved = groups.to_bytes()
    with pytest.raises(ValueError, match="overflows"):
        groups.update([1, 1], labels, [1, 1e308])
    assert groups.to_bytes() == saved
    assert groups.update([5], labels[:1]).labels.tolist() == sorted(labels)


def test_text_of_every_length_is_told_apart_and_sorted(rng):
    base = "x" * 70
    texts = {
        base[:n] + end + base[n:m]
        for m in range(70)
        for n in range(m + 1)
        for end in ("", "\0", "é")
    }
    texts = sorted(texts | {"\ud800", "\U0001f600", "\uffff"})
    groups, order = pk.Grouped(), rng.permutation(len(texts))
    for part in np.array_split(np.r_[order, order], 5):
        assert len(groups.update(part, [texts[i] for i in part]).labels) >= len(part)
    assert groups.labels.tolist() == texts
    assert (groups.mean().tolist(), set(groups.count)) == (list(range(len(texts))), {2})


def test_many_rows_of_several_keys_against_pandas(rng):
    rows = 300_000
    frame = pd.DataFrame(
        {
            "day": np.datetime64("2020-01-01") + rng.integers(0, 300, rows),
            "site": pd.Series(rng.integers(0, 40, rows)).map("site {}".format),
            "x": rng.normal(size=rows),
            "w": rng.integers(1, 3, rows),
            "level": rng.integers(0, 4, rows) / 2,
        }
    )
    frame.loc[::97, "site"] = frame.loc[::89, "day"] = None
    by = ["site", "level", "day"]
    expected = frame.loc[frame.index.repeat(frame["w"])].groupby(by)["x"].var(ddof=0)
    arrow = pa.Table.from_pandas(frame)
    found = [
        pk.Grouped().update(table, by=by, weights="w")
        for table in (frame, arrow, arrow.to_reader(9999), pl.from_arrow(arrow))
    ]
    found += [pk.Grouped().update(arrow.drop_columns("w").to_reader(), None, frame["w"], by=by)]
    found += [summarize(dd.from_pandas(frame, 3), pk.Grouped(), by=by, weights="w").compute()]
    for groups in found:
        assert groups.names == ("x",)
        np.testing.assert_allclose(groups.var()[:, 0], expected, 1e-10, 1e-15)
    assert found[-1].labels.tolist() == expected.index.tolist()


@pytest.mark.parametrize("make", [pa.table, pl.DataFrame, pd.DataFrame])
def test_by_names_its_faults(make):
    table = make({"k": ["a"], "text": ["b"], "x": [1]})
    for arguments, error, cause in (
        ({"by": "kk"}, ValueError, r"column 'kk', but has \['k'"),
        ({"by": "k"}, TypeError, "column 'text' must (hold|be real) numbers"),
        ({"by": ["k", "k"]}, ValueError, "once"),
        ({"by": ["k", "text", "x"]}, ValueError, "no column of values"),
        ({"by": "k", "labels": [1]}, TypeError, "either labels"),
        ({}, TypeError, "either labels"),
    ):
        with pytest.raises(error, match=cause):
            pk.Grouped().update(table, **arguments)
    with pytest.raises(TypeError, match="must be a table"):
        pk.Grouped().update([[1, 2]], by=0)
    assert pk.Grouped().update(iter([]), by="k").update(table[:0], by=["k", "text"]) == pk.Grouped()


def test_the_repeated_hour_of_a_clock_change_is_a_label_of_its_own():
    zone = zoneinfo.ZoneInfo("America/New_York")
    first, second = [dt.datetime(2020, 11, 1, 1, 30, fold=k, tzinfo=zone) for k in (0, 1)]
    for labels in ([first, second], [(first, "a"), (second, "a")]):
        assert pk.Grouped().update([1, 3], labels).mean().tolist() == [1, 3]


def test_by_takes_a_list_of_tables():
    frame = pd.DataFrame({"k": ["a", "b"], "x": [1, 2]})
    assert pk.Grouped().update([frame, frame], by="k").count.tolist() == [[2], [2]]


def test_bytes_that_are_not_text_are_refused_with_the_way_out():
    with pytest.raises(ValueError, match="hex"):
        pk.Grouped().update([1, 2], [b"\xff", b"a"])
