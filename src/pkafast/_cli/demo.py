"""Fold batches into a running variance, and compare with recomputing it in NumPy."""

from __future__ import annotations

import argparse
import time

import numpy as np

from .. import Moments, info
from .._experiments.exact import exact_variance, relative_error
from .._experiments.household import COLUMN, read_days
from .._experiments.machine import cpu_name
from .._input.piece import Array


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data", metavar="FILE", help="the UCI household power file (.txt, .zip or .xz)"
    )


def run(options: argparse.Namespace) -> None:
    if options.data is None:
        values = np.random.default_rng(8086).normal(1e9, 1.0, 1_100_000)
        prior, batches = values[:1_000_000], np.split(values[1_000_000:], 200)
        title = "A prior of 1,000,000 values near 1e9, then 200 batches of 500"
    else:
        prior, batches = np.empty(0), read_days(options.data)
        title = f"{COLUMN}, a day at a time: {len(batches):,} days"

    moments = Moments(nan_policy="omit").update(prior)
    start = time.perf_counter()
    for batch in batches:
        variance = moments.update(batch).var()
    updating = time.perf_counter() - start

    values, recomputed, recomputing = _recompute(prior, batches)
    exact = exact_variance(values)
    print(f"pkafast {info()['version']}, {info()['isa']} SIMD kernels, on {cpu_name()}")
    print(title)
    print(f"  values    {moments.count:,}")
    print(f"  mean      {moments.mean()}")
    print(f"  variance  {variance}")
    print(
        f"  error     {relative_error(variance, exact):.1e} relative to exact arithmetic"
        f" (NumPy: {relative_error(recomputed, exact):.1e})"
    )
    print(
        f"  time      {updating / len(batches) * 1e6:,.2f} us per update"
        f" (NumPy, recomputing: {recomputing / len(batches) * 1e6:,.0f} us)"
    )
    print(f"  speed-up  {recomputing / updating:,.0f}x")


def _recompute(prior: Array, batches: list[Array]) -> tuple[Array, float, float]:
    """Return all values, their variance, and the seconds that NumPy takes to keep it up to date."""
    # NumPy at its best: missing values dropped beforehand, and nothing to concatenate.
    present = [batch[~np.isnan(batch)] for batch in batches]
    values = np.concatenate([prior, *present])
    ends = prior.size + np.cumsum([batch.size for batch in present])
    start = time.perf_counter()
    for end in ends[ends > 0]:
        variance = values[:end].var()
    return values, variance, time.perf_counter() - start
