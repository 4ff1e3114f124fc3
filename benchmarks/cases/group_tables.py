"""Groups on every core, and as the rows of a table."""

import mojagg
import polars as pl

import pkafast as pk

from .case import Case, normal
from .groups import by_label, codes


def against_raw_sums():
    x, ours = normal(10**6), "pk.Grouped().update(x, labels).var(1)"
    mojagg.set_config(threads=1)
    peers = {
        library: f"{library}.group_nanvar(x, labels, num_labels=count)"
        for library in ("numbagg", "mojagg")
    }
    for count, target in [(1000, 0.75), (100_000, 0.6)]:
        names = {"x": x, "labels": codes(count), "count": count, "mojagg": mojagg}
        work = f"1e6 values by {count:,} integers, against unstable sums"
        yield Case(73, work, target, ours, peers, names, by_label)


def on_threads(threads, kind, values, labels):
    pk.set_num_threads(threads)
    try:
        return kind().update(values, labels).mean()
    finally:
        pk.set_num_threads(1)


def two_threads():
    x, integers = normal(10**7), codes(1000, 10**7)
    texts = "sensor-" + pl.Series(integers).cast(pl.String)
    for work, kind, values, labels in [
        ("1e7 values by 1,000 integers", pk.Grouped, x, integers),
        ("1e7 values by 1,000 texts", pk.Grouped, x, texts),
        (
            "covariance of 5e6 x 2 by 1,000 integers",
            pk.GroupedCovariance,
            x.reshape(-1, 2),
            integers[: 5 * 10**6],
        ),
        (
            "covariance of 5e5 x 20 by 10 integers",
            pk.GroupedCovariance,
            x.reshape(-1, 20),
            integers[: 5 * 10**5] % 10,
        ),
    ]:
        names = {"on_threads": on_threads, "arguments": (kind, values, labels)}
        ours, peers = "on_threads(2, *arguments)", {"pkafast, on one": "on_threads(1, *arguments)"}
        yield Case(74, f"On two threads: {work}", 1.5, ours, peers, names)


def rows_of_states():
    count = 10**5
    groups = pk.Grouped().update(normal(10**6), codes(count) * 7919)
    names = {"groups": groups, "keys": groups.labels, "states": groups.states()}
    names["stats"] = groups.count, groups.mean(), groups.var()
    # The loops take a tenth of the rows.
    names["some"] = [it[: count // 10].tolist() for it in (groups.labels, *names["stats"])]
    for work, ours, loop in [
        ("`states`", "groups.states()", "[groups.get(key).to_bytes() for key in some[0]]"),
        (
            "`merge_states`",
            "pk.Grouped().merge_states(keys, states)",
            "{key: pk.from_bytes(state) for key, state in zip(some[0], states)}",
        ),
        (
            "`from_stats`",
            "pk.Grouped.from_stats(keys, *stats)",
            "{key: pk.from_bytes(state) for key, state in zip(some[0], states)}",
        ),
    ]:
        peers = {f"a loop over `{'get' if 'get' in loop else 'from_bytes'}`": loop}
        yield Case(75, f"{work} of 1e5 labels", 20, ours, peers, names, None, 10)


def pushes():
    names = {"texts": pk.Grouped().push(1, "a")}
    peers = {"pkafast, a text label": "texts.push(1.5, 'a')"}
    for kind, label in [("tuple", ("a", 7)), ("float", 2.5)]:
        own = names | {"groups": pk.Grouped().push(1, label), "label": label}
        work = f"Push a value with a known {kind} label"
        yield Case(76, work, 0.5, "groups.push(1.5, label)", peers, own, None)
