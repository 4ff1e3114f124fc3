"""The same numbers through every container and every entry point, against exact arithmetic."""

import functools
import math
import warnings

import numpy as np
import pytest
from containers import CONTAINERS, LISTS_OF_CONTAINERS
from oracle import GENERAL_TOLERANCE, VARIANCE_TOLERANCE, Exact, assert_close

import pkafast as pk
from pkafast import algorithms

# The longer of each rank is read in several pieces.
SHAPES = {1: [(23,), (36_000,)], 2: [(23, 3), (4300, 31)]}
CASES = [
    pytest.param(container, shape, id=f"{name}-{shape}")
    for containers, sizes in ((CONTAINERS, 2), (LISTS_OF_CONTAINERS, 1))
    for name, container in containers.items()
    for rank in container.ranks
    for shape in SHAPES[rank][:sizes]
]


class Numbers:
    """Values from 0 to 7, which every dtype holds, with plain companions and exact results."""

    def __init__(self, shape, has_gaps):
        rng = np.random.default_rng(shape)
        gaps = rng.random(shape) < has_gaps * 0.2 / math.prod(shape[1:])
        self.x = np.ma.array(rng.integers(0, 8, shape), mask=gaps)
        self.other = rng.integers(1, 9, shape)
        self.weights, self.labels = rng.integers(1, 4, shape[0]), np.arange(shape[0]) % 2
        self.last = self.x.reshape(shape[0], -1)[:, -1]
        self.whole_rows = self.x.reshape(shape[0], -1).data[~gaps.reshape(shape[0], -1).any(1)]

    def present(self, companion):
        return companion[~self.last.mask]

    @functools.cached_property
    def expected(self):
        whole, column = Exact(self.x.compressed()), Exact(self.last.compressed())
        first, last = Exact(self.whole_rows[:, 0]), Exact(self.whole_rows[:, -1])
        others, seen = self.other[~self.x.mask], self.x.compressed()
        residuals = (self.other - self.x).reshape(len(self.x), -1)
        with_prior = Exact(np.r_[1, 3, seen])
        return {
            "mean": whole.mean,
            "var": whole.var(),
            "sample var": whole.var(1),
            "column mean": column.mean,
            "column var": column.var(),
            "skew": column.skew(),
            "kurtosis": column.kurtosis(),
            "with prior": with_prior.var(),
            "weighted": Exact(self.last.compressed(), self.present(self.weights)).var(),
            "as weights": Exact(others, seen).var(),
            "as where": Exact(others[seen > 0]).var(),
            "cov": first.cov(last, 1),
            "whole rows": last.mean,
            "group": Exact(self.last[1::2].compressed()).var(),
            "as labels": Exact(self.present(self.weights)[self.last.compressed() == 7]).var(),
            "mse": sum(Exact(it.compressed() ** 2).mean for it in residuals.T) / residuals.shape[1],
        }


numbers_for = functools.cache(Numbers)


def last(result):
    return np.ravel(result)[-1]


def one_call_functions(data, plain):
    # Results have the input's dtype, unless one is asked for.
    wide = {"dtype": float}
    yield "mean", pk.mean(data(), **wide)
    yield "mean", pk.nanmean(data(), **wide)
    yield "var", pk.var(data(), **wide)
    yield "sample var", pk.nanvar(data(), ddof=1, **wide)
    yield "var", pk.std(data(), **wide) ** 2
    yield "column var", last(pk.nanstd(data(), 0, **wide)) ** 2
    yield "column mean", last(pk.mean(data(), 0, keepdims=True, **wide))
    yield "weighted", last(pk.var(data(), 0, weights=plain.weights, **wide))
    yield "as weights", pk.var(plain.other, weights=data())
    yield "cov", np.atleast_2d(pk.cov(data(), rowvar=False))[0, -1]
    yield "with prior", pk.update(pk.Stats(2, 2.0, 1.0), data()).var
    if not isinstance(data(), np.ndarray):
        yield "as where", pk.var(plain.other, where=data())


def in_the_dtype_of_the_input(data, plain):
    yield "column mean", last(pk.mean_var(data(), 0)[0])
    yield "column var", last(pk.mean_var(data(), 0)[1])
    yield "skew", last(pk.skew(data()))
    yield "kurtosis", last(pk.kurtosis(data()))


def accumulators(data, plain):
    yield "var", pk.Moments().update(data()).var()
    yield "var", pk.Moments(backend="numba").update(data()).var()
    yield "column var", last(pk.Moments(0).update(data()).update(data()).var())
    yield "kurtosis", last(pk.Moments(0, 4, extrema=True).update(data()).kurtosis())
    yield "weighted", last(pk.Moments(0).update(data(), plain.weights).var())
    yield "as weights", pk.Moments().update(plain.other, data()).var()
    yield "group", last(pk.Grouped().update(data(), plain.labels).var())
    yield "mse", pk.MeanSquaredError().update(data(), plain.other).mse()
    yield "mse", pk.MeanSquaredError().update(plain.other, data()).mse()
    if plain.x.ndim == 1:
        yield "as labels", pk.Grouped().update(plain.weights, data()).var()[7]
        yield "with prior", algorithms.chan(pk.Stats(2, 2.0, 1.0), data()).var
        yield "whole rows", pk.general.mean().update(data()).value()
    else:
        yield "cov", pk.Covariance().update(data()).cov()[0, -1]
        yield "whole rows", pk.Covariance().update(data()).update(data()).mean()[-1]


@pytest.mark.parametrize(("container", "shape"), CASES)
def test_every_entry_point(container, shape):
    plain = numbers_for(shape, container.holds_gaps)

    def make():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the libraries' own, as they build their objects
            return container.make(plain.x)

    data = make if container.is_spent else functools.cache(make)
    for entry_points in (one_call_functions, in_the_dtype_of_the_input, accumulators):
        for name, found in entry_points(data, plain):
            exact = plain.expected[name]
            tight = name.endswith(("var", "mean"))
            tolerance = VARIANCE_TOLERANCE if tight else GENERAL_TOLERANCE
            if np.asarray(found).dtype == np.float32:
                tolerance = np.finfo(np.float32).eps.item()  # the result's own rounding
            assert_close(found, exact, tolerance, exact if tight else max(abs(exact), 1))
