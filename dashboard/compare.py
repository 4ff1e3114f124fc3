"""Fails if a commit is slower, larger or less accurate than another.

Noise only ever adds time, so the best sample of each commit is compared. The two take turns, and a
suspect is measured again and again: it is a regression only if it never catches up.
"""

from asv_benchmarks.charts import LIBRARY, every_line, key_of

from .history import in_words

# For each unit: the factor that is allowed, and the value below which nothing counts.
ALLOWED = {
    "seconds": (1.25, 0),
    "instructions": (1.03, 0),
    "bytes": (1.1, 0),
    "relative error": (2, 1e-15),
}
ROUNDS, ATTEMPTS, SECONDS = 3, 4, 5


def figure_of(point, chart, line):
    found = point.values.get(line.name)
    # An error is no noise: each sample is another input, so the bad ones count.
    return found and (found.high if chart.unit == "relative error" else found.low)


def regressions(base, head):
    """Return the lines that got worse, or that no longer run."""

    def is_worse(chart, line):
        before, after = (figure_of(point, chart, line) for point in (base, head))
        factor, floor = ALLOWED[chart.unit]
        return before is not None and (after is None or after > max(factor * before, floor))

    return [(chart, line) for chart, line in every_line(LIBRARY) if is_worse(chart, line)]


def compare(runner, base, head):
    """Return an exit status."""
    suspects = every_line(LIBRARY)
    for _ in range(ATTEMPTS):
        chosen = "|".join(f"{key_of(line)}$" for _, line in suspects)
        options = ["--interleave-rounds", "--append-samples", "--attribute", f"rounds={ROUNDS}"]
        runner.run(list({base: 0, head: 0}), *options, series=chosen, seconds=SECONDS)
        points = {point.commit: point for point in runner.history()}
        if not all(commit in points and points[commit].values for commit in (base, head)):
            raise SystemExit("one of the commits could not be built or measured")
        worse = regressions(points[base], points[head])
        # A count comes out the same every time.
        suspects = [(chart, line) for chart, line in worse if chart.unit != "instructions"]
        if not suspects:
            break
    print(f"\n{points[base].name} -> {points[head].name}, on {runner.cpu}")
    for chart, line in every_line(LIBRARY):
        figures = (figure_of(points[commit], chart, line) for commit in (base, head))
        before, after = ("none" if it is None else in_words(it, chart.unit) for it in figures)
        mark = "WORSE" if (chart, line) in worse else ""
        print(f"{mark:5} {before:>9} -> {after:>9}  {chart.title}: {line.label}")
    print(f"{len(worse)} regressions" if worse else "No regression")
    return int(bool(worse))
