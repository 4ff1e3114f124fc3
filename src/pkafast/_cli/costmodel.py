"""Measure this machine's unit costs, and compare three cost models with the real times."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Sequence

from .. import info
from .._experiments import cost_model
from .._experiments.calibrated_model import TAUS, describe_errors, describe_noise
from .._experiments.experiment import Results, Settings
from .._experiments.machine import describe_machine

_BACKENDS = {"native": "C++", "numba": "Numba", "numpy": "Python"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print every measurement as JSON")
    parser.add_argument("--quick", action="store_true", help="measure for less long")


def run(options: argparse.Namespace) -> None:
    print("Measuring; this takes up to a minute.", file=sys.stderr)
    results = cost_model.measure(Settings(options.quick))
    if options.json:
        print(json.dumps({"info": info(), "machine": describe_machine(), **results}, indent=1))
        return
    print("; ".join(f"{name}: {value}" for name, value in describe_machine().items()))
    _print_operations(results)
    costs = results["unit_costs"]
    print(f"u_a = {costs['u_a'] * 1e9:.3f} ns, u_m = {costs['u_m'] * 1e9:.3f} ns", end=", ")
    print(f"u_a/u_m = {costs['ratio']:.3f}")

    for key, (title, *_) in TAUS.items():
        old, new = (100, 10**4, 10**6, 10**7), (1, 500, 10**6) if key == "tau" else (500,)
        _print_tau(title, [row for row in results[key] if row["n1"] in old and row["n2"] in new])
        print(f"The calibrated tau_a, on 30 sizes not fitted: {describe_errors(results, key)}")
        print(f"For comparison, {describe_noise(results, key)}")
    _print_table(
        "The batch size from which PKA is faster",
        ["", "than Ross", "than Welford"],
        [
            [
                source.replace("_", " in "),
                *(str(sizes.get(rival, "-") or "never") for rival in ("ross", "welford")),
            ]
            for source, sizes in results["crossover"].items()
        ],
    )


def _print_tau(title: str, rows: list[Results]) -> None:
    columns = ["paper", "corrected", "calibrated", "measured"]
    _print_table(
        f"{title}: tau_a, the time of two-pass over that of the update, in C++",
        ["N1", "N2", *columns],
        [
            [f"{row['n1']:,}", f"{row['n2']:,}", *(f"{row[key]:,.2f}" for key in columns)]
            for row in rows
        ],
    )


def _print_operations(results: Results) -> None:
    rows = []
    for backend, costs in results["operations"].items():
        for first in range(0, len(costs), 3):
            three = costs[first : first + 3]
            times = [
                f"{cost['seconds'] * 1e9:.3f} +/- {(cost['high'] - cost['low']) / 2 * 1e9:.3f}"
                for cost in three
            ]
            doubling = min(cost["doubling"] for cost in three)
            rows.append(
                [
                    _BACKENDS[backend],
                    three[0]["kind"],
                    str(three[0]["lanes"]),
                    *times,
                    f"{doubling:.2f}",
                ]
            )
    _print_table(
        "Nanoseconds per instruction: median +/- half the interquartile range",
        ["", "", "lanes", "add", "multiply", "divide", "doubling"],
        rows,
    )
    print("Doubling is the least growth in time from twice the steps. A folded loop would show 1.")


def _print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    print(f"\n{title}")
    for row in (header, *rows):
        print("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)))
