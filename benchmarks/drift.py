"""Each library's error in a moving variance, on series that are hard for running sums."""

import numpy as np
import pandas as pd
import polars as pl
import talib
from matplotlib.figure import Figure

from pkafast._experiments.exact import exact_variance, relative_error

from .cases.case import LIBRARIES
from .plot import DOCS
from .timing import table

ROWS, WINDOW, STEP = 20_000, 100, 20
ENDS = np.arange(WINDOW, ROWS + 1, STEP)
# Each gives the variance with divisor n.
CALLS = {
    "pkafast": "pk.move_var(x, n)",
    "TA-Lib": "talib.VAR(x, n)",
    "pandas": "pd.Series(x).rolling(n).var(ddof=0).to_numpy()",
    "Polars": "pl.Series(x).rolling_var(n, ddof=0).to_numpy()",
    "Bottleneck": "bn.move_var(x, n)",
    "numbagg": "numbagg.move_var(x, window=n) * ((n - 1) / n)",
}


def hard_series():
    noise, rows = np.random.default_rng(5).normal(size=ROWS), np.arange(ROWS)
    return {
        "Tame": noise,
        "Offset of 1e9": 1e9 + noise,
        "One outlier of 1e9": np.where(rows == ROWS // 4, 1e9, noise),
        "Scale falls from 1e8 to 1": noise * np.logspace(8, 0, ROWS),
        "Trend of 1000 a row": 1e3 * rows + noise,
    }


def errors(x):
    exact = [exact_variance(x[end - WINDOW : end]) for end in ENDS]
    names = {**LIBRARIES, "pd": pd, "pl": pl, "talib": talib, "x": x, "n": WINDOW}
    return {
        library: list(map(relative_error, eval(code, names)[ENDS - 1], exact))
        for library, code in CALLS.items()
    }


def report():
    found = {name: errors(x) for name, x in hard_series().items()}
    rows = [[peer, *(f"{max(it[peer]):.0e}" for it in found.values())] for peer in CALLS]
    return table(["Worst relative error", *found], rows)


def draw():
    figure = Figure((11, 3.6), dpi=100, layout="constrained")
    shown = list(hard_series().items())[1:4]
    for axes, (name, x) in zip(figure.subplots(1, len(shown), sharey=True), shown, strict=True):
        for (library, error), colour in zip(errors(x).items(), "250134", strict=True):
            # The worst of every ten samples, so that the lines can be told apart.
            worst = np.maximum.reduceat(error, np.arange(0, len(error), 10))
            axes.semilogy(ENDS[::10], worst, color=f"C{colour}", label=library, lw=1.3)
        axes.set(title=name, xlabel="row", xticks=range(0, ROWS + 1, 5000))
    figure.axes[0].set_ylabel(f"relative error of the variance of {WINDOW} rows")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(DOCS / "drift.png")
