"""Samples times until the best of each is confirmed, and says when it is not.

The dashboard loads this file by itself to time old releases, so it imports nothing of pkafast.
"""

from __future__ import annotations

import contextlib
import itertools
import math
import os
import random
import time
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)
# Does a little work, and returns the seconds that one call took.
Sampler = Callable[[], float]

# A best time is confirmed when another pass comes this close to it.
TOLERANCE = 0.03
# A shared host has slow phases of several seconds, and any of them would confirm itself.
LEAST_SECONDS = 6
# The host is busy when other programs use this many cores.
BUSY_CORES = 0.5
# Long enough to hide the clock, and short enough to slip between disturbances.
_SAMPLE_SECONDS = 4e-5
# A call this long gains nothing from the call before it.
_WARM_SECONDS = 0.005
# A fit or a trend rests on many times, and a few that are too long hardly move it.
_DOUBTED_SHARE = 0.1
_PASS_SECONDS = 1
# A time that is not yet confirmed gets this many shares of a pass.
_SHARES_IF_IN_DOUBT = 4


class Timing(float):
    """A time in seconds. The public functions give plain floats, which any serialiser takes."""

    # The best times of the best three passes, in ascending order.
    repeats: tuple[float, ...]
    # Why the time may be too long, or None if it was confirmed on a quiet host.
    doubt: str | None


def timing(seconds: float, repeats: Iterable[float], doubt: str | None) -> Timing:
    """Return a Timing. Its constructor stays that of float, for copies and pickles."""
    made = Timing(seconds)
    made.repeats, made.doubt = tuple(repeats), doubt
    return made


def noise_of(passes: Sequence[float]) -> float:
    """Return by what share the second of some ascending times exceeds the first."""
    return passes[1] / passes[0] - 1 if len(passes) > 1 else math.inf


def ratio_range(over: Timing, under: Timing) -> list[float]:
    """Return the ratio of two times, between the ratios that their next best passes would give."""
    return [over / under.repeats[1], over / under, over.repeats[1] / under]


def worst_doubt(timings: Iterable[Timing]) -> str | None:
    """Return the doubt of the noisiest time that has one."""
    doubted = [it for it in timings if it.doubt]
    return max(doubted, key=lambda it: noise_of(it.repeats)).doubt if doubted else None


def doubt_about_many(timings: Collection[Timing]) -> str | None:
    """Return why a figure that rests on many times cannot be trusted, or None if it can."""
    doubted = [it for it in timings if it.doubt]
    if len(doubted) <= _DOUBTED_SHARE * len(timings):
        return None
    if len(doubted) == len(timings):
        return worst_doubt(doubted)
    return f"not confirmed: {len(doubted)} of {len(timings)} best times were seen only once"


def _cpu_seconds_of_host() -> float:
    """Return the work of all programs, and of a hypervisor's other guests. Only Linux tells."""
    with contextlib.suppress(OSError, ValueError):
        ticks = Path("/proc/stat").read_text().partition("\n")[0].split()[1:9]
        user, nice, system, _idle, _waiting, interrupts, soft, stolen = map(int, ticks)
        return (user + nice + system + interrupts + soft + stolen) / os.sysconf("SC_CLK_TCK")
    return 0.0


def watch_load() -> Callable[[], float]:
    """Return a function that tells how many cores other programs have used since now."""

    def clocks() -> tuple[float, ...]:
        return time.perf_counter(), time.thread_time(), _cpu_seconds_of_host() - time.process_time()

    start = clocks()

    def load() -> float:
        wall, own, others = (now - then for now, then in zip(clocks(), start, strict=True))
        if wall < 1:  # the counts are too coarse
            return 0
        # Every system shows when this thread had to share its core.
        return max(others / wall, (wall - own) / max(own, wall / 100))

    return load


def warm_sampler(run: Callable[[int], float]) -> Sampler:
    """Return a sampler of a function that times a number of repeats."""
    repeats = 1
    # The better of two, or one cold or interrupted call would leave a sample too short.
    while (taken := min(run(repeats), run(repeats))) < _SAMPLE_SECONDS:
        repeats = math.ceil(repeats * min(100, 1.5 * _SAMPLE_SECONDS / max(taken, 1e-9)))

    def sample() -> float:
        # A large cache takes several readings to fill, so they go on until they stop improving.
        times = [run(repeats)]
        while (
            min(times) < _WARM_SECONDS
            and len(times) < 12
            and (len(times) < 4 or min(times[-2:]) < 0.98 * min(times[:-2]))
        ):
            times.append(run(repeats))
        return min(times) / repeats

    return sample


def _one_pass(
    samplers: Mapping[Key, Sampler],
    shares: Mapping[Key, float],
    seconds: float,
    order: random.Random,
) -> dict[Key, float]:
    """Give each sampler at least one turn, and more while its share of the seconds lasts."""
    per_share = seconds / sum(shares.values())
    left = {key: share * per_share for key, share in shares.items()}
    best, due = dict.fromkeys(samplers, math.inf), list(samplers)
    while due:
        # What ran just before leaves its mark on caches and prefetchers.
        order.shuffle(due)
        for key in due:
            start = time.perf_counter()
            best[key] = min(best[key], samplers[key]())
            left[key] -= time.perf_counter() - start
        due = [key for key in due if left[key] > 0]
    return best


def _doubt(passes: Sequence[float], seconds: float, load: float) -> str | None:
    if load >= BUSY_CORES:
        return f"the host was busy: other programs used {load:.1f} cores"
    if seconds < LEAST_SECONDS:
        return f"not confirmed: sampled for less than {LEAST_SECONDS} s"
    if (noise := noise_of(passes)) > TOLERANCE:
        return f"not confirmed in {seconds:.0f} s: the next best time was {noise:.0%} longer"
    return None


def best_times(samplers: Mapping[Key, Sampler], seconds: float) -> dict[Key, Timing]:
    """Sample in turns until every best time is confirmed, or `seconds` have passed."""
    passes: dict[Key, list[float]] = {key: [] for key in samplers}
    start, load, order = time.perf_counter(), watch_load(), random.Random(0)
    for done in itertools.count():
        in_doubt = {key for key in samplers if noise_of(passes[key]) > TOLERANCE}
        elapsed = time.perf_counter() - start
        if done >= 2 and elapsed >= (seconds if in_doubt else min(seconds, LEAST_SECONDS)):
            break
        shares = {key: _SHARES_IF_IN_DOUBT if key in in_doubt else 1 for key in samplers}
        length = min(_PASS_SECONDS, seconds / LEAST_SECONDS)
        for key, best in _one_pass(samplers, shares, length, order).items():
            passes[key] = sorted([*passes[key], best])[:3]
    cores = load()
    return {key: timing(it[0], it, _doubt(it, elapsed, cores)) for key, it in passes.items()}
