"""Every chart of the dashboard. Each line is one series, whose name must stay as it is."""

from typing import Literal, NamedTuple

import numpy as np

from .samplers import (
    Figure,
    Statement,
    calibrations,
    cost_model,
    of_cost_model,
    peak_bytes,
    ratio,
    relative_error,
    seconds,
    timer_of,
)

# Every release is measured again when this changes. Raise it only with the way of measuring.
METHOD = "3"


class Line(NamedTuple):
    name: str
    label: str
    # A statement is for counting its instructions.
    figure: Figure | Statement


class Chart(NamedTuple):
    title: str
    unit: Literal[
        "seconds", "instructions", "bytes", "times as fast", "ratio", "relative error", "cores"
    ]
    better: Literal["lower", "higher", None]
    lines: list[Line]
    note: str = ""


def key_of(line):
    """Return asv's name for a line."""
    return f"series.track_{line.name}"


def as_asv_keeps(chart, samples):
    """asv takes every rise for a loss, so it gets the inverse of τ_a. This is also the way back."""
    return [1 / it for it in samples] if chart.better == "higher" else samples


def unit_costs(backend):
    """Return the timers of u_a and u_m."""
    return [of_cost_model("measure_unit_costs", field=it, backend=backend) for it in ("u_a", "u_m")]


def unit_cost_chart(backend, language, suffix):
    lines = [
        Line(f"{name}{suffix}", label, seconds(timer))
        for (name, label), timer in zip(
            {"u_a": "u_a, to add", "u_m": "u_m, to multiply"}.items(),
            unit_costs(backend),
            strict=True,
        )
    ]
    return Chart(f"u_a and u_m in {language}", "seconds", None, lines)


def tau_chart(name, title, n1, n2, update="pka", since="0.3", calibrated_since="0.3", **options):
    algorithms = ("two_pass", update)

    def calibrated():
        cost_model(calibrated_since)
        times = ([it.predict(a, n1, n2, **options) for a in algorithms] for it in calibrations())
        return [slow / fast for slow, fast in times]

    def counted(model):
        def read(u_a, u_m):
            module = cost_model(since)
            costs = map(module.UnitCosts, u_a.repeats, u_m.repeats)
            return [module.tau(n1, n2, it, model=model, **options) for it in costs]

        return Figure(read, tuple(unit_costs("native")))

    timers = (of_cost_model("measure", it, n1, n2, since=since, **options) for it in algorithms)
    lines = [
        Line(f"{name}_measured", "measured", ratio(*timers)),
        Line(f"{name}_calibrated", "calibrated model", Figure(calibrated)),
        Line(f"{name}_corrected", "corrected model", counted("corrected")),
        Line(f"{name}_paper", "paper model", counted("paper")),
    ]
    return Chart(title, "times as fast", "higher", lines)


def algorithm(name, label, backend="native"):
    timer = of_cost_model("measure", name, 10**5, 10**5, backend=backend)
    return Line(f"{name}_{backend}", label, seconds(timer))


def timings(title, *rows):
    """Each row has a name, a label, a statement, the first release that has it, and its set-up."""
    lines = [
        Line(name, label, seconds(timer_of(Statement(*statement))))
        for name, label, *statement in rows
    ]
    return Chart(title, "seconds", "lower", lines)


def counts(title, *rows):
    """The rows are as for `timings`."""
    lines = [Line(f"count_{name}", label, Statement(*it)) for name, label, *it in rows]
    return Chart(title, "instructions", "lower", lines)


def in_batches(pk, values):
    moments = pk.Moments()
    for batch in np.split(values, 100):
        moments.update(batch)
    return moments.var(), len(values)


def in_a_window(pk, values):
    return pk.move_var(values, 100)[-1], 100


SMALL, MILLION, SQUARE = ({"x": f"normal({shape})"} for shape in (500, 10**6, (1000, 1000)))
RUNNING, PRIOR = SMALL | {"m": "pk.Moments()"}, SMALL | {"prior": "pk.Stats(10**6, 0.0, 1.0)"}
YEAR = {"x": "normal(252)", "y": "normal(252)[::-1].copy()"}
PANEL = MILLION | {"keys": "labels(int)", "runs": "np.sort(labels(int))"}
GAPPY = {"x": "with_gaps(normal((10_000, 100)))"}

COST_MODEL = [
    unit_cost_chart("native", "C++", ""),
    unit_cost_chart("numpy", "Python", "_python"),
    Chart(
        "u_a/u_m, which depends on the CPU",
        "ratio",
        None,
        [
            Line(f"u_a_over_u_m_{backend}", label, ratio(*unit_costs(backend)))
            for backend, label in (("native", "C++"), ("numba", "Numba"), ("numpy", "Python"))
        ],
    ),
    tau_chart("tau", "τ_a at N1 = 1,000,000 and N2 = 500", 10**6, 500),
    tau_chart("tau_equal", "τ_a at N1 = N2 = 250,000", 250_000, 250_000),
    tau_chart(
        "tau_covariance",
        "τ_a of covariance, at 1,000,000 and 500",
        10**6,
        500,
        "pka",
        "0.6",
        "0.11",
        statistic="covariance",
    ),
    tau_chart(
        "tau_update",
        "τ_a of pkafast.update, at 1,000,000 and 500",
        10**6,
        500,
        "update",
        "0.11",
        "0.11",
    ),
    Chart(
        "The algorithms in C++, N1 = N2 = 1e5",
        "seconds",
        "lower",
        [
            algorithm(*it)
            for it in {
                "two_pass": "two-pass",
                "pka": "PKA",
                "chan": "Chan",
                "welford": "Welford",
                "ross": "Ross",
                "youngs_cramer": "Youngs-Cramer",
            }.items()
        ],
    ),
    Chart(
        "The same in Numba and NumPy",
        "seconds",
        "lower",
        [
            algorithm("pka", "PKA in Numba", "numba"),
            algorithm("pka", "PKA in NumPy", "numpy"),
            algorithm("welford", "Welford in Python", "numpy"),
        ],
    ),
]

SMALL_CALLS = [
    ("tiny_std", "std of 8 values", "pk.std(x, ddof=1)", "0.1", {"x": "normal(8)"}),
    ("small_var", "var of 500 values", "pk.var(x)", "0.1", SMALL),
    ("small_prior", "update of a prior", "pk.update(prior, x)", "0.1", PRIOR),
    ("small_update", "Moments.update, var", "m.update(x).var()", "0.1", RUNNING),
    ("push", "Moments.push", "m.push(1.5)", "0.1", RUNNING),
]
CENTRED = "small_centred", "var about a given mean", "pk.var(x, mean=0.25)", "0.4", YEAR
SKEW = "small_skew", "skew", "pk.skew(x)", "0.4", YEAR
COV = "small_cov", "cov", "pk.cov(x, y)", "0.4", YEAR

COUNTS = [
    counts("Instructions in one small call", *SMALL_CALLS),
    counts(
        "Instructions for 252 values",
        ("small_mean", "mean", "pk.mean(x)", "0.1", YEAR),
        (
            "small_nanvar",
            "nanvar of float32",
            "pk.nanvar(x)",
            "0.1",
            {"x": "np.float32(normal(252))"},
        ),
        ("small_mean_var", "mean_var", "pk.mean_var(x)", "0.1", YEAR),
        CENTRED,
        SKEW,
        COV,
    ),
]

LIBRARY = [
    *COUNTS,
    timings("One small call", *SMALL_CALLS),
    timings(
        "Functions of 252 values",
        CENTRED,
        SKEW,
        COV,
        ("small_move_std", "move_std", "pk.move_std(x, 20)", "0.9", YEAR),
        ("small_ewm_std", "ewm_std", "pk.ewm_std(x, alpha=0.02)", "0.9", YEAR),
    ),
    timings(
        "One new observation",
        (
            "push_row",
            "Covariance.push",
            "c.push(row)",
            "0.12",
            {"c": "pk.Covariance()", "row": "normal(4)"},
        ),
        ("push_window", "Window.push", "w.push(1.5)", "0.9", {"w": "pk.Window(100)"}),
        (
            "one_label",
            "Grouped.update",
            "g.update(x, keys)",
            "0.4",
            {"g": "pk.Grouped()", "x": "[1.5]", "keys": "['a']"},
        ),
        ("push_label", "Grouped.push", "g.push(1.5, 'a')", "0.15", {"g": "pk.Grouped()"}),
    ),
    timings(
        "The variance of a million values",
        ("var", "var", "pk.var(x)", "0.1", SQUARE),
        ("nanvar", "nanvar", "pk.nanvar(x)", "0.1", SQUARE),
        ("var_columns", "of 1000 columns", "pk.var(x, 0)", "0.1", SQUARE),
        ("var_rows", "of 1000 rows", "pk.var(x, 1)", "0.1", SQUARE),
    ),
    timings(
        "Other statistics of a million values",
        ("kurtosis", "kurtosis", "pk.kurtosis(x)", "0.4", MILLION),
        (
            "order_8",
            "order 8, extrema",
            "pk.Moments(order=8, extrema=True).update(x)",
            "0.4",
            MILLION,
        ),
        ("errors", "MeanSquaredError", "pk.MeanSquaredError().update(x, x)", "0.4", MILLION),
        ("exact", "Exact", "pk.Exact().update(x).var()", "0.10", MILLION),
    ),
    timings(
        "The covariance of a million values",
        ("covariance_2", "2 columns", "pk.Covariance().update(x.reshape(-1, 2))", "0.4", MILLION),
        (
            "covariance_64",
            "64 columns",
            "pk.Covariance().update(x.reshape(-1, 64))",
            "0.4",
            MILLION,
        ),
        ("pairwise", "100, pairwise", "pk.Covariance('pairwise').update(x)", "0.10", GAPPY),
    ),
    timings(
        "A million values in 1000 groups",
        (
            "groups",
            "integer labels",
            "pk.Grouped().update(x, keys)",
            "0.4",
            MILLION | {"keys": "labels(int)"},
        ),
        (
            "text_groups",
            "text labels",
            "pk.Grouped().update(x, keys)",
            "0.4",
            MILLION | {"keys": "labels('U3')"},
        ),
    ),
    timings(
        "Windows along a million values",
        ("move_var", "move_var, 20 rows", "pk.move_var(x, 20)", "0.9", MILLION),
        (
            "move_var_by_time",
            "move_var, by time",
            "pk.move_var(x, 50_000, times=t)",
            "0.9",
            MILLION | {"t": "labels(int).cumsum()"},
        ),
        ("ewm_var", "ewm_var", "pk.ewm_var(x, alpha=0.02)", "0.9", MILLION),
    ),
    timings(
        "Windows with by=, a million values in 1000 groups",
        ("move_std_by_runs", "move_std, sorted", "pk.move_std(x, 20, by=runs)", "0.15", PANEL),
        ("move_std_by", "move_std, mixed", "pk.move_std(x, 20, by=keys)", "0.15", PANEL),
        ("ewm_std_by", "ewm_std, mixed", "pk.ewm_std(x, alpha=0.02, by=keys)", "0.15", PANEL),
    ),
    Chart(
        "A process's peak memory, var of 80 MB",
        "bytes",
        "lower",
        [
            Line(f"memory_{name}", name.replace("_", "-"), peak_bytes(dtype))
            for name, dtype in {"float64": "f8", "big_endian": ">f8", "int64": "i8"}.items()
        ],
    ),
    Chart(
        "The error of the variance",
        "relative error",
        "lower",
        [
            Line("error", "mean 0", relative_error(in_batches, 0)),
            Line("error_at_1e15", "mean 1e15", relative_error(in_batches, 1e15)),
            Line("window_error", "window, mean 1e15", relative_error(in_a_window, 1e15, "0.9")),
        ],
        "Against exact arithmetic, on values with a standard deviation of 1 that come in 100 "
        "batches. A large mean is the hard case: at 1e15 the textbook formula loses every digit.",
    ),
]

# No release can change these times, so what moves them is the host.
REFERENCE = timings(
    "Work that does not use pkafast",
    ("host_python", "a Python loop", "sum(x)", "0.1", {"x": "normal(500).tolist()"}),
    ("host_memory", "NumPy on 8 MB", "x.max()", "0.1", MILLION),
)._replace(better=None, note="A change here is the host's. It counts as noise in the other times.")
# `series.measure` watches this while it reads the others.
LOAD = Line("other_load", "other programs", Figure(list))
HOST = [REFERENCE, Chart("Cores in use during the measurement", "cores", None, [LOAD])]

SECTIONS = {"The cost model": COST_MODEL, "The library": LIBRARY, "The host": HOST}


def every_line(charts=None):
    charts = charts or [chart for section in SECTIONS.values() for chart in section]
    return [(chart, line) for chart in charts for line in chart.lines]


def counted_statements():
    return {line.name: line.figure for _, line in every_line(COUNTS)}
