"""Named data that is hard on one-pass algorithms, and awkward ways to lay it out."""

import numpy as np

PATTERNS = {
    "normal": lambda rng, n: rng.normal(size=n),
    "offset 1e9": lambda rng, n: rng.normal(size=n) + 1e9,
    "offset 1e15": lambda rng, n: rng.normal(size=n) - 1e15,
    "sorted": lambda rng, n: np.sort(rng.normal(size=n)) + 1e6,
    "random walk": lambda rng, n: rng.normal(size=n).cumsum(),
    "outlier first": lambda rng, n: np.r_[1e9, rng.normal(size=n - 1)],
    "outlier swamps": lambda rng, n: np.r_[1e8, -1e8, np.resize([0.9, -0.9], n)][:n],
    "constant": lambda rng, n: np.full(n, 1e18 / 7),
    "last bit": lambda rng, n: 1e16 + 2.0 * (rng.random(n) < 0.3),
    "two values": lambda rng, n: np.resize([0.1, 0.7], n),
    "step": lambda rng, n: np.where(np.arange(n) < n // 3, 0.3, 1e7 / 3),
    "heavy tails": lambda rng, n: rng.standard_cauchy(n) ** 3,
}


def make(name, n, seed=0):
    return PATTERNS[name](np.random.default_rng(seed), n)


def misaligned(values, offset):
    """A copy that starts `offset` bytes past a cache line."""
    room = np.zeros(values.nbytes + 128, np.uint8)
    start = -room.ctypes.data % 64 + offset
    copy = room[start : start + values.nbytes].view(values.dtype).reshape(values.shape)
    copy[...] = values
    return copy


def spaced(values):
    room = np.zeros([2 * n + 1 for n in values.shape], values.dtype)
    view = room[(slice(1, None, 2),) * values.ndim]
    view[...] = values
    return view


def in_records(values):
    records = np.zeros(values.shape, [("pad", "u1"), ("value", values.dtype)])
    records["value"] = values
    return records["value"]


LAYOUTS = {
    "C": np.ascontiguousarray,
    "Fortran": np.asfortranarray,
    "spaced": spaced,
    "reversed": lambda values: np.flip(np.flip(values).copy()),
    "swapped": lambda values: values.astype(values.dtype.newbyteorder()),
    "records": in_records,
}


def random_split(rng, *arrays):
    """Cut arrays at the same random places, leaving some parts empty or of one row."""
    n = len(arrays[0])
    cuts = rng.integers(0, n + 1, rng.integers(1, 12))
    cuts = np.sort(np.r_[cuts, cuts[0], min(n, cuts[-1] + 1)])
    return list(zip(*(np.split(array, cuts) for array in arrays), strict=True))


def merge_at_random(rng, parts):
    parts = list(parts)
    while len(parts) > 1:
        taken = parts.pop(rng.integers(len(parts)))
        parts[rng.integers(len(parts))].merge(taken)
    return parts[0]
