"""Hunts for cliffs: ordinary inputs of every kind against NumPy, and the worst of each kind."""

import sys
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa

import pkafast as pk

from .cases.case import normal
from .timing import race, table

MILLION = 10**6
BOTH = ("var(x)", "mean(x)")


def along_every_axis(x):
    return [f"{name}(x, {axis})" for name in ("var", "mean") for axis in range(x.ndim)]


def sizes():
    for n in (1, 3, 10, 100, 1000, 10**4, 10**5, 10**6, 10**7, 10**8):
        yield f"{n:g} values", np.resize(normal(min(n, MILLION)), n), BOTH


def dtypes():
    for dtype in (*"?bBhiqQefFD", ">f8"):
        for n in (100, MILLION):
            yield f"{n:g} {np.dtype(dtype)}", np.abs(normal(n)).astype(dtype), BOTH
        x = np.abs(normal((1000, 1000))).astype(dtype)
        yield f"1000 x 1000 {x.dtype}", x, along_every_axis(x)


def tables():
    for dtype in "dfq":
        for columns in (2, 3, 5, 8, 12, 19, 20, 33, 100, 300, 4096, 250_000):
            x = normal((MILLION // columns, columns)).astype(dtype)
            yield f"{x.shape} {x.dtype}", x, along_every_axis(x)
    x = normal((5, 3))
    yield "(5, 3)", x, along_every_axis(x)


def layouts():
    flat, square = normal(8 * MILLION), normal((2000, 2000))
    for step in (-1, 2, 3, 8):
        yield f"step {step}", flat[::step][:MILLION], BOTH
    views = {
        "Fortran": square.T,
        "every other column": square[:, ::2],
        "3 columns of many": flat.reshape(-1, 16)[:, :3],
    }
    views |= {
        f"{shape}": normal(shape)
        for shape in (
            (100, 100, 100),
            (1000, 300, 3),
            (100_000, 3, 3),
            (30_000, 2, 16),
            (10_000, 70, 2),
        )
    }
    for name, x in views.items():
        yield name, x, [*BOTH, *along_every_axis(x)]


def contents():
    x = normal(MILLION)
    kinds = {
        "sorted": np.sort(x),
        "constant": x * 0 + 0.1,
        "zeros": x * 0,
        "a random walk": (x - 3).cumsum(),
    }
    kinds |= {
        f"{share:.0%} NaN": np.where(x < np.quantile(x, share), np.nan, x)
        for share in (0.5, 0.99, 1)
    }
    for name, values in kinds.items():
        yield (
            name,
            values.reshape(1000, 1000),
            [*BOTH, "nanvar(x)", "nanmean(x)", "var(x, 0)", "var(x, 1)", "nanvar(x, 0)"],
        )


def arguments():
    calls = (
        "var(x, dtype='f8')",
        "mean(x, dtype='f8')",
        "var(x, 0, ddof=1, keepdims=True)",
        "var(x, where=where)",
        "mean(x, where=where)",
        "var(x, 0, out=out)",
        "mean(x, 0, out=out)",
        "var(x, 0, mean=centre)",
    )
    for shape in ((4, 10), (100, 10_000)):
        x = normal(shape)
        yield f"{shape}", x, calls


def containers():
    for n in (10, MILLION):
        x = normal(n)
        rows = x.reshape(-1, 5)
        columns = {
            "list": x.tolist(),
            "list of NumPy scalars": list(x),
            "list of lists": rows.tolist(),
            "list of arrays": list(rows),
            "Series": pd.Series(x),
            "nullable Series": pd.Series(x, dtype="Float64"),
            "DataFrame": pd.DataFrame(rows),
            "Arrow array": pa.array(x),
        }
        for name, data in columns.items():
            yield f"{name}, {n:g} values", data, ("var(x, 0)", "mean(x, 0)")
        yield (
            f"masked, {n:g} values",
            np.ma.array(rows, mask=rows < 0),
            [*BOTH, *along_every_axis(rows)],
        )


def covariances():
    for variables in (1, 2, 4, 8, 13, 40, 100, 256, 300, 1000):
        for observations in (20, MILLION // variables):
            x = normal((variables, observations))
            yield f"{x.shape}", x, ("cov(x)", "corrcoef(x)")


def ratios(kind):
    for name, x, calls in kind():
        names = {"np": np, "pk": pk, "x": x}
        if kind is arguments:
            plain = np.asarray(x)
            names |= {
                "where": plain > 0,
                "out": np.empty(plain.shape[1:]),
                "centre": plain.mean(0, keepdims=True),
            }
        for call in calls:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RuntimeWarning)
                ours, theirs = race(
                    {it: f"{it}.{call}" for it in ("pk", "np")}, names, sample_seconds=0.002
                ).values()
            if theirs < ours:
                print(f"slower: {call}, {name}: {theirs / ours:.2f}x", file=sys.stderr)
            yield theirs / ours, f"`{call}`, {name}"


def report():
    rows = []
    for kind in (sizes, dtypes, tables, layouts, contents, arguments, containers, covariances):
        found = sorted(ratios(kind))
        slower = sum(ratio < 1 for ratio, _ in found)
        rows.append(
            [
                kind.__name__.title(),
                len(found),
                f"{found[len(found) // 2][0]:.1f}x",
                slower,
                f"{found[0][0]:.2f}x: {found[0][1]}",
            ]
        )
    return table(["Varying", "Cases", "Median ratio", "Slower than NumPy", "Worst"], rows)
