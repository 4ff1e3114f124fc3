"""What an experiment is: a module that measures, draws, and sets the paper's claims beside it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from .._input.piece import Array
from ..algorithms._backends import AlgorithmBackend
from ..costmodel._measure import Job, samplers_of
from ..costmodel._sampling import Sampler, Timing, best_times
from .claims import Claim

# Measurements are plain data, and go to results.json as they are.
Results = dict[str, Any]

SET_UPS: dict[AlgorithmBackend, str] = {
    "numpy": "NumPy and Python (the paper's set-up)",
    "native": "C++",
}
SET_UP_SECONDS = 20
LABELS = {
    "two_pass": "two-pass",
    "pka": "PKA",
    "chan": "Chan",
    "welford": "Welford",
    "ross": "Ross",
    "youngs_cramer": "Youngs-Cramer",
    "pkafast": "pkafast.Moments",
}
COLOURS = dict(zip(LABELS, ("C7", "C0", "C9", "C1", "C3", "C4", "C2"), strict=True))


class RunSettings(NamedTuple):
    """How hard to try, and the household readings if there are any."""

    quick: bool = False
    readings: Array | None = None

    def seconds(self, full: float) -> float:
        """Return the longest time to sample for."""
        return full / 8 if self.quick else full

    def best_times(
        self, groups: Mapping[Any, Mapping[Any, Sampler]], seconds: float
    ) -> dict[Any, dict[Any, Timing]]:
        """Time some groups of samplers together."""
        samplers = {(name, key): it for name, group in groups.items() for key, it in group.items()}
        times = best_times(samplers, self.seconds(seconds))
        return {name: {key: times[name, key] for key in group} for name, group in groups.items()}

    def time_set_ups(self, jobs: Sequence[Job]) -> dict[AlgorithmBackend, dict[Job, Timing]]:
        """Time the same jobs in the paper's set-up and in C++."""
        return self.best_times({it: samplers_of(jobs, it) for it in SET_UPS}, SET_UP_SECONDS)


class Experiment(Protocol):
    """The module's docstring is its title, a blank line, and its method."""

    __name__: str

    def measure(self, settings: RunSettings) -> Results:
        """Run it. Empty results mean that it could not be run."""

    def claims(self, results: Results) -> list[Claim]:
        """Judge the paper's claims."""

    def draw(self, results: Results, figure: Any) -> None:
        """Plot on a Matplotlib figure."""
