"""The published algorithms, in all three backends."""

import numpy as np
import pytest
from oracle import Exact, assert_mean_and_var

import pkafast as pk
from pkafast import algorithms

UPDATES = [getattr(algorithms, name) for name in algorithms.__all__ if name != "two_pass"]
pytestmark = pytest.mark.parametrize("implementation", ["native", "numba", "numpy"])


def exact_prior(values, ddof):
    if len(values) == 0:
        return pk.Stats(0, np.nan, np.nan)
    exact = Exact(values)
    return pk.Stats(
        len(values), float(exact.mean), float(exact.var(ddof)) if len(values) > ddof else np.nan
    )


@pytest.mark.parametrize("ddof", [0, 1])
@pytest.mark.parametrize(
    ("n1", "n2"), [(0, 2), (1, 1), (1, 9), (9, 1), (0, 300), (500, 37), (40, 9000)]
)
def test_agreement_with_exact_arithmetic(implementation, isa, n1, n2, ddof, rng):
    old, batch = rng.normal(1, 2, n1), rng.normal(2, 3, n2)
    options = {"ddof": ddof, "backend": implementation}
    results = [update(exact_prior(old, ddof), batch, **options) for update in UPDATES]
    exact = Exact(np.r_[old, batch])
    for stats in [*results, algorithms.two_pass(old, batch, **options)]:
        assert stats.count == n1 + n2
        assert_mean_and_var(stats.mean, stats.var, exact, 1e-13, ddof)


@pytest.mark.parametrize("update", UPDATES)
def test_one_value_at_a_time_from_nothing(implementation, update):
    stats = update(pk.Stats(0, 0, 0), [2], ddof=1, backend=implementation)
    np.testing.assert_equal(tuple(stats), (1, 2, np.nan))
    for batch in ([4], np.ma.array([9, 77], mask=[0, 1]), []):
        stats = update(stats, batch, ddof=1, backend=implementation)
    assert stats == pytest.approx((3, 5, 13), rel=1e-15)
    assert np.isnan(update(pk.Stats(0, 0, 0), [np.inf], backend=implementation).var)


def test_recomputing_nothing(implementation):
    np.testing.assert_equal(
        tuple(algorithms.two_pass([], [], backend=implementation)), (0, np.nan, np.nan)
    )


@pytest.mark.parametrize("update", UPDATES)
@pytest.mark.parametrize(
    ("prior", "cause"),
    [
        ((-1, 0, 1), "count is negative"),
        ((2.5, 0, 1), "whole"),
        ((3, 0, -1), "variance is negative"),
        ((1, 0, 1), "sample variance"),
        ((3, [0, 1], 1), "shapes"),
    ],
)
def test_impossible_priors(implementation, update, prior, cause):
    with pytest.raises(ValueError, match=cause):
        update(pk.Stats(*prior), [1.0], ddof=1, backend=implementation)


def test_pka_keeps_the_cancellation_of_its_remainder_form(implementation):
    prior, batch = pk.Stats(2, 0.0, 1e6 / 3), np.zeros(10**6)
    exact = 2 * prior.var / (2 + batch.size)
    assert pk.update(prior, batch).var == pytest.approx(exact, rel=4e-15, abs=0)
    assert 1e-13 < abs(algorithms.pka(prior, batch, backend=implementation).var / exact - 1) < 1e-9
