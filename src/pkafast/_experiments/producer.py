"""The sending process of the streaming experiment: `python -m <this> ENDPOINT FILE SIZE...`."""

from __future__ import annotations

import sys

import numpy as np

from .._extras import require

PATIENCE_MS = 60_000


def send(endpoint: str, path: str, sizes: list[int]) -> None:
    """For each pair of sizes, send the old values and then the batch, as raw doubles."""
    zmq = require("zmq", extra="experiments")
    values = np.fromfile(path, "<f8")
    with zmq.Context() as context, context.socket(zmq.PUSH) as socket:
        socket.sndtimeo = socket.linger = PATIENCE_MS
        socket.connect(endpoint)
        for n1, n2 in zip(sizes[::2], sizes[1::2], strict=True):
            socket.send(values[:n1])
            socket.send(values[n1 : n1 + n2])


if __name__ == "__main__":
    send(sys.argv[1], sys.argv[2], [int(size) for size in sys.argv[3:]])
