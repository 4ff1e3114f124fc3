"""Draws one chart against the release numbers."""

import io

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from .changes import doubt
from .history import in_words

COLOURS = ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b"]
# An error of zero has no place on a log scale.
LEAST_ERROR = 1e-18


def is_off_the_chart(chart, line, history):
    """A model that is far from the measured τ_a would flatten every change in it."""
    measured, own = (history[-1].values.get(it.name) for it in (chart.lines[0], line))
    if chart.unit != "times as fast" or not (measured and own):
        return False
    return not 1 / 4 < own.value / measured.value < 4


def plot(chart, history):
    """Return an SVG image."""
    figure = Figure((4.6, 2.5), layout="constrained")
    axes, floor, shown = figure.subplots(), LEAST_ERROR * (chart.unit == "relative error"), []
    # The first line, which is the measured one, goes on top.
    for line, colour in reversed([*zip(chart.lines, COLOURS, strict=False)]):
        if is_off_the_chart(chart, line, history):
            continue
        rows = [point.values.get(line.name, [np.nan] * 3) for point in history]
        value, low, high = np.maximum(rows, floor).T
        errors = np.abs([value - low, high - value])
        axes.errorbar(
            range(len(history)), value, errors, fmt="o-", color=colour, ms=3, lw=1.2, capsize=2
        )
        doubted = [i for i, point in enumerate(history) if doubt(point, chart, line)]
        axes.plot(doubted, value[doubted], "o", color=colour, mfc="none", ms=8)
        shown += [each for each in (*low, *high) if each == each]
    is_wide = bool(shown) and max(shown) > 8 * min(shown) > 0
    if is_wide:
        axes.set_yscale("log")
        steps = (1,) if max(shown) > 200 * min(shown) else (1, 2, 5)
        axes.yaxis.set_major_locator(ticker.LogLocator(subs=steps))
        axes.yaxis.set_minor_formatter(ticker.NullFormatter())
    else:
        axes.set_ylim(0, 1.15 * max([*shown, chart.unit == "cores"]) or 1)
    axes.yaxis.set_major_formatter(lambda value, _: in_words(value, chart.unit))
    # At most a dozen releases are named, and always the latest.
    named = range(len(history) - 1, -1, -1 - (len(history) - 1) // 12)
    axes.set_xticks(named, [history[i].name for i in named], rotation=45, parse_math=False)
    axes.set(
        xlim=(-0.4, len(history) - 0.6),
        ylabel=f"{chart.unit}, log scale" if is_wide else chart.unit,
    )
    axes.tick_params(labelsize=8)
    axes.grid(axis="y", color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(image := io.BytesIO(), format="svg")
    return image.getvalue()
