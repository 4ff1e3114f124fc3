"""Judges the calibrated model on τ_a, at sizes that it was not fitted on."""

from __future__ import annotations

import dataclasses
import itertools
import statistics
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import costmodel
from ..costmodel._calibration import model_of_this_machine, training_jobs
from ..costmodel._measure import Job, TimedStatistic
from ..costmodel._sampling import Timing, doubt_about_many, ratio_range, worst_doubt
from .experiment import Results

OLD = [10**k for k in range(2, 8)]
NEW = [1, 10, 500, 10_000, 1_000_000]
_SIZES = list(itertools.product(OLD, NEW))
# The key of each kind of τ_a, with its title and the two routines whose times it divides.
TAUS = {
    "tau": ("Variance", "two_pass", "pka"),
    "covariance_tau": ("Covariance", "two_pass covariance", "pka covariance"),
    "update_tau": ("Variance by pkafast.update", "two_pass", "update"),
}
_ALGORITHMS = ("two_pass", "pka", "update", "welford", "ross")


def job_of(routine: str, n1: int, n2: int) -> Job:
    """An update's time does not depend on N1, so one job serves for all."""
    return routine, n1 if routine.startswith("two_pass") else OLD[-1], n2


def jobs() -> list[Job]:
    """Return the jobs to fit the model on, and those to judge it on."""
    routines = [*_ALGORITHMS, *TAUS["covariance_tau"][1:]]
    return training_jobs() + [job_of(routine, *size) for routine in routines for size in _SIZES]


def judge(
    times: Mapping[Job, Timing], costs: costmodel.UnitCosts
) -> tuple[costmodel.MachineModel, Results]:
    machine = model_of_this_machine(times)

    def tau_row(slow: str, fast: str, n1: int, n2: int) -> Results:
        statistic: TimedStatistic = "covariance" if "covariance" in fast else "variance"
        recompute, update = (
            machine.predict(routine.split()[0], n1, n2, statistic=statistic)
            for routine in (slow, fast)
        )
        pair = [times[job_of(routine, n1, n2)] for routine in (slow, fast)]
        low, measured, high = ratio_range(*pair)
        return {
            "n1": n1,
            "n2": n2,
            "paper": costmodel.tau(n1, n2, costs, statistic=statistic),
            "corrected": costmodel.tau(n1, n2, costs, model="corrected", statistic=statistic),
            "calibrated": recompute / update,
            "measured": measured,
            "noise": high / low - 1,
            "doubt": worst_doubt(pair),
        }

    results: Results = {"tau_error": {}}
    for key, (_, slow, fast) in TAUS.items():
        results[key] = [tau_row(slow, fast, *size) for size in _SIZES]
        doubt = doubt_about_many([it for job, it in times.items() if job[0] in (slow, fast)])
        results["tau_error"][key] = _errors(results[key], doubt)
    predictions = [
        {
            "algorithm": name,
            "n1": n1,
            "n2": n2,
            "measured": times[job_of(name, n1, n2)],
            "predicted": machine.predict(name, n1, n2),
        }
        for name in _ALGORITHMS
        for n1, n2 in _SIZES
    ]
    results["median_error"] = {
        name: statistics.median(
            abs(row["predicted"] / row["measured"] - 1)
            for row in predictions
            if name in (row["algorithm"], "all")
        )
        for name in ("all", *_ALGORITHMS)
    }
    return machine, results | {
        "predictions": predictions,
        "machine_model": dataclasses.asdict(machine),
    }


def _errors(rows: list[Results], doubt: str | None) -> Results:
    errors = [abs(row["calibrated"] / row["measured"] - 1) for row in rows]
    worst = rows[errors.index(max(errors))]
    return {
        "median": statistics.median(errors),
        "worst": max(errors),
        "median_noise": statistics.median(row["noise"] for row in rows),
        "worst_noise": max(row["noise"] for row in rows),
        "worst_at": [worst["n1"], worst["n2"]],
        "doubt": doubt or (worst["doubt"] and f"the worst case was {worst['doubt']}"),
    }


def describe_errors(results: Results, key: str) -> str:
    errors = results["tau_error"][key]
    return f"median error {errors['median']:.1%}, worst {errors['worst']:.0%}"


def draw(results: Results, grid: Any) -> None:
    """Draw each τ_a at one batch size in the upper row, and the model's errors below."""
    for (key, (title, *_)), upper, lower in zip(TAUS.items(), *grid, strict=True):
        rows = [row for row in results[key] if row["n2"] == 500]
        for model in ("paper", "corrected", "calibrated"):
            upper.loglog(OLD, [row[model] for row in rows], label=f"{model} model")
        upper.loglog(OLD, [row["measured"] for row in rows], "ko", label="measured")
        upper.set(ylabel="τ_a", title=f"{title}, N2 = 500")
        lower.axhspan(-5, 5, color="0.92")
        for n2, colour in zip(NEW, ("C3", "C4", "C5", "C6", "C9"), strict=True):
            rows = [row for row in results[key] if row["n2"] == n2]
            errors = [100 * (row["calibrated"] / row["measured"] - 1) for row in rows]
            lower.semilogx(OLD, errors, ".-", color=colour, label=f"N2 = {n2:,}")
            doubted = [
                (row["n1"], it) for row, it in zip(rows, errors, strict=True) if row["doubt"]
            ]
            lower.plot(*np.reshape(doubted, (-1, 2)).T, "o", color=colour, mfc="none", ms=7)
        lower.set(xlabel="N1, old values", ylabel="calibrated τ_a over measured, %")
        lower.set(title=describe_errors(results, key).capitalize())
    grid[0][0].legend()
    grid[1][0].legend(fontsize=7, ncols=2)
