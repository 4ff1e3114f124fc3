"""Draws the README's picture from the tables that are published in docs/."""

import re
from pathlib import Path

from matplotlib.figure import Figure

from .excerpts import cells_of, number

DOCS = Path(__file__).parents[1] / "docs"
SHOWN = (
    "Variance of 500 values",
    "Variance of 1e6 values",
    "Variance of 3e7 values",
    "Variance of each column of 1000 x 1000",
    "Update with 500 values, then read the variance",
    "Push one value",
    "Covariance of 1000 columns of 1000 rows",
    "Group 1e6 values by 1000 text labels, in Polars",
    "Moving variance of 1e6 values, window 20",
    "Pairwise correlation of 10000 rows of 100, 10% NaN",
    "Exact variance of 1e6 normal values",
)


def published(page, marker):
    text = re.search(
        rf"<!-- {marker} -->\n(.*?)\n<!-- end -->", (DOCS / page).read_text("utf-8"), re.S
    )[1]
    return cells_of(text)


def draw():
    figure = Figure((12, 4), dpi=100, layout="constrained")
    speed, accuracy = figure.subplots(1, 2)

    tables = (published("performance.md", marker)[1] for marker in ("losses", "jobs"))
    by_job = {row[0]: row for table in tables for row in table}
    for job, ours, peer, _, ratio in published("performance.md", "small_batches")[1]:
        by_job[job] = [job, ours, peer, ratio]
    rows = [by_job[job] for job in reversed(SHOWN)]
    ratios = [number(row[3]) for row in rows]
    bars = speed.barh([row[0] for row in rows], ratios, color="C2")
    speed.bar_label(
        bars,
        [f" {ratio:.2g}x {row[2].split(',')[0]}" for ratio, row in zip(ratios, rows, strict=True)],
        size=9,
    )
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
