"""Each library's relative error in the variance as the mean moves away from zero."""

import itertools
from fractions import Fraction

import batchstats
import crick
import numpy as np
import river.stats
from sklearn.preprocessing import StandardScaler

import pkafast as pk
from pkafast._experiments.exact import exact_variance

from .cases.case import LIBRARIES, VARIANCE, in_every_format, normal
from .timing import table

EXPONENTS = (0, 3, 6, 9, 12, 15)
# How to make each accumulator, give it a batch, and read its variance.
STREAMING = {
    "pkafast": (pk.Moments, pk.Moments.update, pk.Moments.var),
    "crick": (crick.SummaryStats, crick.SummaryStats.update, crick.SummaryStats.var),
    "River": (lambda: river.stats.Var(ddof=0), river.stats.Var.update_many, river.stats.Var.get),
    "batchstats": (
        batchstats.BatchVar,
        lambda it, x: it.update_batch(x[:, None]),
        lambda it: it()[0],
    ),
    "scikit-learn": (
        StandardScaler,
        lambda it, x: it.partial_fit(x[:, None]),
        lambda it: it.var_[0],
    ),
}


def variances(x):
    names = {**LIBRARIES, **in_every_format(x)}
    for library, code in {"pkafast": "pk.var(x)", **VARIANCE}.items():
        yield f"{library}, one call", eval(code, names)
    for library, (make, update, read) in STREAMING.items():
        accumulator = make()
        for batch in np.split(x, 200):
            update(accumulator, batch)
        yield f"{library}, 200 batches", read(accumulator)


def errors():
    found = {}
    for exponent in EXPONENTS:
        x = (normal(100_000) - 3) / 2 + 10.0**exponent
        exact = exact_variance(x)
        for label, value in variances(x):
            found.setdefault(label, []).append(float(abs(Fraction(float(value)) / exact - 1)))
    return found


def error_after_many_pushes():
    cycle, moments = normal(1000) + 1e15, pk.Moments()
    for value in itertools.islice(itertools.cycle(cycle.tolist()), 10**8):
        moments.push(value)
    return float(abs(Fraction(moments.var()) / exact_variance(cycle) - 1))


def report():
    rows = [[label, *(f"{error:.0e}" for error in row)] for label, row in errors().items()]
    by_offset = table(["Mean / deviation", *(f"1e{exponent}" for exponent in EXPONENTS)], rows)
    pushes = f"After 1e8 pushes near 1e15, pkafast's error is {error_after_many_pushes():.0e}."
    return f"{by_offset}\n\n{pushes}"
