"""Keys are checked before they are converted, missing in any coding, and always saved."""

from decimal import Decimal

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from numpy.testing import assert_array_equal

import pkafast as pk
from pkafast.dask import summarize

KEYS = {
    "integers": [1, 5, -2],
    "floats": [0.5, np.inf, -2.0],
    "text": ["a", "", "é"],
    "dates": [*pd.to_datetime(["2026-01-01", "1960-05-05", "2026-01-02"])],
    "durations": [*pd.to_timedelta([1, 0, -7], "s")],
}


def with_a_level_for_missing(keys, dtype=None):
    codes, levels = pd.factorize(pd.Series(keys, dtype=dtype), use_na_sentinel=False)
    return pd.MultiIndex([levels], [codes], verify_integrity=False)


def grouped_by_pandas(keys):
    frame = pd.DataFrame({"k": pd.Categorical(keys), "row": range(len(keys)), "x": 0})
    index = frame.groupby(["row", "k"], dropna=False, observed=True).sum().index
    return pd.MultiIndex(index.levels[1:], index.codes[1:], verify_integrity=False)


CODINGS = {
    "list": list,
    "objects": lambda keys: np.array(keys, object),
    "Series": pd.Series,
    "nullable": lambda keys: pd.Series(pd.array(keys)),
    "categories": pd.Categorical,
    "level -1": lambda keys: pd.MultiIndex.from_arrays([keys]),
    "own level": with_a_level_for_missing,
    "own level of objects": lambda keys: with_a_level_for_missing(keys, object),
    "groupby": grouped_by_pandas,
    "categories of tuples": lambda keys: pd.Series([(key,) for key in keys]).astype("category"),
    "Arrow": pa.array,
    "Arrow scalars": lambda keys: list(pa.array(keys)),
    "null index": lambda keys: pa.array(keys).dictionary_encode(),
    "null entry": lambda keys: pa.array(keys).dictionary_encode("encode"),
    "runs": lambda keys: pc.run_end_encode(pa.array(keys)),
    "Polars": lambda keys: pl.Series(pa.array(keys)),
}


def assert_saves(accumulator):
    loaded = pk.from_bytes(accumulator.to_bytes())
    assert loaded == accumulator
    assert loaded.to_dict() == accumulator.to_dict()
    return loaded


@pytest.mark.parametrize("kind", KEYS)
def test_missing_keys_in_every_coding_with_a_save_after_each(kind, rng):
    groups, expected = pk.Grouped(), dict.fromkeys(sorted(KEYS[kind]), 0)
    for name, coded in CODINGS.items():
        keys = [[*KEYS[kind], None][i] for i in rng.permutation(12) % 4]
        values = rng.integers(0, 1000, len(keys))
        groups = assert_saves(groups.update(values, coded(keys)))
        for key, value in zip(keys, values, strict=True):
            if key is not None:
                expected[key] += value
        assert list(groups.labels) == list(expected), name
        assert (groups.mean() * groups.count).round().tolist() == [*expected.values()], name


def test_few_rows_of_many_levels_and_a_time_that_is_nat():
    index = with_a_level_for_missing([0.5, np.nan, 2, 3, 4])[:2]
    assert assert_saves(pk.Grouped().update([1, 100], index)).mean().tolist() == [1]
    times = pa.array([0, -(2**63)]).cast(pa.timestamp("ns"))
    assert assert_saves(pk.Grouped().update([1, 100], times)).mean().tolist() == [1]


@pytest.mark.parametrize("seed", range(8))
def test_dictionaries_that_share_buffers(seed):
    rng, words = np.random.default_rng(seed), pa.array(["a", "b", "cc", "dd"])
    buffers = words.buffers()
    half_null = pa.Array.from_buffers(words.type, 4, [pa.py_buffer(b"\x05"), *buffers[1:]])
    views = pa.array(words.to_pylist(), pa.string_view())
    family = [words, pc.ascii_upper(words), half_null, words[1:], words[:3], words]
    family = (
        [views, views[1:], pa.array(pc.ascii_upper(words).to_pylist(), views.type)]
        if seed > 5
        else family
    )
    chunks = [
        pa.DictionaryArray.from_arrays(rng.integers(0, 3, 9), family[i])
        for i in rng.integers(0, len(family), 12)
    ]
    keys = [key for chunk in chunks for key in chunk.to_pylist()]
    values = rng.integers(0, 9, len(keys))
    assert pk.Grouped().update(values, pa.chunked_array(chunks)) == pk.Grouped().update(
        values, keys
    )


DECIMAL_CODINGS = [
    lambda it: it,
    lambda it: it.cast(pa.decimal256(60, it.type.scale)),
    lambda it: it.dictionary_encode(),
    lambda it: pa.table({"k": it}),
    list,
    pl.Series,
    lambda it: pd.Series(it, dtype=pd.ArrowDtype(it.type)),
]


@pytest.mark.parametrize("coded", DECIMAL_CODINGS)
def test_decimal_keys_are_never_rounded(coded):
    for keys in (
        [-(2**62) - 1, -(2**62), 7],
        [2**63 + 1, 2**63 + 2, 2**64 - 1],
        [-1.5, 0.25, 2],
        [0, 1, 2**70],
    ):
        column = coded(pa.array([*map(Decimal, keys), None]))
        assert assert_saves(pk.Grouped().update([1, 2, 3, 4], column)).labels.tolist() == keys
    for keys in ([10**20, 10**20 + 1, 10**20 + 2], ["1", "1." + "0" * 25 + "1", "2"]):
        with pytest.raises(TypeError, match="convert the labels"):
            pk.Grouped().update([1, 2, 3], coded(pa.array([*map(Decimal, keys)])))


def test_other_long_keys():
    mixed = [np.array(2.0**60), np.array(2**60 + 1)]
    assert pk.Grouped().update([1, 2], mixed).labels.tolist() == [2**60, 2**60 + 1]
    keys = pa.array([Decimal(2**60), Decimal(2**60 + 1)])
    found = summarize(da.arange(2, chunks=1), pk.Grouped(), labels=keys).compute()
    assert found.labels.tolist() == [2**60, 2**60 + 1]
    with pytest.raises(ValueError, match="fit in int64"):
        pk.Grouped().update([1, 2], range(2**120, 2**120 + 2))


def test_any_text_is_saved_as_it_is(rng):
    letters = ["\ud83d", "\ude00", "\U0001f600", "\ue000", "\0", "\\", "ud83d", '"', "é"]
    groups = assert_saves(pk.Grouped().update([1, 2], ["\ud83d\ude00", "\ue000"]))
    for _ in range(40):
        texts = ["".join(letters[i] for i in rng.integers(0, len(letters), 3)) for _ in "ab"]
        assert set(texts) <= set(assert_saves(groups.update([1, 2], texts)).labels)
        frame = pd.DataFrame([[1, 2]], columns=pd.Index(texts, object))
        assert pk.from_bytes(pk.Moments(0).update(frame).to_bytes()).names == tuple(texts)


@pytest.mark.parametrize("labels", [[b"\xff"], [(b"\xff", 1)], pd.Categorical([b"\xff"])])
def test_bytes_that_could_not_be_saved_are_refused(labels):
    with pytest.raises(ValueError, match="UTF-8"):
        pk.Grouped().update([1], labels)


def test_tuples_nest_as_deep_as_they_load():
    label = 0
    for _ in range(32):
        label = (label, 0)
    assert_saves(pk.Grouped().update([1], [label]))
    with pytest.raises(ValueError, match="32 deep"):
        pk.Grouped().update([1], [(label, 0)])


@pytest.mark.parametrize("units", [("ps", "D"), ("D", "ps"), ("as", "s"), ("D", "as")])
def test_units_of_time_that_lie_far_apart(units):
    groups = pk.Grouped()
    for unit in units:
        assert_saves(groups.update([1], np.array([0], f"M8[{unit}]")))
    assert groups.count.tolist() == [2]
    first, second = (np.array([20_001], f"M8[{unit}]") for unit in units)
    with pytest.raises(TypeError, match="do not all fit"):
        pk.Grouped().update([1], first).update([1], second)


def test_labels_made_from_a_dask_index():
    series = pd.Series(np.arange(100.0), pd.date_range("2026", periods=100))
    lazy = dd.from_pandas(series, 4)
    for kept, rows in [(lazy, series), (lazy[lazy > 40], series[series > 40])]:
        found = summarize(kept, pk.Grouped(), labels=kept.index.month).compute()
        assert_array_equal(found.mean(), rows.groupby(rows.index.month).mean())
    with pytest.raises(ValueError, match="cannot pair"):
        summarize(lazy[lazy > 40], pk.Grouped(), labels=lazy.index.month).compute()


def test_dask_labels_without_divisions_must_come_from_the_values():
    table = pd.DataFrame({"v": [1.0, 2, 3, 4], "k": list("aabb")})
    reversed_keys = dd.from_pandas(table.k[::-1], 2, sort=False)
    with pytest.raises(ValueError, match="partitioned like"):
        summarize(dd.from_pandas(table.v, 2), pk.Grouped(), labels=reversed_keys)


def test_arrow_scalars_keep_their_nanoseconds():
    times = pa.array([1, 1, 2, None], pa.time64("ns"))
    assert pk.Grouped().update([1, 3, 5, 7], list(times)).mean().tolist() == [2, 5]
