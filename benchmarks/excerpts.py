"""Divides the speed table between the manual and benchmarks/README.md, so a figure stands once."""

from .timing import table

# What someone who is choosing a library would look for. Other rows are shown there if they lose.
JOBS = (
    "Variance of 1e6 values",
    "Variance of 3e7 values",
    "Variance of 1e6 values, skipping 6% NaN",
    "Variance of each column of 1000 x 1000",
    "Variance of a Polars column of 1e6, 6% null",
    "Kurtosis of 1e6 values",
    "Exact variance of 1e6 normal values",
    "A scaler's `partial_fit`, 10000 rows of 100",
    "Covariance of 64 columns of 16384 rows",
    "Pairwise correlation of 10000 rows of 100, 10% NaN",
    "Group 1e6 values by 1000 labels",
    "Group 1e6 values by 1000 text labels, in Polars",
    "Correlation of 1e6 x 2 by 1,000 labels",
    "Moving variance of 1e6 values, window 20",
    "Moving variance of 1e6 values, window 1000",
    "Moving variance by uneven times, about 100 values",
    "Moving correlation, window 100",
    "Exponentially weighted variance of 1e6 values",
    "`move_std` of 1e6 rows by 500 interleaved texts",
    "Push to a window, then read the variance",
)


def cells_of(text):
    """Return the header and the rows of a Markdown table."""
    lines = [line for line in text.splitlines() if line.startswith("|")]
    header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return header, rows


def bare(ratio):
    """Return a ratio without the mark of a missed target."""
    return ratio.strip("*").removesuffix(", missed")


def number(ratio):
    return float(bare(ratio).rstrip("x").replace(",", ""))


def divide(speed_table, jobs=JOBS):
    """Return the tables of jobs, of losses and of all rows, by the name of their marker."""
    header, rows = cells_of(speed_table)
    shown, rest, subject = {"jobs": {}, "losses": {}}, [], ""
    for row, work, ours, reads, peer, target, *ratios in rows:
        subject = subject if work.startswith("The same") else work
        name, one, every = work.replace("The same", subject), ratios[0], ratios[-1]
        is_loss = not peer.startswith("pkafast") and min(number(one), number(every)) < 1
        if name in jobs or is_loss:
            shown["losses" if is_loss else "jobs"][name] = [
                ours,
                peer,
                bare(one),
                bare(every),
            ]
            ours, peer = "in the manual", peer.rpartition(",")[0]
            for at in (0, -1):
                ratios[at] = "*missed*" if "missed" in ratios[at] else "met"
        rest.append([row, work, ours, reads, peer, target, *ratios])
    if lacking := set(jobs) - shown["jobs"].keys() - shown["losses"].keys():
        raise SystemExit(f"the speed table has no rows named {sorted(lacking)}")
    won = [name for name in jobs if name in shown["jobs"]]
    titles = ["Job", "pkafast", "Fastest other library", "Ratio", "Ratio, all threads"]
    return {
        "jobs": table(titles, ([name, *shown["jobs"][name]] for name in won)),
        "losses": table(titles, ([name, *cells] for name, cells in shown["losses"].items())),
        "speed": table(header, rest),
    }
