"""Whether a smooth function could meet the equation and the data where two boundaries meet."""

from itertools import combinations, product
from math import comb, prod

import numpy as np
import sympy as sp

from lawmind_nb.model import Problem, Relation
from lawmind_nb.model.boundaries import boundaries
from lawmind_nb.model.series import all_in_steps

_ORDER = 4  # of the derivatives that are compared; data that agrees so far was made to
_INSIDE = 0.37  # the share of its range at which any further variable is taken
_MISFIT = 1e-7


def corners_agree(problem: Problem) -> bool:
    values = {
        s: float(v) * (1 + (n + 1) / 53)
        if v.is_real and s not in problem.domain.whole and s.name not in "mn"
        else v
        for n, (s, v) in enumerate(problem.parameters)
    }
    for one, other in combinations(boundaries(problem), 2):
        if one.variable != other.variable:
            point = {v: _inside(problem, v) for v in problem.variables}
            point |= {b.variable: b.origin for b in (one, other)}
            point = {v: place.xreplace(values) for v, place in point.items()}
            relations = (*problem.equations, *one.own, *other.own)
            if not _is_consistent(problem, relations, values | point):
                return False
    return True


def _inside(problem: Problem, variable: sp.Symbol) -> sp.Expr:
    low, high = problem.domain.ends(variable)
    low = (high - 1 if not high.is_infinite else sp.S.Zero) if low.is_infinite else low
    return low + _INSIDE * (1 if high.is_infinite else high - low)


def _is_consistent(
    problem: Problem, relations: tuple[Relation, ...], point: dict[sp.Symbol, object]
) -> bool:
    """Each derivative of each relation is a linear equation in the derivatives of u there."""
    variables = problem.variables
    orders = [o for o in product(range(_ORDER + 1), repeat=len(variables)) if sum(o) <= _ORDER]
    column, rows = {order: n for n, order in enumerate(orders)}, []
    known: dict[tuple[sp.Expr, tuple[int, ...]], complex] = {}

    def value(e: sp.Expr, order: tuple[int, ...]) -> complex:
        if (e, order) not in known:
            zero = any(n and not e.has(v) for v, n in zip(variables, order, strict=True))
            number = (
                sp.S.Zero if zero else e.diff(*zip(variables, order, strict=True)).xreplace(point)
            )
            known[e, order] = complex(number) if sp.S(number).is_finite else np.nan
        return known[e, order]

    for relation in relations:
        fixed = [variables.index(v) for v, _ in relation.terms[0].at]
        room = _ORDER - max(sum(term.orders) for term in relation.terms)
        source = all_in_steps(relation.source, lambda tests: True)
        factors = {term: relation.factor(term) for term in relation.terms}
        for order in (o for o in orders if sum(o) <= room and not any(o[n] for n in fixed)):
            row = np.zeros(len(orders) + 1, complex)
            row[-1] = value(source, order)
            for (term, factor), part in product(
                factors.items(), product(*(range(n + 1) for n in order))
            ):
                rest = tuple(
                    n - k + own for n, k, own in zip(order, part, term.orders, strict=True)
                )
                row[column[rest]] += prod(map(comb, order, part)) * value(factor, part)
            rows.append(row / (abs(row).max() or 1))
    matrix = np.array(rows)
    if not np.isfinite(matrix).all():
        return True  # a centre, or singular data: nothing can be told
    solution = np.linalg.lstsq(matrix[:, :-1], matrix[:, -1], rcond=1e-13)[0]
    return bool(
        abs(matrix[:, :-1] @ solution - matrix[:, -1]).max() <= _MISFIT * abs(matrix[:, -1]).max()
    )
