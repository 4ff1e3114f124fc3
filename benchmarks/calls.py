"""Every public function and method, on small input. A test keeps this table complete."""

import datetime

import numpy as np

import pkafast as pk

from .timing import duration, race, table

ONE = "x, 20", "table, 5, 1, axis=0", "x, '5D', times=dates", "x, 7.5, times=x32, center=True"
ONE += "values, 2, by=words", "table, '5D', axis=0, times=dates[:32], by=codes"
TWO = "x, x, 20", "x, x, day, times=dates", "table, weights, 5, axis=0, by=codes"
FADES = "span=20", "halflife=5.5", "halflife=day, times=dates", "com=3, adjust=False, by=dates"
REDUCTIONS = (
    "x",
    "values",
    "x32",
    "x + 1j",
    "table, 0, keepdims=True",
    "table, (0, 1), 'f4'",
    "table, 0, out=row.copy()",
    "x, where=x > 3",
    "table, 0, weights=weights",
)
SPREADS = *REDUCTIONS, "x, ddof=1", "x, mean=3.0"
TABLES = "x, x", "table, rowvar=False", "table.T.tolist()"
PRIOR = "prior, x", "(9, 1, 2), values, ddof=1"

# For each public name, the arguments of its calls.
FUNCTIONS = {
    **dict.fromkeys(["mean", "nanmean"], REDUCTIONS),
    **dict.fromkeys(["var", "std", "nanvar", "nanstd"], SPREADS),
    "mean_var": ("x", "table, 0, ddof=1, weights=weights", "gappy, nan_policy='omit'"),
    **dict.fromkeys(["skew", "kurtosis"], ("x", "table, bias=False", "gappy, nan_policy='omit'")),
    "cov": (*TABLES, "table.T, aweights=weights", "table.T, fweights=codes", "x, dtype='f4'"),
    "corrcoef": TABLES,
    **dict.fromkeys(["nancov", "nancorrcoef"], (*TABLES, "gappy, rowvar=False")),
    **{f"move_{name}": ONE for name in ("mean", "var", "std", "zscore", "skew", "kurtosis")},
    **{f"move_{name}": TWO for name in ("cov", "corr", "beta")},
    **{f"ewm_{name}": [f"x, {it}" for it in FADES] for name in ("mean", "var", "std")},
    **{f"ewm_{name}": [f"x, x, {it}" for it in FADES] for name in ("cov", "corr")},
    "update": (*PRIOR, "(9, row, row), table"),
    "Stats": ["9, 1.0, 2.0"],
    "Anova": ["1, 1, 1, 1, 1, 1"],
    "Moments": ["", "0, 4, True, 'omit'"],
    "Moments.from_stats": ["9, 1.0, 2.0", "9, row, row, weight=2.5"],
    "Covariance": ["", "'pairwise'"],
    "Covariance.from_stats": ["9, row, np.eye(8)"],
    "Exact": ["", "0"],
    "Grouped": [""],
    "GroupedCovariance": [""],
    "MeanSquaredError": [""],
    "Online": ["pk.move_std, 20", "pk.ewm_mean, halflife=day"],
    "Window": ["20", "'1h', 0"],
    "info": [""],
    "set_num_threads": ["threads"],
    **{f"algorithms.{it}": PRIOR for it in ("pka", "chan", "welford", "ross", "youngs_cramer")},
    "algorithms.two_pass": ["x, x32"],
}

# Accumulators that have seen data, by name: the class, its settings, and what `update` is given.
ACCUMULATORS = {
    "moments": ("Moments", "", ["x", "values", "x, x"]),
    "columns": ("Moments", "0, 4, True", ["table", "table, weights"]),
    "covariance": ("Covariance", "", ["table", "table, weights"]),
    "pairwise": ("Covariance", "'pairwise'", ["gappy", "table"]),
    "exact": ("Exact", "", ["x", "values"]),
    "exact_columns": ("Exact", "0", ["table"]),
    "groups": ("Grouped", "4, extrema=True", ["table, codes", "table, codes / 2, weights"]),
    "sites": ("Grouped", "", ["values, words", "values, np.array(words)"]),
    "days": ("Grouped", "", ["x, dates", "values, dates[:8].tolist()"]),
    "classes": ("GroupedCovariance", "", ["table, codes", "table, codes, weights"]),
    "errors": ("MeanSquaredError", "", ["x, x32", "x, x32, x"]),
    "window": ("Window", "20, order=4", ["x", "values"]),
    "hour": ("Window", "'1h', 0", ["table[:1], [now]"]),
}
STATISTICS = ["weight", "mean()", "var(1)", "std()", "sem()", "moment(3)", "skew()", "kurtosis()"]
METHODS = {
    "moments": ["push(1.5)", "push(2, 0.5)", "decay(1)", "standardize(1.5)", "standardize(x)"],
    "columns": [*STATISTICS, "min()", "max()", "axis", "shape", "order", "push(row)", "decay(1)"],
    "covariance": ["push(row)", "decay(1)", "weight", "mean()", "cov()", "corr()"],
    "pairwise": ["push(values)", "weight", "mean()", "cov()", "corr()"],
    "exact": ["push(1.5)", "mean()", "var()", "std(1)", "remove(exact.push(2) and [2])"],
    "exact_columns": ["push(row)", "mean()", "var()"],
    "groups": [
        *STATISTICS,
        "min()",
        "max()",
        "labels",
        "anova()",
        "wcss()",
        "push(row, 1)",
        "standardize(table, codes)",
        "standardize(row, 1)",
    ],
    "sites": [
        "labels",
        "mean()",
        "push(1.5, 'a')",
        "decay(1)",
        "get('a')",
        "drop(['y', 'z'])",
        "standardize(1.5, 'a')",
    ],
    "days": ["push(1.5, dates[0], 0.5)", "standardize(x, dates)"],
    "classes": [
        "push(row, 1)",
        "get(1)",
        "decay(1)",
        "drop([9])",
        "labels",
        "mean()",
        "cov()",
        "corr()",
    ],
    "errors": ["weight", "mse()", "rmse()", "bias()", "r2()"],
    "window": [*STATISTICS, "push(1.5)", "standardize(1.5)", "standardize(x)"],
    "hour": ["push(row, now)", "var()"],
}

# Windows that have had a row, by name: their settings, that row, and their other calls.
ONLINES = {
    "online": ("pk.move_std, 20", "1.5", ["extend(x)", "extend(values)", "names", "copy()"]),
    "tickers": (
        "pk.ewm_var, halflife=day",
        "1.5, time=now, label='a'",
        ["extend(values, times=[now] * 8, by=words)", "labels", "drop(['y', 'z'])"],
    ),
    "betas": ("pk.move_beta, 20, axis=0", "row, 1.5", ["extend(table, weights)"]),
}

_SAVED = ("to_bytes", "save", "to_dict", "to_pandas")
# Names whose calls are not held to be cheap, by the start of the name, and why.
EXEMPT = {
    **{f"{kind}.{it}": "saves or exports" for kind, *_ in ACCUMULATORS.values() for it in _SAVED},
    **dict.fromkeys(["Online.to_bytes", "Online.save"], "saves"),
    **dict.fromkeys(["from_bytes", "load"], "reads saved state"),
    **{
        f"{kind}.{it}": "reads or writes a table of groups"
        for kind in ("Grouped", "GroupedCovariance")
        for it in ("states", "merge_states")
    },
    "Grouped.from_stats": "reads a table of groups",
    "Anova.p_value": "is SciPy's",
    "general.": "runs the user's own functions",
    "jit.": "is for compiled callers",
    "costmodel.": "takes no data",
    "dask.": "builds a graph",
    "sklearn.": "checks its input as scikit-learn does",
}


def calls():
    """Return each statement, with the public name that it calls."""
    found = {f"pk.{name}({it})": name for name, each in FUNCTIONS.items() for it in each}
    for own, (kind, _, batches) in ACCUMULATORS.items():
        updates = [f"update({it})" for it in batches]
        shared = ["count", "names", "copy()", f"merge({own}_part)"]
        for method in updates + shared + METHODS.get(own, []):
            found[f"{own}.{method}"] = f"{kind}.{method.partition('(')[0]}"
        found[f"{own} + {own}_part"] = f"{kind}.merge"
    for own, (_, row, methods) in ONLINES.items():
        for method in [f"step({row})", *methods]:
            found[f"{own}.{method}"] = f"Online.{method.partition('(')[0]}"
    return found | {"exact - exact_part": "Exact.remove"}


def names():
    """Return what the statements refer to."""
    rng = np.random.default_rng(8086)
    x, rows = rng.uniform(1, 5, 252), rng.uniform(1, 5, (32, 8))
    found = {
        "np": np,
        "pk": pk,
        "x": x,
        "x32": np.sort(x).astype("f4"),
        "values": x[:8].tolist(),
        "table": rows,
        "gappy": np.where(rows > 4.6, np.nan, rows),
        "row": rows[0],
        "weights": x[:32],
        "codes": np.arange(32) % 4,
        "words": list("abcdabcd"),
        "dates": np.datetime64("2026-01-01") + rng.integers(0, 3, 252).cumsum(),
        "day": datetime.timedelta(1),
        "now": datetime.datetime(2026, 1, 1),
        "prior": pk.Stats(9, 1.0, 2.0),
        "threads": pk.info()["threads"],
    }
    for own, (kind, settings, batches) in ACCUMULATORS.items():
        found[own] = eval(f"pk.{kind}({settings}).update({batches[0]})", found)
        found[f"{own}_part"] = found[own].copy()
    for own, (settings, row, _) in ONLINES.items():
        found[own] = eval(f"pk.Online({settings})", found)
        eval(f"{own}.step({row})", found)
    return found


def report():
    times = {code: race({code: code}, names(), 5, 0.002)[code] for code in calls()}
    slowest = sorted(times, key=times.get, reverse=True)[:10]
    typical = duration(np.median([*times.values()]))
    rows = [[f"`{code}`", duration(times[code])] for code in slowest]
    summary = f"Half of the {len(times)} calls take at most {typical}. These are the slowest:"
    return f"{summary}\n\n{table(['Call', 'Time'], rows)}"
