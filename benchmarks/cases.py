"""The work that is timed. Each peer gets the data in its own format, made beforehand."""

from dataclasses import dataclass, field

import batchstats
import bottleneck as bn
import crick
import numbagg
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import river.stats
import scipy.sparse
import scipy.stats
from sklearn.preprocessing import StandardScaler
from sklearn.utils.sparsefuncs import mean_variance_axis

import pkafast as pk
from pkafast._core import bare_read

LIBRARIES = {
    "bare_read": bare_read,
    "bn": bn,
    "np": np,
    "numbagg": numbagg,
    "pc": pc,
    "pk": pk,
    "pl": pl,
    "scipy": scipy,
}


@dataclass
class Case:
    """The inputs whose bare read is timed are named `x`, `w` and `labels`."""

    row: int
    work: str
    target: float
    ours: str
    peers: dict[str, str]
    names: dict = field(default_factory=dict)
    # Turns any contestant's result into numbers that can be compared. None for a bare update.
    numbers: object = np.asarray


def normal(shape, seed=8086):
    return np.random.default_rng(seed).normal(3.0, 2.0, shape)


def in_every_format(x):
    return {"x": x, "polars": pl.Series(x), "arrow": pa.array(x), "pandas": pd.Series(x)}


VARIANCE = {
    "NumPy": "x.var()",
    "Polars": "polars.var(ddof=0)",
    "PyArrow": "pc.variance(arrow).as_py()",
    "Bottleneck": "bn.nanvar(x)",
    "numbagg": "numbagg.nanvar(x, ddof=0)",
    "pandas": "pandas.var(ddof=0)",
}


def whole_arrays():
    sizes = [(1, "500", 1.3), (2, "1e4", 4), (2, "1e5", 4), (2, "1e6", 4), (3, "3e7", 1.6)]
    for row, size, target in sizes:
        names = in_every_format(normal(int(float(size))))
        yield Case(row, f"`var`, {size} float64", target, "pk.var(x)", VARIANCE, names)
    threaded = "(pk.set_num_threads({}), pk.var(x), pk.set_num_threads(threads))[1]"
    names["threads"] = pk.info()["threads"]
    one_thread = {"pkafast, one thread": threaded.format(1)}
    yield Case(4, "`var`, 3e7 float64, two threads", 1, threaded.format(2), one_thread, names)

    x = normal(10**6)
    names = in_every_format(x.astype(np.float32))
    yield Case(5, "`var`, 1e6 float32", 6, "pk.var(x)", VARIANCE, names)

    holed = np.where(np.random.default_rng(1).random(x.size) < 0.06, np.nan, x)
    peers = {**VARIANCE, "NumPy": "np.nanvar(x)", "Polars": "polars.drop_nans().var(ddof=0)"}
    del peers["PyArrow"]  # it skips nulls, but not NaN
    yield Case(6, "`nanvar`, 1e6, 6% NaN", 5, "pk.nanvar(x)", peers, in_every_format(holed))

    peers = {
        "NumPy cov": "np.cov(x, aweights=w, ddof=0)",
        "NumPy average": "np.average((x - np.average(x, weights=w)) ** 2, weights=w)",
    }
    names = {"x": x, "w": np.random.default_rng(2).random(x.size)}
    yield Case(7, "Weighted `var`, 1e6", 8, "pk.var(x, weights=w)", peers, names)


def along_axes():
    for row, axis in ((8, 0), (9, 1)):
        for shape in ((250_000, 4), (16_384, 64), (1000, 1000)):
            peers = {
                "NumPy": f"x.var(axis={axis})",
                "Bottleneck": f"bn.nanvar(x, axis={axis})",
                "numbagg": f"numbagg.nanvar(x, axis={axis}, ddof=0)",
            }
            target = 1.2 if (axis, shape[1]) == (1, 4) else 3
            work = f"`var(axis={axis})`, {shape[0]} x {shape[1]}"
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
        10, "`update` with 500 values, then `var()`", 8, "ours.update(x).var()", peers, names
    )

    names = {"x": x, "old": old, "ours": pk.Moments().update(old)}
    peers = {"NumPy, recomputing": "np.var(np.concatenate([old, x]))"}
    yield Case(11, "The same after 1e6 values", 1500, "ours.update(x).var()", peers, names)

    names = {"ours": pk.Moments(), "crick": crick.SummaryStats(), "river": river.stats.Var()}
    peers = {"crick": "crick.add(1.5)", "River": "river.update(1.5)"}
    yield Case(12, "`push`", 1, "ours.push(1.5)", peers, names, numbers=None)


def numba_backend():
    for size in ("1e5", "1e6"):
        names = {
            "x": normal(int(float(size))),
            "native": pk.Moments(),
            "mirror": pk.Moments(backend="numba"),
        }
        peers = {"pkafast, native": "native.update(x).var()"}
        yield Case(
            13, f"Numba backend, {size} float64", 0.67, "mirror.update(x).var()", peers, names
        )


def other_statistics():
    peers = {
        "Polars": "polars.kurtosis()",
        "PyArrow": "pc.kurtosis(arrow).as_py()",
        "SciPy": "scipy.stats.kurtosis(x)",
    }
    yield Case(14, "`kurtosis`, 1e6", 3, "pk.kurtosis(x)", peers, in_every_format(normal(10**6)))

    for rows, columns, target in ((500_000, 2, 8), (16_384, 64, 1.1), (1000, 1000, 0.9)):
        x = normal((rows, columns))
        work, peers = f"`cov`, {rows} rows of {columns}", {"NumPy": "np.cov(x, rowvar=False)"}
        yield Case(15, work, target, "pk.cov(x, rowvar=False)", peers, {"x": x})
    peers = {"NumPy": "np.cov(x)"}
    yield Case(15, "`cov`, 2 rows of 500000", 8, "pk.cov(x)", peers, {"x": normal((2, 500_000))})


def by_label(result):
    """The variances in order of label. Polars is not charged for sorting them."""
    if isinstance(result, pl.DataFrame):
        result = result.sort("label")["x"]
    return np.asarray(result.sort_index() if isinstance(result, pd.Series) else result)


def groups():
    x, ours = normal(10**6), "pk.Grouped().update(x, labels).var(1)"
    frames = {
        "Polars": "polars.group_by('label').agg(pl.col('x').var())",
        "pandas": "pandas.groupby('label', sort=False)['x'].var()",
    }
    raw_sums = {"numbagg": "numbagg.group_nanvar(x, labels, num_labels=count)"}
    for count, step in ((10, 1), (1000, 1), (100_000, 1), (1000, 10**12)):
        labels = (
            np.random.default_rng(3).permutation(
                np.r_[
                    np.arange(count).repeat(2),
                    np.random.default_rng(4).integers(0, count, x.size - 2 * count),
                ]
            )
            * step
        )
        table = {"label": labels, "x": x}
        names = {
            "x": x,
            "labels": labels,
            "count": count,
            "polars": pl.DataFrame(table),
            "pandas": pd.DataFrame(table),
        }
        work = f"Grouped, 1e6 values, {count} labels" + (" 1e12 apart" if step > 1 else "")
        yield Case(16, work, 4, ours, frames, names, by_label)
        if step == 1:
            yield Case(16, "The same, against unstable sums", 0.5, ours, raw_sums, names, by_label)


def columns_with_nulls():
    x = normal(10**6)
    arrow = pa.array(x, mask=np.random.default_rng(1).random(x.size) < 0.06)
    names = {"x": x, "arrow": arrow, "polars": pl.Series(arrow)}
    for library, column in (("PyArrow", "arrow"), ("Polars", "polars")):
        work = f"`var`, {library} column, 1e6, 6% null"
        yield Case(17, work, 3, f"pk.var({column})", {library: VARIANCE[library]}, names)


def column_variances(result):
    return result.var() if isinstance(result, pk.Moments) else np.asarray(result)


def containers():
    x = normal(10**6)
    names = {"x": x, "arrow": pa.chunked_array(np.split(x, 2000))}
    peers = {"PyArrow": VARIANCE["PyArrow"]}
    yield Case(18, "`var`, 1e6 values in 2000 Arrow chunks", 0.5, "pk.var(arrow)", peers, names)

    peers = {"Polars": "frame.var(ddof=0)"}
    for row, shape, target, call, ours in (
        (19, (1000, 2000), 1.5, "var(axis=0)", "pk.var(frame, axis=0)"),
        (20, (500, 8), 4, "update", "ours.update(frame)"),
    ):
        x = normal(shape)
        frame = pl.DataFrame({f"c{i}": column.copy() for i, column in enumerate(x.T)})
        names = {"x": x, "frame": frame, "ours": pk.Moments(axis=0)}
        work = f"`{call}`, Polars frame, {shape[0]} x {shape[1]}"
        yield Case(row, work, target, ours, peers, names, column_variances)

    matrix = scipy.sparse.random_array((20_000, 2000), density=0.05, format="csr", rng=8086)
    names = {"x": matrix.data, "matrix": matrix, "mean_variance_axis": mean_variance_axis}
    work = "`mean_var(axis=0)`, CSR, 20000 x 2000, 5% filled"
    peers = {"scikit-learn": "mean_variance_axis(matrix, 0)"}
    yield Case(21, work, 1.5, "pk.mean_var(matrix, axis=0)", peers, names)


GROUPS = [
    whole_arrays,
    along_axes,
    streaming,
    numba_backend,
    other_statistics,
    groups,
    columns_with_nulls,
    containers,
]
