"""Everyday updates: errors, images, frames, and reading results back."""

import numpy as np

import pkafast as pk

from .case import Case, normal


def errors():
    for size in ("500", "1e6"):
        x, w = normal(int(float(size))), normal(int(float(size)), seed=1)
        names, peers = (
            {"x": x, "w": w, "ours": pk.MeanSquaredError()},
            {"NumPy": "np.mean((x - w) ** 2)"},
        )
        work = f"Mean squared error of {size} pairs"
        yield Case(
            28,
            work,
            2,
            "ours.update(x, w)",
            peers,
            names,
            lambda it: it.mse() if hasattr(it, "mse") else it,
        )


def images():
    for dtype, count in (("uint8", 32), ("int16", 16)):
        limits = np.iinfo(dtype)
        shape = (count, 224, 224, 3)
        x = np.random.default_rng(7).integers(limits.min, limits.max, shape, dtype, endpoint=True)
        names = {"pixels": x, "x": normal(x.nbytes // 8)}
        yield Case(
            29,
            f"Channel means and variances of {count} {dtype} images of 224 x 224 x 3",
            0.25,
            "pk.mean_var(pixels, (0, 1, 2))",
            {"pkafast, as many bytes of float64": "pk.var(x)"},
            names,
            expected="[pixels.mean((0, 1, 2)), pixels.var((0, 1, 2))]",
        )


class Welford:
    """In place, with no temporary."""

    def __init__(self, shape):
        self.count = 0
        self.mean, self.squares, self.before, self.after = np.zeros((4, *shape))

    def push(self, frame):
        self.count += 1
        np.subtract(frame, self.mean, out=self.before)
        self.mean += np.multiply(self.before, 1 / self.count, out=self.after)
        np.subtract(frame, self.mean, out=self.after)
        self.squares += np.multiply(self.before, self.after, out=self.after)
        return self

    def var(self):
        return self.squares / self.count


def frames():
    x, first = normal((1080, 1920)), normal((1080, 1920), seed=1)
    names = {"x": x, "ours": pk.Moments(0).push(first), "welford": Welford(x.shape).push(first)}
    peers = {"Welford in NumPy": "welford.push(x)"}
    yield Case(
        30, "Push a 1080 x 1920 frame", 0.8, "ours.push(x)", peers, names, lambda it: it.var()
    )


def reading():
    for work, accumulator, columns, call, expected in (
        ("Read the deviations of 17 cells", pk.Moments(0), 17, "ours.std()", "rows.std(0)"),
        ("Read the covariance of 8 columns", pk.Covariance(), 8, "ours.cov()", "np.cov(rows.T)"),
    ):
        rows = normal((32, columns))
        names = {"rows": rows, "ours": accumulator.update(rows)}
        peers = {"pkafast, `update` with 32 rows": "ours.update(rows)"}
        yield Case(31, work, 1, call, peers, names, expected=expected)
