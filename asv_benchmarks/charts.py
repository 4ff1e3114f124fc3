"""Every chart of the dashboard. Each line is one series, whose name must stay as it is."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from .samplers import of_cost_model, peak_bytes, relative_error, seconds


class Line(NamedTuple):
    name: str
    label: str
    sample: Callable[[], list[float]]


class Chart(NamedTuple):
    title: str
    unit: Literal["seconds", "bytes", "times as fast", "ratio", "relative error"]
    better: Literal["lower", "higher", None]
    lines: list[Line]


def unit_cost(name, backend, label, read):
    return Line(name, label, of_cost_model(lambda it: read(it.measure_unit_costs(backend=backend))))


def tau_chart(name, title, n1, n2, update="pka", since="0.3", calibrated_since="0.3", **options):
    def measured(model):
        return model.measure("two_pass", n1, n2, **options) / model.measure(
            update, n1, n2, **options
        )

    def calibrated(model):
        machine = model.calibrate(seconds=0)
        return machine.predict("two_pass", n1, n2, **options) / machine.predict(
            update, n1, n2, **options
        )

    def counted(kind):
        return lambda it: it.tau(n1, n2, it.measure_unit_costs(), model=kind, **options)

    lines = [
        Line(f"{name}_measured", "measured", of_cost_model(measured, since)),
        Line(
            f"{name}_calibrated", "calibrated model", of_cost_model(calibrated, calibrated_since, 2)
        ),
        Line(f"{name}_corrected", "corrected model", of_cost_model(counted("corrected"), since)),
        Line(f"{name}_paper", "printed model", of_cost_model(counted("paper"), since)),
    ]
    return Chart(title, "times as fast", "higher", lines)


def algorithm(name, label, backend="native"):
    timed = of_cost_model(lambda it: it.measure(name, 10**5, 10**5, backend=backend), samples=2)
    return Line(f"{name}_{backend}", label, timed)


def timings(title, *rows):
    """Each row has a name, a label, a statement, the first release that has it, and its set-up."""
    lines = [
        Line(name, label, seconds(code, since, **setup)) for name, label, code, since, setup in rows
    ]
    return Chart(title, "seconds", "lower", lines)


def in_batches(pk, values):
    moments = pk.Moments()
    for batch in np.split(values, 100):
        moments.update(batch)
    return moments.var(), len(values)


def in_a_window(pk, values):
    return pk.move_var(values, 100)[-1], 100


SMALL, MILLION, SQUARE = ({"x": f"normal({shape})"} for shape in (500, 10**6, (1000, 1000)))
RUNNING, PRIOR = SMALL | {"m": "pk.Moments()"}, SMALL | {"prior": "pk.Stats(10**6, 0.0, 1.0)"}
GAPPY = {"x": "with_gaps(normal((10_000, 100)))"}

COST_MODEL = [
    Chart(
        "u_a and u_m: to add and to multiply",
        "seconds",
        "lower",
        [
            unit_cost("u_a", "native", "u_a in C++", lambda it: it.u_a),
            unit_cost("u_m", "native", "u_m in C++", lambda it: it.u_m),
            unit_cost("u_a_python", "numpy", "u_a in Python", lambda it: it.u_a),
            unit_cost("u_m_python", "numpy", "u_m in Python", lambda it: it.u_m),
        ],
    ),
    Chart(
        "u_a/u_m, which depends on the CPU",
        "ratio",
        None,
        [
            unit_cost(f"u_a_over_u_m_{backend}", backend, label, lambda it: it.u_a / it.u_m)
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

LIBRARY = [
    timings(
        "One small call",
        ("small_var", "var of 500 values", "pk.var(x)", "0.1", SMALL),
        ("small_prior", "update of a prior", "pk.update(prior, x)", "0.1", PRIOR),
        ("small_update", "Moments.update, var", "m.update(x).var()", "0.1", RUNNING),
        ("push", "Moments.push", "m.push(1.5)", "0.1", RUNNING),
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
            Line("error", "100 batches", relative_error(in_batches, 0)),
            Line("error_at_1e15", "the same near 1e15", relative_error(in_batches, 1e15)),
            Line("window_error", "a window near 1e15", relative_error(in_a_window, 1e15, "0.9")),
        ],
    ),
]

SECTIONS = {"The paper's cost model": COST_MODEL, "The library": LIBRARY}
