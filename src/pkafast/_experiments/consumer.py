"""Starts the producer in a second process, and receives its frames over ZeroMQ."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._extras import require
from .._input.piece import Array

_PRODUCER = (sys.executable, "-m", f"{__package__}.producer")
# Frames that a producer sent just before it ended may still be on their way.
_GRACE_SECONDS = 1.0


def stream(
    values: Array,
    sizes: list[tuple[int, int]],
    producer: Sequence[str] = _PRODUCER,
    patience: float = 30,
) -> Iterator[tuple[Array, Array]]:
    """Yield the old values and the batch for each pair of sizes, or raise RuntimeError."""
    zmq = require("zmq", extra="experiments")
    with (
        tempfile.TemporaryDirectory() as folder,
        zmq.Context() as context,
        context.socket(zmq.PULL) as socket,
    ):
        socket.linger = 0
        endpoint = f"tcp://127.0.0.1:{socket.bind_to_random_port('tcp://127.0.0.1')}"
        path = Path(folder, "values")
        values.astype("<f8").tofile(path)
        arguments = [endpoint, str(path), *(str(size) for pair in sizes for size in pair)]
        with subprocess.Popen([*producer, *arguments], stdin=subprocess.DEVNULL) as process:
            try:
                for n1, n2 in sizes:
                    yield (
                        _receive(socket, process, n1, patience),
                        _receive(socket, process, n2, patience),
                    )
            finally:
                process.kill()


def _receive(socket: Any, process: subprocess.Popen[bytes], size: int, patience: float) -> Array:
    deadline = time.monotonic() + patience
    while not socket.poll(50):
        if process.poll() is not None and not socket.poll(1000 * _GRACE_SECONDS):
            raise RuntimeError(
                f"the producer ended with status {process.returncode} before it had sent everything"
            )
        if time.monotonic() > deadline:
            raise RuntimeError(f"the producer sent nothing for {patience:g} seconds")
    frame = socket.recv()
    if len(frame) != 8 * size:
        raise RuntimeError(f"the producer sent {len(frame)} bytes in place of {size} doubles")
    return np.frombuffer(frame, "<f8")
