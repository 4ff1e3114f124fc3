"""A covariance for each label, against exact arithmetic, pandas and Polars."""

import itertools
import math

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracle import GENERAL_TOLERANCE, Exact, assert_close, assert_mean_and_var

import pkafast as pk

nan = np.nan
OFFSETS = np.array([0, 1e15, -1e9, 1e3, -1e15, 1e12])


def assert_exact(groups, x, labels, weights=None):
    assert_array_equal((groups.labels, groups.count), np.unique(labels, return_counts=True))
    columns = sorted({0, x.shape[1] // 2, x.shape[1] - 1})
    for label, mean, cov in zip(groups.labels, groups.mean(), groups.cov(0), strict=True):
        rows = labels == label
        exact = {c: Exact(x[rows, c], None if weights is None else weights[rows]) for c in columns}
        for c in columns:
            assert_mean_and_var(mean[c], cov[c, c], exact[c], GENERAL_TOLERANCE)
        for i, j in itertools.permutations(columns, 2):
            scale = math.sqrt(exact[i].var()) * math.sqrt(exact[j].var())
            assert_close(cov[i, j], exact[i].cov(exact[j]), GENERAL_TOLERANCE, scale)


@pytest.mark.parametrize("columns", [1, 2, 7, 8, 40])
@pytest.mark.parametrize("sizes", [(1, 2, 17, 90, 1100), (3,) * 40])
@pytest.mark.parametrize("is_sorted", [True, False])
def test_each_label_at_its_own_offset(isa, columns, sizes, is_sorted, rng):
    labels = np.repeat(np.arange(len(sizes)), sizes)
    labels = labels if is_sorted else rng.permutation(labels)
    offsets = OFFSETS[(labels[:, None] + np.arange(columns)) % len(OFFSETS)]
    x, weights = offsets + 8 * rng.normal(size=offsets.shape), rng.random(len(labels))
    assert_exact(pk.GroupedCovariance().update(x, labels), x, labels)
    assert_exact(pk.GroupedCovariance().update(x, labels, weights), x, labels, weights)


@pytest.mark.parametrize("form", ["outlier first", "step", "trend", "huge", "long integers"])
def test_hard_rows(form, rng):
    noise, steps, labels = rng.normal(size=(3000, 3)), np.arange(3000)[:, None], np.arange(3000) % 2
    x = {
        "outlier first": noise + 1e9 * (steps < 2),
        "step": noise + 1e12 * (steps > 700),
        "trend": noise + 1e3 * steps,
        "huge": noise * np.where(steps % 400 == 99, 1e100, 1),
        "long integers": 2**62 + (noise * 9).astype(int),
    }[form]
    assert_exact(pk.GroupedCovariance().update(x, labels), x, labels)


def test_batches_pushes_and_merges(rng):
    labels = rng.integers(0, 6, 300)
    x = OFFSETS[labels, None] + 8 * rng.normal(size=(300, 3))
    pushed = pk.GroupedCovariance()
    for row, label in zip(x[:40], labels[:40], strict=True):
        pushed.push(row, label)
    groups = pk.GroupedCovariance().update(x[200:], labels[200:]) + pushed
    assert_exact(groups.update(x[40:200], labels[40:200]), x, labels)
    assert_array_equal(groups.get(4).cov(), groups.cov()[4])
    assert groups.get(9) == pk.Covariance()


@pytest.mark.parametrize("columns", [2, 9])
def test_what_is_not_finite_stays_in_its_group(columns, rng):
    x, labels = rng.normal(size=(900, columns)), np.arange(900) % 3
    x[30, 0], x[31, 0] = nan, np.inf
    cov = pk.GroupedCovariance().update(x, labels).cov()
    assert np.isnan(cov[:2, 0]).all()
    assert_allclose(cov[:, 1, 1], [x[k::3, 1].var(ddof=1) for k in range(3)], 1e-13)
    assert_allclose(cov[2], np.cov(x[2::3].T), atol=1e-14)
    assert pk.GroupedCovariance("omit").update(x, labels).count.tolist() == [299, 300, 300]


@pytest.mark.parametrize("columns", [2, 9])
def test_tables_and_streams_with_gaps(columns, rng):
    names = [f"c{it}" for it in range(columns)]
    frame = pd.DataFrame(rng.normal(size=(2000, columns)), columns=names)
    frame = frame.mask(rng.random(frame.shape) < 0.03).assign(k=rng.choice(["a", "b", None], 2000))
    expected = frame.dropna().groupby("k").cov().to_numpy().reshape(2, columns, columns)
    table = pa.table(frame)
    for source in (frame, pl.from_arrow(table), table.to_reader(300)):
        groups = pk.GroupedCovariance().update(source, by="k")
        assert_allclose(groups.cov(), expected, atol=1e-14)
        assert groups.names == groups.get("a").names == tuple(names)
    by_polars = pl.from_arrow(table).drop_nulls().group_by("k").agg(pl.corr("c0", "c1")).sort("k")
    assert_allclose(groups.corr()[:, 0, 1], by_polars["c0"], atol=1e-14)
    assert_array_equal(groups.to_pandas()["cov"], groups.cov().ravel())


def test_a_batch_of_several_parts(rng):
    x, labels = rng.normal(size=(300_000, 2)), rng.integers(0, 9, 300_000)
    labels[140_000:].sort()
    expected = [np.cov(x[labels == label].T) for label in range(9)]
    assert_allclose(pk.GroupedCovariance().update(x, labels).cov(), expected, atol=1e-14)


def test_the_limit_is_refused_before_any_work():
    groups = pk.GroupedCovariance()
    with pytest.raises(ValueError, match="groups times columns squared may be at most 400,000,000"):
        groups.update(np.broadcast_to(1.0, (5, 10_000)), range(5))
    assert groups == pk.GroupedCovariance()


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        (lambda it: it.update(np.ones((3, 2)), [0, 1]), "3 rows"),
        (lambda it: it.update(np.ones((2, 3)), [0, 1]), "shape"),
        (lambda it: it.update([1, 2], [0, 1]), "shape"),
        (lambda it: it.update(np.ones((2, 2)), [0, 1], [1, -1]), "weight"),
        (lambda it: it.update(np.ones((2, 2)), [0, None], [1, -1]), "weight"),
        (lambda it: it.update(np.ones((2, 2)), [1, 1], [1e308] * 2), "weight"),
        (lambda it: it.update([[1, 1], [nan, 1]], [5, 6]), "NaN"),
        (lambda it: it.push([1, 2, 3], 0), "shape"),
    ],
)
def test_a_refusal_changes_nothing(run, cause):
    groups = pk.GroupedCovariance("raise").push([1, 2], 0)
    before = groups.copy()
    with pytest.raises(ValueError, match=cause):
        run(groups)
    assert groups == before
