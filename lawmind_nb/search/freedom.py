"""Whether a change to a solution is one that its free constants cannot already make."""

from collections.abc import Collection, Sequence

import numpy as np
import sympy as sp

from lawmind_nb.search.law import Law
from lawmind_nb.search.slots import Slot
from lawmind_nb.search.spans import beyond
from lawmind_nb.search.stage import Bindings, Stage
from lawmind_nb.search.taylor import Array, NotAnalytic
from lawmind_nb.search.tree import Forest, Tree, nodes


def novelty(
    stage: Stage,
    forest: Forest,
    slots: Sequence[Slot],
    values: Bindings,
    constants: Collection[sp.Symbol],
) -> Array:
    """For each slot, the part of its effect that is beyond the constants' reach, as a column."""
    # Generic coefficients, but the same at every point: x and a*x are one direction.
    generic = {s: v + (v or 1) * (n % 7 + 2) / 61 for n, (s, v) in enumerate(stage.active.items())}
    values = stage.held | generic | values
    law = Law(stage.state.problem, (), forest, values, {}, 16 + 2 * len(values))
    own = [
        (index, Slot((position,), "+"))
        for index, constant in enumerate(constants)
        for position, node in nodes(forest).items()
        if node == Tree(constant)
    ]
    every = [*slots, *(slot for _, slot in own)]
    total, bulk = (np.nan_to_num(part[0].T) for part in law.directions(every))
    total = total / (np.median(bulk, axis=1, keepdims=True) + 1e-300)
    owners = np.array([law.unknown_at(slot) for slot in every])
    columns = np.concatenate([total * (owners == n) for n in range(len(forest))])
    reach = columns[:, len(slots) :] @ np.eye(len(constants))[[index for index, _ in own]]
    reach /= np.linalg.norm(reach, axis=0) + 1e-300
    columns = columns[:, : len(slots)]
    left = beyond(reach, columns)
    return left * (np.linalg.norm(left, axis=0) > 1e-8 * np.linalg.norm(columns, axis=0))  # type: ignore[no-any-return]


def widens(stage: Stage, forest: Forest, constants: Bindings) -> bool:
    """Whether the last of the constants adds a direction that the others lack."""
    *earlier, last = constants
    slots = [Slot((p,), "+") for p, node in nodes(forest).items() if node == Tree(last)]
    if not slots:
        return False
    try:
        columns = novelty(stage, forest, slots, constants, earlier)
    except NotAnalytic:
        return False
    return bool(np.linalg.norm(columns.sum(axis=1)) > 1e-8 * np.linalg.norm(columns))
