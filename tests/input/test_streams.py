"""Streams, iterables and arrays on disk are read a part at a time."""

import sys

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import zarr
from containers import OnlyAStream
from oracle import Exact, assert_close
from processes import run_python

import pkafast as pk

LONG = 140_000


def stream(*parts):
    return OnlyAStream(pa.chunked_array(parts))


def test_inputs_that_are_cut_differently_stay_in_step(rng):
    values, weights, labels = rng.integers(0, 9, (3, 3 * LONG))
    cut = lambda it, *ends: stream(*np.split(it, ends))  # noqa: E731
    found = pk.Grouped().update(
        cut(values, LONG, LONG, 2 * LONG + 1), iter(labels.tolist()), cut(weights, 5, LONG + 77)
    )
    expected = pk.Grouped().update(values, labels, weights)
    np.testing.assert_array_equal(found.weight, expected.weight)
    np.testing.assert_allclose(found.var(), expected.var(), 1e-13)
    assert pk.Moments().update(cut(values, LONG), 2).weight == 6 * LONG


@pytest.mark.parametrize("extra", [-1, 1, LONG])
def test_inputs_of_unequal_length_change_nothing(extra):
    ones, errors = np.ones(LONG), pk.MeanSquaredError().update([1], [2])
    before = errors.copy()
    for other in (np.ones(2 * LONG + extra), stream(ones, np.ones(LONG + extra))):
        with pytest.raises(ValueError, match="more rows of y_"):
            errors.update(stream(ones, ones), other)
    assert errors == before


def test_a_stream_that_fails_late_changes_nothing():
    moments = pk.Moments(nan_policy="raise").push(1)
    with pytest.raises(ValueError, match="NaN"):
        moments.update(stream(np.ones(LONG), np.full(LONG, np.nan)))
    with pytest.raises(ZeroDivisionError):
        moments.update(1 / (LONG - i) for i in range(2 * LONG))
    with pytest.raises(ValueError, match="one shape"):
        moments.update(iter([np.ones(LONG), np.ones(LONG + 1)]))
    assert moments == pk.Moments(nan_policy="raise").push(1)


def test_ctrl_c_inside_a_producer_is_ctrl_c():
    def batches():
        yield pa.record_batch({"a": [1]})
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pk.var(pa.RecordBatchReader.from_batches(pa.schema({"a": pa.int64()}), batches()))


@pytest.mark.parametrize("sizes", [(1e300, -1e300), (0, 1e-300), (1e-200, 1e200), (1e9, 1e9 + 1)])
def test_a_stream_neither_overflows_nor_underflows_early(sizes):
    parts, exact = [np.full(LONG, float(size)) for size in sizes], Exact(np.array(sizes, float))
    assert_close(pk.std(stream(*parts)), abs(sizes[0] - sizes[1]) / 2)
    assert_close(pk.mean(stream(*parts)), exact.mean)
    assert_close(pk.kurtosis(stream(*parts)), -2, 1e-13)


def test_empty_streams_and_those_whose_rows_are_kept():
    assert pk.Moments().update(iter([])).update(pa.table({"a": [1]})[:0].to_reader()).count == 0
    table = pa.table({"a": np.arange(LONG), "b": np.arange(LONG) + 2})
    assert set(pk.var(table.to_reader(9999), 1)) == {1}
    assert set(pk.Moments(1).update(table.to_reader(9999)).var()) == {1}
    assert pk.nanmean(iter([1] * LONG + [np.nan])) == 1


def test_each_chunk_on_disk_is_read_once(rng):
    reads = []

    class Counted(zarr.Array):
        def __getitem__(self, region):
            reads.append(super().__getitem__(region))
            return reads[-1]

    values = rng.normal(size=(6, 100_000))
    for chunks in ((1, 100_000), (6, 30_000)):
        counted = zarr.array(values, chunks=chunks)
        object.__setattr__(counted, "__class__", Counted)
        for call in (
            lambda it: pk.mean_var(it, 0)[1],
            lambda it: pk.var(it, 1),
            lambda it: pk.MeanSquaredError().update(it, values + 1).mse(),
        ):
            reads.clear()
            np.testing.assert_allclose(call(counted), call(values), 1e-13)
            assert sum(block.size for block in reads) < 1.01 * values.size


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.measures_memory
def test_memory_does_not_grow_with_the_input(tmp_path):
    with h5py.File(tmp_path / "file.h5", "w") as file:
        file.create_dataset("x", (20_000, 1000), float, chunks=(100, 1000), fillvalue=1)
    zarr.open(str(tmp_path / "z"), mode="w", shape=(20_000, 1000), chunks=(100, 1000), dtype=float)
    code = """
        import h5py, pyarrow as pa, zarr
        def kilobytes(name):
            return next(int(it.split()[1]) for it in open("/proc/self/status") if name in it)
        def arrow():
            batches = (pa.record_batch({"a": np.ones(10**6)}) for _ in range(30))
            return pa.RecordBatchReader.from_batches(pa.schema({"a": pa.float64()}), batches)
        hdf5, zarray = h5py.File("file.h5")["x"], zarr.open("z")
        pk.var(pa.table({"a": [1]})), zarray[0], hdf5[0]
        for make in (arrow, lambda: hdf5, lambda: zarray, lambda: map(float, range(2 * 10**6))):
            for call in (pk.Moments(0).update, pk.var):
                with open("/proc/self/clear_refs", "w") as file:
                    file.write("5")
                before = kilobytes("VmRSS")
                call(make())
                print(kilobytes("VmHWM") - before)
    """
    grown = list(map(int, run_python(code, cwd=tmp_path).split()))
    # An Arrow batch is 8 MB, and the other inputs are 160 MB, 160 MB and 64 MB as a list.
    assert max(grown[:2]) < 12_000, grown
    assert max(grown[2:]) < 6000, grown


@pytest.mark.parametrize(
    "wrap",
    [
        lambda buffer: buffer,
        memoryview,
        lambda buffer: pd.Series(buffer, copy=False),
        lambda buffer: pd.DataFrame(buffer[None], copy=False),
        lambda buffer: [buffer],
    ],
)
def test_a_producer_may_reuse_its_buffer(wrap):
    def rows():
        buffer = np.empty(2)
        for buffer[...] in (1, 2, 6):
            yield wrap(buffer)

    assert pk.mean(rows()) == pk.Moments().update(rows()).mean() == 3


def test_a_later_part_may_be_wider():
    assert pk.mean(iter([np.float32(0)] * (2**16 - 1) + [2.0**1000])) == 2.0**984


def test_views_and_lists_of_arrays_on_disk(tmp_path, rng):
    values = rng.normal(size=(300, 500))
    with h5py.File(tmp_path / "file.h5", "w") as file:
        stored = file.create_dataset("x", data=values, chunks=(100, 100))
        assert pk.mean(stored.astype("i2")) == values.astype("i2").mean()
        np.testing.assert_allclose(pk.var([stored, values + 2], 0), 1, 1e-14)
        file["names"] = ["a", "b", "a"]
        assert pk.Grouped().update([1, 5, 3], file["names"].asstr()).mean().tolist() == [2, 5]
        file.create_dataset("pairs", (3,), np.dtype((float, 2)))[0] = [3, 6]
        assert pk.mean(file["pairs"], 0).tolist() == [1, 2]


ORDERED = pd.DataFrame({"a": [1.0, 3], "b": [100.0, 300]})


@pytest.mark.parametrize("accumulator", [pk.Covariance(), pk.Exact(0), pk.Moments(0)])
def test_a_part_without_rows_must_have_the_names_of_earlier_parts(accumulator):
    with pytest.raises(ValueError, match="columns"):
        accumulator.update(iter([ORDERED, ORDERED.head(0)[["b", "a"]]]))
    assert accumulator.names is None


def test_large_parts_are_checked_against_earlier_ones():
    names = [f"c{i}" for i in range(40_000)]
    row = pd.Series(np.arange(1.0, 40_001), names)
    weights = iter([np.ones(40_000), row[::-1]])
    with pytest.raises(ValueError, match="columns"):
        pk.Moments(axis=0).update(iter([row, row.to_numpy()]), weights)


@pytest.mark.parametrize("groups", [pk.Grouped(), pk.GroupedCovariance()])
def test_empty_indexes_are_in_no_order(groups):
    labels = pd.Series([], pd.Index([], dtype=object), dtype=int)
    assert len(groups.update(ORDERED.head(0).set_axis(pd.DatetimeIndex([])), labels).labels) == 0
