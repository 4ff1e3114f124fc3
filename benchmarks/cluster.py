"""pkafast.dask beside Dask's own variance, on data held by two worker processes."""

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster, wait

import pkafast as pk
from pkafast.dask import summarize

from .timing import duration, race, table


def report():
    rows = []
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(**options) as cluster, Client(cluster):
        for axis, shape in ((None, (100_000_000,)), (0, (1_000_000, 100))):
            x = (
                da.random.default_rng(8086)
                .normal(size=shape, chunks=(shape[0] // 16, *shape[1:]))
                .persist()
            )
            wait(x)
            names = {"x": x, "pk": pk, "summarize": summarize, "axis": axis}
            statements = {
                "ours": "summarize(x, pk.Moments(axis)).compute().var()",
                "dask": "x.var(axis).compute()",
            }
            np.testing.assert_allclose(*(eval(code, names) for code in statements.values()), 1e-10)
            ours, theirs = race(statements, names, rounds=5).values()
            work = f"1e8 float64 in 16 chunks, `axis={axis}`"
            rows.append([work, duration(ours), duration(theirs), f"**{theirs / ours:.1f}x**"])
    return table(["Work", "pkafast", "Dask's `var`", "Ratio"], rows)
