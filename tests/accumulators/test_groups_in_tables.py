"""Groups go into databases and files as rows, and come back from them."""

import sqlite3
import struct
import zlib
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from accumulators import KINDS, ROWS, UNITS
from memory import measures_memory, megabytes_beyond_the_result
from oracle import GENERAL_TOLERANCE, Exact, assert_close

import pkafast as pk

GROUPED = ["groups", "named-groups", "keyed-groups", "class-covariances"]
OFFSETS = np.array([0, 1e3, 1e9, 1e15])


@pytest.fixture
def shards(rng):
    """Each label has its own offset."""
    labels = rng.integers(0, 4, (5, 200))
    return OFFSETS[labels] + np.round(8 * rng.normal(size=labels.shape)), labels


def assert_exact(groups, values, labels):
    assert groups.labels.tolist() == np.unique(labels).tolist()
    for label, count, mean, var in zip(
        groups.labels, groups.count, groups.mean(), groups.var(), strict=True
    ):
        exact = Exact(values[labels == label])
        assert count == (labels == label).sum()
        assert_close(var, exact.var(), GENERAL_TOLERANCE)
        assert_close(mean, exact.mean, GENERAL_TOLERANCE, max(8, exact.mean))


@pytest.mark.parametrize("name", GROUPED)
def test_states_are_the_bytes_of_each_group(name):
    kind = KINDS[name]
    groups = kind.of(ROWS)
    assert groups.states() == [groups.get(label).to_bytes() for label in groups.labels]
    assert kind.empty().merge_states(groups.labels, groups.states()) == groups
    assert groups.copy().merge_states(groups.labels, groups.states()) == groups + groups
    assert kind.empty().states() == []


def through_sqlite(labels, states, _):
    database = sqlite3.connect(":memory:")
    database.execute("create table t (label, state)")
    database.executemany("insert into t values (?, ?)", zip(labels, states, strict=True))
    rows = database.execute("select * from t").fetchall()
    database.close()
    return zip(*rows, strict=True)


def through_duckdb(fetch):
    def through(labels, states, _):
        table = fetch(duckdb.from_arrow(pa.table({"label": labels, "state": states})))
        return table["label"], table["state"]

    return through


def through_parquet(read):
    def through(labels, states, folder):
        pq.write_table(pa.table({"label": labels, "state": states}), folder / "t", 7)
        table = read(folder / "t")
        return table["label"], table["state"]

    return through


ENGINES = {
    "sqlite": through_sqlite,
    "duckdb to pandas": through_duckdb(lambda it: it.df()),
    "duckdb to numpy": through_duckdb(lambda it: it.fetchnumpy()),
    "duckdb to polars": through_duckdb(lambda it: it.pl()),
    "parquet to arrow": through_parquet(pq.read_table),
    "parquet to pandas": through_parquet(pd.read_parquet),
    "parquet to polars": through_parquet(pl.read_parquet),
}


@pytest.mark.parametrize("engine", ENGINES)
def test_states_lose_nothing_in_a_database(shards, engine, tmp_path):
    parts = [pk.Grouped().update(*shard) for shard in zip(*shards, strict=True)]
    labels = [label for part in parts for label in part.labels.tolist()]
    states = [state for part in parts for state in part.states()]
    columns = ENGINES[engine]([*labels, 9, None], [*states, None, b"skipped"], tmp_path)
    assert_exact(pk.Grouped().merge_states(*columns), *shards)


def test_states_in_other_forms(rng):
    groups = pk.Grouped().update(rng.normal(size=9000), np.arange(9000) // 2)
    states = groups.states()
    assert any(state.endswith(b"\0") for state in states)
    for column in (np.array(states), map(memoryview, states), map(pk.from_bytes, states)):
        assert pk.Grouped().merge_states(groups.labels, column) == groups


def test_states_of_other_origins_merge():
    old = (Path(__file__).parents[1] / "fixtures/format-1/moments.pka").read_bytes()
    states = [old, pk.Moments(0, nan_policy="omit").update([1, 2]), pk.Moments(), pk.Moments(0)]
    groups = pk.Grouped().merge_states([*"aabc"], states)
    assert groups.labels.tolist() == ["a"]
    assert_close(groups.var()[0], Exact(np.r_[ROWS.ravel(), 1, 2]).var(), GENERAL_TOLERANCE)


def test_names_come_with_the_states():
    frame = pd.DataFrame({"k": [1, 2], "x": [1.0, 2], "y": [3.0, 5]})
    for kind in (pk.Grouped, pk.GroupedCovariance):
        groups = kind().update(frame, by="k")
        restored = kind().merge_states(frame[["k"]], groups.states())
        assert restored.to_bytes() == groups.to_bytes()
        other = kind().update(frame[["k", "y", "x"]], by="k")
        with pytest.raises(ValueError, match=r"row 1: .*'y', 'x'"):
            groups.merge_states([1, 1], [None, other.states()[0]])


def resealed(state, place, number):
    content = bytearray(state[:-4])
    struct.pack_into("<d", content, len(content) + 8 * place, number)
    return bytes(content) + struct.pack("<I", zlib.crc32(content))


GOOD = pk.Moments().update([1, 2]).to_bytes()


@pytest.mark.parametrize(
    ("state", "error", "cause"),
    [
        (GOOD[:-9] + b"x" + GOOD[-8:], ValueError, "checksum"),
        (GOOD[:-1], ValueError, "truncated"),
        (b"", ValueError, "truncated"),
        (b"something else", ValueError, "not saved pkafast state"),
        (resealed(GOOD, -2, -1.0), ValueError, "impossible"),
        (pk.Moments(order=4).push(1), ValueError, "order=4"),
        (pk.Moments(extrema=True).push(1), ValueError, "extrema=True"),
        (pk.Moments(0).push([1, 2]), ValueError, r"shape \(2,\)"),
        (pk.Exact().push(1), ValueError, "Exact"),
        (pk.Moments.from_stats(2**63 - 2, 0, 1), ValueError, r"2\*\*63"),
        ("text", TypeError, "not str"),
    ],
    ids=lambda it: it if isinstance(it, str) else "",
)
def test_a_bad_state_is_named_by_its_row(state, error, cause):
    groups = pk.Grouped().push(1, 0)
    states = [GOOD] * 5000
    states[4500] = state
    with pytest.raises(error, match=f"row 4500: .*{cause}"):
        groups.merge_states(np.arange(5000) % 7, states)
    assert groups == pk.Grouped().push(1, 0)


@measures_memory
@pytest.mark.parametrize(
    "column", ["[state] * 1000", "[state] + [None] * 999", "pa.array([None] * 5 + [state] * 995)"]
)
def test_wide_states_take_bounded_memory(column):
    setup = f"""
        import pyarrow as pa
        state = pk.Moments(0).update(np.eye(768)).to_bytes()
        labels, states = np.zeros(1000, int), {column}
        pk.Grouped().merge_states(labels[:9], states[:9])
    """
    assert megabytes_beyond_the_result(setup, "pk.Grouped().merge_states(labels, states)") < 4


def test_refused_columns_of_states():
    pairwise = pk.Covariance("pairwise").update([[1, 2]])
    for run, error, cause in [
        (lambda: pk.Grouped().merge_states([1], GOOD), TypeError, "a list or a column"),
        (lambda: pk.Grouped().merge_states([1], {GOOD}), TypeError, "a list or a column"),
        (lambda: pk.Grouped().merge_states([1, 2], [GOOD]), ValueError, "2 labels"),
        (lambda: pk.Grouped().merge_states(1, [GOOD]), ValueError, "a label for each row"),
        (lambda: pk.Grouped().push(1, "a").merge_states([1], [GOOD]), TypeError, "one kind"),
        (lambda: pk.GroupedCovariance().merge_states([1], [GOOD]), ValueError, "row 0.*Moments"),
        (lambda: pk.GroupedCovariance().merge_states([1], [pairwise]), ValueError, "pairwise"),
    ]:
        with pytest.raises(error, match=cause):
            run()


def test_stats_from_sql(shards):
    """The means are whole, so that SQL's doubles hold them at any offset."""
    values, labels = shards
    values, labels = np.c_[values, 2 * OFFSETS[labels] - values], np.c_[labels, labels]
    noise, shard = (values - OFFSETS[labels]).ravel(), np.arange(5).repeat(400)
    rows = pa.table({"k": labels.ravel(), "s": shard, "x": noise, "o": OFFSETS[labels].ravel()})
    query = "select k, count(x), round(avg(x)) + any_value(o), var_samp(x) from t group by k, s"
    table = duckdb.from_arrow(rows).query("t", query)
    for columns in (table.pl().get_columns(), zip(*table.fetchall(), strict=True)):
        assert_exact(pk.Grouped.from_stats(*columns, ddof=1), values, labels)


def test_stats_of_pandas_with_several_keys_and_columns(rng):
    frame = pd.DataFrame({"k": rng.integers(0, 9, 40), "j": rng.choice([*"ab"], 40)})
    frame[["x", "y"]] = np.where(rng.random((40, 2)) < 0.2, np.nan, rng.normal(size=(40, 2)))
    by = frame.groupby(["k", "j"])
    found = pk.Grouped.from_stats(by.size().index, by.count(), by.mean(), by.var(), ddof=1)
    expected = pk.Grouped().update(frame, by=["k", "j"])
    pd.testing.assert_frame_equal(found.to_pandas(), expected.to_pandas(), atol=1e-14)


def test_stats_that_are_skipped_shared_or_weighted():
    found = pk.Grouped.from_stats(
        [None, "a", "b", "c"], [-1, 0, 1, 2], [None, None, 5, 1], [-1, None, None, 2], ddof=1
    )
    assert found == pk.Grouped().update([5, 0, 2], [*"bcc"])
    found = pk.Grouped.from_stats([7, 7], 2, [[1, 2], [3, 2]], 0, weight=[1.5, 0.5])
    assert [it.tolist() for it in (found.count, found.mean())] == [[[4, 4]], [[1.5, 2]]]
    assert pk.Grouped.from_stats([], [], [], []) == pk.Grouped()


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        (0, -1, "count is negative"),
        (0, 2.5, "whole number"),
        (0, None, "count has missing"),
        (1, None, "mean has missing"),
        (1, np.inf, "not finite"),
        (2, -1, "variance is negative"),
    ],
)
def test_bad_stats_are_named_by_their_row(column, value, cause):
    columns = [[3] * 20_000, [1.0] * 20_000, [2.0] * 20_000]
    columns[column][17_001] = columns[column][19_000] = value
    with pytest.raises(ValueError, match=f"row 17001: .*{cause}"):
        pk.Grouped.from_stats(np.arange(20_000) % 9, *columns)


@pytest.mark.parametrize("form", [list, pa.array, pl.Series])
@pytest.mark.parametrize(
    ("means", "var"),
    [
        ([2**60, 2**60 + 2], 1),
        ([Decimal("1000000000000000.0625"), Decimal("1000000000000000.1875")], 1 / 256),
    ],
)
def test_means_keep_the_digits_that_a_double_lacks(form, means, var):
    found = pk.Grouped.from_stats([*"aaba"], [1, 1, 0, 0], form([*means, means[1], None]), 0)
    assert found.labels.tolist() == ["a"]
    assert_close(found.var()[0], var, GENERAL_TOLERANCE)


def test_a_refused_label_is_named_by_its_row():
    labels = np.array([1, 2, np.nan, np.nan])
    with pytest.raises(ValueError, match=r"row 2: .*NaN"):
        pk.Grouped.from_stats(labels, 1, 1, 0, nan_policy="raise")
    with pytest.raises(ValueError, match=r"row 2: .*NaN"):
        pk.Grouped(nan_policy="raise").merge_states(labels, [GOOD] * 4)


def test_refused_columns_of_stats():
    with pytest.raises(ValueError, match="2 labels, but var has shape"):
        pk.Grouped.from_stats([1, 2], 2, [1, 2], [1])
    with pytest.raises(ValueError, match=r"var has shape .* but mean has shape"):
        pk.Grouped.from_stats([1], 2, [1], [[1, 2]])
    with pytest.raises(ValueError, match="variance must be in"):
        pk.Grouped.from_stats([1], 2, *[UNITS.Quantity(np.ones(1), "m")] * 2)
