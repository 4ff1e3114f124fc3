"""One page that needs no network and no scripts: each chart against the release numbers."""

import base64
import io
from html import escape

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from asv_benchmarks.charts import SECTIONS

from .history import in_words, key_of

DIRECTIONS = {
    "lower": "↓ lower is better",
    "higher": "↑ higher is better",
    None: "neither is better",
}
# An error of zero has no place on a log scale.
LEAST_ERROR = 1e-18
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 80rem; margin: auto; padding: 1rem; }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(23rem, 1fr)); gap: 1rem; }
figure { margin: 0; padding: .6rem; border: 1px solid #ddd; border-radius: 6px; }
h3 { margin: 0; font-size: .95rem; } img { width: 100%; } small, .note { color: #555; }
ul { list-style: none; margin: 0; padding: 0; columns: 2; font-size: .82rem; } a { color: inherit; }
li b { white-space: nowrap; }
.headline { display: flex; flex-wrap: wrap; gap: .5rem 2.5rem; }
.headline b { display: block; font-size: 1.6rem; }
"""
COLOURS = ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b"]
HEADLINE = [
    ("u_a", "u_a", "seconds"),
    ("u_m", "u_m", "seconds"),
    ("u_a_over_u_m_native", "u_a/u_m", "ratio"),
    ("tau_measured", "τ_a for 500 new values after a million", "ratio"),
    ("var", "var of a million values", "seconds"),
    ("error_at_1e15", "error near 1e15", "relative error"),
]


def plot(chart, history):
    """Return an SVG image."""
    figure = Figure((4.6, 2.5), layout="constrained")
    axes, floor, shown = figure.subplots(), LEAST_ERROR * (chart.unit == "relative error"), []
    # The first line, which is the measured one, goes on top.
    for line, colour in reversed([*zip(chart.lines, COLOURS, strict=False)]):
        rows = [point.values.get(line.name, [np.nan] * 3)[:3] for point in history]
        value, low, high = np.maximum(rows, floor).T
        errors = np.abs([value - low, high - value])
        axes.errorbar(
            range(len(history)), value, errors, fmt="o-", color=colour, ms=3, lw=1.2, capsize=2
        )
        shown += [each for each in (*low, *high) if each == each]
    is_wide = bool(shown) and max(shown) > 8 * min(shown) > 0
    if is_wide:
        axes.set_yscale("log")
        steps = (1,) if max(shown) > 200 * min(shown) else (1, 2, 5)
        axes.yaxis.set_major_locator(ticker.LogLocator(subs=steps))
        axes.yaxis.set_minor_formatter(ticker.NullFormatter())
    else:
        axes.set_ylim(0, 1.15 * max(shown, default=1))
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


def latest(point, name, unit):
    return in_words(point.values[name].value, unit) if name in point.values else "none"


def card(chart, history):
    source = f"data:image/svg+xml;base64,{base64.b64encode(plot(chart, history)).decode()}"
    legend = "".join(
        f'<li><span style="color: {colour}">●</span> <a href="explorer/#{key_of(line)}">'
        f"{escape(line.label)}</a> <b>{latest(history[-1], line.name, chart.unit)}</b></li>"
        for line, colour in zip(chart.lines, COLOURS, strict=False)
    )
    return (
        f"<figure><h3>{escape(chart.title)}</h3><small>{DIRECTIONS[chart.better]}</small>"
        f'<img alt="{escape(chart.title)}" src="{source}"><ul>{legend}</ul></figure>'
    )


def section(title, charts, history):
    cards = "".join(card(chart, history) for chart in charts)
    return f'<h2>{escape(title)}</h2><div class="charts">{cards}</div>'


def machines(history):
    """Say which CPU ran which releases, since no figure carries over from one to another."""
    cpus = {}
    for point in history:
        cpus.setdefault(point.cpu, []).append(point.name)
    return "; ".join(
        cpu if len(cpus) == 1 else f"{cpu} for {', '.join(it)}" for cpu, it in cpus.items()
    )


def render(history):
    if not history:
        raise SystemExit("there are no results to draw")
    headline = "".join(
        f"<div><b>{latest(history[-1], name, unit)}</b>{label}</div>"
        for name, label, unit in HEADLINE
    )
    sections = "".join(section(title, charts, history) for title, charts in SECTIONS.items())
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,">
<title>pkafast across releases</title>
<style>{STYLE}</style>
<h1>pkafast {escape(history[-1].name)}, and the releases before it</h1>
<div class="headline">{headline}</div>
<p class="note">Measured on {escape(machines(history))}, with one thread. u_a and u_m are the times
of an addition and a multiplication. τ_a is the time to recompute over N1 old and N2 new values,
divided by the time to fold the new ones in. A point is a median and its bar the quartiles, within
one run: a shared machine can differ by more from run to run. The legends give the latest values.
<a href="explorer/">asv's explorer</a> has each series by itself, and needs a network.</p>
{sections}
</html>
"""
