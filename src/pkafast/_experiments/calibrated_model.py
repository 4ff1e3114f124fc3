"""Judges the calibrated model on τ_a, at sizes that it was not fitted on."""

from __future__ import annotations

import dataclasses
import itertools
import statistics
from typing import Any

from .. import _core, costmodel
from ..costmodel._calibration import fit, training_jobs
from ..costmodel._measure import Job, Statistic, measure_in_turns
from .experiment import Results, Settings

OLD = [10**k for k in range(2, 8)]
NEW = [1, 10, 500, 10_000, 1_000_000]
# The key of each kind of τ_a, with its title and the two routines whose times it divides.
TAUS = {
    "tau": ("Variance", "two_pass", "pka"),
    "covariance_tau": ("Covariance", "two_pass covariance", "pka covariance"),
    "update_tau": ("Variance by pkafast.update", "two_pass", "update"),
}
_ALGORITHMS = ("two_pass", "pka", "update", "welford", "ross")


def _job(routine: str, n1: int, n2: int) -> Job:
    """An update's time does not depend on N1, so one job serves for all."""
    return routine, n1 if routine.startswith("two_pass") else OLD[-1], n2


def measure(
    costs: costmodel.UnitCosts, settings: Settings
) -> tuple[costmodel.MachineModel, Results]:
    sizes, training = list(itertools.product(OLD, NEW)), training_jobs()
    routines = [*_ALGORITHMS, *TAUS["covariance_tau"][1:]]
    unseen = [_job(routine, *size) for routine in routines for size in sizes]
    halves = [
        measure_in_turns([*training, *unseen], "native", settings.seconds(10), 1) for _ in "ab"
    ]
    times = {job: min(half[job] for half in halves) for job in halves[0]}
    machine = fit({job: times[job] for job in training}, _core.lanes())

    def tau_row(slow: str, fast: str, n1: int, n2: int) -> Results:
        statistic: Statistic = "covariance" if "covariance" in fast else "variance"
        recompute, update = (
            machine.predict(routine.split()[0], n1, n2, statistic=statistic)
            for routine in (slow, fast)
        )
        measured, *repeats = (
            run[_job(slow, n1, n2)] / run[_job(fast, n1, n2)] for run in (times, *halves)
        )
        return {
            "n1": n1,
            "n2": n2,
            "paper": costmodel.tau(n1, n2, costs, statistic=statistic),
            "corrected": costmodel.tau(n1, n2, costs, model="corrected", statistic=statistic),
            "calibrated": recompute / update,
            "measured": measured,
            "noise": max(repeats) / min(repeats) - 1,
        }

    results: Results = {
        key: [tau_row(slow, fast, *size) for size in sizes] for key, (_, slow, fast) in TAUS.items()
    }
    results["tau_error"] = {key: _errors(results[key]) for key in TAUS}
    predictions = [
        {
            "algorithm": name,
            "n1": n1,
            "n2": n2,
            "measured": times[_job(name, n1, n2)],
            "predicted": machine.predict(name, n1, n2),
        }
        for name in _ALGORITHMS
        for n1, n2 in sizes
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


def _errors(rows: list[Results]) -> Results:
    errors = [abs(row["calibrated"] / row["measured"] - 1) for row in rows]
    worst = rows[errors.index(max(errors))]
    return {
        "median": statistics.median(errors),
        "worst": max(errors),
        "median_noise": statistics.median(row["noise"] for row in rows),
        "worst_noise": max(row["noise"] for row in rows),
        "worst_at": [worst["n1"], worst["n2"]],
    }


def describe_errors(results: Results, key: str) -> str:
    errors = results["tau_error"][key]
    return f"median error {errors['median']:.1%}, worst {errors['worst']:.0%}"


def describe_noise(results: Results, key: str) -> str:
    errors = results["tau_error"][key]
    return (
        f"two measurements differ by {errors['median_noise']:.1%} and {errors['worst_noise']:.0%}"
    )


def draw(results: Results, grid: Any) -> None:
    """Draw each τ_a at one batch size in the upper row, and the model's errors below."""
    for (key, (title, *_)), upper, lower in zip(TAUS.items(), *grid, strict=True):
        rows = [row for row in results[key] if row["n2"] == 500]
        for model, label in (("paper", "printed"), ("corrected",) * 2, ("calibrated",) * 2):
            upper.loglog(OLD, [row[model] for row in rows], label=f"{label} model")
        upper.loglog(OLD, [row["measured"] for row in rows], "ko", label="measured")
        upper.set(ylabel="τ_a", title=f"{title}, N2 = 500")
        lower.axhspan(-5, 5, color="0.92")
        for n2, colour in zip(NEW, ("C3", "C4", "C5", "C6", "C9"), strict=True):
            rows = [row for row in results[key] if row["n2"] == n2]
            errors = [100 * (row["calibrated"] / row["measured"] - 1) for row in rows]
            lower.semilogx(OLD, errors, ".-", color=colour, label=f"N2 = {n2:,}")
        lower.set(xlabel="N1, old values", ylabel="calibrated τ_a over measured, %")
        lower.set(title=describe_errors(results, key).capitalize())
    grid[0][0].legend()
    grid[1][0].legend(fontsize=7, ncols=2)
