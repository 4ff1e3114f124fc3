"""Measure this machine's unit costs, and compare three cost models with the real times."""

from __future__ import annotations

import argparse
import json
import sys

from .. import info
from .._experiments import cost_model
from .._experiments.calibrated_model import TAUS, describe_errors
from .._experiments.experiment import Results, RunSettings
from .._experiments.machine import describe_machine

_BACKENDS = {"native": "C++", "numba": "Numba", "numpy": "Python"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print every measurement as JSON")
    parser.add_argument("--quick", action="store_true", help="sample for an eighth of the time")


def run(options: argparse.Namespace) -> None:
    settings = RunSettings(options.quick)
    limit = settings.seconds(cost_model.SECONDS)
    print(f"Sampling until the times are confirmed, for up to {limit:.0f} s.", file=sys.stderr)
    results = cost_model.measure(settings)
    if options.json:
        print(json.dumps({"info": info(), "machine": describe_machine(), **results}, indent=1))
    else:
        print("; ".join(f"{name}: {value}" for name, value in describe_machine().items()))
        _print_operations(results)
        for key in TAUS:
            _print_tau(results, key)
        _print_crossovers(results)
    if doubt := results["doubt"]:
        print(f"\nWarning: {doubt}.", file=sys.stderr)


def _beside(doubt: str | None) -> str:
    return f"  ! {doubt}" if doubt else ""


def _print_operations(results: Results) -> None:
    rows = []
    for backend, costs in results["operations"].items():
        for first in range(0, len(costs), 3):
            three = costs[first : first + 3]
            worst_first = sorted(three, key=lambda it: -abs(it["doubling"] - 2))
            doubling = worst_first[0]["doubling"]
            cells = [_BACKENDS[backend], three[0]["kind"], str(three[0]["lanes"])]
            cells += [*(f"{cost['seconds'] * 1e9:.3f}" for cost in three), f"{doubling:.2f}"]
            doubts = (
                f"{cost['operation']}: {cost['doubt']}" for cost in worst_first if cost["doubt"]
            )
            rows.append((cells, next(doubts, None)))
    _print_table(
        "Nanoseconds per instruction",
        ["", "", "lanes", "add", "multiply", "divide", "doubling"],
        rows,
    )
    print("Doubling is how many times as long twice the steps took. It should be 2.")
    costs = results["unit_costs"]
    print(f"u_a = {costs['u_a'] * 1e9:.3f} ns, u_m = {costs['u_m'] * 1e9:.3f} ns", end=", ")
    print(f"u_a/u_m = {costs['ratio']:.3f}{_beside(costs['doubt'])}")


def _print_tau(results: Results, key: str) -> None:
    old, new = (100, 10**4, 10**6, 10**7), (1, 500, 10**6) if key == "tau" else (500,)
    columns = ["paper", "corrected", "calibrated", "measured"]
    _print_table(
        f"{TAUS[key][0]}: tau_a, the time of two-pass over that of the update, in C++",
        ["N1", "N2", *columns],
        [
            (
                [f"{row['n1']:,}", f"{row['n2']:,}", *(f"{row[it]:,.2f}" for it in columns)],
                row["doubt"],
            )
            for row in results[key]
            if row["n1"] in old and row["n2"] in new
        ],
    )
    errors = describe_errors(results, key) + _beside(results["tau_error"][key]["doubt"])
    print(f"The calibrated model, on {len(results[key])} sizes not fitted: {errors}")


def _print_crossovers(results: Results) -> None:
    rows = []
    for source, sizes in results["crossover"].items():
        cells = [str(sizes.get(rival, "-") or "never") for rival in ("ross", "welford")]
        rows.append(([source.replace("_", " in "), *cells], results["doubts"].get(source)))
    _print_table("The batch size from which PKA is faster", ["", "than Ross", "than Welford"], rows)


def _print_table(title: str, header: list[str], rows: list[tuple[list[str], str | None]]) -> None:
    """Print each row's cells, and beside them any doubt about them."""
    rows = [(header, None), *rows]
    widths = [max(map(len, column)) for column in zip(*(cells for cells, _ in rows), strict=True)]
    print(f"\n{title}")
    for cells, doubt in rows:
        print("  ".join(map(str.rjust, cells, widths)) + _beside(doubt))
