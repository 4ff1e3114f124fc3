"""Windows that carry on."""

import itertools

import numpy as np
import screamer
import wickra

import pkafast as pk

from .case import Case, normal

SIZE, CHUNK = 2 * 10**6, 10**5


def nightly():
    labels, days = 2000, 500
    x, codes = normal(labels * (days + 1)), np.tile(np.arange(labels), days + 1)
    for kind, by in [("integers", codes), ("texts", np.char.add("T", codes.astype(str)))]:
        for function, settings in [("move_std", "60"), ("ewm_std", "span=60")]:
            online = eval(f"pk.Online(pk.{function}, {settings})")
            online.extend(x[:-labels], by=by[:-labels])
            names = {
                "online": online,
                "every": x,
                "by": by,
                "new": x[-labels:],
                "own": by[-labels:],
            }
            again = f"pk.{function}(every, {settings}, by=by)"
            found = online.extend(names["new"], by=names["own"])
            np.testing.assert_allclose(found, eval(again, {"pk": pk, **names})[-labels:])
            work = f"`{function}`: one new row for each of 2,000 {kind}, after 500 each"
            ours, peers = "online.extend(new, by=own)", {"pkafast, recomputing": again}
            yield Case(70, work, 20, ours, peers, names, None)


def in_chunks(online, x, times, by):
    starts = range(0, len(x), CHUNK)
    parts = ([None if it is None else it[i : i + CHUNK] for it in (x, times, by)] for i in starts)
    return [online.extend(x, times=times, by=by) for x, times, by in parts]


def chunks():
    rng = np.random.default_rng(1)
    values, ticks = normal(SIZE), np.cumsum(rng.integers(0, 3, SIZE))
    jobs = [
        ("move_std", "60", None, "window 60"),
        ("move_std", "60", ticks, "over times"),
        ("move_std", "None", None, "expanding"),
        ("ewm_std", "span=60", None, "span 60"),
    ]
    for (function, own, times, words), labels in itertools.product(jobs, [0, 10, 1000]):
        # Over times too, a window holds about 60 rows.
        settings = own if times is None else 60 * max(1, labels)
        by = rng.integers(0, labels, SIZE) if labels else None
        names = {"values": values, "times": times, "by": by, "in_chunks": in_chunks}
        ours = f"in_chunks(pk.Online(pk.{function}, {settings}), values, times, by)"
        peers = {"pkafast, in one call": f"[pk.{function}(values, {settings}, times=times, by=by)]"}
        work = f"`{function}` in chunks of 1e5, {words}" + f", by {labels:,} labels" * bool(labels)
        yield Case(71, work, 0.8, ours, peers, names, np.concatenate)


def _stepping(window, rows):
    online = pk.Online(pk.move_std, window)
    online.extend(normal(rows))
    return online


def steps():
    values = normal(1000).tolist()
    names = {
        "values": values,
        "short": _stepping(20, 20),
        "wickra": wickra.StdDev(20),
        "screamer": screamer.RollingStd(20),
    }
    short = "for value in values: short.step(value)"
    peers = {
        "wickra": "for value in values: wickra.update(value)",
        "screamer": "for value in values: screamer(value)",
    }
    for value in values:
        found = names["short"].step(value), names["wickra"].update(value), names["screamer"](value)
    np.testing.assert_allclose(found, np.std(values[-20:]) * np.sqrt([1, 1, 20 / 19]))
    yield Case(72, "1,000 steps of `move_std`, window 20", 0.7, short, peers, names, None)

    # A whole window of steps, so that the one which goes over all the rows is among them.
    names |= {"values": normal(10**6).tolist(), "long": _stepping(10**6, 10**6)}
    ours, peers = "for value in values: long.step(value)", {"pkafast, window 20": short}
    yield Case(72, "1e6 steps, window 1e6", 0.5, ours, peers, names, None)

    every, order = np.arange(10**5), np.random.default_rng(2).integers(0, 10**5, 10**6)
    for kind, labels in [
        ("integers", every * 7919),
        ("texts", np.char.add("T", every.astype(str))),
    ]:
        online, groups = pk.Online(pk.move_std, 20), pk.Grouped().update(every, labels)
        online.extend(normal(20 * 10**5), by=np.tile(labels, 20))
        rows = list(zip(names["values"], labels[order].tolist(), strict=True))
        ours = "for value, label in rows: online.step(value, label=label)"
        peers = {"pkafast, `Grouped.push`": "for value, label in rows: groups.push(value, label)"}
        own = {"rows": rows, "online": online, "groups": groups}
        yield Case(72, f"1e6 steps, window 20, among 100,000 {kind}", 0.4, ours, peers, own, None)
