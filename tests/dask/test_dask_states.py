"""pkafast.dask keeps every cell, and a subclass's behaviour."""

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from oracle import GENERAL_TOLERANCE, Exact, assert_close

import pkafast as pk
from pkafast.dask import summarize


def test_a_column_without_weight_keeps_its_place():
    values = da.from_array(np.arange(8).reshape(4, 2), (4, 1))
    found = summarize(values, pk.Moments(0), weights=[[0, 1]] * 4).compute()
    np.testing.assert_array_equal(found.mean(), [np.nan, 4])


@pytest.mark.parametrize("empty", [np.s_[:, :2], np.s_[:, 2:, 3:], np.s_[:, :, :3], np.s_[:1]])
def test_weightless_and_empty_blocks_anywhere(empty, rng):
    values, weights = rng.integers(1, 99, (2, 5, 3, 4))
    weights[empty] = 0
    lazy = da.from_array(values, ((1, 0, 4), (0, 2, 1), (3, 0, 1)))
    found = summarize(lazy, pk.Moments(0, extrema=True), weights=weights).compute()
    np.testing.assert_array_equal(found.weight, weights.sum(0))
    for cell in np.ndindex(3, 4):
        x, w = values[:, cell[0], cell[1]], weights[:, cell[0], cell[1]]
        if w.any():
            assert_close(found.var()[cell], Exact(x, w).var(), GENERAL_TOLERANCE)
        else:
            assert np.isnan([found.mean()[cell], found.max()[cell]]).all()


def test_weightless_cells_of_unknown_size():
    values = da.from_array(np.arange(8).reshape(4, 2), 2)
    values = values[values[:, 0] > 0]
    found = summarize(values, pk.Moments(1), weights=values > 3).compute()
    np.testing.assert_array_equal(found.mean(), [np.nan, 4.5, 6.5])


def test_no_weight_at_all_fixes_no_shape():
    assert summarize(da.ones((4, 2), chunks=1), pk.Moments(0), weights=0).compute() == pk.Moments(0)


@pytest.mark.parametrize(
    ("base", "settings", "options", "read", "expected"),
    [
        (pk.Moments, (0,), {}, lambda it: it.mean(), [30, 40]),
        (pk.Covariance, (), {}, lambda it: it.mean(), [30, 40]),
        (pk.Grouped, (), {"labels": [0] * 4}, lambda it: it.mean(), [[30, 40]]),
        (pk.MeanSquaredError, (), {"y_pred": np.zeros((4, 2))}, lambda it: it.bias(), -35),
        (pk.general.Decomposition, (np.sum, 1, 1), {}, lambda it: it.value(), 280),
    ],
)
def test_a_subclass_updates_and_is_the_result(base, settings, options, read, expected):
    class Scaled(base):
        def __init__(self, *, factor):
            super().__init__(*settings)
            self.factor = factor

        def update(self, batch, **others):
            super().update(np.asarray(batch) * self.factor, **others)

    values = da.from_array(np.arange(8).reshape(4, 2), (3, 1))
    found = summarize(values, Scaled(factor=10), **options).compute()
    assert (type(found), found.factor) == (Scaled, 10)
    np.testing.assert_array_equal(read(found), expected)


class Spread(pk.Moments):
    def update(self, batch, sign=1):
        batch = np.asarray(batch)
        return super().update(sign * (batch[:, 1:] - batch[:, :1]))


def test_a_subclass_sees_whole_rows_and_its_own_options_and_counts_its_prior_once():
    rows = np.array([[0, 1], [1, 3], [2, 8]])
    for lazy in (da.from_array(rows, 1), dd.from_pandas(pd.DataFrame(rows), npartitions=2)):
        found = summarize(lazy, Spread(0).update([[0, 1]]), sign=-1).compute()
        assert (found.count.tolist(), found.mean().tolist()) == ([4], [-2])
