"""Results as plain data, and their figures as text."""

from typing import NamedTuple

PREFIXES = {
    "seconds": [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")],
    "bytes": [(1e6, "MB")],
}


class Measurement(NamedTuple):
    """A figure, and the least and the greatest of its samples."""

    value: float
    low: float
    high: float

    @property
    def noise(self):
        return self.high / self.low - 1 if self.low else 0


class Point(NamedTuple):
    """One commit's measurements, by the name of their line."""

    commit: str
    name: str
    cpu: str
    values: dict[str, Measurement]


def in_words(value, unit):
    if unit == "relative error":
        return f"{value:.0e}" if value else "0"
    if unit in ("ratio", "cores") and value < 100:
        return f"{value:.2f}"
    prefixes = PREFIXES.get(unit, [(1, "")])
    size, symbol = next((it for it in prefixes if value >= 0.9995 * it[0]), prefixes[-1])
    scaled = value / size
    return f"{scaled:,.0f} {symbol}".strip() if scaled >= 100 else f"{scaled:.3g} {symbol}".strip()
