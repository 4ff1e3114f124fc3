"""Household power, streamed between two processes

A second process sends Global_active_power over ZeroMQ. The receiver times the update against
recomputation, in the paper's set-up and with pkafast's own update. The data is from G. Hebrail and
A. Berard, UCI Machine Learning Repository, doi:10.24432/C58K54, CC BY 4.0.
"""

from __future__ import annotations

import functools
import itertools
import timeit
from typing import Any

import numpy as np

from .. import Stats, algorithms, update
from ..costmodel._sampling import doubt_about_many, warm_sampler
from .claims import Claim, right_if
from .consumer import stream
from .experiment import SET_UP_SECONDS, Results, RunSettings
from .heatmap import draw_heatmap

SIZES = [20, 200, 2000, 20_000, 200_000]
VALUES_NEEDED = 2 * SIZES[-1]
_CLAIM = "On streamed household data, the gain grows with N1."


def measure(settings: RunSettings) -> Results:
    if settings.readings is None:
        return {}
    cells: list[Results] = []
    samplers = {}
    for old, batch in stream(
        settings.readings[:VALUES_NEEDED], list(itertools.product(SIZES, SIZES))
    ):
        prior = update(Stats(0, 0, 0), old)
        calls = {
            "two_pass": functools.partial(algorithms.two_pass, old, batch, backend="numpy"),
            "pka": functools.partial(algorithms.pka, prior, batch, backend="numpy"),
            "pkafast": functools.partial(update, prior, batch),
        }
        variances = {name: call().var for name, call in calls.items()}
        cells.append({"n1": old.size, "n2": batch.size, "variance": variances})
        samplers[old.size, batch.size] = {
            name: warm_sampler(timeit.Timer(call).timeit) for name, call in calls.items()
        }
    times = settings.best_times(samplers, SET_UP_SECONDS).values()
    return {
        "cells": [cell | {"seconds": seconds} for cell, seconds in zip(cells, times, strict=True)],
        "doubt": doubt_about_many([it for seconds in times for it in seconds.values()]),
    }


def _gains(results: Results, method: str) -> list[list[float]]:
    gains = [cell["seconds"]["two_pass"] / cell["seconds"][method] for cell in results["cells"]]
    return np.reshape(gains, (len(SIZES), -1)).tolist()  # type: ignore[no-any-return]


def claims(results: Results) -> list[Claim]:
    if not results:
        return [Claim(_CLAIM, "Fig. 5", "It needs the UCI file, given by --data.", "not run")]
    gains = _gains(results, "pka")
    grown = sum(last > first for first, last in zip(gains[0], gains[-1], strict=True))
    found = (
        f"It grows for {grown} of {len(SIZES)} batch sizes. At N2 = 200 it goes from "
        f"{gains[0][1]:.1f} at N1 = 20 to {gains[-1][1]:.1f} at N1 = 200,000."
    )
    return [Claim(_CLAIM, "Fig. 5", found, right_if(grown == len(SIZES)), doubt=results["doubt"])]


def draw(results: Results, figure: Any) -> None:
    titles = {
        "pka": "PKA in NumPy over recomputation",
        "pkafast": "pkafast.update over recomputation",
    }
    for axes, (method, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        draw_heatmap(axes, title, SIZES, SIZES, _gains(results, method))
