"""Normalising features."""

import numpy as np
from sklearn import preprocessing

import pkafast as pk
from pkafast.sklearn import StandardScaler

from .case import Case, normal


class Normaliser:
    """What a user would write in NumPy."""

    count, mean, var = 0, 0.0, 0.0

    def step(self, x):
        n, delta = len(x), x.mean(0) - self.mean
        total = self.count + n
        self.var = (
            self.count * self.var + n * x.var(0) + delta**2 * (self.count * n / total)
        ) / total
        self.mean, self.count = self.mean + delta * (n / total), total
        return (x - self.mean) / np.sqrt(self.var + 1e-8)


def normalising():
    names = {"x": normal((32, 17)), "ours": pk.Moments(0), "theirs": Normaliser()}
    ours, work = "ours.update(x).standardize(x, eps=1e-8)", "Update and standardize 32 rows of 17"
    yield Case(32, work, 6, ours, {"NumPy": "theirs.step(x)"}, names)
    for (rows, columns), target in [((32, 17), 3), ((10_000, 100), 5)]:
        yield Case(
            33,
            f"A scaler's `partial_fit`, {rows} rows of {columns}",
            target,
            "ours.partial_fit(x)",
            {"scikit-learn": "theirs.partial_fit(x)"},
            {
                "x": normal((rows, columns)),
                "ours": StandardScaler(),
                "theirs": preprocessing.StandardScaler(),
            },
            lambda scaler: scaler.scale_,
        )
