"""Pairwise-complete correlation."""

import numpy as np
import pandas as pd

import pkafast as pk

from .case import Case, normal


def correlations():
    for columns, target in [(8, 1.5), (100, 4), (500, 4)]:
        x = normal((10**6 // columns, columns))
        x[np.random.default_rng(6).random(x.shape) < 0.1] = np.nan
        yield Case(
            41,
            f"Pairwise correlation of {len(x)} rows of {columns}, 10% NaN",
            target,
            "pk.nancorrcoef(x, rowvar=False)",
            {"numbagg": "numbagg.nancorrmatrix(across)", "pandas": "pandas.corr()"},
            {"x": x, "across": x.T.copy(), "pandas": pd.DataFrame(x)},
        )
    x = normal((10_000, 100))
    yield Case(
        41,
        "Pairwise update with 10000 rows of 100, no gaps",
        0.8,
        "pairwise.update(x)",
        {"pkafast, not pairwise": "usual.update(x)"},
        {"x": x, "pairwise": pk.Covariance("pairwise"), "usual": pk.Covariance()},
        lambda it: it.cov(0),
    )
