"""Says how far a figure can be trusted, and whether a change in it is more than noise."""

from typing import NamedTuple

from asv_benchmarks.charts import LOAD, REFERENCE
from asv_benchmarks.samplers import sampling

from .compare import ALLOWED

# The units of what is timed, and how many times go into one figure.
TIMES_IN = {"seconds": 1, "times as fast": 2, "ratio": 2}
# Two runs of one release differ by up to this, even when both were confirmed.
LEAST_NOISE = 0.1


class Change(NamedTuple):
    """The later figure over the earlier one, and the share by which noise alone could move it."""

    factor: float
    noise: float

    @property
    def is_real(self):
        return max(self.factor, 1 / self.factor) > 1 + self.noise


def was_busy(point):
    load = point.values.get(LOAD.name)
    return bool(load) and load.value >= sampling.BUSY_CORES


def doubt(point, chart, line):
    """Return why a figure cannot be trusted, or None."""
    found = point.values.get(line.name)
    if not found or chart.unit not in TIMES_IN:
        return None
    if was_busy(point):
        return "the host was busy"
    if found.noise > TIMES_IN[chart.unit] * sampling.TOLERANCE:
        return f"not confirmed: repeats differ by {found.noise:.0%}"
    return None


def host_drift(before, after):
    """Return the share by which work that does not use pkafast changed its speed."""
    shared = [it.name for it in REFERENCE.lines if it.name in before.values.keys() & after.values]
    factors = [after.values[name].value / before.values[name].value for name in shared]
    return max((max(factor, 1 / factor) - 1 for factor in factors), default=0)


def change(before, after, chart, line):
    """Return None if the two figures cannot be compared."""
    old, new = (point.values.get(line.name) for point in (before, after))
    if not (old and new) or before.cpu != after.cpu or line is LOAD:
        return None
    if chart.unit in TIMES_IN:
        noise = max(LEAST_NOISE, old.noise + new.noise) + host_drift(before, after)
        return Change(new.value / old.value, noise)
    factor, floor = ALLOWED[chart.unit]
    return Change(max(new.value, floor) / max(old.value, floor), factor - 1)


def loss_since_best(history, chart, line):
    """Return the best earlier release and the change since, if the latest is worse beyond noise."""
    *earlier, latest = history

    def is_trusted(point):
        return chart.unit not in TIMES_IN or not was_busy(point)

    if not chart.better or not is_trusted(latest):
        return None
    trusted = filter(is_trusted, earlier)
    changes = [(it, found) for it in trusted if (found := change(it, latest, chart, line))]
    sign = 1 if chart.better == "lower" else -1
    losses = [(it, found) for it, found in changes if found.is_real and found.factor**sign > 1]
    return max(losses, key=lambda loss: loss[1].factor ** sign, default=None)
