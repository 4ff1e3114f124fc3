"""Nanoseconds per element of the published algorithms, through their public Python calls."""

import pkafast as pk
from pkafast import algorithms

from .cases.case import normal
from .timing import race, table

SIZE = 100_000
BACKENDS = ("native", "numba", "numpy")


def report():
    old, batch = normal(SIZE, seed=1), normal(SIZE)
    names = {
        "prior": pk.update(pk.Stats(0, 0, 0), old),
        "old": old,
        "batch": batch,
        **vars(algorithms),
    }
    names["pk"] = pk
    calls = {
        name: f"{name}(prior, batch" for name in ("pka", "chan", "welford", "ross", "youngs_cramer")
    }
    calls |= {"two_pass": "two_pass(old, batch", "pk.update": "pk.update(prior, batch"}
    statements = {
        (name, backend): f"{call}, backend={backend!r})"
        for name, call in calls.items()
        for backend in BACKENDS
        if (name, backend) != ("pk.update", "numpy")
    }
    statements["pk.update", "native"] = "pk.update(prior, batch)"
    times = race(statements, names, rounds=5)

    def cell(name, backend):
        elements = 2 * SIZE if name == "two_pass" else SIZE
        return f"{times[name, backend] / elements * 1e9:.3g}" if (name, backend) in times else ""

    rows = [[f"`{name}`", *(cell(name, backend) for backend in BACKENDS)] for name in calls]
    return table(["Algorithm", *BACKENDS], rows)
