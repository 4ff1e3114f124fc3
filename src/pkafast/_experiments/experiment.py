"""What an experiment is: a module that measures, draws, and sets the paper's claims beside it."""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol

from .._input.piece import Array
from ..algorithms._backends import Backend
from .claims import Claim

# Measurements are plain data, and go to results.json as they are.
Results = dict[str, Any]

SET_UPS: dict[Backend, str] = {"numpy": "NumPy and Python (the paper's set-up)", "native": "C++"}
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


class Settings(NamedTuple):
    """How hard to try, and the household readings if there are any."""

    quick: bool = False
    readings: Array | None = None

    def seconds(self, full: float) -> float:
        """Return how long to keep measuring."""
        return full / 5 if self.quick else full


class Experiment(Protocol):
    """The module's docstring is its title, a blank line, and its method."""

    __name__: str

    def measure(self, settings: Settings) -> Results:
        """Run it. Empty results mean that it could not be run."""

    def claims(self, results: Results) -> list[Claim]:
        """Judge the paper's claims."""

    def draw(self, results: Results, figure: Any) -> None:
        """Plot on a Matplotlib figure."""
