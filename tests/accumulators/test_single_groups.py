"""Pushing to, reading, scoring by and decaying the groups of a Grouped."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracle import GENERAL_TOLERANCE, Exact, assert_close, assert_mean_and_var, assert_summarizes

import pkafast as pk

nan = np.nan
OFFSETS = np.array([0, 1e15, -1e9, 1e3, -1e15])


@pytest.fixture
def events(rng):
    labels = rng.integers(0, len(OFFSETS), 500)
    return OFFSETS[labels] + 8 * rng.normal(size=500), labels


@pytest.mark.parametrize(
    "label_of",
    [
        int,
        np.int8,
        str,
        lambda it: it / 2,
        lambda it: np.datetime64(it, "D"),
        lambda it: (it % 2, str(it)),
    ],
)
def test_pushes_and_reads(label_of, events, rng):
    (x, codes), groups, weights = events, pk.Grouped(), rng.random(500)
    for value, code, weight in zip(x.tolist(), codes.tolist(), weights.tolist(), strict=True):
        assert groups.push(value, label_of(code), weight) is groups
    for code in range(len(OFFSETS)):
        assert_summarizes(groups.get(label_of(code)), x[codes == code], weights[codes == code])
    assert groups.get(label_of(9)) == pk.Moments()
    assert len(groups.labels) == len(OFFSETS)


def test_a_read_is_a_copy_with_the_names_and_settings():
    groups = pk.Grouped(4, extrema=True).update(pd.DataFrame({"k": [1, 1], "x": [2, 6]}), by="k")
    own = groups.get(1)
    assert (own.names, own.max().tolist(), own.kurtosis().tolist()) == (("x",), [6], [-2])
    own.push([9])
    assert groups.count.tolist() == [[2]]


def test_equal_labels_are_one_whatever_their_type():
    days = pk.Grouped().update([1, 5], np.array(["2026-01-02"] * 2, "M8[D]"))
    assert days.get(pd.Timestamp("2026-01-02")).count == 2
    assert days.get(pd.Timestamp("2026-01-02 00:00:01")).count == 0
    numbers = pk.Grouped().push(1, 0).push(2, -0.0).push(3, 2**53 + 1)
    assert [numbers.get(it).count for it in (False, 0.5, 2.0**53, 2**53 + 1, None)] == [
        2,
        0,
        0,
        1,
        0,
    ]


def test_a_push_with_nothing_to_add_makes_no_label():
    groups = pk.Grouped().push(1, "a").push(2, None).push(None, "b").push(3, "c", 0)
    assert groups == pk.Grouped().update([1], ["a"])


def test_scores_are_exact(isa, events):
    x, labels = events
    groups = pk.Grouped().update(x, labels)
    found = groups.standardize(x, labels, ddof=1, eps=0.5)
    for label in range(len(OFFSETS)):
        exact = Exact(x[labels == label])
        deviation = Fraction(math.sqrt(exact.var(1) + Fraction(1, 2)))
        for value, score in zip(x[labels == label].tolist(), found[labels == label], strict=True):
            assert_close(score, (Fraction(value) - exact.mean) / deviation, GENERAL_TOLERANCE, 1)
            assert groups.standardize(value, label, ddof=1, eps=0.5) == score


@pytest.mark.parametrize(("count", "row"), [(3, (2, 3)), (40, (700,)), (70_000, ()), (9000, (5,))])
def test_scores_of_many_rows_like_pandas(count, row, rng):
    rows = 150_000 if count > 1000 else 400
    x, labels = rng.normal(size=(rows, *row)), rng.integers(0, count, rows) * 7919
    table = pd.DataFrame(x.reshape(rows, -1))
    own = table.groupby(labels)
    expected = (table - own.transform("mean")) / np.sqrt(own.transform("var", ddof=0) + 1)
    found = pk.Grouped().update(x, labels).standardize(x, labels, eps=1)
    assert_allclose(found, expected.to_numpy().reshape(x.shape), atol=1e-13)


def test_scores_keep_their_container_and_add_no_label():
    groups = pk.Grouped().update([1, 5, 7], ["a", "a", "b"])
    before, labels = groups.copy(), ["a", "b", "c", None]
    found = groups.standardize(pd.Series([7, 9, 1, 1], [*"wxyz"]), labels)
    pd.testing.assert_series_equal(found, pd.Series([2, 2, nan, nan], [*"wxyz"]))
    assert_array_equal(
        groups.standardize(pl.Series([7, None, 1, 1]), pl.Series(labels)), [2, nan, nan, nan]
    )
    assert groups.standardize(np.ones(4, "f4"), labels).dtype == "f4"
    assert math.isnan(groups.standardize(1, "c"))
    assert math.isnan(pk.Grouped().standardize(1, "c"))
    assert groups == before


@pytest.mark.parametrize(("values", "labels"), [(2.0, "a"), ([1.0, 3], ["a", "a"])])
def test_scores_of_the_wrong_shape_name_the_right_one(values, labels):
    groups = pk.Grouped().update([[1.0], [3]], ["a", "a"])
    with pytest.raises(ValueError, match=r"shape.*\(1,\)"):
        groups.standardize(values, labels)


def test_decay(events):
    x, labels = events
    groups = pk.Grouped().update(x[:300], labels[:300]).decay(0.25).update(x[300:], labels[300:])
    weights = np.where(np.arange(500) < 300, 0.25, 1)
    for label, mean, var in zip(groups.labels, groups.mean(), groups.var(), strict=True):
        assert_mean_and_var(
            mean, var, Exact(x[labels == label], weights[labels == label]), GENERAL_TOLERANCE
        )


def test_a_window_standardizes_by_what_it_holds():
    assert pk.Window(2).update(1e15 + np.array([99, 1, 5])).standardize(1e15 + 9) == 3
    columns = pk.Window(2, 0).update([[9, 9], [1, 0], [5, 0]])
    assert columns.standardize([[7, 1]]).tolist() == [[2, 1]]


@pytest.mark.parametrize(
    ("run", "error", "cause"),
    [
        (lambda it: it.push(1, 7), TypeError, "text"),
        (lambda it: it.get(7), TypeError, "text"),
        (lambda it: it.push(1, ["a"]), TypeError, "one label"),
        (lambda it: it.push([1, 2], "a"), ValueError, "shape"),
        (lambda it: it.push(1, "a", -1), ValueError, "weight"),
        (lambda it: it.push(1, "new", np.inf), ValueError, "weight"),
        (lambda it: it.push(nan, "a"), ValueError, "NaN"),
        (lambda it: it.standardize([1, 2], ["a"]), ValueError, "2 rows"),
        (lambda it: it.update(iter(np.eye(2)), iter(np.eye(2, dtype=int))), ValueError, "shape"),
        (lambda it: it.decay(2), ValueError, "factor"),
    ],
)
def test_a_refusal_changes_nothing(run, error, cause):
    groups = pk.Grouped(nan_policy="raise").update([1, 5], ["a", "a"])
    before = groups.copy()
    with pytest.raises(error, match=cause):
        run(groups)
    assert groups == before
