"""SciPy's sparse arrays, whose zeros are values."""

import numpy as np
import pytest
import scipy.sparse
from oracle import GENERAL_TOLERANCE, Exact, assert_close, assert_mean_and_var
from patterns import PATTERNS, make

import pkafast as pk

FORMATS = [scipy.sparse.csr_array, scipy.sparse.csc_matrix, scipy.sparse.coo_array]
formats = pytest.mark.parametrize("sparse", FORMATS, ids=lambda it: it.__name__)


@formats
@pytest.mark.parametrize("name", PATTERNS)
def test_hard_patterns_at_every_fill(sparse, name, rng):
    fills = np.array([0, 0.002, 0.05, 0.5, 0.7, 0.999, 1])
    values = make(name, 2000)[:, None] * (rng.random((2000, 7)) < fills)
    weights = rng.random(2000) * (rng.random(2000) < 0.9)
    exact, weighted = ([Exact(it, w) for it in values.T] for w in (None, weights))
    for data, axis in ((sparse(values), 0), (sparse(values.T), 1)):
        for mean, var, expected in zip(*pk.mean_var(data, axis), exact, strict=True):
            assert_mean_and_var(mean, var, expected)
        moments = pk.Moments(axis, 4, extrema=True).update(data, weights)
        np.testing.assert_array_equal(moments.min(), values[weights > 0].min(0))
        np.testing.assert_array_equal(moments.count, np.count_nonzero(weights))
        np.testing.assert_allclose(
            moments.var(1, reliability=True),
            pk.Moments(0).update(values, weights).var(1, reliability=True),
            GENERAL_TOLERANCE,
        )
        for i, expected in enumerate(weighted):
            assert_mean_and_var(moments.mean()[i], moments.var()[i], expected, GENERAL_TOLERANCE)
            if expected.var():
                scale = max(1, abs(expected.kurtosis()))
                assert_close(moments.kurtosis()[i], expected.kurtosis(), GENERAL_TOLERANCE, scale)
    assert_close(pk.var(sparse(values)), Exact(values).var())


@formats
@pytest.mark.parametrize("axis", [None, 0, 1, (1, 0)])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_special_values_behave_as_in_an_array(sparse, axis):
    rows = [
        [0, np.nan, np.nan, np.inf, 3e200, 1e-200, 1e308],
        [0, 0, np.nan, 0, 0, 0, 1e308],
        [0, 4, np.nan, 1, -3e200, 3e-200, 1e308],
    ]
    whole = np.array([[2**62, 1], [2**62 + 2, 0]])
    for values in (np.array(rows), whole, whole > 0, np.array([[1j, 0], [np.nan, 2]], "D")):
        for function in (pk.mean, pk.std, pk.nanmean, pk.nanvar, pk.nanstd):
            found, expected = function(sparse(values), axis), function(values, axis)
            assert found.dtype == expected.dtype
            np.testing.assert_allclose(found, expected, 4e-15)


def test_the_cost_follows_the_stored_entries():
    rows = 10**12
    huge = scipy.sparse.coo_array(([1.0, 3, 2], ([0, 5, 5], [1, 1, 1])), (rows, 1000))
    moments = pk.Moments(0).update(huge)
    assert moments.count[0] == rows
    assert_close(moments.var()[1], Exact(np.array([1, 5, 0]), np.array([1, 1, rows - 2])).var())
    assert_close(pk.mean(huge, weights=2), 6 / (rows * 1000))
    assert_close(pk.nanmean(huge * 1j).imag, 6 / (rows * 1000))


def test_the_matrix_is_left_as_it_is_and_damage_is_named():
    repeated = scipy.sparse.csr_array(([1.0, 2, 5], [1, 1, 0], [0, 3, 3]), (2, 2))
    assert pk.var(repeated, 0).tolist() == [6.25, 2.25]
    assert repeated.indices.tolist() == [1, 1, 0]
    damaged = scipy.sparse.csr_array(np.eye(2))
    damaged.indices[1] = 7
    with pytest.raises(ValueError, match="out of range"):
        pk.var(damaged, 0)
    with pytest.raises(ValueError, match="negative"):
        pk.var(repeated, 0, weights=[1, -1])
    with pytest.raises(ValueError, match="NaN"):
        pk.Moments(nan_policy="raise").update(repeated * np.nan)


@pytest.mark.skipif(np.lib.NumpyVersion(scipy.__version__) < "1.15.0", reason="needs more axes")
def test_more_axes(rng):
    values = rng.integers(0, 3, (4, 5, 6))
    for axis in (None, 1, (0, 2), ()):
        found = pk.var(scipy.sparse.coo_array(values), axis)
        np.testing.assert_allclose(found, values.var(axis), 1e-14)


def test_zeros_that_weigh_next_to_nothing():
    values, weights = np.array([1e9, 1e9, 1e9, 0]), np.array([0.1, 1e-17, 0.3, 1e-35])
    found = pk.var(scipy.sparse.csr_array(values[:, None]), 0, weights=weights)
    assert_close(found[0], Exact(values, weights).var(), GENERAL_TOLERANCE)
