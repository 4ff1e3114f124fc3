"""NumPy arrays, in one call and in batches."""

import batchstats
import crick
import numpy as np
import river.stats
from sklearn.preprocessing import StandardScaler

import pkafast as pk

from .case import VARIANCE, Case, in_every_format, normal


def whole_arrays():
    sizes = [(2, "1e4", 4), (2, "1e5", 4), (2, "1e6", 4), (3, "3e7", 1.6)]
    for row, size, target in sizes:
        names = in_every_format(normal(int(float(size))))
        yield Case(row, f"Variance of {size} values", target, "pk.var(x)", VARIANCE, names)
    threaded = "(pk.set_num_threads({}), pk.var(x), pk.set_num_threads(threads))[1]"
    names["threads"] = pk.info()["threads"]
    one_thread = {"pkafast, one thread": threaded.format(1)}
    yield Case(
        4, "Variance of 3e7 values, on two threads", 1, threaded.format(2), one_thread, names
    )

    x = normal(10**6)
    names = in_every_format(x.astype(np.float32))
    yield Case(5, "Variance of 1e6 float32 values", 6, "pk.var(x)", VARIANCE, names)

    holed = np.where(np.random.default_rng(1).random(x.size) < 0.06, np.nan, x)
    peers = {**VARIANCE, "NumPy": "np.nanvar(x)", "Polars": "polars.drop_nans().var(ddof=0)"}
    del peers["PyArrow"]  # it skips nulls, but not NaN
    yield Case(
        6,
        "Variance of 1e6 values, skipping 6% NaN",
        5,
        "pk.nanvar(x)",
        peers,
        in_every_format(holed),
    )

    peers = {
        "NumPy cov": "np.cov(x, aweights=w, ddof=0)",
        "NumPy average": "np.average((x - np.average(x, weights=w)) ** 2, weights=w)",
    }
    names = {"x": x, "w": np.random.default_rng(2).random(x.size)}
    yield Case(7, "Weighted variance of 1e6 values", 8, "pk.var(x, weights=w)", peers, names)


def along_axes():
    for row, axis in ((8, 0), (9, 1)):
        for shape in ((250_000, 4), (16_384, 64), (1000, 1000)):
            peers = {
                "NumPy": f"x.var(axis={axis})",
                "Bottleneck": f"bn.nanvar(x, axis={axis})",
                "numbagg": f"numbagg.nanvar(x, axis={axis}, ddof=0)",
            }
            target = 1.2 if (axis, shape[1]) == (1, 4) else 3
            work = f"Variance of each {'row' if axis else 'column'} of {shape[0]} x {shape[1]}"
            yield Case(row, work, target, f"pk.var(x, axis={axis})", peers, {"x": normal(shape)})


def streaming():
    x, old = normal(500), normal(10**6, seed=1)
    names = {
        "x": x,
        "column": x[:, None],
        "ours": pk.Moments(),
        "crick": crick.SummaryStats(),
        "river": river.stats.Var(ddof=0),
        "batchstats": batchstats.BatchVar(),
        "scaler": StandardScaler(),
    }
    peers = {
        "crick": "(crick.update(x), crick.var())[1]",
        "River": "(river.update_many(x), river.get())[1]",
        "batchstats": "batchstats.update_batch(column)()",
        "scikit-learn": "scaler.partial_fit(column).var_",
    }
    yield Case(
        10,
        "Update with 500 values, then read the variance",
        8,
        "ours.update(x).var()",
        peers,
        names,
    )

    names = {"x": x, "old": old, "ours": pk.Moments().update(old)}
    peers = {"NumPy, recomputing": "np.var(np.concatenate([old, x]))"}
    yield Case(
        11,
        "The same, against recomputing over 1e6 old values",
        1500,
        "ours.update(x).var()",
        peers,
        names,
    )

    names = {"ours": pk.Moments(), "crick": crick.SummaryStats(), "river": river.stats.Var()}
    peers = {"crick": "crick.add(1.5)", "River": "river.update(1.5)"}
    yield Case(12, "Push one value", 1, "ours.push(1.5)", peers, names, numbers=None)


def numba_backend():
    for size in ("1e5", "1e6"):
        names = {
            "x": normal(int(float(size))),
            "native": pk.Moments(),
            "mirror": pk.Moments(backend="numba"),
        }
        peers = {"pkafast, native": "native.update(x).var()"}
        yield Case(
            13,
            f"Update with {size} values on the Numba backend",
            0.67,
            "mirror.update(x).var()",
            peers,
            names,
        )


def other_statistics():
    peers = {
        "Polars": "polars.kurtosis()",
        "PyArrow": "pc.kurtosis(arrow).as_py()",
        "SciPy": "scipy.stats.kurtosis(x)",
    }
    yield Case(
        14, "Kurtosis of 1e6 values", 3, "pk.kurtosis(x)", peers, in_every_format(normal(10**6))
    )

    for rows, columns, target in ((500_000, 2, 8), (16_384, 64, 1.1), (1000, 1000, 0.9)):
        x = normal((rows, columns))
        work, peers = (
            f"Covariance of {columns} columns of {rows} rows",
            {"NumPy": "np.cov(x, rowvar=False)"},
        )
        yield Case(15, work, target, "pk.cov(x, rowvar=False)", peers, {"x": x})
    peers = {"NumPy": "np.cov(x)"}
    yield Case(
        15,
        "Covariance of 2 rows of 500000 values",
        8,
        "pk.cov(x)",
        peers,
        {"x": normal((2, 500_000))},
    )
