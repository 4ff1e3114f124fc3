"""The rows of the speed table in which the call costs as much as the values."""

from .speed import SMALL_BATCHES, measure_under
from .timing import table


def report():
    rows = measure_under({}, SMALL_BATCHES)
    return table(
        ["Job", "pkafast", "Fastest other", "Target", "Ratio"],
        ([*row["described"][1:3], *row["peer"], row["ratio"]] for row in rows),
    )
