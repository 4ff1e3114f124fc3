"""The ways to measure. Each returns a Figure, which says what to time and how to read the times.

pkafast is imported late, since it may be any release, or not be installed at all.
"""

import functools
import importlib
import inspect
import resource
import runpy
import sys
import timeit
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

# Every release is sampled by today's rule, so this comes from the checkout.
sampling = SimpleNamespace(
    **runpy.run_path(str(Path(__file__).parents[1] / "src/pkafast/costmodel/_sampling.py"))
)
INPUTS = 5


class Unavailable(Exception):
    """This release lacks the feature, or this machine the tool. The series is skipped."""


class Statement(NamedTuple):
    """Code, the first release that can run it, and an expression for each of its other names."""

    code: str
    since: str
    setup: dict[str, str]

    def timer(self):
        names = {**globals(), "pk": library(self.since)}
        names |= {name: eval(expression, names) for name, expression in self.setup.items()}
        return timeit.Timer(self.code, globals=names)


class Figure(NamedTuple):
    """Each timer sets up a sampler. `read` turns their best times into the samples for asv."""

    read: Callable[..., list[float]]
    timers: tuple[Callable[[], Callable[[], float]], ...] = ()


def library(since="0.1"):
    pk = importlib.import_module("pkafast")
    if [*map(int, pk.__version__.split(".")[:2])] < [*map(int, since.split("."))]:
        raise Unavailable
    pk.set_num_threads(1)
    return pk


def cost_model(since="0.3"):
    library(since)
    return importlib.import_module("pkafast.costmodel")


def normal(shape):
    return np.random.default_rng(8086).normal(size=shape)


def with_gaps(values):
    return np.where(np.random.default_rng(1).random(values.shape) < 0.1, np.nan, values)


def labels(kind):
    return np.random.default_rng(0).integers(0, 1000, 10**6).astype(kind)


def timer_of(statement):
    return lambda: sampling.warm_sampler(statement.timer().timeit)


# Equal arguments give the same timer, so lines share its measurement.
@functools.cache
def of_cost_model(function, *arguments, field=None, since="0.3", **options):
    """Return a timer that asks one of the measuring functions of `pkafast.costmodel`."""

    def timer():
        measure = getattr(cost_model(since), function)
        # Recent releases would otherwise sample for seconds by themselves.
        brief = {"seconds": 0.05} if "seconds" in inspect.signature(measure).parameters else {}

        def sample():
            found = measure(*arguments, **options, **brief)
            return float(getattr(found, field) if field else found)

        sample()
        return sample

    return timer


def seconds(timer):
    """The best time and the next best, whose distance is the noise."""
    return Figure(lambda timing: list(timing.repeats[:2]), (timer,))


def ratio(over, under):
    return Figure(sampling.ratio_range, (over, under))


@functools.cache
def calibrations():
    """Two of them, whose difference is the noise."""
    return [cost_model().calibrate(seconds=sampling.LEAST_SECONDS) for _ in range(2)]


def peak_bytes(dtype):
    """The input is 80 MB, so a hidden copy would stand out."""

    def read():
        library().var(np.ones(10**7, dtype))
        unit = 1 if sys.platform == "darwin" else 1024
        return [resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit]

    return Figure(read)


def relative_error(variance_of_last, offset, since="0.1"):
    """`variance_of_last` gives the variance of the last values of a series, and their number."""

    def error(pk, seed):
        values = np.random.default_rng(seed).normal(size=4000) + offset
        found, count = variance_of_last(pk, values)
        exact = [Fraction(value) for value in values[-count:].tolist()]
        variance = sum(x * x for x in exact) / count - (sum(exact) / count) ** 2
        return float(abs(Fraction(found) / variance - 1))

    return Figure(lambda: [error(library(since), seed) for seed in range(INPUTS)])


def read_together(figures, limit):
    """Return each named figure's samples, or the error that it raised.

    All are timed in turns, which spreads the samples of each over the whole run.
    """
    found, samplers = {}, {}
    for name, figure in figures.items():
        try:
            samplers |= {timer: timer() for timer in figure.timers if timer not in samplers}
        except Exception as error:
            found[name] = error
    times = sampling.best_times(samplers, limit) if samplers else {}
    for name, figure in figures.items():
        try:
            if name not in found:
                found[name] = figure.read(*(times[timer] for timer in figure.timers))
        except Exception as error:
            found[name] = error
    return found
