"""The guided strategy's pools for one stage: the narrowest first, then wider ones."""

from collections.abc import Iterator

import sympy as sp

from lawmind_nb.search import terms
from lawmind_nb.search.slots import Slot, inner_slots, plain_slots, root_slots, variable_slots
from lawmind_nb.search.stage import Stage
from lawmind_nb.search.tidy import distributed
from lawmind_nb.search.tree import Forest, forest_of


def pools(stage: Stage) -> Iterator[tuple[Forest, list[Slot]]]:
    state, forest = stage.state, stage.forest
    problem, seed = state.problem, state.seed
    if stage.kind == "variable" and seed is None:
        for shapes in terms.products(problem):
            yield forest, root_slots(forest, "+", shapes)
        return
    plain = plain_slots(forest, exponents=stage.kind != "constant")
    yield forest, plain
    if stage.kind == "variable" and seed is not None:
        space = [variable for variable in problem.variables if variable != seed.variable]
        gains = root_slots(forest, "+", [t for t in terms.closure(problem, seed) if t != 1])
        if gains:
            yield forest, plain + gains
        inner = terms.multipliers(problem, space)
        outer = root_slots(forest, "*", inner) + root_slots(forest, "+", inner)
        yield (
            forest,
            plain + outer + variable_slots(forest, space) + inner_slots(forest, inner) + gains,
        )
    # An equal form has other positions.
    forms = [forest_of(map(distributed, state.solution))]
    if stage.kind == "variable":
        forms.append(forest_of(map(sp.together, state.solution)))
    for form in dict.fromkeys(forms):
        if form != forest:
            yield form, plain_slots(form, exponents=stage.kind != "constant")
    if stage.kind == "coefficient" and seed is not None:
        # A rate or a speed may have cancelled at the reference values.
        step = [seed.variable - seed.origin]
        drifts = [Slot(s.positions, s.operator, step[0]) for s in plain]
        yield forest, plain + drifts
