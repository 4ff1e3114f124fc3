"""Makes an update fail for real, by a signal or for lack of memory. Run it in its own process."""

import itertools
import resource
import signal
import time

import numpy as np

import pkafast as pk

# For each case: an accumulator with a little data, and a statement that gives it much more.
# An Online gets its first data from a third.
UPDATES = {
    "moments": ("Moments(0, 4, True).update(wide[:2])", "it.update(wide)"),
    "merged moments": ("Moments(0).update(wide[:2])", "it.merge(*[it] * 30)"),
    "stream": ("Moments(0).update(wide[:2])", "it.update(iter(wide))"),
    "covariance": ("Covariance().update(table[:3])", "it.update(table)"),
    "pairwise": ("Covariance('pairwise').update(table[:3])", "it.update(gappy)"),
    "errors": ("MeanSquaredError().update(wide[:2], wide[2:4])", "it.update(wide, wide[::-1])"),
    "exact": ("Exact(0).update(wide[:2, :9000])", "it.update(wide[:, :9000])"),
    "removal": ("Exact(0).update(wide[:, :9000])", "it.remove(wide[3:, :9000])"),
    "groups": ("Grouped().update(x[:9], steps[:9])", "it.update(x, steps * 7919)"),
    "named groups": ("Grouped().update(x[:9], words[:9])", "it.update(x[: len(words)], words)"),
    "widened keys": ("Grouped().update(x[:9], steps[:9])", "it.update(x, steps / 2)"),
    "states": ("Grouped().update(x[:9], steps[:9])", "it.merge_states(steps[:50_000], states)"),
    "dropped groups": ("Grouped().update(x, steps * 7919)", "it.drop(steps[:250_000] * 7919)"),
    "covariances": (
        "GroupedCovariance().update(table[:9, :99], steps[:9])",
        "it.update(table[:, :99], steps[:4000] % 50)",
    ),
    "window": ("Window(300_000, order=8).update(x[:9])", "it.update(x)"),
    "timed window": ("Window(1e7).update(x[:9], np.zeros(9))", "it.update(x, steps)"),
    "window of rows": ("Window(5, 0).update(wide[:2])", "it.update(wide)"),
    "wide window": ("Window(99, 0, 4).update(wide[:2])", "it.update(wide[:20])"),
    "online": ("Online(pk.move_std, 300_000)", "extended(it, x)"),
    "sliding online": (
        "Online(pk.move_std, 30, axis=0)",
        "extended(it, wide[:2])",
        "extended(it, wide)",
    ),
    "online labels": (
        "Online(pk.move_std, 9)",
        "extended(it, x, by=steps // 4)",
        "extended(it, x[:9], by=steps[:9])",
    ),
    "online sums": (
        "Online(pk.ewm_var, com=9)",
        "extended(it, x, by=steps // 4)",
        "extended(it, x[:9], by=steps[:9])",
    ),
    "decomposition": ("general.variance().update(wide[:2])", "it.update(wide)"),
}


def extended(online, *series, **rows):
    online.extend(*series, **rows)
    return online


def data():
    rng = np.random.default_rng(7)
    x, table = rng.normal(size=400_000), rng.normal(size=(4000, 240))
    return {
        "np": np,
        "pk": pk,
        "extended": extended,
        "x": x,
        "steps": np.arange(len(x)),
        "words": np.arange(100_000).astype(str),
        "wide": rng.normal(size=(40, 60_000)),
        "states": [pk.Moments().push(1).to_bytes()] * 50_000,
        "table": table,
        "gappy": np.where(table > 2, np.nan, table),
    }


class Trial:
    def __init__(self, case, names):
        self.names, (start, self.statement, *first) = names, UPDATES[case]
        self.start = eval(f"pk.{start}", names)
        for statement in first:
            eval(statement, names, {"it": self.start})
        began = time.perf_counter()
        done = self.update(self.start.copy())
        self.seconds = time.perf_counter() - began
        self.states = {self.start.to_bytes(): "old", done.to_bytes(): "new"}

    def update(self, accumulator):
        return eval(self.statement, self.names, {"it": accumulator})

    def state_of(self, accumulator):
        """An old state must also carry on as if nothing had happened."""
        state = self.states.get(accumulator.to_bytes(), "torn")
        if state == "old" and self.states.get(self.update(accumulator).to_bytes()) != "new":
            return "damaged"
        return state

    def interrupted_after(self, seconds):
        accumulator, outcome = self.start.copy(), "done"
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds)
            self.update(accumulator)
            signal.setitimer(signal.ITIMER_REAL, 0)
        except KeyboardInterrupt:
            outcome = "raised"
        return outcome, self.state_of(accumulator)

    def with_room_for(self, size):
        accumulator, outcome = self.start.copy(), "done"
        usual = resource.getrlimit(resource.RLIMIT_AS)
        with open("/proc/self/statm") as file:
            used = int(file.read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + size, usual[1]))
        try:
            self.update(accumulator)
        except MemoryError:
            outcome = "raised"
        finally:
            resource.setrlimit(resource.RLIMIT_AS, usual)
        return outcome, self.state_of(accumulator)

    def under_signals(self):
        later = [self.interrupted_after(self.seconds * share) for share in (0.3, 0.6, 0.9)]
        return [self.interrupted_after(2e-4), *later]

    def with_ever_more_room(self):
        outcomes = []
        for step in itertools.count():
            outcomes.append(self.with_room_for(int(100_000 * 2.2**step)))
            if outcomes[-1][0] == "done":
                return outcomes
