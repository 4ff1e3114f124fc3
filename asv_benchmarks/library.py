import timeit
from fractions import Fraction

import numpy as np

import pkafast as pk

from .common import feature, normal, tracked


def best_seconds(statement, names):
    """Loop here: after a setup(), asv would time a single call, which is shorter than its clock."""
    timer = timeit.Timer(statement, globals={"pk": pk, **names})
    loops = int(0.005 / min(timer.repeat(3, 1))) + 1
    return min(timer.repeat(25, loops)) / loops


class SmallCalls:
    params = ("pk.var(x)", "pk.update(prior, x)", "moments.update(x).var()", "moments.push(1.5)")
    param_names = ("call",)

    @tracked("seconds")
    def track_latency(self, call):
        names = {"x": normal(500), "moments": pk.Moments(), "prior": pk.Stats(10**6, 0.0, 1.0)}
        return best_seconds(call, names)


class MillionValues:
    params = ("pk.var(x)", "pk.nanvar(x)", "pk.var(x, 0)", "pk.var(x, 1)")
    param_names = ("call",)

    @tracked("seconds")
    def track_time_per_element(self, call):
        return best_seconds(call, {"x": normal((1000, 1000))}) / 1e6


class OtherStatistics:
    params = (
        "pk.kurtosis(x)",
        "pk.Moments(order=8, extrema=True).update(x)",
        "pk.Covariance().update(x.reshape(-1, 2))",
        "pk.Covariance().update(x.reshape(-1, 64))",
        "pk.Grouped().update(x, labels)",
        "pk.MeanSquaredError().update(x, x)",
    )
    param_names = ("call",)

    def setup(self, call):
        feature("pkafast", "Covariance")

    @tracked("seconds")
    def track_time_per_element(self, call):
        labels = np.random.default_rng(0).integers(0, 1000, 10**6)
        return best_seconds(call, {"x": normal(10**6), "labels": labels}) / 1e6


class Memory:
    """The input is 80 MB, so a hidden copy would stand out."""

    params = ("f8", ">f8", "i8")
    param_names = ("dtype",)

    def setup(self, dtype):
        self.values = np.ones(10**7, dtype)

    @tracked("bytes")
    def peakmem_var(self, dtype):
        pk.var(self.values)


class Accuracy:
    params = (0, 10**6, 10**15)
    param_names = ("offset",)

    @tracked("relative error")
    def track_error_after_100_batches(self, offset):
        values, moments = normal(20_000) + offset, pk.Moments()
        for batch in np.split(values, 100):
            moments.update(batch)
        exact = [Fraction(value) for value in values.tolist()]
        variance = sum(x * x for x in exact) / len(exact) - (sum(exact) / len(exact)) ** 2
        return float(abs(Fraction(moments.var()) / variance - 1))
