"""Draws the README's picture from the tables that are published in docs/."""

import re
from pathlib import Path

from matplotlib.figure import Figure

DOCS = Path(__file__).parents[1] / "docs"
SHOWN = (
    "`var`, 500 float64",
    "`var`, 1e6 float64",
    "`var`, 3e7 float64",
    "`nanvar`, 1e6, 6% NaN",
    "Weighted `var`, 1e6",
    "`var(axis=0)`, 1000 x 1000",
    "`update` with 500 values, then `var()`",
    "`push`",
    "`kurtosis`, 1e6",
    "`cov`, 1000 rows of 1000",
)


def published(page, marker):
    text = re.search(
        rf"<!-- {marker} -->\n(.*?)\n<!-- end -->", (DOCS / page).read_text("utf-8"), re.S
    )[1]
    lines = [line for line in text.splitlines() if line.startswith("|")]
    header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return header, rows


def draw():
    figure = Figure((11, 4), dpi=100, layout="constrained")
    speed, accuracy = figure.subplots(1, 2)

    rows = [row for row in reversed(published("performance.md", "speed")[1]) if row[1] in SHOWN]
    ratios = [float(row[4].strip("*x")) for row in rows]
    bars = speed.barh([row[1].replace("`", "") for row in rows], ratios, color="C2")
    speed.bar_label(bars, [f" {row[4].strip('*')} {row[3].split(',')[0]}" for row in rows], size=9)
    speed.axvline(1, color="k", lw=0.6)
    speed.set(title="Times as fast as the fastest peer", xlim=(0, 1.35 * max(ratios)))

    header, rows = published("accuracy.md", "accuracy")
    streamed = [row for row in rows if "batches" in row[0]]
    for (label, *errors), colour in zip(streamed, ("C2", "C0", "C1", "C3", "C4"), strict=True):
        offsets = list(map(float, header[1:]))
        accuracy.loglog(
            offsets, list(map(float, errors)), "o-", color=colour, label=label.split(",")[0]
        )
    accuracy.set(
        title="Relative error of the variance, in 200 batches", xlabel="mean / standard deviation"
    )
    accuracy.legend()
    figure.savefig(DOCS / "headline.png")
