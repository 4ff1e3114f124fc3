"""Reliability weights keep their digits, even when one weight outweighs all the others."""

from fractions import Fraction

import numpy as np
import pytest
from oracle import GENERAL_TOLERANCE, Exact, assert_close
from patterns import merge_at_random, random_split

import pkafast as pk

DOMINANCE = [1, 30, 1e4, 1e12, 1e30]


def exact_variance(values, weights, ddof=1):
    exact = Exact(values, weights)
    return exact.var(ddof * sum(Fraction(w) ** 2 for w in weights.tolist()) / exact.weight)


def lopsided(rng, size, dominance):
    weights = rng.uniform(0.1, 1, size)
    weights[rng.integers(size)] *= dominance * size
    return rng.normal(1e6, 1, size), weights


@pytest.mark.parametrize("dominance", DOMINANCE)
@pytest.mark.parametrize("size", [2, 9, 3000])
def test_any_way_of_feeding_moments(backend, dominance, size, rng):
    values, weights = lopsided(rng, size, dominance)
    pushed = pk.Moments(backend=backend)
    for value, weight in zip(values.tolist(), weights.tolist(), strict=True):
        pushed.push(value, weight)
    parts = [pk.Moments(backend=backend).update(*it) for it in random_split(rng, values, weights)]
    whole = pk.Moments(backend=backend).update(values, weights)
    columns = pk.Moments(0, backend=backend).update(np.tile(values[:, None], 11), weights)
    for ddof in (1, 0.5):
        exact = exact_variance(values, weights, ddof)
        for moments in (pushed, merge_at_random(rng, [it.copy() for it in parts]), whole, columns):
            for each in (moments, pk.from_bytes(moments.to_bytes()).decay(0.3)):
                assert_close(np.max(each.var(ddof, reliability=True)), exact, GENERAL_TOLERANCE)


@pytest.mark.parametrize("dominance", DOMINANCE)
def test_groups_and_covariance(isa, dominance, rng):
    values, weights = lopsided(rng, 700, dominance)
    table, exact = np.column_stack([values, -values]), exact_variance(values, weights)
    for found in (
        pk.Grouped().update(values, np.zeros(700, int), weights).var(1, reliability=True)[0],
        -pk.Covariance().update(table, weights).cov(reliability=True)[0, 1],
        pk.cov(values, aweights=weights),
    ):
        assert_close(found, exact, GENERAL_TOLERANCE)

    repeats = np.where(weights == weights.max(), 1, rng.integers(0, 4, 700))
    exact = exact_variance(values.repeat(repeats), weights.repeat(repeats))
    assert_close(pk.cov(values, fweights=repeats, aweights=weights), exact, GENERAL_TOLERANCE)


def test_a_steep_decay():
    values, moments = np.array([3.0, 1, 4, 1, 5]), pk.Moments()
    for value in values:
        moments.decay(2.0**-60).push(value)
    exact = exact_variance(values, 2.0 ** (-60 * np.arange(5)[::-1]))
    assert_close(moments.var(1, reliability=True), exact, GENERAL_TOLERANCE)


def test_one_observation_leaves_no_freedom(rng):
    for weight, factor in rng.random((200, 2)):
        moments = pk.Moments().push(1, weight).decay(factor).merge(pk.Moments())
        assert np.isnan(moments.var(1, reliability=True))
