"""Draws speed-ups over a grid of old and new sizes."""

from __future__ import annotations

from typing import Any

import numpy as np


def draw_heatmap(
    axes: Any, title: str, old: list[int], new: list[int], ratios: list[list[float]]
) -> None:
    """Colour ratios[i][j], for old[i] and new[j]: blue is a gain and red a loss."""
    axes.imshow(np.log10(ratios).T, origin="lower", cmap="RdBu", vmin=-4, vmax=4, aspect="auto")
    for (i, j), ratio in np.ndenumerate(ratios):
        text = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.1f}"
        axes.text(i, j, text, ha="center", va="center", size=8, color="w" if ratio > 200 else "k")
    axes.set_xticks(range(len(old)), [f"{n:,}" for n in old], size=8)
    axes.set_yticks(range(len(new)), [f"{n:,}" for n in new], size=8)
    axes.set(xlabel="N1, old values", ylabel="N2, new values")
    axes.set_title(title, size=10)
