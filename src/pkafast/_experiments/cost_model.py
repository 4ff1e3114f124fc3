"""The cost model

Unit times are scalar latencies in C++, and both methods are timed inside C++. The upper row sets
the three models beside the measured τ_a. The lower row shows how far the calibrated model misses,
on sizes that it was not fitted on. The grey band is 5%, and a ring marks a measurement that was not
confirmed. All sizes are timed in turns, so that a change in the host's speed is not taken for an
error of the model.
"""

from __future__ import annotations

import importlib.util
from collections.abc import Mapping
from typing import Any

from .. import costmodel
from ..algorithms._backends import AlgorithmBackend
from ..costmodel._machine_model import settled_from
from ..costmodel._measure import Job, samplers_of
from ..costmodel._operations import cost_of, doubt_about, probe_samplers, probes_of
from ..costmodel._sampling import Timing, doubt_about_many, worst_doubt
from . import calibrated_model
from .calibrated_model import job_of
from .claims import AGREEMENT, Claim, figure, judged, ratios, right_if, spread
from .experiment import Results, RunSettings

PAPER_COSTS = costmodel.UnitCosts(2.2238e-7, 2.3384e-7)
SECONDS = 60
_SMALL = [*range(1, 17), 20, 24, 32, 48, 64, 128, 256]
_RIVALS = ("ross", "welford")
# The τ_a that the claims are about, each as the two jobs whose times it divides.
_CLAIMED = {
    name: (job_of(f"two_pass{suffix}", n1, n2), job_of(f"pka{suffix}", n1, n2))
    for name, suffix, n1, n2 in [
        ("equal", "", 250_000, 250_000),
        ("small_batch", "", 10**6, 500),
        ("covariance", " covariance", 10**6, 500),
    ]
}
_RACES = [job_of(name, 0, n2) for n2 in _SMALL for name in ("pka", *_RIVALS)]


def _crossovers(times: Mapping[Job, Timing]) -> dict[str, int | None]:
    wins = {
        rival: [times[job_of("pka", 0, n2)] < times[job_of(rival, 0, n2)] for n2 in _SMALL]
        for rival in _RIVALS
    }
    return {rival: _SMALL[settled_from(won)] if won[-1] else None for rival, won in wins.items()}


def _doubt_about_crossovers(times: Mapping[Job, Timing]) -> str | None:
    """The last size that PKA loses at decides, and so does the size after it."""
    deciding = []
    for rival, size in _crossovers(times).items():
        at = _SMALL.index(size or _SMALL[-1])
        sizes = _SMALL[max(at - 1, 0) : at + 1]
        deciding += [times[job_of(name, 0, n2)] for name in ("pka", rival) for n2 in sizes]
    return worst_doubt(deciding)


def measure(settings: RunSettings) -> Results:
    backends: list[AlgorithmBackend] = ["native", "numba", "numpy"]
    if not importlib.util.find_spec("numba"):
        backends.remove("numba")
    claimed = [job for pair in _CLAIMED.values() for job in pair]
    samplers: dict[str, Any] = {
        "probes": probe_samplers(probe for backend in backends for probe in probes_of(backend)),
        "native": samplers_of([*calibrated_model.jobs(), *claimed, *_RACES], "native"),
        "numpy": samplers_of(_RACES, "numpy"),
    }
    probes, native, numpy = settings.best_times(samplers, SECONDS).values()

    operations = {it: [cost_of(probe, probes) for probe in probes_of(it)] for it in backends}
    u_a, u_m = (cost.seconds for cost in operations["native"][:2])
    units = probes_of("native")[:2]
    costs = costmodel.UnitCosts(u_a, u_m)
    machine, results = calibrated_model.judge(native, costs)
    results |= ratios({name: (native[a], native[b]) for name, (a, b) in _CLAIMED.items()})
    crossover: Results = {
        "paper": {"ross": costmodel.ross_crossover(costs)},
        "corrected": {"ross": costmodel.ross_crossover(costs, model="corrected")},
        "calibrated": {rival: machine.crossover("pka", rival) for rival in _RIVALS},
        "measured": _crossovers(native),
        "measured_numpy": _crossovers(numpy),
    }
    results["repeats"] |= {
        "unit_costs": list(zip(*(probes[it, 1].repeats for it in units), strict=True)),
        "ross": [crossover["measured"]["ross"] or _SMALL[-1]],
    }
    results["doubts"] |= {
        "calibrated": machine.doubt,
        "measured": _doubt_about_crossovers(native),
        "measured_numpy": _doubt_about_crossovers(numpy),
    }
    return {
        "doubt": doubt_about_many([*probes.values(), *native.values(), *numpy.values()]),
        "operations": {
            backend: [
                cost._asdict() | {"doubt": doubt_about([probe], probes)}
                for cost, probe in zip(own, probes_of(backend), strict=True)
            ]
            for backend, own in operations.items()
        },
        "unit_costs": {**costs._asdict(), "ratio": u_a / u_m, "doubt": doubt_about(units, probes)},
        **results,
        "crossover": crossover,
    }


def worst_factor(results: Results, model: str) -> float:
    """Return the largest factor by which a model misses τ_a."""
    ratios = [row[model] / row["measured"] for row in results["tau"]]
    return float(max(*ratios, 1 / min(ratios)))


def claims(results: Results) -> list[Claim]:
    repeats, doubts, costs = results["repeats"], results["doubts"], results["unit_costs"]
    single = next(cost for cost in results["operations"]["numpy"] if cost["kind"] == "single")
    interpreted = [single[key] * 1e9 for key in ("low", "seconds", "high")]
    cap, largest = (
        costmodel.tau_limits(PAPER_COSTS)[0],
        max(row["measured"] for row in results["tau"]),
    )
    pairs = costmodel.tau(1e6, 500, PAPER_COSTS, statistic="covariance")
    paper, corrected, calibrated = (
        figure(worst_factor(results, model)) for model in ("paper", "corrected", "calibrated")
    )
    in_numpy = results["crossover"]["measured_numpy"]["ross"] or f"over {_SMALL[-1]}"
    found = [
        Claim(
            "τ_a is 1.208 at N1 = N2 = 250,000.",
            "Eqs. 16 to 18",
            f"{spread(repeats['equal'])} in C++.",
            *judged(repeats["equal"], 1.208 / AGREEMENT, 1.208 * AGREEMENT),
            doubts["equal"],
        ),
        Claim(
            f"τ_a cannot exceed {cap:.2f}, however large N1 grows.",
            "Eq. 19",
            f"It is {spread(repeats['small_batch'])} at N1 = 1,000,000 and N2 = 500, "
            f"and reaches {figure(largest)}.",
            *judged(repeats["small_batch"], 0, cap),
            doubts["small_batch"],
        ),
        Claim(
            f"For covariance, τ_a is {pairs:.1f} at N1 = 1,000,000 and N2 = 500.",
            "Eq. 45",
            f"{spread(repeats['covariance'])} in C++.",
            *judged(repeats["covariance"], pairs / AGREEMENT, pairs * AGREEMENT),
            doubts["covariance"],
        ),
        Claim(
            "The measured speed-up closely matches the paper model.",
            "Eqs. 19 and 20, Fig. 4",
            f"It misses τ_a by a factor of up to {paper}. The corrected model misses by up to "
            f"{corrected}, and the calibrated one by {calibrated}.",
            right_if(worst_factor(results, "paper") <= AGREEMENT),
            doubt=results["tau_error"]["tau"]["doubt"],
        ),
        Claim(
            "One addition takes u_a = 222 ns.",
            "Section 3",
            f"{spread(interpreted)} ns when timed in the paper's way, in Python. That is the "
            f"interpreter and its clock: the CPU takes {costs['u_a'] * 1e9:.2f} ns.",
            *judged(interpreted, 222 / 2, 222 * 2),
            single["doubt"] or costs["doubt"],
        ),
        Claim(
            "The batch update beats Ross's from N2 = 2.",
            "Eqs. 25 and 26",
            f"From N2 = {spread(repeats['ross'])} in C++, and {in_numpy} in NumPy. With the "
            f"paper's own unit times, its equations say {costmodel.ross_crossover(PAPER_COSTS)}.",
            *judged(repeats["ross"], 1, 2),
            doubts["measured"] or doubts["measured_numpy"],
        ),
    ]
    return [claim._replace(about="model") for claim in found]


def draw(results: Results, figure: Any) -> None:
    figure.set_size_inches(12, 7)
    calibrated_model.draw(results, figure.subplots(2, 3, sharex=True, sharey="row"))
