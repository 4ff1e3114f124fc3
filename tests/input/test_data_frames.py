"""pandas, Polars and Arrow input."""

import datetime
import decimal
import gc

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from oracle import Exact, assert_close, assert_summarizes

import pkafast as pk


def chunked(items, kind=None):
    """Sliced at an odd bit, in uneven chunks, one of them empty."""
    array = pa.array(items[:1] * 3 + items, kind)[3:]
    return pa.chunked_array([array[:1], array[:0], array[1:]])


COLUMNS = {
    "arrow": lambda items: pa.array(items[:1] * 11 + items)[11:],
    "arrow chunks": chunked,
    "arrow dictionary": lambda items: chunked(items).dictionary_encode(),
    "polars": pl.Series,
    "polars chunks": lambda items: pl.from_arrow(chunked(items), rechunk=False),
    "pandas nullable": lambda items: pd.Series(pd.array(items)),
    "pandas arrow": lambda items: pd.Series(pd.arrays.ArrowExtensionArray(chunked(items))),
    "pandas categorical": lambda items: pd.Series(pd.array(items)).astype("category"),
    "pandas object": lambda items: pd.Series(items, dtype=object),
}
TABLES = {
    "arrow": lambda columns: pa.table({name: chunked(it) for name, it in columns.items()}),
    "arrow batch": lambda columns: pa.record_batch(
        {name: it[:1] + it for name, it in columns.items()}
    )[1:],
    "arrow structs": lambda columns: pa.StructArray.from_arrays(
        [pa.array(it[:1] + it) for it in columns.values()], list(columns)
    )[1:],
    "polars": pl.DataFrame,
    "pandas": pd.DataFrame,
    "pandas nullable": lambda columns: pd.DataFrame(
        {name: pd.array(it) for name, it in columns.items()}
    ),
}
column_kinds = pytest.mark.parametrize("column", COLUMNS.values(), ids=COLUMNS)
table_kinds = pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)


@column_kinds
@pytest.mark.parametrize("offset", [0.5, 2**62])
def test_nulls_are_skipped_and_integers_keep_their_digits(backend, column, offset, rng):
    for n in (6, 70, 40_000):
        items = [
            None if k % 7 == 6 else offset + k for k in [0, 6, 1, *rng.integers(0, 99, n).tolist()]
        ]
        present = np.array([item for item in items if item is not None])
        moments = pk.Moments(nan_policy="raise", backend=backend).update(column(items))
        assert moments.count == present.size
        assert_summarizes(moments, present)
        assert_close(pk.var(column(items), ddof=1), Exact(present).var(1))


@column_kinds
def test_a_column_serves_wherever_an_array_does(column):
    values, others = column([1, None, 2, 6]), column([2, 5, 1, 9])
    assert (
        pk.mean(values) == pk.mean_var(values)[0] == pk.update(pk.Stats(0, 0, 0), values).mean == 3
    )
    assert pk.cov(values, others, ddof=0)[0, 1] == 22 / 3
    assert pk.skew(values) == pk.skew([1, 2, 6])
    assert pk.mean(others, weights=values) == pytest.approx(58 / 9, 1e-15)
    assert pk.MeanSquaredError().update(values, others).mse() == pytest.approx(11 / 3, 1e-15)
    assert pk.Grouped().update(others, values).mean().tolist() == [2, 1, 9]
    assert pk.general.mean().update(values).value() == 3
    assert pk.mean(column([True, None, False, True, True])) == 0.75


@column_kinds
def test_text_labels(column):
    long = "é, and too long to fit in a view"
    groups = pk.Grouped().update([1, 2, 3, 99, 6], column(["a", long, "a", None, long]))
    assert (groups.labels.tolist(), groups.mean().tolist()) == (["a", long], [2, 4])


def test_validity_bitmaps_at_every_offset_and_length(isa, rng):
    small = rng.integers(0, 99, 90)
    nulls = (rng.random(90) < 0.3) & (np.arange(90) > 9)
    column = pa.array(np.where(nulls, np.nan, small + 1e12), mask=nulls)
    for start in range(9):
        for stop in range(start + 1, 90):
            moments = pk.Moments(extrema=True).update(column[start:stop])
            present = small[start:stop][~nulls[start:stop]] + 1e12
            assert_summarizes(moments, present)
            assert (moments.count, moments.min()) == (present.size, present.min())


def test_nan_is_missing_only_to_pandas():
    assert pk.mean(pd.Series([1, np.nan, 3])) == pk.mean(pd.Index([1, np.nan, 3])) == 2
    assert pk.mean(pd.Series(pd.arrays.SparseArray([1, np.nan, 3]))) == 2
    for column in (pa.array([1, np.nan, None, 3]), pl.Series([1, np.nan, None, 3], strict=False)):
        assert np.isnan(pk.mean(column))
        assert pk.nanmean(column) == 2


@pytest.mark.parametrize("kind", ["int8", "uint16", "int32", "uint64", "float16", "float32"])
def test_arrow_types(kind):
    assert pk.var(pa.array(np.array([9, 1, 5], kind))[1:]) == 4


def test_decimals_all_nulls_and_null_rows():
    prices = [decimal.Decimal(text) for text in ("-1.25", "3.75", "-1e25", "1e25")]
    for kind in (pa.decimal128(30, 2), pa.decimal256(40, 2)):
        assert pk.var(chunked([*prices[:2], None], kind)) == 6.25
        assert pk.std(chunked(prices[2:], kind)) == pytest.approx(1e25, 1e-15)
    assert pk.Moments().update(pa.nulls(3)).update(pa.chunked_array([], pa.int8())).count == 0
    structs = pa.StructArray.from_arrays(
        [pa.array([1, 99, None, 3])], ["a"], mask=pa.array([False, True, False, False])
    )
    assert pk.mean(structs, 0).tolist() == [2]


@table_kinds
def test_tables(table):
    frame = table({"x": [1, None, 2, 6], "y": [2.0, 5, 1, 9]})
    masked = np.ma.masked_invalid([[1, 2], [np.nan, 5], [2, 1], [6, 9]])
    for axis in (None, 0, 1):
        np.testing.assert_allclose(pk.var(frame, axis), pk.var(masked, axis), 4e-15)
    np.testing.assert_allclose(
        pk.Moments(0).update(frame, [1, 2, 3, 4]).var(),
        pk.var(masked, 0, weights=[1, 2, 3, 4]),
        4e-15,
    )
    assert (
        pk.Covariance().update(frame).cov(0)[0, 1]
        == pk.cov(frame, rowvar=False, ddof=0)[0, 1]
        == pytest.approx(22 / 3, 1e-15)
    )
    np.testing.assert_allclose(pk.cov(frame, ddof=0), pk.cov(masked, ddof=0), 1e-15)
    assert pk.Grouped().update(frame, [0, 0, 1, 1]).mean().tolist() == [[1, 3.5], [4, 5]]


@table_kinds
@pytest.mark.parametrize(
    ("make", "more"),
    [
        (lambda: pk.Moments(0), ()),
        (pk.Moments, ()),
        (pk.Covariance, ()),
        (pk.Grouped, ([0, 0],)),
        (pk.MeanSquaredError, (np.ones((2, 2)),)),
        (pk.general.mean, ()),
    ],
)
def test_column_names_are_remembered_and_saved(table, make, more):
    first, swapped = table({"a": [1, 2], "b": [3, 4]}), table({"b": [3, 4], "a": [1, 2]})
    saved = pk.from_bytes(make().update(first, *more).update(np.ones((2, 2)), *more).to_bytes())
    before = saved.copy()
    for call in (
        lambda: saved.update(swapped, *more),
        lambda: saved.merge(make().update(swapped, *more)),
    ):
        with pytest.raises(ValueError, match=r"\['b', 'a'\].*\['a', 'b'\]"):
            call()
    assert saved == before
    assert saved.names == ("a", "b")


def test_predictions_in_another_column_order_are_refused():
    with pytest.raises(ValueError, match="columns"):
        pk.MeanSquaredError().update(
            pl.DataFrame({"a": [1], "b": [2]}), pl.DataFrame({"b": [2], "a": [1]})
        )


@table_kinds
@pytest.mark.parametrize("item", ["12", datetime.datetime(2020, 1, 1), datetime.date(2020, 1, 1)])
def test_a_text_or_date_column_is_named(table, item):
    frame = table({"fine": [1, 2], "when": [item, item]})
    for call in (pk.var, pk.skew, pk.cov, pk.Moments(0).update, pk.Covariance().update):
        with pytest.raises(TypeError, match="column 'when'"):
            call(frame)


def test_a_lone_text_column_is_named():
    for column in (pd.Series(["1"], name="city"), pl.Series("city", ["1"])):
        with pytest.raises(TypeError, match="column 'city'"):
            pk.var(column)


def test_arrow_memory_is_neither_copied_nor_kept():
    gc.collect()
    before = pa.total_allocated_bytes()
    table = pa.table({"a": chunked([1.0, None, 3.0] * 1000)})
    assert pk.Moments(0).update(table).var().tolist() == [1]
    del table
    gc.collect()
    assert pa.total_allocated_bytes() == before

    frame = pl.concat([pl.DataFrame({"a": [1, 3]})] * 2, rechunk=False)
    assert (pk.var(frame), frame.n_chunks()) == (1, 2)


def test_a_stream_that_fails_changes_nothing():
    def batches():
        yield pa.record_batch({"a": [1]})
        raise OSError("the disk is gone")

    moments = pk.Moments(0)
    with pytest.raises(ValueError, match="the disk is gone"):
        moments.update(pa.RecordBatchReader.from_batches(pa.schema({"a": pa.int64()}), batches()))
    assert moments == pk.Moments(0)
