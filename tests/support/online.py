"""Feeds an Online its rows in random cuts, with single steps and restarts among them."""

import copy
import pickle

import numpy as np

import pkafast as pk

PAIRED = ("cov", "corr", "beta")
RESTARTS = [
    lambda it: pk.from_bytes(it.to_bytes()),
    lambda it: pickle.loads(pickle.dumps(it)),
    copy.deepcopy,
]


def in_cuts(rng, online, series, times=None, by=None, lengths=(0, 1, 2, 3, 9, 40, 400)):
    """Return the results of all the rows."""
    parts, first = [], 0
    while first < len(series[0]):
        rows = slice(first, first + rng.choice(lengths))
        own = [it[rows] for it in series]
        own_times, own_labels = (None if it is None else it[rows] for it in (times, by))
        if len(own[0]) < 50 and rng.random() < 0.4:
            parts.extend(
                [
                    online.step(
                        *(it[i] for it in own),
                        time=None if times is None else own_times[i],
                        label=None if by is None else own_labels[i],
                    )
                ]
                for i in range(len(own[0]))
            )
        else:
            parts.append(online.extend(*own, times=own_times, by=own_labels))
        if rng.random() < 0.15:
            restarted = RESTARTS[rng.integers(len(RESTARTS))](online)
            assert restarted == online
            online = restarted
        first = rows.stop
    return np.concatenate(parts)


def assert_like(found, expected, what=""):
    """For data with no offset, where two accurate results are this close."""
    np.testing.assert_allclose(found, expected, rtol=1e-10, atol=1e-11, err_msg=str(what))
