"""Plans a data frame and its arguments as one query, so that they keep the same rows.

Dask's optimiser gives each selection of columns its own reads and shuffles. Two reads may be cut
into different partitions, and two shuffles may leave rows in different orders. So the optimiser
sees only the frame that all of them come from, and the steps after it run as they were written.
"""

from __future__ import annotations

import functools
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

from ._rows import Pairing, unmatched
from ._shuffles import unordered_shuffles

_UNORDERED = ("DiskShuffle", "P2PShuffle", "HashJoinP2P")
_MOVING = ("ShuffleBase", "SortValuesBlockwise", "SortIndexBlockwise", "Filter", "DropnaFrame")
_RENUMBERING = ("ResetIndex", "MapPartitions", "Fused", "FromGraph")


class JointPartitions(NamedTuple):
    """Each task gives a tuple: the frame's partition, then each argument's."""

    tasks: list[Any]
    # How to pair each argument's rows with the frame's.
    pairings: dict[str, Pairing]
    # The optimiser may have changed those of the frame.
    divisions: tuple[Any, ...]


def joint_partitions(frame: Any, others: dict[str, Any]) -> JointPartitions:
    """Return a task for each partition."""
    collections = [frame, *others.values()]
    plans = [collection.lower_completely() for collection in _on_one_trunk(collections)]
    pairings = {}
    for name, plan in zip(others, plans[1:], strict=True):
        if plan.npartitions != plans[0].npartitions:
            raise unmatched(name, "have different numbers of partitions")
        pairings[name] = _pairing(name, plan, plans[0])
    first, *rest = (
        type(collection)(plan) for collection, plan in zip(collections, plans, strict=True)
    )
    joint = first.map_partitions(
        _together, *rest, meta=frame._meta, enforce_metadata=False, clear_divisions=True
    )
    # In one task, the two sides cannot come from different runs of a shuffle that was restarted.
    fused = type(joint)(_fused(joint.expr))
    return JointPartitions(fused.to_delayed(optimize_graph=False), pairings, plans[0].divisions)


def is_partitioned_like(value: Any, frame: Any) -> bool:
    """Tell whether an argument has the frame's divisions, or comes row by row from what has them.

    The months of an index, for one, have no divisions of their own.
    """
    step = getattr(value, "expr", value)
    while getattr(step, "divisions", None) != frame.divisions:
        if not _is(step, "Elemwise") or step.known_divisions:
            return False
        step = step.dependencies()[0]
    return True


def _fused(plan: Any) -> Any:
    if hasattr(type(plan), "fuse"):
        return plan.fuse()
    # Older releases have only the function.
    return sys.modules[type(plan).__module__].optimize_blockwise_fusion(plan)


def _together(*partitions: Any) -> tuple[Any, ...]:
    return partitions


def _is(step: Any, *kinds: str) -> bool:
    """Go by name, because Dask exports none of these classes."""
    return any(base.__name__ in kinds for base in type(step).__mro__)


def _on_one_trunk(collections: list[Any]) -> list[Any]:
    """Return the expressions, with the frame that they all come from optimised once."""
    roots = [collection.expr for collection in collections]
    tips = {root._name: root for root in roots}
    branches: list[Any] = []
    below = functools.cache(
        lambda name: {expression._name for expression in tips[name].walk()} - {name}
    )
    while len(tips) > 1:
        # Step back from a tip that no other one depends on, if it works row by row.
        free = (
            tip for name, tip in tips.items() if not any(name in below(other) for other in tips)
        )
        step = next((name for name in free if _is(name, "Elemwise", "Filter")), None)
        if step is None:
            return roots
        branches.append(tips.pop(step._name))
        tips |= {dependency._name: dependency for dependency in step.dependencies()}

    ((name, trunk),) = tips.items()
    users = [
        branch for branch in branches if any(each._name == name for each in branch.dependencies())
    ]
    narrowed = trunk
    needs_all = any(root._name == name for root in roots) or trunk.ndim != 2
    if not needs_all and all(_is(user, "Projection", "Index") for user in users):
        wanted = {column for user in users if _is(user, "Projection") for column in user.columns}
        narrowed = trunk[[column for column in dict.fromkeys(trunk.columns) if column in wanted]]
    optimised = narrowed.optimize()
    return [
        optimised if root._name == name else root.substitute(trunk, optimised) for root in roots
    ]


def _row_steps(plan: Any) -> Iterator[Any]:
    """Yield the steps that the rows pass through, which leaves out totals and look-up tables."""
    stack, seen = [plan], set()
    while stack:
        step = stack.pop()
        if step._name not in seen and step.ndim:
            seen.add(step._name)
            yield step
            sources = step.dependencies()
            stack += sources[:1] if _is(step, "Map", "Isin") else sources


def _unordered(steps: list[Any]) -> set[str]:
    graphs = (step.__dask_graph__() for step in steps if _is(step, "FromGraph", "_DelayedExpr"))
    return {step._name for step in steps if _is(step, *_UNORDERED)}.union(
        *map(unordered_shuffles, graphs)
    )


def _renumbers(step: Any) -> bool:
    if _is(step, "Merge"):
        return not (step.left_index and step.right_index)
    if "ignore_index" in step._parameters and step.operand("ignore_index"):
        return True
    return _is(step, *_RENUMBERING, "_DelayedExpr")


def _pairing(name: str, plan: Any, values: Any) -> Pairing:
    sides = [list(_row_steps(expression)) for expression in (plan, values)]
    if _unordered(sides[0]) != _unordered(sides[1]):
        for root, steps in zip((plan, values), sides, strict=True):
            names = getattr(root._meta, "index", root._meta).names
            if all(name is None for name in names) and any(map(_renumbers, steps)):
                raise unmatched(name, "were shuffled separately, and then lost their index")
        return Pairing.UNIQUE_INDEX
    own, theirs = ({step._name for step in steps if _is(step, *_MOVING)} for steps in sides)
    return Pairing.POSITION if own == theirs else Pairing.SAME_INDEX
