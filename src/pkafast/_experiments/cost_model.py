"""The cost model

Unit times are scalar latencies in C++, and both methods are timed inside C++. The upper row sets
the three models beside the measured τ_a. The lower row shows how far the calibrated model misses,
on sizes that it was not fitted on; the grey band is 5%. Fitted and unseen sizes are timed in turns,
so that a change in the machine's load is not taken for an error of the model.
"""

from __future__ import annotations

import importlib.util
import math
import statistics
from typing import Any

from .. import costmodel
from ..algorithms._backends import Backend
from ..costmodel._calibration import settled_from
from ..costmodel._measure import measure_in_turns
from . import calibrated_model
from .claims import REPEATS, Claim, figure, judged, repeated_ratio, right_if, spread
from .experiment import Results, Settings

PAPER_COSTS = costmodel.UnitCosts(2.2238e-7, 2.3384e-7)
_SMALL = [*range(1, 17), 20, 24, 32, 48, 64, 128, 256]
# The τ_a that the claims are about: a suffix for the routines, N1 and N2.
_CLAIMED = {
    "equal": ("", 250_000, 250_000),
    "small_batch": ("", 10**6, 500),
    "covariance": (" covariance", 10**6, 500),
}


def _crossovers(backend: Backend, seconds: float) -> dict[str, int | None]:
    rivals = ("ross", "welford")
    jobs = [(name, 10**6, n2) for n2 in _SMALL for name in ("pka", *rivals)]
    times = measure_in_turns(jobs, backend, seconds)
    wins = {
        rival: [times["pka", 10**6, n2] < times[rival, 10**6, n2] for n2 in _SMALL]
        for rival in rivals
    }
    return {rival: _SMALL[settled_from(won)] if won[-1] else None for rival, won in wins.items()}


def measure(settings: Settings) -> Results:
    backends: list[Backend] = ["native", "numba", "numpy"]
    if not importlib.util.find_spec("numba"):
        backends.remove("numba")
    operations = {
        backend: [cost._asdict() for cost in costmodel.measure_operations(backend=backend)]
        for backend in backends
    }
    repeats = [costmodel.measure_unit_costs() for _ in range(REPEATS)]
    costs = costmodel.UnitCosts(*map(statistics.median, zip(*repeats, strict=True)))
    machine, results = calibrated_model.measure(costs, settings)
    native = [_crossovers("native", settings.seconds(0.5)) for _ in range(3)]
    return {
        "operations": operations,
        "unit_costs": {**costs._asdict(), "ratio": costs.u_a / costs.u_m},
        **results,
        "repeats": {
            "unit_costs": repeats,
            "ross": [sizes["ross"] or _SMALL[-1] for sizes in native],
            **{
                name: repeated_ratio(
                    (f"two_pass{suffix}", n1, n2),
                    (f"pka{suffix}", n1, n2),
                    "native",
                    settings.seconds(1),
                )
                for name, (suffix, n1, n2) in _CLAIMED.items()
            },
        },
        "crossover": {
            "paper": {"ross": costmodel.ross_crossover(costs)},
            "corrected": {"ross": costmodel.ross_crossover(costs, model="corrected")},
            "calibrated": {rival: machine.crossover("pka", rival) for rival in ("ross", "welford")},
            "measured": sorted(native, key=lambda sizes: sizes["ross"] or math.inf)[1],
            "measured_numpy": _crossovers("numpy", settings.seconds(1)),
        },
    }


def worst_factor(results: Results, model: str) -> float:
    """Return the largest factor by which a model misses τ_a."""
    ratios = [row[model] / row["measured"] for row in results["tau"]]
    return float(max(*ratios, 1 / min(ratios)))


def claims(results: Results) -> list[Claim]:
    repeats, costs = results["repeats"], results["unit_costs"]
    single = next(cost for cost in results["operations"]["numpy"] if cost["kind"] == "single")
    interpreted = [single[key] * 1e9 for key in ("low", "seconds", "high")]
    cap, largest = (
        costmodel.tau_limits(PAPER_COSTS)[0],
        max(row["measured"] for row in results["tau"]),
    )
    pairs = costmodel.tau(1e6, 500, PAPER_COSTS, statistic="covariance")
    printed, corrected, calibrated = (
        figure(worst_factor(results, model)) for model in ("paper", "corrected", "calibrated")
    )
    in_numpy = results["crossover"]["measured_numpy"]["ross"] or f"over {_SMALL[-1]}"
    return [
        Claim(
            "τ_a is 1.208 at N1 = N2 = 250,000.",
            "Eqs. 16 to 18",
            f"{spread(repeats['equal'])} in C++.",
            *judged(repeats["equal"], 1.208 / 1.25, 1.208 * 1.25),
        ),
        Claim(
            f"τ_a cannot exceed {cap:.2f}, however large N1 grows.",
            "Eq. 19",
            f"It is {spread(repeats['small_batch'])} at N1 = 1,000,000 and N2 = 500, "
            f"and reaches {figure(largest)}.",
            *judged(repeats["small_batch"], 0, cap),
        ),
        Claim(
            f"For covariance, τ_a is {pairs:.1f} at N1 = 1,000,000 and N2 = 500.",
            "Eq. 45",
            f"{spread(repeats['covariance'])} in C++.",
            *judged(repeats["covariance"], pairs / 1.25, pairs * 1.25),
        ),
        Claim(
            "The measured speed-up closely matches the printed model.",
            "Eqs. 19 and 20, Fig. 4",
            f"It misses τ_a by a factor of up to {printed}. The corrected model misses by up to "
            f"{corrected}, and the calibrated one by {calibrated}.",
            right_if(worst_factor(results, "paper") < 2),
        ),
        Claim(
            "One addition takes u_a = 222 ns.",
            "Section 3",
            f"{spread(interpreted)} ns when timed in the paper's way, in Python. That is the "
            f"interpreter and its clock: the CPU takes {costs['u_a'] * 1e9:.2f} ns.",
            *judged(interpreted, 222 / 2, 222 * 2, higher_is_better=False),
        ),
        Claim(
            "The batch update beats Ross's from N2 = 2.",
            "Eqs. 25 and 26",
            f"From N2 = {spread(repeats['ross'])} in C++, and {in_numpy} in NumPy. With the "
            f"paper's own unit times, its equations say {costmodel.ross_crossover(PAPER_COSTS)}.",
            *judged(repeats["ross"], 1, 2, higher_is_better=False),
        ),
    ]


def draw(results: Results, figure: Any) -> None:
    figure.set_size_inches(12, 7)
    calibrated_model.draw(results, figure.subplots(2, 3, sharex=True, sharey="row"))
