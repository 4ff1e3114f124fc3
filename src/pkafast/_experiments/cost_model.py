"""The cost model

Unit times are scalar latencies in C++. The acceleration factor is the time of two-pass
recomputation over that of PKA, both timed inside C++. The calibrated model is judged on sizes it
was not fitted on.
"""

from __future__ import annotations

import dataclasses
import importlib.util
import itertools
import statistics
from typing import Any

from .. import costmodel
from ..algorithms._backends import Backend
from ..costmodel._calibration import settled_from
from ..costmodel._measure import measure_in_turns
from .experiment import COLOURS, LABELS, Claim, Results, Settings, within_factor

PAPER_COSTS = costmodel.UnitCosts(2.2238e-7, 2.3384e-7)
MODELS = ("paper", "corrected", "calibrated")
_OLD = [10**k for k in range(2, 8)]
_NEW = [1, 10, 500, 10_000, 1_000_000]
_SMALL = [*range(1, 17), 20, 24, 32, 48, 64, 128, 256]


def _crossovers(backend: Backend, seconds: float) -> dict[str, int | None]:
    rivals = ("ross", "welford")
    jobs = [(name, 10**6, n2) for n2 in _SMALL for name in ("pka", *rivals)]
    times = measure_in_turns(jobs, backend, seconds)
    wins = {
        rival: [times["pka", 10**6, n2] < times[rival, 10**6, n2] for n2 in _SMALL]
        for rival in rivals
    }
    return {rival: _SMALL[settled_from(won)] if won[-1] else None for rival, won in wins.items()}


def _covariance_tau(costs: costmodel.UnitCosts, settings: Settings) -> list[Results]:
    jobs = [(name, n1, 500) for n1 in _OLD for name in ("two_pass", "pka")]
    times = measure_in_turns(jobs, "native", settings.seconds(1), covariance=True)
    return [
        {
            "n1": n1,
            "n2": 500,
            "paper": costmodel.tau(n1, 500, costs, statistic="covariance"),
            "corrected": costmodel.tau(n1, 500, costs, model="corrected", statistic="covariance"),
            "measured": times["two_pass", n1, 500] / times["pka", n1, 500],
        }
        for n1 in _OLD
    ]


def measure(settings: Settings) -> Results:
    backends: list[Backend] = ["native", "numba", "numpy"]
    if not importlib.util.find_spec("numba"):
        backends.remove("numba")
    operations = {
        it: [cost._asdict() for cost in costmodel.measure_operations(backend=it)] for it in backends
    }
    costs = costmodel.measure_unit_costs()
    machine = costmodel.calibrate(seconds=settings.seconds(7))

    sizes = list(itertools.product(_OLD, _NEW))
    jobs = [(name, n1, n2) for name in ("two_pass", "pka", "welford", "ross") for n1, n2 in sizes]
    times = measure_in_turns(jobs, "native", settings.seconds(7))
    predictions = [
        {
            "algorithm": job[0],
            "n1": job[1],
            "n2": job[2],
            "measured": times[job],
            "predicted": machine.predict(*job),
        }
        for job in jobs
    ]
    errors = {job: abs(machine.predict(*job) / times[job] - 1) for job in jobs}
    return {
        "operations": operations,
        "unit_costs": {**costs._asdict(), "ratio": costs.u_a / costs.u_m},
        "machine_model": dataclasses.asdict(machine),
        "tau": [
            {
                "n1": n1,
                "n2": n2,
                "paper": costmodel.tau(n1, n2, costs),
                "corrected": costmodel.tau(n1, n2, costs, model="corrected"),
                "calibrated": machine.tau(n1, n2),
                "measured": times["two_pass", n1, n2] / times["pka", n1, n2],
            }
            for n1, n2 in sizes
        ],
        "covariance_tau": _covariance_tau(costs, settings),
        "predictions": predictions,
        "median_error": {
            name: statistics.median(
                error for job, error in errors.items() if name in (job[0], "all")
            )
            for name in ("all", "two_pass", "pka", "welford", "ross")
        },
        "crossover": {
            "paper": {"ross": costmodel.ross_crossover(costs)},
            "corrected": {"ross": costmodel.ross_crossover(costs, model="corrected")},
            "calibrated": {it: machine.crossover("pka", it) for it in ("ross", "welford")},
            "measured": _crossovers("native", settings.seconds(1)),
            "measured_numpy": _crossovers("numpy", settings.seconds(1)),
        },
    }


def _tau_error(results: Results, model: str) -> float:
    """Return the median factor by which a model misses."""
    ratios = [row[model] / row["measured"] for row in results["tau"]]
    return float(statistics.median(max(ratio, 1 / ratio) for ratio in ratios))


def claims(results: Results) -> list[Claim]:
    printed = costmodel.tau(250_000, 250_000, PAPER_COSTS)
    u_a = results["unit_costs"]["u_a"]
    single = next(it["seconds"] for it in results["operations"]["numpy"] if it["kind"] == "single")
    largest = max(row["measured"] for row in results["tau"])
    cap = costmodel.tau_limits(PAPER_COSTS)[0]
    pairs = results["covariance_tau"][_OLD.index(10**6)]
    misses = ", ".join(f"{model} {_tau_error(results, model):.2f}" for model in MODELS)
    native, numpy = (results["crossover"][key]["ross"] for key in ("measured", "measured_numpy"))
    return [
        Claim(
            "τ_a is 1.208 at N1 = N2 = 250,000, by Eqs. 16 to 18.",
            f"The printed formulas give {printed:.4f}.",
            round(printed, 3) == 1.208,
        ),
        Claim(
            "One addition takes u_a = 222 ns.",
            f"{u_a * 1e9:.2f} ns in C++, and "
            f"{single * 1e9:.0f} ns in the interpreter with the clock reading included.",
            within_factor(u_a, PAPER_COSTS.u_a),
        ),
        Claim(
            f"τ_a cannot exceed {cap:.2f} however large N1 grows (Eq. 19).",
            f"It reaches {largest:,.0f}.",
            largest <= cap,
        ),
        Claim(
            "The measured speed-up closely matches the printed model.",
            f"The median factor by which each model misses τ_a: {misses}.",
            _tau_error(results, "paper") < 1.25,
        ),
        Claim(
            f"For covariance, τ_a is {pairs['paper']:.1f} at N1 = 1,000,000 and N2 = 500 (Eq. 45).",
            f"It is {pairs['measured']:,.0f}. The corrected model gives {pairs['corrected']:,.0f}.",
            within_factor(pairs["measured"], pairs["paper"]),
        ),
        Claim(
            "Ross's update is preferable only when N2 = 1.",
            f"The batch wins from N2 = {native} in C++ and {numpy} in NumPy. With the paper's own "
            f"unit times, Eqs. 25 and 26 say {costmodel.ross_crossover(PAPER_COSTS)}.",
            native is not None and native <= 2,
        ),
    ]


def draw(results: Results, figure: Any) -> None:
    figure.set_figwidth(12)
    left, middle, right = figure.subplots(1, 3)
    for axes, key, title in ((left, "tau", "Variance"), (middle, "covariance_tau", "Covariance")):
        rows = [row for row in results[key] if row["n2"] == 500]
        for model in filter(rows[0].__contains__, MODELS):
            axes.loglog(_OLD, [row[model] for row in rows], label=f"{model} model")
        axes.loglog(_OLD, [row["measured"] for row in rows], "ko", label="measured")
        axes.set(xlabel="N1, old values", ylabel="τ_a", title=f"{title} at N2 = 500")
        axes.legend()

    for name in ("two_pass", "pka", "welford", "ross"):
        own = [row for row in results["predictions"] if row["algorithm"] == name]
        pairs = [[row[key] for row in own] for key in ("measured", "predicted")]
        right.loglog(
            *pairs, "x" if name == "ross" else "o", ms=5, color=COLOURS[name], label=LABELS[name]
        )
    right.axline((1e-6, 1e-6), (1e-5, 1e-5), color="k", lw=0.5)
    title = f"Calibrated model: median error {results['median_error']['all']:.0%}"
    right.set(xlabel="measured seconds", ylabel="predicted seconds", title=title)
    right.legend()
