"""The residual of a candidate, worked out for display, since a numeric check keeps none."""

from functools import lru_cache

import sympy as sp

from lawmind_nb.core.tree import Forest
from lawmind_nb.drawing.latex import latex
from lawmind_nb.model import Problem, Relation, Values
from lawmind_nb.model.series import BINDERS
from lawmind_nb.prover import residual

# This runs in the kernel, where nothing can stop it, and each derivative multiplies a tree's size.
_MOST_WORK = 400


@lru_cache(maxsize=64)
def residual_latex(
    problem: Problem, relation: Relation, forest: Forest, values: Values, apart: bool
) -> str | None:
    """The residual, or None if it would be too large. `apart` keeps its terms from cancelling."""
    work = sum(forest[term.unknown].size * 2 ** sum(term.orders) for term in relation.terms)
    if work > _MOST_WORK or any(tree.expression.has(*BINDERS) for tree in forest):
        return None
    held = dict(values)
    relation = relation.substitute(held)
    solution = tuple(tree.expression.xreplace(held) for tree in forest)
    if not apart:
        return latex(residual(problem, relation, solution), problem)
    pieces = []
    for summand in sp.Add.make_args(relation.residual):
        terms = tuple(term for term in relation.terms if summand.has(term.symbol))
        piece = residual(problem, Relation(summand, terms), solution)
        if piece != 0:
            pieces.append(latex(piece, problem))
    first, *rest = pieces or ["0"]
    return first + "".join(f" - {p[1:]}" if p[0] == "-" else f" + {p}" for p in rest)
