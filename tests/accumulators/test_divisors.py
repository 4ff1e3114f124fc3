"""A divisor that is zero within rounding error gives NaN, and any larger one works."""

from fractions import Fraction

import cython_calls
import numpy as np
import pytest
from oracle import GENERAL_TOLERANCE, Exact, assert_close

import pkafast as pk
from pkafast import algorithms, jit

JUST_OVER_ONE = np.array([0.5, 0.5 + 2**-52])


def pushed(accumulator, count, weight, shape=()):
    for value in range(count):
        accumulator.push(np.full(shape, float(value**2))[()], weight)
    return accumulator


def variances(moments, ddof):
    return [
        moments.var(ddof),
        moments.var(ddof, reliability=False),
        jit.var(jit.from_moments(moments), float(ddof)),
        cython_calls.var(jit.from_moments(moments), ddof),
    ]


@pytest.mark.parametrize(("count", "weight", "ddof"), [(10, 0.1, 1), (300, 0.01, 3), (5, 0.1, 0.5)])
def test_pushed_fractions(backend, count, weight, ddof):
    moments = pushed(pk.Moments(backend=backend), count, weight)
    assert np.isnan([*variances(moments, ddof), moments.std(ddof), moments.sem(ddof)]).all()
    assert np.isnan(pushed(pk.Moments(0, backend=backend), count, weight, 3).var(ddof)).all()


def test_weights_normalised_to_one(backend, rng):
    for count in (7, 100, 5000, 100_000):
        for weights in (np.ones(count), rng.random(count)):
            moments = pk.Moments(backend=backend).update(rng.random(count), weights / weights.sum())
            assert np.isnan(moments.var(1))


@pytest.mark.parametrize("function", [pk.var, pk.std, pk.nanvar, pk.nanstd, pk.mean_var])
def test_one_call_functions_warn(isa, function):
    for values, axis in (([1.0, 3.0], None), (np.arange(18.0).reshape(2, 9), 0)):
        with pytest.warns(RuntimeWarning) as caught:
            found = function(values, axis=axis, ddof=1, weights=JUST_OVER_ONE)
        assert any("Degrees of freedom" in str(each.message) for each in caught)
        assert np.isnan(found[1] if function is pk.mean_var else found).all()


def test_covariance():
    table = np.array([[1.0, 2], [3, 7]])
    assert np.isnan(pk.Covariance().update(table, JUST_OVER_ONE).cov(1)).all()
    for count in range(2, 60):
        with pytest.warns(RuntimeWarning):
            assert np.isnan(pk.cov(np.arange(count), ddof=count, aweights=np.full(count, 0.1)))


def test_decay():
    assert np.isnan(pk.Moments().update(np.arange(10)).decay(0.1).var(1))
    assert np.isnan(pk.Covariance().update(np.arange(20).reshape(10, 2)).decay(0.1).cov(1)).all()


def test_groups_and_their_anova():
    groups = pk.Grouped().update([1, 3, 2, 9], [0, 0, 1, 1], np.tile(JUST_OVER_ONE, 2))
    assert np.isnan([groups.var(1), groups.std(1), groups.sem()]).all()
    table = groups.anova()
    assert table.df_within == 0
    assert np.isnan([table.f, table.p_value]).all()


@pytest.mark.parametrize("error", [-(2**-51), 0, 2**-51])
def test_bias_corrections(error):
    def of_weight(total):
        return pk.Moments(order=4).update([0, 1, 2, 9], [0.5, 0.5, 0.5, total - 1.5 + error])

    assert np.isnan([of_weight(2).skew(bias=False), of_weight(3).kurtosis(bias=False)]).all()
    assert np.isfinite([of_weight(2).skew(), of_weight(2 + 1e-9).skew(bias=False)]).all()


def test_whole_samples_too_small_to_correct_are_left_as_scipy_leaves_them():
    assert pk.skew([1, 3], bias=False) == 0
    assert pk.kurtosis([1, 2, 3], bias=False) == -1.5
    repeated = pk.Moments(order=4).update([0, 3], [2, 1])
    assert_close(repeated.kurtosis(bias=False), Fraction(-3, 2), GENERAL_TOLERANCE)


def test_a_fractional_ddof_beside_the_count(backend):
    prior, ddof = pk.Stats(1, 2.0, 0.0), np.nextafter(2, 0)
    assert np.isnan(pk.update(prior, np.array([5.0]), ddof=ddof, backend=backend).var)
    assert np.isnan(algorithms.chan(prior, [5.0], ddof=ddof).var)


def test_a_small_divisor_is_still_a_divisor(backend):
    values, weights = [1.0, 3.0], [1.0, 1e-9]
    moments = pk.Moments(backend=backend).push(1.0).push(3.0, 1e-9)
    for found in variances(moments, 1):
        assert_close(found, Exact(values, weights).var(1), GENERAL_TOLERANCE)
    weights = np.array([1, 2**-30])
    exact = Exact(values, weights).var(1)
    assert_close(pk.var(values, ddof=1, weights=weights), exact, GENERAL_TOLERANCE)


def test_large_counts_are_exact():
    count = 2**53
    moments = pk.Moments.from_stats(count, 0, 1)
    assert variances(moments, count - 1) == [count] * 4
    assert np.isnan(variances(moments, count)).all()
    assert pk.var([-1.0, 1.0], ddof=count - 1, weights=np.full(2, count // 2)) == count


def test_weights_beyond_any_count_are_rounded_too():
    moments = pk.Moments().update([1, 3], JUST_OVER_ONE * 2.0**100)
    assert np.isnan(variances(moments, 2.0**100)).all()
