"""The two checks: the equations, then the conditions."""

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from lawmind_nb.problem import Problem, Relation
from lawmind_nb.verify.verdict import Check, Verdict

Solution = tuple[sp.Expr, ...]
Constants = Mapping[sp.Symbol, sp.Expr]


def residual(problem: Problem, relation: Relation, solution: Solution) -> sp.Expr:
    """The relation's residual with the solution put in, unsimplified."""
    values = {}
    for term in relation.terms:
        value = solution[term.unknown]
        for variable, order in zip(problem.variables, term.orders, strict=True):
            for _ in range(order):
                value = value.diff(variable)
        values[term.symbol] = value.subs(term.at)
    return relation.residual.xreplace(values)


def prove_zero(expression: sp.Expr) -> Check:
    """Whether the expression vanishes for all real values of its symbols."""
    if sp.expand(sp.numer(sp.together(expression.rewrite(sp.exp)))) == 0:
        return Check("proved")
    if sp.simplify(expression) == 0:
        return Check("proved")
    return Check("undecided", expression)


def _check(problem: Problem, relations: tuple[Relation, ...], solution: Solution) -> Check:
    for index, relation in enumerate(relations):
        check = prove_zero(residual(problem, relation, solution))
        if check.outcome != "proved":
            return replace(check, relation=index)
    return Check("proved")


def check_equations(
    problem: Problem, solution: Solution, constants: Constants | None = None
) -> Check:
    """Check every equation."""
    return _check(problem, problem.equations, solution)


def check_conditions(
    problem: Problem, solution: Solution, constants: Constants | None = None
) -> Check:
    """Check every condition, with the free constants at their values."""
    return _check(problem, problem.conditions, tuple(u.xreplace(constants or {}) for u in solution))


def verify(
    problem: Problem,
    solution: Solution,
    conditions: str = "exact",
    constants: Constants | None = None,
) -> Verdict:
    """Check the equations and the conditions."""
    equations = check_equations(problem, solution, constants)
    exact = check_conditions(problem, solution, constants)
    if exact.outcome == "proved":
        return Verdict(equations, exact, "exactly")
    if conditions == "exact":
        return Verdict(equations, exact)
    values = dict(problem.parameters)
    solution = tuple(u.xreplace(constants or {}).xreplace(values) for u in solution)
    check = check_conditions(problem.substitute(values), solution)
    return Verdict(equations, check, "at reference values" if check.outcome == "proved" else None)
