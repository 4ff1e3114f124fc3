"""Calls from inside Numba, beside Numba's own `np.var` and updates that are written by hand."""

import subprocess
import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import njit

import pkafast as pk
from examples import numba_metropolis, numba_simulation, numba_tally
from pkafast import jit

from . import by_hand
from .timing import duration, race, table

VALUES = 32_000
WELFORD = "Welford by hand"


class Job(NamedTuple):
    name: str
    ours: Callable
    peer: str
    theirs: Callable
    arguments: tuple
    # How many calls of pkafast one run makes, if its time is to be shown for each.
    calls: int = 1
    target: float | None = None


def on_each_row(function):
    @njit
    def run(table):
        results = np.empty(len(table))
        for i, row in enumerate(table):
            results[i] = function(row)
        return results

    return run


@njit
def our_pushes(values):
    state = jit.empty()
    for x in values:
        state = jit.push(state, x)
    return jit.var(state)


@njit(error_model="numpy")
def their_pushes(values):
    count, mean, squares = 0, 0.0, 0.0
    for x in values:
        count += 1
        delta = x - mean
        mean += delta / count
        squares += delta * (x - mean)
    return squares / count


@njit
def our_bins(places, values, weights):
    bins = jit.bins(50)
    for k in range(len(values)):
        jit.push_at(bins, places[k], values[k], 1.0 if weights is None else weights[k])
    return jit.var(bins)


@njit
def their_bins(places, values, weights):
    bins = np.zeros((50, 3))
    for k in range(len(values)):
        by_hand.push_at(bins, places[k], values[k], 1.0 if weights is None else weights[k])
    return bins[:, 2] / bins[:, 0]


@njit
def our_rows(table):
    state = jit.covariance(table.shape[1])
    for i in range(len(table)):
        jit.push(state, table[i])
    return jit.cov(state, 0)[-1]


@njit
def their_rows(table):
    width = table.shape[1]
    means, deltas, products = np.zeros(width), np.zeros(width), np.zeros((width, width))
    for i in range(len(table)):
        by_hand.push_row(i + 1, means, products, deltas, table[i])
    return products[-1] / len(table)


def variances(rng):
    ours, theirs = on_each_row(pk.var), on_each_row(np.var)
    forms = {"": np.asarray, ", float32": np.float32, ", Fortran order": np.asfortranarray}
    for form, convert in forms.items():
        for width, target in ((4, 0.5), (16, 1), (64, 2), (1000, 8)):
            rows = convert(rng.normal(size=(VALUES // width, width)))
            name = f"`pk.var` of a row of {width:,}{form}"
            yield Job(name, ours, "Numba's `np.var`", theirs, (rows,), len(rows), target)


def pushes(rng):
    values, places = rng.normal(size=VALUES), rng.integers(50, size=VALUES)
    for form, x in {"": values, ", float32": np.float32(values)}.items():
        yield Job(f"`jit.push`{form}", our_pushes, WELFORD, their_pushes, (x,), VALUES, 0.5)
    for form, weights in {"": None, ", weighted": rng.random(VALUES)}.items():
        name = f"`jit.push_at` into 50 bins{form}"
        yield Job(name, our_bins, WELFORD, their_bins, (places, values, weights), VALUES, 0.3)
    rows = values.reshape(-1, 10)
    forms = {"": rows, ", float32": np.float32(rows), ", Fortran order": np.asfortranarray(rows)}
    for form, x in forms.items():
        name = f"A row of 10 into a covariance{form}"
        yield Job(name, our_rows, WELFORD, their_rows, (x,), len(x), 0.5)


def examples(rng):
    ours, sample = numba_simulation.t_statistics, (rng.normal(100, 5, 1000), 10_000)
    yield Job("The bootstrap example", ours, "The same with `np.`", by_hand.t_statistics, sample)

    def tally(particles):
        return jit.var(numba_tally.tally(particles))

    yield Job("The tally example", tally, WELFORD, by_hand.tally, (20_000,))
    yield Job("The sampler example", numba_metropolis.sample, WELFORD, by_hand.sample, (10, 10_000))


def first_compilation(module):
    """In a new process that has compiled something else, so that Numba's own start is left out."""
    code = f"""
import time, numba, numpy as np
numba.njit(lambda x: x[0])(np.ones(1))
import pkafast as pk
start = time.perf_counter()
numba.njit(lambda x: {module}.var(x))(np.ones(3))
print(time.perf_counter() - start)
"""
    return float(subprocess.run([sys.executable, "-c", code], capture_output=True).stdout)


def row_of(name, ours, peer, theirs, target):
    ratio = f"{theirs / ours:.2f}x"
    is_missed = target is not None and theirs / ours < target
    wanted = "" if target is None else f"{target:g}x"
    shown = f"*{ratio}, missed*" if is_missed else ratio
    return [name, duration(ours), f"{peer}, {duration(theirs)}", wanted, shown]


def measured(job):
    np.testing.assert_allclose(job.ours(*job.arguments), job.theirs(*job.arguments), 1e-4, 1e-6)
    statements = {side: f"job.{side}(*job.arguments)" for side in ("ours", "theirs")}
    best = race(statements, {"job": job}, rounds=60)
    ours, theirs = best["ours"] / job.calls, best["theirs"] / job.calls
    return row_of(job.name, ours, job.peer, theirs, job.target)


def report():
    rng = np.random.default_rng(0)
    rows = [measured(job) for jobs in (variances, pushes, examples) for job in jobs(rng)]
    turns = [(first_compilation("pk"), first_compilation("np")) for _ in range(3)]
    ours, theirs = np.min(turns, axis=0)
    rows.append(row_of("The first compilation of `pk.var`", ours, "`np.var`", theirs, 1))
    return table(["Job", "pkafast", "Alternative", "Target", "Ratio"], rows)
