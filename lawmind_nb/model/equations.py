"""What can be read off a problem's equations and conditions."""

import sympy as sp

from lawmind_nb.model.problem import Problem


def places(problem: Problem, variable: sp.Symbol) -> list[sp.Expr]:
    """Where conditions fix this variable alone. A value at one point bounds nothing."""
    pairs = (t.at[0] for c in problem.conditions for t in c.terms if len(t.at) == 1)
    found = (place for v, place in pairs if v == variable and not place.has(*problem.variables))
    return list(dict.fromkeys(found))


def order_in(problem: Problem, variable: sp.Symbol) -> int:
    axis = problem.variables.index(variable)
    return max(term.orders[axis] for equation in problem.equations for term in equation.terms)


def factor_of(problem: Problem, variable: sp.Symbol, order: int) -> sp.Expr:
    """What multiplies a pure derivative in the first equation that has it."""
    orders = tuple(order * (v == variable) for v in problem.variables)
    terms = ((e, term) for e in problem.equations for term in e.terms if term.orders == orders)
    return next((e.factor(term) for e, term in terms), sp.S.Zero)


def is_linear(problem: Problem) -> bool:
    return all(relation.is_linear for relation in (*problem.equations, *problem.conditions))


def has_constant_coefficients(problem: Problem) -> bool:
    return not any(e.homogeneous.residual.has(*problem.variables) for e in problem.equations)
