"""Run the paper's experiments, and write their numbers, plots and a report."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

import numpy as np

from .._experiments import (
    cost_model,
    equal_halves,
    five_methods,
    peak_memory,
    speed_up_maps,
    stability,
    streaming,
)
from .._experiments.conclusion import conclusion, key_figures
from .._experiments.experiment import Experiment, RunSettings
from .._experiments.household import read_days
from .._experiments.machine import describe_machine
from .._experiments.report import Section, render
from .._extras import require
from .._input.piece import Array

_EXPERIMENTS: list[Experiment] = [
    cost_model,
    equal_halves,
    five_methods,
    speed_up_maps,
    streaming,
    stability,
    peak_memory,
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="where to write")
    parser.add_argument("--data", metavar="FILE", help="the UCI household power file, to stream")
    parser.add_argument("--quick", action="store_true", help="sample for an eighth of the time")


def _readings(path: str) -> Array:
    require("zmq", extra="experiments")
    values: Array = np.concatenate(read_days(path))
    values = values[~np.isnan(values)]
    if values.size < streaming.VALUES_NEEDED:
        raise ValueError(
            f"{path}: streaming needs {streaming.VALUES_NEEDED:,} readings, not {values.size:,}"
        )
    return values


def run(options: argparse.Namespace) -> None:
    figures = require("matplotlib.figure", extra="experiments")
    progress = require("tqdm", extra="experiments").tqdm
    settings = RunSettings(options.quick, None if options.data is None else _readings(options.data))
    options.out.mkdir(parents=True, exist_ok=True)

    machine = describe_machine() | {"run": "quick" if options.quick else "full"}
    numbers, sections = {}, []
    with progress(_EXPERIMENTS, unit="experiment") as bar:
        for experiment in bar:
            name = experiment.__name__.rpartition(".")[2]
            bar.set_description(name)
            results, picture = experiment.measure(settings), options.out / f"{name}.png"
            picture.unlink(missing_ok=True)
            if results:
                figure = figures.Figure((10, 4), dpi=110, layout="constrained")
                experiment.draw(results, figure)
                figure.supxlabel(machine["CPU"], x=1, ha="right", size=8, color="0.4")
                figure.savefig(picture)
            claims = experiment.claims(results)
            numbers[name] = {
                "run": bool(results),
                **results,
                "claims": [claim.as_json() for claim in claims],
            }
            title, _, method = (experiment.__doc__ or name).partition("\n\n")
            sections.append(
                Section(name, title, method, claims, picture.read_bytes() if results else None)
            )

    (options.out / "results.json").write_text(json.dumps({"machine": machine, **numbers}, indent=1))
    finding = conclusion(numbers["cost_model"])
    page = render(finding, key_figures(numbers["cost_model"]), machine, sections)
    (options.out / "report.html").write_text(page, encoding="utf-8")
    print(f"Measured on {machine['CPU']}. Wrote {options.out / 'report.html'}")
