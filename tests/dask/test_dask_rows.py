"""pkafast.dask keeps values and their arguments row for row, or refuses them."""

import contextlib

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from oracle import GENERAL_TOLERANCE, Exact, assert_close, assert_summarizes

import pkafast as pk
from pkafast.dask import summarize

# Dask's own, as a cluster starts and stops.
pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)

X = np.random.default_rng(1).permutation(240)
TABLE = pd.DataFrame({"x": X, "p": X + 1, "w": X % 7, "g": X % 3, "k": X % 11, "id": X * 7 % 241})
# Correlated with x, so that their covariance has a small relative error in any order of rows.
TABLE["z"] = TABLE.x + TABLE.id
LOOKUP = pd.DataFrame({"k": range(11), "one": 1})


def frame(table=TABLE, npartitions=4):
    return dd.from_pandas(table, npartitions=npartitions, sort=False)


def errors(y_true, y_pred):
    return summarize(y_true, pk.MeanSquaredError(), y_pred=y_pred)


@contextlib.contextmanager
def cluster():
    options = {
        "processes": False,
        "protocol": "tcp",
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        LocalCluster(2, **options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as local,
        Client(local),
    ):
        yield


# Each does the same to a pandas frame, apart from the order of the rows.
STEPS = {
    "set_index": (lambda it: it.set_index("k"), TABLE),
    "sort": (lambda it: it.sort_values("k").reset_index(drop=True), TABLE),
    "merge": (lambda it: it.merge(frame(LOOKUP, 3), on="k", broadcast=False), TABLE),
    "filter": (
        lambda it: (s := it.shuffle("k"))[s.x > 50].repartition(npartitions=3),
        TABLE[TABLE.x > 50],
    ),
}


def check_every_accumulator(lazy, table):
    fit, derived, weighted, groups, covariance = dask.compute(
        errors(lazy.x, lazy.p),
        errors(lazy.x - lazy.x.min(), lazy.p - lazy.x.min()),
        summarize(lazy.x, pk.Moments(), weights=lazy.w * 2),
        summarize(lazy[["x", "w"]], pk.Grouped(), labels=lazy.g, weights="w"),
        summarize(lazy[["x", "z"]], pk.Covariance(), weights=lazy.w),
    )
    assert (fit.count, fit.mse(), derived.mse()) == (len(table), 1, 1)
    assert_summarizes(weighted, table.x, table.w * 2)
    for (_, rows), found in zip(table.groupby("g"), groups.var()[:, 0], strict=True):
        assert_close(found, Exact(rows.x, rows.w).var(), GENERAL_TOLERANCE)
    expected = Exact(table.x, table.w).cov(Exact(table.z, table.w))
    assert_close(covariance.cov(0)[0, 1], expected, GENERAL_TOLERANCE)


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize(("scheduler", "method"), [("sync", "tasks"), ("threads", "disk")])
def test_rows_stay_together(step, scheduler, method):
    change, table = STEPS[step]
    with dask.config.set({"scheduler": scheduler, "dataframe.shuffle.method": method}):
        check_every_accumulator(change(frame()), table)


@pytest.mark.slow
def test_rows_stay_together_in_other_processes():
    shuffled = frame(npartitions=8).set_index("k", shuffle_method="disk")
    assert errors(shuffled.x, shuffled.p).compute(scheduler="processes", num_workers=2).mse() == 1


@pytest.mark.slow
def test_rows_stay_together_through_peer_to_peer_shuffles():
    with cluster(), dask.config.set({"dataframe.shuffle.method": "p2p"}):
        for step in ("set_index", "merge"):
            lazy = STEPS[step][0](frame())
            check_every_accumulator(lazy, TABLE)
            with pytest.raises(ValueError, match="same shuffle"):
                errors(lazy.x.values, lazy.p.values)
            both = lazy[["x", "p"]].values
            assert errors(both[:, 0], both[:, 1]).compute().mse() == 1


@pytest.fixture(params=["fsspec", "arrow"])
def parquet(request, tmp_path):
    frame(TABLE.assign(a=0.5, b=1.5), 8).to_parquet(tmp_path, write_index=False)
    return dd.read_parquet(tmp_path, filesystem=request.param)


def test_fused_parquet_reads(parquet):
    groups = summarize(parquet, pk.Grouped(), labels=parquet.g).compute()
    for (_, rows), found in zip(TABLE.groupby("g"), groups.var()[:, 0], strict=True):
        assert_close(found, Exact(rows.x).var(), GENERAL_TOLERANCE)
    check_every_accumulator(parquet[parquet.x > 50], TABLE[TABLE.x > 50])

    x, p = parquet.values[:, 0], parquet.p.values
    assert errors(x.compute_chunk_sizes(), p.compute_chunk_sizes()).compute().mse() == 1


def test_only_the_columns_in_use_are_read_and_only_once():
    reads = []

    class Reader:
        def __call__(self, start, columns=None):
            reads.append(columns)
            return TABLE[start : start + 120][columns or list(TABLE)]

        def __dask_tokenize__(self):
            return "reader"

    lazy = dd.from_map(Reader(), [0, 120], meta=TABLE[:0])
    assert errors(lazy.x + 1, lazy.p).compute().mse() == 0
    assert [sorted(it) for it in reads] == [["p", "x"]] * 2


def test_the_index_as_labels():
    shuffled = frame().set_index("k")
    for labels in (shuffled.index, shuffled.index % 11, shuffled.index.to_series()):
        groups = summarize(shuffled.x, pk.Grouped(), labels=labels).compute()
        np.testing.assert_allclose(groups.mean(), TABLE.groupby("k").x.mean(), GENERAL_TOLERANCE)


def test_duplicate_unsorted_and_unrelated_indexes_pair_by_position():
    table = TABLE.set_index("k")
    assert errors(frame(table.x), frame(table.p)).compute().mse() == 1
    assert errors(frame(table).x, frame(table).p.reset_index(drop=True)).compute().mse() == 1


@pytest.mark.parametrize(
    "change",
    [
        lambda it: it.set_index("id", divisions=[0, 100, 241], shuffle_method="disk"),
        lambda it: it.shuffle("k", shuffle_method="disk"),
        lambda it: it.set_index("k", divisions=[0, 5, 11], shuffle_method="tasks"),
    ],
)
def test_separate_shuffles_whose_rows_can_be_told_apart(change):
    x, p = (change(frame(TABLE[[name, "k", "id"]]))[name] for name in "xp")
    assert errors(x, p).compute().mse() == 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda it, _: it.set_index("k", divisions=[0, 5, 11]), "has duplicates"),
        (lambda it, _: it.shuffle("k").reset_index(drop=True), "lost their index"),
        (lambda it, _: it.merge(frame(LOOKUP, 3), on="k", broadcast=False), "lost their index"),
        (lambda it, name: it[it.index.to_series() % 2 == (name == "x")], "indexes differ"),
        (lambda it, name: it if name == "x" else it[it.index.to_series() % 60 == 0], "1 and 60"),
        (lambda it, name: it if name == "x" else it.map_partitions(lambda p: p[::-1]), "orders"),
    ],
)
def test_rows_that_may_not_correspond_are_refused(change, cause):
    x, w = (change(frame(TABLE[[name, "k"]]), name)[name] for name in "xw")
    with pytest.raises(ValueError, match=f"{cause}.*pass the column's name"):
        summarize(x, pk.Moments(), weights=w).compute()


def test_arrays_from_a_shuffled_frame():
    shuffled = frame().set_index("k", shuffle_method="disk")
    for y_pred in (shuffled.p.to_dask_array(lengths=True), X + 1):
        with pytest.raises(ValueError, match=r"same shuffle.*persist"):
            errors(shuffled.x.to_dask_array(lengths=True), y_pred)
    with pytest.raises(ValueError, match="lost their index"):
        errors(dd.from_dask_array(shuffled.x.values), dd.from_dask_array(shuffled.p.values))
    both = shuffled[["x", "p"]].values
    assert errors(both[:, 0], both[:, 1]).compute().mse() == 1
    for safe in (shuffled.persist(), frame().set_index("k", shuffle_method="tasks")):
        assert errors(safe.x.values, safe.p.values).compute().mse() == 1


def test_a_shared_step_of_two_arrays_runs_once():
    noise = da.zeros(40, chunks=10).map_blocks(
        lambda it: np.random.default_rng().integers(1000, size=it.shape), dtype=int
    )
    assert errors(noise * 2, noise * 2 + 1).compute().mse() == 1
    assert errors(noise - 1, noise + 1).compute().mse() == 4


def test_blocks_of_unknown_size_must_match():
    values = da.arange(4, chunks=2)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        summarize(values[values >= 0], pk.Moments(), weights=values[values % 2 == 1]).compute()
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        summarize(values[values >= 0], pk.Moments(), weights=da.ones(4))
