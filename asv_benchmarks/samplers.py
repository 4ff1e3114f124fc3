"""The ways to measure. Each returns a function that sets up, and then returns its samples.

pkafast is imported late, since it may be any release, or not be installed at all.
"""

import importlib
import resource
import sys
import timeit
from fractions import Fraction

import numpy as np

SAMPLES = 5


class TooOld(Exception):
    """This release lacks the feature."""


def library(since="0.1"):
    pk = importlib.import_module("pkafast")
    if [*map(int, pk.__version__.split(".")[:2])] < [*map(int, since.split("."))]:
        raise TooOld
    pk.set_num_threads(1)
    return pk


def normal(shape):
    return np.random.default_rng(8086).normal(size=shape)


def with_gaps(values):
    return np.where(np.random.default_rng(1).random(values.shape) < 0.1, np.nan, values)


def labels(kind):
    return np.random.default_rng(0).integers(0, 1000, 10**6).astype(kind)


def seconds(statement, since="0.1", **setup):
    """Time a statement, whose other names are the given expressions."""

    def sample():
        names = {**globals(), "pk": library(since)}
        names |= {name: eval(expression, names) for name, expression in setup.items()}
        timer = timeit.Timer(statement, globals=names)
        loops = int(0.002 / min(timer.repeat(2, 1))) + 1
        return [min(timer.repeat(4, loops)) / loops for _ in range(SAMPLES)]

    return sample


def of_cost_model(read, since="0.3", samples=3):
    """Sample a function of the module `pkafast.costmodel`."""

    def sample():
        library(since)
        return [read(importlib.import_module("pkafast.costmodel")) for _ in range(samples)]

    return sample


def peak_bytes(dtype):
    """The input is 80 MB, so a hidden copy would stand out."""

    def sample():
        library().var(np.ones(10**7, dtype))
        unit = 1 if sys.platform == "darwin" else 1024
        return [resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit]

    return sample


def relative_error(variance_of_last, offset, since="0.1"):
    """`variance_of_last` gives the variance of the last values of a series, and their number."""

    def error(pk, seed):
        values = np.random.default_rng(seed).normal(size=4000) + offset
        found, count = variance_of_last(pk, values)
        exact = [Fraction(value) for value in values[-count:].tolist()]
        variance = sum(x * x for x in exact) / count - (sum(exact) / count) ** 2
        return float(abs(Fraction(found) / variance - 1))

    return lambda: [error(library(since), seed) for seed in range(SAMPLES)]
