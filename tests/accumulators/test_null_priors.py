"""Priors as SQL and data frames give them, with nulls where there are too few values."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pkafast as pk

COUNTS, MEANS, VARIANCES = [0, 1, 3], [None, 5.0, 2.0], [None, None, 1.0]


@pytest.mark.parametrize("column", [list, pd.Series, pl.Series, pa.array])
def test_a_null_is_like_nan(column):
    found = pk.Moments.from_stats(*map(column, (COUNTS, MEANS, VARIANCES)), ddof=1)
    assert found == pk.Moments.from_stats(COUNTS, [np.nan, 5, 2], [np.nan, np.nan, 1], ddof=1)
    after = pk.update([*map(column, (COUNTS, MEANS, VARIANCES))], [[4, 7, 2]], ddof=1)
    np.testing.assert_array_equal(after, [[1, 2, 4], [4, 6, 2], [np.nan, 2, 2 / 3]])


@pytest.mark.parametrize("old", [0, 1, 2])
def test_the_row_of_a_query(old):
    (row,) = duckdb.sql(f"select count(x), avg(x), var_samp(x) from range({old}) t(x)").fetchall()
    expected = np.var([*range(old), 7, 9], ddof=1)
    assert pk.Moments.from_stats(*row, ddof=1).update([7, 9]).var(1) == pytest.approx(
        expected, 1e-15
    )
    assert pk.update(row, [7, 9], ddof=1).var == pytest.approx(expected, 1e-15)
    np.testing.assert_array_equal(pk.update(row, [], ddof=1), np.array(row, float))


def test_a_null_covariance_and_a_null_weight():
    one = pk.Covariance.from_stats(1, [1, 2], [[None, None], [None, None]])
    assert one == pk.Covariance.from_stats(1, [1, 2], None)
    assert one.push([3, 6]).cov().tolist() == [[2, 4], [4, 8]]
    assert pk.Moments.from_stats(0, None, None, weight=pa.scalar(None, pa.float64())).count == 0


@pytest.mark.parametrize(
    ("count", "mean", "var"), [(2, 1.0, None), (1, None, None), ([1, 9], [1, 1], [None, None])]
)
def test_a_null_that_was_needed(count, mean, var):
    with pytest.raises(ValueError, match="missing entries where the count is above"):
        pk.Moments.from_stats(count, mean, var, ddof=1)
