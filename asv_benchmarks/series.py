"""Makes an asv benchmark of each line, so that series of different scales never share an axis."""

import math

from .charts import SECTIONS
from .samplers import TooOld


def benchmark_of(chart, line):
    def track():
        try:
            # In this form asv keeps the quartiles as well as the median.
            return {"samples": line.sample(), "number": 1}
        except TooOld:
            return math.nan

    direction = f" ({chart.better} is better)" if chart.better else ""
    track.__name__, track.unit = f"track_{line.name}", chart.unit
    track.pretty_name = f"{chart.title}: {line.label}{direction}"
    track.pretty_source = f"See {line.name!r} in asv_benchmarks/charts.py."
    # Pinned, or asv would hide the history whenever this source is edited.
    track.version = "1"
    return track


globals().update(
    (f"track_{line.name}", benchmark_of(chart, line))
    for charts in SECTIONS.values()
    for chart in charts
    for line in chart.lines
)
