"""Statistics by label."""

import numpy as np
import pandas as pd
import polars as pl

import pkafast as pk

from .case import Case, normal


def by_label(result):
    """The variances in order of label. The peers are not charged for sorting them."""
    if isinstance(result, pl.DataFrame):
        keys = pl.exclude("x")
        result = result.with_columns(pl.col(pl.Categorical).cast(pl.String)).sort(keys)["x"]
    is_pandas = isinstance(result, pd.Series | pd.DataFrame)
    return np.asarray(result.sort_index() if is_pandas else result)


def codes(count, rows=10**6):
    """In random order, with at least two rows for each."""
    more = np.random.default_rng(4).integers(0, count, rows - 2 * count)
    return np.random.default_rng(3).permutation(np.r_[np.arange(count).repeat(2), more])


def texts(count):
    return np.array([f"sensor-{i}" for i in range(count)])[codes(count)]


def integer_labels():
    x, ours = normal(10**6), "pk.Grouped().update(x, labels).var(1)"
    frames = {
        "Polars": "polars.group_by('label').agg(pl.col('x').var())",
        "pandas": "pandas.groupby('label', sort=False)['x'].var()",
    }
    raw_sums = {"numbagg": "numbagg.group_nanvar(x, labels, num_labels=count)"}
    for count, step in ((10, 1), (1000, 1), (100_000, 1), (1000, 10**12)):
        labels = codes(count) * step
        table = {"label": labels, "x": x}
        names = {
            "x": x,
            "labels": labels,
            "count": count,
            "polars": pl.DataFrame(table),
            "pandas": pd.DataFrame(table),
        }
        work = f"Group 1e6 values by {count} labels" + (" 1e12 apart" if step > 1 else "")
        yield Case(16, work, 4, ours, frames, names, by_label)
        if step == 1:
            yield Case(16, "The same, against unstable sums", 0.5, ours, raw_sums, names, by_label)


def in_own_frames(row, work, columns, as_categories=False):
    """Each library's group-by on its own frame, against ours on the same."""
    x, by = normal(10**6), list(columns)
    polars, pandas = pl.DataFrame({**columns, "x": x}), pd.DataFrame({**columns, "x": x})
    if as_categories:
        polars = polars.with_columns(pl.col(by).cast(pl.Categorical(pl.Categories.random())))
        pandas = pandas.astype(dict.fromkeys(by, "category"))
    for library, frame, peer in (
        ("Polars", polars, "frame.group_by(by).agg(pl.col('x').var())"),
        ("pandas", pandas, "frame.groupby(by, sort=False, observed=True)['x'].var()"),
    ):
        names = {"x": x, "frame": frame, "by": by}
        ours = "pk.Grouped().update(frame, by=by).var(1)"
        yield Case(row, f"{work}, in {library}", 1.5, ours, {library: peer}, names, by_label)


def text_labels():
    for row, kind in ((22, "text labels"), (23, "categories")):
        for count in (10, 1000, 100_000):
            work = f"Group 1e6 values by {count} {kind}"
            yield from in_own_frames(row, work, {"label": texts(count)}, as_categories=row == 23)
    days = np.datetime64("2026-01-01") + np.random.default_rng(5).integers(0, 365, 10**6)
    work = "Group 1e6 values by 365 dates and 20 texts"
    yield from in_own_frames(24, work, {"day": days, "label": texts(20)})


def growing_groups():
    x, labels = normal((100_000, 16)), codes(100, 100_000)
    names = {"x": x, "labels": labels, "frame": pd.DataFrame(x)}
    peers = {"pandas": "frame.groupby(labels, sort=False).var()"}
    ours = "pk.Grouped().update(x, labels).var(1)"
    yield Case(25, "Group 1e5 rows of 16 features by 100 labels", 3, ours, peers, names, by_label)

    def arrive(count):
        groups = pk.Grouped()
        for labels in new_labels[: count // 500]:
            groups.update(x, labels)
        return groups

    x, new_labels = (
        normal(500),
        list(np.random.default_rng(6).permutation(10**6).reshape(-1, 500) * 7919),
    )
    peers, names = {"pkafast, 1e5 labels, x 10": "arrive(10**5)"}, {"arrive": arrive}
    yield Case(
        26,
        "Take in 1e6 new labels, 500 at a time",
        0.4,
        "arrive(10**6)",
        peers,
        names,
        lambda it: it.labels,
        10,
        "np.arange(10**6) * 7919",
    )

    names = {"x": x, "labels": codes(10, 500), "many": normal(10**6), "their_labels": codes(10)}
    names |= {"ours": pk.Grouped(), "other": pk.Grouped()}
    peers = {"pkafast, 500 of 1e6 rows": "other.update(many, their_labels)"}
    yield Case(
        27,
        "Update with 500 rows of 10 known labels",
        0.25,
        "ours.update(x, labels)",
        peers,
        names,
        lambda it: it.var(),
        500 / 10**6,
        "[x[labels == k].var() for k in range(10)]",
    )


def sorted_labels():
    for count in (10, 1000, 100_000):
        x, shuffled = normal(10**6), codes(count)
        order = np.argsort(shuffled, kind="stable")
        names = {"x": x[order], "labels": shuffled[order], "mixed": x, "shuffled": shuffled}
        peers = {"pkafast, shuffled": "pk.Grouped().update(mixed, shuffled).var(1)"}
        work = f"Group 1e6 values by {count} sorted labels"
        yield Case(56, work, 1, "pk.Grouped().update(x, labels).var(1)", peers, names)
