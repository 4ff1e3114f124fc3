"""Makes an asv benchmark of each line, so that series of different scales never share an axis."""

import math
import os
import re

from .charts import LOAD, METHOD, every_line, key_of
from .samplers import TooOld, read_together, sampling

# asv tells `measure` neither which series it wants nor how long they may take, so these do.
WANTED = os.environ.get("PKAFAST_SERIES", "")
SECONDS = float(os.environ.get("PKAFAST_SECONDS", "60"))


def measure():
    """asv calls this once for a commit, and hands the result to every series."""
    load = sampling.watch_load()
    figures = {
        line.name: line.figure
        for chart, line in every_line()
        if chart.unit != "bytes" and line is not LOAD and re.search(WANTED, key_of(line))
    }
    return read_together(figures, SECONDS) | {LOAD.name: [load()]}


measure.timeout = 600


def benchmark_of(chart, line):
    def track(measured):
        # Peak memory is that of a whole process, and asv gives each series its own.
        found = line.figure.read() if chart.unit == "bytes" else measured[line.name]
        if isinstance(found, TooOld):
            return math.nan
        if isinstance(found, Exception):
            raise found
        # In this form asv keeps the samples as well as their median.
        return {"samples": found, "number": 1}

    direction = f" ({chart.better} is better)" if chart.better else ""
    track.__name__, track.unit, track.setup_cache = f"track_{line.name}", chart.unit, measure
    track.pretty_name = f"{chart.title}: {line.label}{direction}"
    track.pretty_source = f"See {line.name!r} in asv_benchmarks/charts.py."
    track.version = METHOD
    return track


globals().update((f"track_{line.name}", benchmark_of(chart, line)) for chart, line in every_line())
