"""Targets and predictions -> the moments of the residuals and of the targets."""

from __future__ import annotations

from .. import _core
from .._input.arguments import NanPolicy
from .._input.batch import Batch
from .._input.piece import bounded_cuts, split, whole
from .._input.reduction import Reduction
from .moments import Layout, MomentSummary
from .summarize import refuse_bad_input

RESIDUALS, TARGETS = 0, 1
# The kernel gets at most this many pairs at a time, which keeps Ctrl-C prompt.
_PAIRS_AT_ONCE = 1 << 23


def summarize_residuals(
    true: Batch, predicted: Batch, weights: Batch | None, nan_policy: NanPolicy
) -> MomentSummary:
    """Return cells shaped (residuals or targets, output), for two tables of one shape."""
    targets, guesses = (
        Reduction(true, 0, weights, nan_policy),
        Reduction(predicted, 0, None, nan_policy),
    )
    summary = MomentSummary.empty(Layout(), (2, true.shape[1]))
    cuts = [*targets.cuts, *guesses.cuts, bounded_cuts(true.shape, _PAIRS_AT_ONCE)]
    for region in split(whole(true.shape), *cuts):
        findings = _core.fold_residuals(
            targets.read(region), guesses.read(region), summary.fields, region[1].start
        )
        refuse_bad_input(findings, nan_policy)
    return summary
