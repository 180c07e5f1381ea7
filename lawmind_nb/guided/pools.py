"""The guided strategy's pools for one stage: the narrowest first, then wider ones."""

from collections.abc import Iterator

import sympy as sp

from lawmind_nb.algebra.structure import coefficient_shapes, natural_coordinate
from lawmind_nb.algebra.sums import modes
from lawmind_nb.algebra.tidy import distributed
from lawmind_nb.core.stage import Stage
from lawmind_nb.core.tree import Forest, Tree, forest_of, tree_of
from lawmind_nb.guided import terms
from lawmind_nb.guided.slots import (
    Slot,
    coefficient_slots,
    inner_slots,
    plain_slots,
    root_slots,
    variable_slots,
)
from lawmind_nb.model.equations import is_linear


def pools(stage: Stage) -> Iterator[tuple[Forest, list[Slot]]]:
    state, forest = stage.state, stage.forest
    problem, boundary = state.problem, state.boundary
    if starts_empty(stage):
        for shapes in terms.products(problem):
            yield forest, root_slots(forest, "+", shapes)
        return
    plain = plain_slots(forest, exponents=stage.kind != "constant")
    if stage.kind == "coefficient":
        plain.sort(key=lambda slot: slot.operator == "+")  # 1 * a says more than 1 + (a - 1)
    yield forest, plain
    if stage.kind == "coefficient":
        flat = forest_of(map(distributed, state.solution))
        yield flat, coefficient_slots(flat)
    if not (stage.effort == "brief" and stage.kind == "coefficient"):
        for form in dict.fromkeys(_equal_forms(stage)):
            if form != forest:
                yield form, plain_slots(form, exponents=stage.kind != "constant")
    if stage.boundary:
        space = [variable for variable in problem.variables if variable != stage.boundary.variable]
        closure = terms.closure(problem, stage.boundary)
        gains = root_slots(forest, "+", closure[1:])  # its first term, 1, is a plain slot
        if gains:
            if is_linear(problem):
                flat = forest_of(modes(u, space) for u in state.solution)
                yield flat, root_slots(flat, "+", closure)
            yield forest, plain + gains
        shapes = coefficient_shapes(problem, space)
        inner = list(dict.fromkeys([*space, *(variable**2 for variable in space), *shapes]))
        outer = root_slots(forest, "*", inner) + root_slots(forest, "+", inner)
        yield (
            forest,
            plain + outer + variable_slots(forest, space) + inner_slots(forest, inner) + gains,
        )
    if stage.kind == "coefficient" and boundary is not None:
        # A rate or a speed may have cancelled at the reference values.
        drifts = [Slot(s.positions, s.operator, boundary.variable - boundary.origin) for s in plain]
        yield forest, plain + drifts


def starts_empty(stage: Stage) -> bool:
    return stage.kind == "variable" and stage.state.boundary is None


def _equal_forms(stage: Stage) -> Iterator[Forest]:
    """An equal form has other positions."""
    problem, solution = stage.state.problem, stage.state.solution
    yield forest_of(map(distributed, solution))
    if stage.kind != "variable":
        return
    yield forest_of(map(sp.together, solution))
    yield forest_of(modes(u, problem.variables) for u in solution)
    for x in problem.variables:
        # x as a function of its natural coordinate, which then is a position.
        if x != stage.symbol and (z := natural_coordinate(problem, x)) not in (x, sp.log(x)):
            base, power = z.as_base_exp()
            inverse = Tree("^", (tree_of(z), tree_of(1 / power)))
            if base == sp.E:
                inverse = Tree("*", (tree_of(x / power), Tree(sp.log, (tree_of(z),))))
            yield tuple(_replaced(tree, Tree(x), inverse) for tree in stage.forest)


def _replaced(tree: Tree, old: Tree, new: Tree) -> Tree:
    return (
        new
        if tree == old
        else Tree(tree.head, tuple(_replaced(c, old, new) for c in tree.children))
    )
