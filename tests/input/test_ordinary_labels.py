"""Labels as databases and NumPy's string dtype hand them over."""

import collections
import uuid
from decimal import Decimal

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from libraries import newer
from numpy.dtypes import StringDType

import pkafast as pk
from pkafast.dask import summarize

VALUES = [1.0, 3, 8]
A, B = uuid.UUID(int=0xFEDCBA << 100 | 0x89), uuid.UUID(int=7)


def assert_same_groups(make, plain):
    """The labels that `make` gives do all that a list of plain ones does."""
    expected = pk.Grouped().update(VALUES, plain)
    assert pk.Grouped().update(VALUES, make()) == expected
    assert pk.GroupedCovariance().update(np.c_[VALUES], make()).count.tolist() == [*expected.count]
    np.testing.assert_array_equal(
        expected.standardize(VALUES, make()), expected.standardize(VALUES, plain)
    )
    np.testing.assert_array_equal(
        pk.move_mean(VALUES, None, by=make()), pk.move_mean(VALUES, None, by=plain)
    )


@pytest.mark.parametrize(
    ("sentinel", "plain"),
    [("NA", ["US", "NA", "NA"]), ("", ["US", "", ""]), (None, ["US", None, None])],
)
def test_a_sentinel_is_missing_unless_it_is_text(sentinel, plain):
    labels = np.array(plain, StringDType(na_object=sentinel))
    assert_same_groups(lambda: labels, plain)
    assert_same_groups(lambda: [labels, [0, 0, 0]], [(it, 0) for it in plain])


def arrow_uuids(items):
    return pa.array([it and it.bytes for it in items], newer(pa, "uuid")())


UUIDS = {
    "list": list,
    "iterator": iter,
    "objects": lambda items: np.array(items, object),
    "after text": lambda items: [str(items[0]), *items[1:]],
    "before text": lambda items: [*items[:-1], str(items[-1])],
    "pandas": pd.Series,
    "categories": pd.Categorical,
    "Polars": lambda items: pl.Series(items, dtype=pl.Object),
    "Polars frame": lambda items: pl.Series("id", items, dtype=pl.Object).to_frame(),
    "Arrow": arrow_uuids,
    "a slice": lambda items: arrow_uuids([B, *items])[1:],
    "Arrow's scalars": lambda items: list(arrow_uuids(items)),
    "pandas on Arrow": lambda items: pd.Series(pd.arrays.ArrowExtensionArray(arrow_uuids(items))),
}


@pytest.mark.parametrize("container", UUIDS.values(), ids=UUIDS)
@pytest.mark.parametrize("items", [[A, B, A], [A, None, B]])
def test_a_uuid_is_its_text(container, items):
    assert pk.Grouped().update(VALUES, container(items)).labels.tolist() == [str(B), str(A)]
    assert_same_groups(lambda: container(items), [it and str(it) for it in items])


def test_one_uuid():
    groups = pk.Grouped().push(1, A).push(3, str(A)).push(9, B)
    assert (groups.get(A).mean(), groups.standardize(4, A)) == (2, 2)
    assert pk.Grouped().push(1, (A, 7)).labels.tolist() == [(str(A), 7)]
    total = summarize(da.from_array([1, 3, 9], 2), pk.Grouped(), labels=[A, A, B])
    assert total.compute(scheduler="sync") == groups


BINARY = {
    "binary": lambda items: pa.array(items, pa.binary()),
    "large": lambda items: pa.array(items, pa.large_binary()),
    "view": lambda items: pa.array(items, pa.binary_view()),
    "fixed": lambda items: pa.array(items, pa.binary(2)),
    "dictionary": lambda items: pa.array(items).dictionary_encode(),
    "chunks": lambda items: pa.chunked_array([items[:1], items[1:]], pa.binary(2)),
    "Polars": pl.Series,
}


@pytest.mark.parametrize("container", BINARY.values(), ids=BINARY)
def test_a_binary_column_is_a_list_of_bytes(container):
    for items in ([b"ab", "é".encode(), b"ab"], [b"a\0", None, b"ab"]):
        assert_same_groups(lambda items=items: container(items), items)
    with pytest.raises(ValueError, match="UTF-8"):
        pk.Grouped().update(VALUES, container([b"ab", b"\xff\xfe", b"ab"]))
    with pytest.raises(TypeError, match="numbers, not bytes"):
        pk.mean(container([b"12", b"34"]))


@pytest.mark.parametrize("container", [list, pa.array, pl.Series, pd.Series])
def test_a_short_decimal_is_the_nearest_float(container):
    texts = ["19.99", "0.123456789012345", "19.9900"]
    assert_same_groups(lambda: container([*map(Decimal, texts)]), [*map(float, texts)])
    with pytest.raises(TypeError, match="float64"):
        pk.Grouped().update([1], container([Decimal("0.1234567890123456")]))


def test_decimals_at_the_ends_of_the_range():
    assert pk.Grouped().push(1, Decimal("1e30")).get(1e30).count == 1
    for text in ("1e-400", "1.5e-323", "1e400"):
        with pytest.raises(TypeError, match="float64"):
            pk.Grouped().push(1, Decimal(text))


@pytest.mark.parametrize("container", [iter, collections.deque, lambda it: (x for x in it)])
@pytest.mark.parametrize(
    "items",
    [
        [(("a", 1), 2.5), (("b", 1), 2.5), (("a", 1), 2.5)],
        [((A,), (1, (2, None))), ((B,), (1, (2, 3))), ((B,), (1, (2, 3)))],
        list(pd.period_range("2026", periods=3)),
        list(pd.interval_range(0, 3)),
    ],
)
def test_any_iterable_is_the_list_of_its_labels(container, items):
    assert_same_groups(lambda: container(items), items)


@pytest.mark.parametrize("depth", [33, 10_000, 300_000])
@pytest.mark.parametrize("width", [1, 2])
def test_a_label_that_is_nested_too_deep(depth, width):
    label = 0
    for _ in range(depth):
        label = (label, 0)[:width]
    groups = pk.Grouped().push(1, (0, 0))
    for call in (
        lambda: groups.get(label),
        lambda: groups.push(1, label),
        lambda: groups.standardize(1, label),
        lambda: groups.update([1, 2], [(0, 0), label]),
        lambda: groups.update([1, 2], ["a", label]),
        lambda: groups.update([1], iter([label])),
        lambda: pk.GroupedCovariance().get(label),
        lambda: pk.move_mean([1], 1, by=[label]),
    ):
        with pytest.raises(ValueError, match="nested at most 32"):
            call()


def test_lists_that_are_nested_too_deep():
    nest = [0]
    for _ in range(10_000):
        nest = [nest]
    for call in (lambda: pk.Grouped().update([1], nest), lambda: pk.mean([nest, np.ones(1)])):
        with pytest.raises(ValueError, match="nested at most"):
            call()
