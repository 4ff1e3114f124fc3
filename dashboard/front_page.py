"""One page that needs no network and no scripts: a verdict, headline figures and charts."""

import base64
from html import escape

from asv_benchmarks.charts import HOST, SECTIONS, every_line, key_of
from pkafast._experiments.claims import AGREEMENT

from .changes import LEAST_NOISE, change, doubt, loss_since_best, was_busy
from .history import in_words
from .plots import COLOURS, is_off_the_chart, plot

DIRECTIONS = {
    "lower": "↓ lower is better",
    "higher": "↑ higher is better",
    None: "neither is better",
}
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 80rem; margin: auto; padding: 1rem; }
h1 { font-size: 1.4rem; margin: 0; } .verdict { font-size: 1.25rem; max-width: 60rem; }
.charts, .headline { display: grid; gap: 1rem; }
.charts { grid-template-columns: repeat(auto-fill, minmax(min(23rem, 100%), 1fr)); }
.headline { grid-template-columns: repeat(auto-fit, minmax(8.5rem, 1fr)); }
.headline b { display: block; font-size: 1.6rem; } .headline small { display: block; }
figure { margin: 0; padding: .6rem; border: 1px solid #ddd; border-radius: 6px; }
h3 { margin: 0; font-size: .95rem; } img { width: 100%; } small, .note { color: #555; }
figure ul { list-style: none; margin: 0; padding: 0; font-size: .85rem; } a { color: inherit; }
li b { white-space: nowrap; } .note { max-width: 60rem; }
.better { color: #176b34; } .worse { color: #b3261e; } .doubt { color: #8a5a00; }
.better, .worse, .changed { font-weight: 600; }
"""
HEADLINE = {
    "small_prior": "to update a prior with 500 values",
    "count_small_prior": "instructions in that update",
    "u_a": "u_a, one addition",
    "u_m": "u_m, one multiplication",
    "u_a_over_u_m_native": "u_a/u_m",
    "tau_measured": "τ_a for 500 new values after a million",
    "var": "var of a million values",
    "error_at_1e15": "relative error of the variance, with a mean of 1e15 standard deviations",
}
LINES = {line.name: (chart, line) for chart, line in every_line()}


def latest(history, chart, line):
    found = history[-1].values.get(line.name)
    return in_words(found.value, chart.unit) if found else "none"


def last_change(history, chart, line):
    return change(*history[-2:], chart, line) if len(history) > 1 else None


def is_prediction(line):
    return line.label.endswith(" model")


def direction(found, chart, line):
    if not chart.better or is_prediction(line):
        return "changed"
    return "better" if (found.factor > 1) == (chart.better == "higher") else "worse"


def amount_of(found):
    if found.factor >= 10:
        return f"{found.factor:.3g} times as much"
    return f"{found.factor - 1:+.0%}".replace("-", "&minus;")


def describe_loss(history, chart, line):
    """Say how far a figure is from its best, unless that was in the release before."""
    loss = None if is_prediction(line) else loss_since_best(history, chart, line)
    if not loss or loss[0] is history[-2]:
        return ""
    best, found = loss
    return (
        f' <small class="worse">{amount_of(found)} since its best, in {escape(best.name)}</small>'
    )


def describe_change(history, chart, line):
    if not (found := last_change(history, chart, line)):
        return "<small>nothing to compare with</small>"
    if chart.unit == "relative error" and found.factor == 1:
        return "<small>no change that counts</small>"
    amount = amount_of(found)
    if not found.is_real:
        return f"<small>{amount}, within the noise of {found.noise:.0%}</small>"
    word = direction(found, chart, line)
    return f'<small class="{word}">{amount}: {word}, beyond the noise of {found.noise:.0%}</small>'


def describe_doubt(history, chart, line):
    reason = doubt(history[-1], chart, line)
    if not reason and len(history) > 1 and (earlier := doubt(history[-2], chart, line)):
        reason = f"in {escape(history[-2].name)}, {earlier}"
    return f' <small class="doubt">⚠ {reason}</small>' if reason else ""


def compared(history):
    """Return each measured line that has a change. Predictions and the host are left out."""
    own = [it for it in every_line() if it[0] not in HOST and not is_prediction(it[1])]
    return [(chart, line, it) for chart, line in own if (it := last_change(history, chart, line))]


def lost(history):
    """Return the lines that the release before had, and the latest lacks."""
    names = history[-2].values.keys() - history[-1].values.keys() if len(history) > 1 else ()
    return [(chart, line) for chart, line in every_line() if line.name in names]


def past_their_best(history):
    """Return the lines that are worse than in a release before the last one."""
    return [it for it in every_line() if describe_loss(history, *it)]


def verdict_on_changes(history):
    if len(history) < 2:
        return f"{history[-1].name} has no earlier release here to be compared with"
    (before, after), changes = history[-2:], compared(history)
    if before.cpu != after.cpu:
        return f"{after.name} cannot be compared with {before.name}, which ran on another CPU"
    if busy := [point.name for point in (after, before) if was_busy(point)]:
        return f"Changes cannot be judged, because {busy[0]} was measured on a busy host"
    words = [direction(found, chart, line) for chart, line, found in changes if found.is_real]
    words += ["lost"] * len(lost(history))
    if not words:
        return f"Nothing has changed beyond the noise since {before.name}"
    kinds = {
        "better": "got better",
        "worse": "got worse",
        "changed": "moved",
        "lost": "stopped running",
    }
    counts = " and ".join(f"{words.count(it)} {kinds[it]}" for it in kinds if it in words)
    return f"Of {len(changes) + words.count('lost')} figures, {counts} since {before.name}"


def verdict(history):
    """Say what has changed, and then whether any figure has not made up an older loss."""
    behind = len(past_their_best(history))
    if not behind:
        return first_sentence(history)
    subject = (
        "1 figure is worse than at its"
        if behind == 1
        else f"{behind} figures are worse than at their"
    )
    return f"{first_sentence(history)} {subject} best, in an older release."


def first_sentence(history):
    """Say whether anything changed, and whether the paper model holds."""
    measured, paper = (history[-1].values.get(f"tau_{it}") for it in ("measured", "paper"))
    if not (measured and paper):
        return f"{verdict_on_changes(history)}, and τ_a was not measured."
    ratio = measured.value / paper.value
    holds = "holds" if 1 / AGREEMENT <= ratio <= AGREEMENT else "does not hold"
    predicted, found = (in_words(it.value, "times as fast") for it in (paper, measured))
    return (
        f"{verdict_on_changes(history)}, and the paper model {holds}: "
        f"it predicts a τ_a of {predicted} where {found} was measured."
    )


def real_changes(history):
    items = "".join(
        f"<li>{escape(chart.title)}: {escape(line.label)} {describe_change(history, chart, line)}"
        f"{describe_doubt(history, chart, line)}</li>"
        for chart, line, found in compared(history)
        if found.is_real
    )
    items += "".join(
        f'<li>{escape(chart.title)}: {escape(line.label)} <b class="worse">no result</b></li>'
        for chart, line in lost(history)
    )
    return f"<h2>What changed</h2><ul>{items}</ul>" if items else ""


def old_losses(history):
    items = "".join(
        f"<li>{escape(chart.title)}: {escape(line.label)}{describe_loss(history, chart, line)}</li>"
        for chart, line in past_their_best(history)
    )
    return f"<h2>Worse than at their best</h2><ul>{items}</ul>" if items else ""


def legend(history, chart, line, colour):
    found = last_change(history, chart, line)
    remarks = describe_change(history, chart, line) if found and found.is_real else ""
    if is_off_the_chart(chart, line, history):
        remarks += " <small>off the chart</small>"
    return (
        f'<li><span style="color: {colour}">●</span> <a href="explorer/#{key_of(line)}">'
        f"{escape(line.label)}</a> <b>{latest(history, chart, line)}</b> {remarks}"
        f"{describe_loss(history, chart, line)}{describe_doubt(history, chart, line)}</li>"
    )


def card(chart, history):
    source = f"data:image/svg+xml;base64,{base64.b64encode(plot(chart, history)).decode()}"
    items = "".join(legend(history, chart, *it) for it in zip(chart.lines, COLOURS, strict=False))
    return (
        f"<figure><h3>{escape(chart.title)}</h3><small>{DIRECTIONS[chart.better]}</small>"
        f'<img alt="{escape(chart.title)}" src="{source}"><ul>{items}</ul>'
        f"<small>{escape(chart.note)}</small></figure>"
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
        f"<div><b>{latest(history, *LINES[name])}</b>{label}"
        f"{describe_change(history, *LINES[name])}{describe_loss(history, *LINES[name])}"
        f"{describe_doubt(history, *LINES[name])}</div>"
        for name, label in HEADLINE.items()
    )
    sections = "".join(section(title, charts, history) for title, charts in SECTIONS.items())
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,">
<title>pkafast across releases</title>
<style>{STYLE}</style>
<h1>pkafast {escape(history[-1].name)}</h1>
<p class="verdict">{escape(verdict(history))}</p>
<div class="headline">{headline}</div>
{real_changes(history)}
{old_losses(history)}
<p class="note">Measured on {escape(machines(history))}, with one thread. τ_a is the time to
recompute over N1 old and N2 new values, divided by the time to fold the new ones in. The paper
model predicts it by counting operations as the paper does. The corrected model mends those counts.
The calibrated model is fitted to this machine.</p>
<p class="note">A time is the best of many samples, and its bar reaches the next best. A ring or ⚠
marks a figure that was not confirmed, or that was measured on a busy host. The noise of a change is
the length of both bars, or {LEAST_NOISE:.0%} if that is more, plus the change in the host's own
speed. <a href="explorer/">asv's explorer</a> has each series by itself, and needs a network.</p>
{sections}
</html>
"""
