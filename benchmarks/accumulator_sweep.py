"""Hunts for cliffs in the accumulators: against what a user would write, and against themselves."""

import itertools
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

import pkafast as pk

from .cases.case import normal
from .memory import PROBE, run
from .timing import race, table

SIZES = (32, 100_000)


class Chan:
    """A running mean and variance as it is usually written in NumPy."""

    count = mean = squares = 0

    def update(self, batch):
        count, mean = len(batch), batch.mean(0)
        delta, total = mean - self.mean, self.count + count
        self.squares += batch.var(0) * count + delta**2 * (self.count * count / total)
        self.mean, self.count = self.mean + delta * (count / total), total


def in_containers(x):
    """Each with the call that summarises it in its own library."""
    yield "NumPy", x, "{0}"
    yield "list", x.tolist(), "np.asarray({0})"
    yield "pandas", (pd.DataFrame if x.ndim > 1 else pd.Series)(x), "{0}.to_numpy()"
    polars = (pl.DataFrame if x.ndim > 1 else pl.Series)(np.asfortranarray(x))
    yield "Polars", polars, "{0}.to_numpy()"
    yield "Arrow", polars.to_arrow(), "np.asarray({0})"


def moments():
    for rows, columns in [*itertools.product(SIZES, (1, 17)), (1, 10**6), (4, 10**5), (32, 10**4)]:
        x = normal((rows, columns) if columns > 1 else rows)
        for name, data, as_array in in_containers(x) if columns < 100 else [("NumPy", x, "{0}")]:
            names = {"x": data, "ours": pk.Moments(0), "theirs": Chan()}
            yield (
                f"{x.shape}, {name}",
                "ours.update(x)",
                f"theirs.update({as_array.format('x')})",
                names,
            )
    for dtype, (rows, columns) in itertools.product(
        ("u1", "i2", "f4"), ((32, 17), (16, 10**5), (10**5, 3))
    ):
        names = {
            "x": np.abs(normal((rows, columns))).astype(dtype),
            "ours": pk.Moments(0),
            "theirs": Chan(),
        }
        yield f"({rows}, {columns}) {np.dtype(dtype)}", "ours.update(x)", "theirs.update(x)", names
    for cells in (17, 10**6):
        names = {"ours": pk.Moments(0).update(normal((2, cells))), "squares": normal(cells) ** 2}
        yield f"`std()` of {cells} cells", "ours.std()", "np.sqrt(squares / 2)", names
        names = {**names, "x": normal(cells), "mean": normal(cells)}
        theirs = "d = x - mean; mean[...] += 0.1 * d; squares[...] = 0.9 * (squares + 0.1 * d**2)"
        yield f"`decay` and `push`, {cells} cells", "ours.decay(0.9).push(x)", theirs, names


def covariances():
    for rows, columns in [*itertools.product(SIZES, (2, 17)), (32, 500), (5000, 500)]:
        for name, data, as_array in in_containers(normal((rows, columns))):
            names = {"x": data, "ours": pk.Covariance(), "total": np.zeros((columns, columns))}
            theirs = f"total[...] += np.cov({as_array.format('x')}, rowvar=False)"
            yield f"({rows}, {columns}), {name}", "ours.update(x)", theirs, names


def errors():
    for shape in [*SIZES, *((rows, 17) for rows in SIZES)]:
        pairs = zip(in_containers(normal(shape)), in_containers(normal(shape, 1)), strict=True)
        for (name, true, as_array), (_, predicted, _) in pairs:
            names = {"x": true, "y": predicted, "ours": pk.MeanSquaredError()}
            theirs = f"np.mean(({as_array.format('x')} - {as_array.format('y')}) ** 2)"
            yield f"{shape}, {name}", "ours.update(x, y)", theirs, names


def kinds_of_label(codes):
    text = np.char.add("sensor-", codes.astype(str))
    yield "integers", codes
    yield "multiples of 2**32", codes << 32
    yield "floats", codes / 8
    yield "dates", np.datetime64("1990-01-01T00:00:00") + codes * 86400
    yield "NumPy strings", text
    yield "Python strings", text.astype(object)
    yield "Arrow strings", pd.Series(text, dtype="string[pyarrow]")
    yield (
        "strings with a long prefix",
        pd.Series(np.char.add("/var/data/" * 10, text), dtype="string[pyarrow]"),
    )
    yield "categories", pd.Series(text, dtype="category")


def groups():
    """The peers summarise the batch and stop there, whatever the state."""
    rng = np.random.default_rng(1)
    for rows, known in itertools.product(SIZES, (10, 100_000)):
        x, codes = normal(rows), rng.integers(0, known, rows)
        everything = dict(kinds_of_label(np.arange(known)))
        for name, labels in kinds_of_label(codes):
            ours = pk.Grouped().update(np.zeros(known), everything[name])
            names = {"x": x, "labels": labels, "ours": ours, "series": pd.Series(x)}
            work = f"{rows} rows, {known} {name}"
            yield (
                work,
                "ours.update(x, labels)",
                "series.groupby(labels, observed=True).var()",
                names,
            )
        frame = pl.DataFrame({"x": x, "label": np.char.add("sensor-", codes.astype(str))})
        ours = pk.Grouped().update(np.zeros((known, 1)), everything["NumPy strings"])
        theirs = "frame.group_by('label').agg(pl.col('x').var())"
        yield (
            f"{rows} rows, {known} strings, Polars",
            "ours.update(frame, by='label')",
            theirs,
            {"frame": frame, "ours": ours},
        )
    for (rows, features), order, weighted in itertools.product(
        ((32, 17), (30_000, 3), (30_000, 17), (100, 10_000)), (2, 4), (False, True)
    ):
        x = normal((rows, features))
        names = {
            "x": x,
            "labels": rng.integers(0, 12, rows),
            "frame": pd.DataFrame(x),
            "ours": pk.Grouped(order),
        }
        names["w"] = rng.random(rows) if weighted else None
        work = f"{x.shape}, order {order}" + ", weighted" * weighted
        yield work, "ours.update(x, labels, w)", "frame.groupby(labels).var()", names


def against_users():
    rows = []
    for kind in (moments, covariances, errors, groups):
        found = []
        for work, ours, theirs, names in kind():
            times = race(
                {"ours": ours, "theirs": theirs}, {"np": np, "pl": pl, "pa": pa, **names}, 5, 0.002
            )
            found.append((times["theirs"] / times["ours"], work))
            if found[-1][0] < 1:
                print(f"slower: {kind.__name__}, {work}: {found[-1][0]:.2f}x", file=sys.stderr)
        found.sort()
        slower, (worst, work) = sum(ratio < 1 for ratio, _ in found), found[0]
        median = found[len(found) // 2][0]
        rows.append(
            [kind.__name__.title(), len(found), f"{median:.1f}x", slower, f"{worst:.2f}x: {work}"]
        )
    return table(["Accumulator", "Cases", "Median ratio", "Slower", "Worst"], rows)


# Each is an accumulator that has seen `seen` values, and the arguments for `rows` more.
GROWING = {
    "`Moments`": ("pk.Moments().update(np.ones(seen))", "np.ones(rows),"),
    "`Covariance`": ("pk.Covariance().update(np.ones((seen, 8)))", "np.ones((rows, 8)),"),
    "`MeanSquaredError`": (
        "pk.MeanSquaredError().update(*np.ones((2, seen)))",
        "*np.ones((2, rows)),",
    ),
    "`Grouped`, a group for each value seen": (
        "pk.Grouped().update(np.ones(seen), np.arange(seen)).update([1], [0])",
        "np.ones(rows), np.arange(rows) * 7919 % 10_000",
    ),
    "The same with text": (
        "pk.Grouped().update(np.ones(seen), np.arange(seen).astype(str))",
        "np.ones(rows), (np.arange(rows) * 7919 % 10_000).astype(str)",
    ),
}


def against_themselves():
    rows = []
    for work, (state, batch) in GROWING.items():
        times, peaks = [], []
        for seen, size in ((10**5, 10**5), (10**6, 10**5), (10**5, 10**6)):
            setup = f"(lambda seen, rows: ({state}, ({batch})))({seen}, {size})"
            names = {"x": eval(setup, {"np": np, "pk": pk})}
            times += race({"update": "x[0].update(*x[1])"}, names).values()
            peaks.append(run(PROBE.format(setup, "x[0].update(*x[1])")) / 1e6)
        ratios = [f"{time / times[0]:.2f}" for time in times[1:]]
        rows.append([work, *ratios, ", ".join(f"{peak:.1f}" for peak in peaks)])
    header = [
        "Accumulator",
        "Time, 10x the state",
        "Time, 10x the batch",
        "Extra MB: base, state, batch",
    ]
    return table(header, rows)


def report():
    return f"{against_users()}\n\n{against_themselves()}"
