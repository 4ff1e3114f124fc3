"""pkafast.dask, on a real cluster of two worker processes."""

import lzma
import os

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from distributed import Client, LocalCluster
from oracle import assert_close

import pkafast as pk
from pkafast.dask import extend, summarize

# Dask's own, as a cluster starts and stops.
pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    # Even without a dashboard the scheduler serves HTTP, so that gets a loopback port too.
    with (
        LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.mark.parametrize("axis", [None, 0, 1, (0, 2), (2, 0)])
def test_uneven_and_empty_chunks_along_any_axis(client, axis, rng):
    values, prior = rng.normal(1e9, 1, (2, 9, 5, 4))
    weights = rng.random(
        values.shape if axis is None else np.take(values.shape, np.atleast_1d(axis))
    )
    lazy = da.from_array(values, chunks=((1, 0, 8), (2, 0, 3), (3, 1)))
    start = pk.Moments(axis, 4, extrema=True).update(prior)
    before = start.copy()
    found = summarize(lazy, start, weights=weights, split_every=2).compute()
    assert start == before
    start.update(values, weights)
    for statistic in ("var", "kurtosis", "max"):
        np.testing.assert_allclose(
            getattr(found, statistic)(), getattr(start, statistic)(), 1e-13, 1e-13
        )
    np.testing.assert_array_equal(found.count, start.count)


CASES = [
    (lambda: pk.Moments(0), {"weights": "w"}, lambda it: [it.count, it.var()]),
    (pk.Covariance, {"weights": "w"}, lambda it: it.cov() * it.count),
    (pk.Grouped, {"labels": "k", "weights": "w"}, lambda it: [it.count, it.var()]),
    (pk.GroupedCovariance, {"labels": "k", "weights": "w"}, lambda it: it.cov() * it.count[0]),
    (pk.MeanSquaredError, {"y_pred": "w"}, lambda it: [it.count, it.r2()]),
    (pk.general.variance, {}, lambda it: it.value() * it.count),
    (lambda: pk.general.Decomposition(lambda x: x.sum(), 1, 1), {}, lambda it: it.value()),
]


@pytest.mark.parametrize(("make", "options", "read"), CASES)
def test_every_accumulator_on_frames_and_arrays(client, make, options, read, rng):
    frame = pd.DataFrame(
        {
            "a": rng.normal(size=50),
            "b": rng.random(50),
            "w": rng.random(50),
            "k": np.arange(50) // 12,
        }
    )
    columns = ["a"] if "y_pred" in options else ["a", "b"]
    expected = read(
        make().update(frame[columns], **{key: frame[name] for key, name in options.items()})
    )
    lazy = dd.from_map(
        lambda ends: frame.iloc[ends[0] : ends[1]],
        [(0, 0), (0, 1), (1, 1), (1, 50)],
        meta=frame.iloc[:0],
    )
    runs = [
        summarize(lazy[[*columns, *options.values()]], make(), **options),
        summarize(lazy[columns], make(), **{key: lazy[name] for key, name in options.items()}),
        summarize(
            da.from_array(frame[columns].to_numpy(), (7, 1)),
            make(),
            **{key: da.from_array(frame[name].to_numpy(), 11) for key, name in options.items()},
        ),
    ]
    for found in dask.compute(*runs):
        np.testing.assert_allclose(read(found), expected, 1e-13)


def test_arguments_follow_the_usual_input_rules(client):
    values = da.from_array(np.array([1.0, 2, 6, 100]), 3)
    masked = np.ma.array([[1]] * 4, mask=[0, 0, 0, 1])
    assert summarize(
        da.stack([values] * 2, 1), pk.Moments(0), weights=masked
    ).compute().mean().tolist() == [3, 3]
    assert summarize(values, pk.Moments(), weights=pa.array([1, 1, 1, None])).compute().mean() == 3
    for labels in (["a", "a", "b", np.nan], pd.Series(["a", "a", "b", None])):
        assert summarize(values, pk.Grouped(), labels=labels).compute().mean().tolist() == [1.5, 6]
    frame = dd.from_pandas(pd.DataFrame({"a": [1, 5], "w": [3, 1]}))
    assert summarize(frame, pk.Moments(), weights="w").compute().mean() == 2


def test_unknown_chunk_sizes(client):
    values = da.arange(10, chunks=3)
    assert (
        summarize(values[values > 6], pk.Moments(), weights=values[values > 6]).compute().weight
        == 24
    )


def test_a_worker_killed_mid_run_loses_nothing(client, tmp_path):
    def chunk(i):
        if i == 13 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), 9)
        return np.arange(100 * i, 100 * (i + 1))

    lazy = da.concatenate([da.from_delayed(dask.delayed(chunk)(i), (100,), int) for i in range(30)])
    found = summarize(lazy, pk.Moments().push(3000), split_every=2).compute()
    assert (tmp_path / "died").exists()
    assert found.count == 3001
    assert_close(found.var(), (3001**2 - 1) // 12)
    client.wait_for_workers(2, timeout=60)


def test_nothing_is_computed_early_or_by_accident():
    bomb = da.from_delayed(dask.delayed(pytest.fail)("the collection was loaded"), (4,), float)
    summarize(bomb, pk.Moments())
    frame = dd.from_pandas(pd.DataFrame({"a": [1.0]}))
    for call in (pk.var, pk.cov, pk.Moments().update, lambda it: pk.mean([1, 2, 3, 4], weights=it)):
        for collection in (bomb, frame, frame["a"]):
            with pytest.raises(TypeError, match=r"pkafast\.dask\.summarize"):
                call(collection)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: summarize(np.ones(3), pk.Moments()), "Dask array or data frame"),
        (lambda: summarize(da.ones(3), pk.Moments), "an accumulator"),
        (lambda: summarize(da.ones(3), pk.Grouped()), "labels"),
        (lambda: summarize(da.ones(3), pk.Moments(), weights=da.ones(4)), "shape"),
        (
            lambda: summarize(dd.from_pandas(pd.DataFrame({"a": [1]})), pk.Moments(), weights="w"),
            "not a column",
        ),
    ],
)
def test_bad_calls_fail_before_anything_runs(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()


def test_the_household_table_is_the_same_from_every_source(client, household_file):
    with lzma.open(household_file) as file:
        frame = pd.read_csv(file, sep=";", na_values="?", usecols=range(2, 9))
    array, arrow = frame.to_numpy(), pa.Table.from_pandas(frame)
    blocks = [
        dask.delayed(it)
        for it in client.scatter([frame[i : i + 300_000] for i in range(0, len(frame), 300_000)])
    ]
    lazy = dd.from_delayed(blocks, meta=frame[:0])
    expected = np.cov(frame.dropna().to_numpy().T)
    scale = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))

    found = [(pk.Moments(0, nan_policy="omit").update(array), pk.Covariance("omit").update(array))]
    found += [
        (pk.Moments(0).update(it), pk.Covariance().update(it))
        for it in (frame, arrow, pl.from_arrow(arrow))
    ]
    found += [dask.compute(summarize(lazy, pk.Moments(0)), summarize(lazy, pk.Covariance()))]
    for moments, covariance in found:
        assert {*moments.count.tolist(), covariance.count} == {2_049_280}
        np.testing.assert_allclose(
            moments.mean()[[0, 2]], [1.0916150365006245, 240.8398579745081], 4e-15
        )
        np.testing.assert_allclose(
            moments.var()[[0, 2]], [1.117870397588941, 10.497508557621936], 4e-15
        )
        np.testing.assert_allclose(moments.var(), found[0][0].var(), 4e-15)
        np.testing.assert_allclose(covariance.cov() / scale, found[0][1].cov() / scale, 0, 1e-13)
        np.testing.assert_allclose(covariance.cov() / scale, expected / scale, 0, 1e-10)


def test_labels_may_be_a_list_of_columns():
    table = pd.DataFrame({"x": np.arange(12.0), "a": [0, 1] * 6, "b": [0, 1, 2] * 4})
    expected = table.groupby(["a", "b"]).x.mean()
    frame = dd.from_pandas(table, 3)
    x, a = (da.from_array(table[name].to_numpy(), 5) for name in "xa")
    for values, labels in [(frame.x, [frame.a, frame.b]), (x, [a, table.b.to_numpy()])]:
        groups = summarize(values, pk.Grouped(), labels=labels).compute(scheduler="sync")
        assert list(groups.labels) == list(expected.index)
        assert list(groups.mean()) == list(expected)


def test_windows_carry_on_along_the_household_file(client, household_file, tmp_path):
    """It is read in chunks with a restart halfway, and then by the cluster."""
    path = tmp_path / "household.txt"
    path.write_bytes(lzma.decompress(household_file.read_bytes()))
    options = {"sep": ";", "na_values": "?", "usecols": [0, 1, 2]}

    def power_of(frame):
        days = pd.to_datetime(frame["Date"], format="%d/%m/%Y")
        minutes = frame["Time"].astype("category")
        clock = pd.to_timedelta(minutes.cat.categories)[minutes.cat.codes]
        return frame["Global_active_power"].set_axis(pd.DatetimeIndex(days) + clock)

    jobs = [(pk.move_std, {"window": "1h"}), (pk.ewm_mean, {"halflife": "1h"})]
    onlines, parts, found, sizes = [pk.Online(f, **own) for f, own in jobs], [], [], []
    for number, chunk in enumerate(pd.read_csv(path, chunksize=100_000, **options)):
        if number == 10:
            for k, online in enumerate(onlines):
                online.save(tmp_path / str(k))
            onlines = [pk.load(tmp_path / str(k)) for k in range(len(jobs))]
        parts.append(power_of(chunk))
        found.append([online.extend(parts[-1]) for online in onlines])
        sizes.extend(len(online.to_bytes()) for online in onlines)
    assert max(sizes) < 2000
    power = pd.concat(parts)
    lazy = dd.read_csv(path, blocksize="6MB", **options).map_partitions(
        power_of, meta=power.iloc[:0]
    )
    for (function, own), chunks in zip(jobs, zip(*found, strict=True), strict=True):
        expected = function(power, **own)
        for results in (pd.concat(chunks), extend(pk.Online(function, **own), lazy).compute()):
            assert results.index.equals(expected.index)
            np.testing.assert_allclose(results, expected, rtol=1e-13)
