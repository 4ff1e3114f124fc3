"""Input -> MomentSummary, on either backend."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from .. import _core
from .._input.arguments import NanPolicy
from .._input.piece import Array, Piece, Region, extent, whole
from .._input.reduction import Reduction
from .moments import Layout, MomentSummary
from .sparse import summarize_sparse


class Kernels(Protocol):
    """What a backend provides. Findings are the bits named in `_core`."""

    def summarize(
        self, piece: Piece, axes: int, layout: Layout, scale: float, out: Array, /
    ) -> int:
        """Write the states of a piece, reduced along the axes whose bits are set."""

    def merge_into(self, target: Array, source: Array, layout: Layout, /) -> None:
        """Merge states in place, or raise ValueError and leave them."""


def refuse_bad_input(findings: int, nan_policy: NanPolicy) -> None:
    """Raise ValueError if the kernels found what the caller must not pass."""
    if findings & _core.BAD_WEIGHT:
        raise ValueError("weights must be finite and not negative, and so must their sum")
    if findings & _core.SAW_NAN and nan_policy == "raise":
        raise ValueError("the input contains NaN, and nan_policy is 'raise'")


@_core.in_default_float_mode
def summarize(
    reduction: Reduction,
    layout: Layout,
    cells: Region | None = None,
    scale: float = 1.0,
    kernels: Kernels = _core,
) -> tuple[MomentSummary, int]:
    """Return the summary of some cells, by default all, and the kernels' findings."""

    if found := summarize_sparse(reduction, layout, cells, scale):
        refuse_bad_input(found[1], reduction.nan_policy)
        return found

    def of_piece(piece: Piece, shape: tuple[int, ...]) -> tuple[Array, int]:
        fields = np.empty((layout.fields, *shape))
        findings = kernels.summarize(piece, reduction.axis_bits, layout, scale, fields)
        refuse_bad_input(findings, reduction.nan_policy)
        return fields, findings

    if (cells is None or extent(cells) == reduction.kept_shape) and (
        piece := reduction.single_piece()
    ):
        fields, findings = of_piece(piece, reduction.kept_shape)
        return MomentSummary(fields, layout), findings

    cells = whole(reduction.kept_shape) if cells is None else cells
    summary, findings = MomentSummary.empty(layout, extent(cells)), 0
    for place, piece in reduction.pieces(cells):
        fields, more = of_piece(piece, extent(place))
        del piece  # before the next is read
        target = summary.fields[(slice(None), *place)]
        kernels.merge_into(fields, np.ascontiguousarray(target), layout)
        target[...] = fields
        findings |= more
    return summary, findings
