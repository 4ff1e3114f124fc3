"""Makes an asv benchmark of each line, so that series of different scales never share an axis.

asv does not tell a set-up which series are wanted. The dashboard does, so that all its times can be
sampled in turns. Under plain asv, each series measures only itself.
"""

import math
import os
import re
import sys

from . import instructions
from .charts import HOST, LOAD, METHOD, as_asv_keeps, counted_statements, every_line, key_of
from .samplers import Unavailable, read_together, sampling

WANTED = os.environ.get("PKAFAST_SERIES")
SECONDS = float(os.environ.get("PKAFAST_SECONDS", "2"))


def is_sampled_in_turns(chart):
    # Peak memory is that of a whole process, and asv gives each series its own.
    return WANTED is not None and chart.unit not in ("bytes", "instructions")


def sample_in_turns():
    """asv calls this, like the next, once for a commit, and hands the result to its series."""
    load = sampling.watch_load()
    figures = {
        line.name: line.figure
        for chart, line in every_line()
        if is_sampled_in_turns(chart) and line is not LOAD and re.search(WANTED, key_of(line))
    }
    return read_together(figures, SECONDS) | {LOAD.name: [load()]}


def count_instructions():
    statements = counted_statements()
    try:
        counts, _ = instructions.count(statements)
    except Unavailable as reason:
        return dict.fromkeys(statements, reason)
    return {name: [counts[name]] if name in counts else Unavailable() for name in statements}


sample_in_turns.timeout = count_instructions.timeout = 600


def measured_alone(chart, line):
    if chart in HOST:
        # Plain asv would blame the commit for a change in the host.
        return Unavailable("only the dashboard measures the host")
    return read_together({line.name: line.figure}, SECONDS)[line.name]


def benchmark_of(chart, line):
    def track(together=None):
        found = together[line.name] if together else measured_alone(chart, line)
        if isinstance(found, Unavailable):
            if found.args:
                print(f"Skipped: {found}", file=sys.stderr)
            return math.nan
        if isinstance(found, Exception):
            raise found
        # In this form asv keeps the samples as well as their median.
        return {"samples": as_asv_keeps(chart, found), "number": 1}

    if chart.unit == "instructions":
        track.setup_cache = count_instructions
    elif is_sampled_in_turns(chart):
        track.setup_cache = sample_in_turns
    is_inverse = chart.better == "higher"
    track.__name__ = f"track_{line.name}"
    track.unit = "of the time to recompute" if is_inverse else chart.unit
    direction = " (lower is better)" if chart.better else ""
    track.pretty_name = f"{'1/' if is_inverse else ''}{chart.title}: {line.label}{direction}"
    track.pretty_source = f"See {line.name!r} in asv_benchmarks/charts.py."
    track.version = METHOD
    return track


globals().update((f"track_{line.name}", benchmark_of(chart, line)) for chart, line in every_line())
