"""Error as the mean grows

Normal values plus an offset, in two equal halves. Each published method summarises both in the
precision of the data; pkafast always computes in float64. The reference is exact rational
arithmetic, in place of the paper's 50 digits.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import Moments
from ..algorithms import _published
from ..costmodel._measure import SEED
from .claims import Claim, right_if, spread
from .exact import exact_variance, relative_error
from .experiment import COLOURS, LABELS, Results, RunSettings

_EXPONENTS = {"float32": range(8), "float64": range(16)}
_UPDATES = ("chan", "pka", "welford", "ross")
# An error counts as small while half the digits of float64 are right.
_SMALL = 1e-8


def measure(settings: RunSettings) -> Results:
    noise = np.random.default_rng(SEED).normal(size=4000 if settings.quick else 20_000)
    results: Results = {}
    for dtype, exponents in _EXPONENTS.items():
        errors = results[dtype] = {name: [] for name in ("two_pass", *_UPDATES, "pkafast")}
        for exponent in exponents:
            values = (noise + 10.0**exponent).astype(dtype)
            old, batch = np.split(values, 2)
            variances = {
                "two_pass": _published.two_pass(old, batch, 0)[1],
                "pkafast": Moments().update(old).update(batch).var(),
            }
            for name in _UPDATES:
                fold = getattr(_published, name)
                variances[name] = fold(old.size, *fold(0, 0, 0, old, 0), batch, 0)[1]
            exact = exact_variance(values)
            for name, variance in variances.items():
                errors[name].append(relative_error(variance, exact))
    return results


def claims(results: Results) -> list[Claim]:
    at = {name: errors[9] for name, errors in results["float64"].items()}
    welford, pka = (np.maximum(results["float64"][name], 1e-17) for name in ("welford", "pka"))
    excess = np.quantile(welford / pka, [0.25, 0.5, 0.75]).tolist()
    listed = ", ".join(f"{LABELS[name]} {error:.0e}" for name, error in at.items())
    return [
        Claim(
            "In float64, two-pass, Chan and PKA stay accurate up to an offset of 1e9.",
            "Fig. 6",
            f"Relative errors at 1e9: {listed}. Accurate is taken as below {_SMALL:.0e}.",
            right_if(max(at["two_pass"], at["chan"], at["pka"]) < _SMALL),
            is_close=0.1 < max(at["two_pass"], at["chan"], at["pka"]) / _SMALL < 10,
        ),
        Claim(
            "Welford's update degrades sooner.",
            "Fig. 6",
            f"Over the offsets, its error is {spread(excess)} times that of PKA: the median, with "
            "the quartiles. Twice counts as sooner.",
            right_if(excess[1] > 2),
            is_close=excess[0] <= 2 < excess[2],
        ),
    ]


def draw(results: Results, figure: Any) -> None:
    for axes, (dtype, errors) in zip(figure.subplots(1, 2), results.items(), strict=True):
        offsets = [10.0**exponent for exponent in _EXPONENTS[dtype]]
        for name, row in errors.items():
            axes.loglog(
                offsets, np.maximum(row, 1e-18), ".-", color=COLOURS[name], label=LABELS[name]
            )
        axes.set(title=dtype, xlabel="offset", ylabel="relative error of the variance")
    axes.legend(fontsize=8)
