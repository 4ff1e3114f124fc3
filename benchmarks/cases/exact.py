"""Exact statistics, beside NumPy's, which round."""

import numpy as np

from .case import Case, normal


def sums():
    x, ours = normal(10**6), "pk.Exact().update(x).var()"
    yield Case(42, "Exact variance of 1e6 normal values", 1, ours, {"NumPy": "x.var()"}, {"x": x})
    wide = x * 10.0 ** np.random.default_rng(7).uniform(-300, 100, len(x))
    work = "The same, spread over 400 orders of magnitude"
    yield Case(42, work, 0.1, ours, {"NumPy": "x.var()"}, {"x": wide})
    yield Case(
        42,
        "The same with 1e7 values",
        0.5,
        ours,
        {"pkafast, 1e6 values, x 10": "pk.Exact().update(tenth).var()"},
        {"x": np.tile(wide, 10), "tenth": wide},
        peer_scale=10,
    )
