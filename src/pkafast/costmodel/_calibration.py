"""Fits the calibrated model to measurements of this machine."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._input.piece import Array
from ..algorithms._backends import NAMES
from ._machine_model import READER_OF, READERS, MachineModel, ends, reads, runs_of
from ._measure import ROUTINES, Job, checked_seconds, log_doubt, samplers_of, values_read
from ._sampling import Timing, best_times, doubt_about_many

# Candidate capacities in bytes. They are fitted, because a shared cache is smaller than it claims.
_CAPACITIES = [
    [round(2 ** (step / 4)) for step in range(4 * low, 4 * high + 1)]
    for low, high in ((14, 17), (18, 21), (22, 27))
]
_SHARPNESS = (1, 2, 4, 16)
_START_VECTORS = (4, 8, 16, 32, 64, 128)


class _Shape(NamedTuple):
    """The parameters that the time is not linear in."""

    caches: tuple[tuple[int, float], ...]  # the capacity and the sharpness of each
    start_vectors: int


def training_jobs() -> list[Job]:
    """Return sizes that grow by a third. They have tails of every length, and none is round."""
    sizes = sorted({round(2 * (4 / 3) ** k) for k in range(56)})
    jobs = []
    for routine in ROUTINES:
        if routine.startswith("two_pass"):
            jobs += [(routine, size - 3, 3) for size in sizes if size > 20]
        else:
            longest = 2e3 if routine in NAMES[2:] else 2e7 if routine == "update" else 2e6
            jobs += [(routine, 777, size) for size in sizes if size < longest]
    return jobs


def _solve(columns: list[Any], seconds: Array) -> tuple[list[float], float]:
    """Return coefficients, none negative, with least squared relative error, and that error."""
    scaled, used = np.transpose(columns) / seconds[:, None], np.ones(len(columns), bool)
    while True:
        coefficients = np.zeros(len(used))
        coefficients[used] = np.linalg.lstsq(scaled[:, used], np.ones(len(seconds)))[0]
        if coefficients.min() >= 0:
            return coefficients.tolist(), float(np.sum((scaled @ coefficients - 1) ** 2))
        used[coefficients.argmin()] = False


def _neighbours(shape: _Shape) -> list[_Shape]:
    """Return the shapes that differ in one cache, or in the length of the start."""
    return [shape._replace(start_vectors=it) for it in _START_VECTORS] + [
        shape._replace(caches=(*shape.caches[:level], cache, *shape.caches[level + 1 :]))
        for level, capacities in enumerate(_CAPACITIES)
        for cache in itertools.product(capacities, _SHARPNESS)
    ]


def fit(times: Mapping[Job, float], lanes: int) -> MachineModel:
    """Return the model that best explains some measurements."""
    fixed, latency = {}, {}
    for name in (name for name in NAMES if name not in READER_OF):
        jobs = [job for job in times if job[0] == name]
        columns = [[1] * len(jobs), [values_read(*job) for job in jobs]]
        fixed[name], latency[name] = _solve(columns, np.array([times[job] for job in jobs]))[0]

    data = {}
    for reader, routines in READERS.items():
        jobs = [job for job in times if job[0] in routines]
        data[reader] = (
            [np.array([job[0] == routine for job in jobs]) for routine in routines],
            np.array([runs_of(job) for job in jobs]),
            np.array([times[job] for job in jobs]),
        )

    def attempt(reader: str, shape: _Shape) -> tuple[list[float], float]:
        calls, runs, seconds = data[reader]
        in_loops = reads(reader, runs, lanes, *zip(*shape.caches, strict=True))
        return _solve([*calls, *in_loops, *ends(runs, lanes, shape.start_vectors)], seconds)

    def error(shape: _Shape) -> float:
        return sum(attempt(reader, shape)[1] for reader in data)

    shape = _Shape(((2**15, 1), (2**19, 1), (2**24, 1)), 32)
    while error(better := min(_neighbours(shape), key=error)) < error(shape):
        shape = better

    read_costs, end_costs = {}, {}
    for reader, routines in READERS.items():
        *coefficients, start, tail = attempt(reader, shape)[0]
        fixed.update(zip(routines, coefficients, strict=False))
        read_costs[reader], end_costs[reader] = tuple(coefficients[len(routines) :]), (start, tail)
    per_vector, *penalties = read_costs.pop("variance")
    capacities, sharpness = zip(*shape.caches, strict=True)
    return MachineModel(
        fixed,
        latency,
        lanes,
        per_vector,
        capacities,
        tuple(penalties),
        other_reads=read_costs,
        cache_sharpness=sharpness,
        start_vectors=shape.start_vectors,
        end_costs=end_costs,
    )


def model_of_this_machine(times: Mapping[Job, Timing]) -> MachineModel:
    """Fit on the training jobs among some times, and keep any doubt about them."""
    training = {job: times[job] for job in training_jobs()}
    model = fit(training, _core.lanes())
    return dataclasses.replace(model, doubt=doubt_about_many(training.values()))


def calibrate(*, seconds: float = 30) -> MachineModel:
    """Time the native algorithms at many sizes, and fit a model of this machine.

    Parameters
    ----------
    seconds : float
        When to stop sampling, as in `measure`. Setting up and fitting add a second or two.

    Returns
    -------
    MachineModel
        Its `doubt` says if the measurements cannot be trusted.

    Examples
    --------
    >>> from pkafast.costmodel import calibrate
    >>> calibrate(seconds=0).predict("pka", 1e6, 500) > 0
    True
    """
    seconds = checked_seconds(seconds)
    model = model_of_this_machine(best_times(samplers_of(training_jobs(), "native"), seconds))
    log_doubt(model.doubt, seconds)
    return model
