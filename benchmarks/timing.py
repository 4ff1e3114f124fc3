"""Times statements against each other."""

import math
import timeit

THREAD_SETTINGS = (
    "PKAFAST_NUM_THREADS",
    "POLARS_MAX_THREADS",
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
)


def race(statements, names, rounds=9, sample_seconds=0.01):
    """Return the best seconds per run of each. They take turns, so drift hits all alike."""
    timers = {label: timeit.Timer(code, globals=names) for label, code in statements.items()}
    loops = {}
    for label, timer in timers.items():
        timer.timeit(1)
        loops[label] = math.ceil(sample_seconds / min(timer.repeat(2, 1)))
    best = dict.fromkeys(timers, math.inf)
    for _ in range(rounds):
        for label, timer in timers.items():
            best[label] = min(best[label], timer.timeit(loops[label]) / loops[label])
    return best


def duration(seconds):
    for unit, size in (("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)):
        if seconds >= size or unit == "ns":
            value = seconds / size
            return f"{value:.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
