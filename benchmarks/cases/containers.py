"""Columns, tables and sparse matrices."""

import numpy as np
import polars as pl
import pyarrow as pa
import scipy.sparse
import scipy.stats
from sklearn.utils.sparsefuncs import mean_variance_axis

import pkafast as pk

from .case import VARIANCE, Case, normal


def columns_with_nulls():
    x = normal(10**6)
    arrow = pa.array(x, mask=np.random.default_rng(1).random(x.size) < 0.06)
    names = {"x": x, "arrow": arrow, "polars": pl.Series(arrow)}
    for library, column in (("PyArrow", "arrow"), ("Polars", "polars")):
        work = f"Variance of a {library} column of 1e6, 6% null"
        yield Case(17, work, 3, f"pk.var({column})", {library: VARIANCE[library]}, names)


def column_variances(result):
    return result.var() if isinstance(result, pk.Moments) else np.asarray(result)


def containers():
    x = normal(10**6)
    names = {"x": x, "arrow": pa.chunked_array(np.split(x, 2000))}
    peers = {"PyArrow": VARIANCE["PyArrow"]}
    yield Case(
        18, "Variance of 1e6 values in 2000 Arrow chunks", 0.5, "pk.var(arrow)", peers, names
    )

    peers = {"Polars": "frame.var(ddof=0)"}
    for row, shape, target, call, ours in (
        (19, (1000, 2000), 1.5, "Variance of each column of", "pk.var(frame, axis=0)"),
        (20, (500, 8), 4, "Update with", "ours.update(frame)"),
    ):
        x = normal(shape)
        frame = pl.DataFrame({f"c{i}": column.copy() for i, column in enumerate(x.T)})
        names = {"x": x, "frame": frame, "ours": pk.Moments(axis=0)}
        work = f"{call} a Polars frame of {shape[0]} x {shape[1]}"
        yield Case(row, work, target, ours, peers, names, column_variances)

    matrix = scipy.sparse.random_array((20_000, 2000), density=0.05, format="csr", rng=8086)
    names = {"x": matrix.data, "matrix": matrix, "mean_variance_axis": mean_variance_axis}
    work = "Column means and variances of a sparse 20000 x 2000, 5% filled"
    peers = {"scikit-learn": "mean_variance_axis(matrix, 0)"}
    yield Case(21, work, 1.5, "pk.mean_var(matrix, axis=0)", peers, names)
