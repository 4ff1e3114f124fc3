"""Peak memory beyond the input and the result, and the time that importing takes. Linux only."""

import os
import subprocess
import sys

from .timing import duration, table

# Each is (input, call), on 2e7 values unless it says otherwise.
CASES = {
    "float64": ("np.ones(N)", "pk.var(x)"),
    "big-endian int16, every other value": ("np.ones(2 * N, '>i2')[::2]", "pk.var(x)"),
    "float16 table, `axis=0`": ("np.ones((N // 1000, 1000), 'e')", "pk.var(x, axis=0)"),
    "rows of 4, `axis=1`": ("np.ones((N // 4, 4))", "pk.var(x, axis=1)"),
    "masked, with weights": (
        "np.ma.array(np.ones(N), mask=np.ones(N) < 0)",
        "pk.var(x, weights=x)",
    ),
    "complex, `nanvar`": ("np.ones(N, complex)", "pk.nanvar(x)"),
    "Arrow with nulls": ("pa.array(np.ones(N), mask=np.arange(N) % 9 == 0)", "pk.var(x)"),
    "covariance of 4 columns": ("np.ones((N // 4, 4), 'f')", "pk.Covariance().update(x)"),
    "covariance of 1000 columns": ("np.ones((N // 1000, 1000))", "pk.Covariance().update(x).cov()"),
    "1000 groups": ("np.arange(N) % 1000", "pk.Grouped().update(x, x)"),
    "1000 groups, `standardize`": (
        "np.arange(N) % 1000",
        "pk.Grouped().update(x, x).standardize(x, x)",
    ),
    "covariance of 4 columns in 1000 groups": (
        "np.ones((N // 4, 4)), np.arange(N // 4) % 1000",
        "pk.GroupedCovariance().update(*x)",
    ),
    "a generator": ("map(float, range(N))", "pk.Moments().update(x)"),
    "Arrow in chunks of 1000": ("pa.chunked_array(np.ones((N // 1000, 1000)))", "pk.var(x)"),
    "a list": ("[1.5] * N", "pk.Moments().update(x)"),
}

PROBE = """
import numpy as np, pkafast as pk, pyarrow as pa
def kilobytes(name):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(name))
N = 20_000_000
x = {}
with open("/proc/self/clear_refs", "w") as file:
    file.write("5")
before, code_before = kilobytes("VmRSS"), kilobytes("RssFile")
result = {}
grown = kilobytes("VmHWM") - before - (kilobytes("RssFile") - code_before)
print(max(0, grown * 1024 - getattr(result, "nbytes", 0)))
"""

IMPORT = (
    "import time, numpy; t = time.perf_counter(); import pkafast; print(time.perf_counter() - t)"
)


def run(code):
    # Importing mojagg points the process's own environment at another Python.
    return float(subprocess.check_output([sys.executable, "-c", code], env=os.environ))


def extra_bytes(case):
    return run(PROBE.format(*CASES[case]))


def report():
    rows = [[case, f"{extra_bytes(case) / 1e6:.1f} MB"] for case in CASES]
    importing = duration(min(run(IMPORT) for _ in range(7)))
    memory = table(["Input", "Extra memory"], rows)
    return f"{memory}\n\n`import pkafast` adds {importing} to NumPy's import."
