"""`update`."""

from __future__ import annotations

from typing import Any

from .._numba import interface, kinds
from .._numba.compile import internal, numba
from .._prior import Stats, update
from .calls import Given, Translation, compile_as


@internal
def _updated(prior: Any, batch: Any, ddof: float) -> Any:
    return interface.update_prior(Stats(0, 0.0, 0.0), prior[0], prior[1], prior[2], batch, ddof)


def _translate(prior: Given, batch: Given, ddof: Any) -> Translation:
    is_triple = isinstance(prior.kind, numba.types.BaseTuple) and len(prior.kind) == 3
    are_numbers = is_triple and all(map(kinds.is_real, prior.kind))
    kinds.require(are_numbers, "the prior", "a Stats of three numbers", prior.kind)
    return _updated, prior, batch, ddof


compile_as(update, _translate)
