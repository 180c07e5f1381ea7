"""Where a search can start: the data on one face, such as t = 0."""

from dataclasses import dataclass

import sympy as sp

from lawmind_nb.problem import Problem, Relation, Term
from lawmind_nb.search.events import Solution
from lawmind_nb.search.law import row_of


@dataclass(frozen=True)
class Seed:
    variable: sp.Symbol
    origin: sp.Expr
    depths: tuple[int, ...]  # each unknown's order in the variable
    # The data for (unknown, order of the derivative in the variable), where a condition gives it.
    given: dict[tuple[int, int], sp.Expr]
    own: tuple[Relation, ...]  # the conditions on this face
    sides: tuple[Relation, ...]  # the conditions that run along the variable

    @property
    def data(self) -> Solution:
        return tuple(self.given.get((n, 0), sp.S.Zero) for n in range(len(self.depths)))

    @property
    def needed(self) -> list[tuple[int, int]]:
        return [(n, order) for n, depth in enumerate(self.depths) for order in range(depth)]

    @property
    def complete(self) -> bool:
        """The face alone fixes every Taylor coefficient, so other conditions can only object."""
        return all(key in self.given for key in self.needed)


def is_finite(condition: Relation) -> bool:
    return not any(place.is_infinite for term in condition.terms for _, place in term.at)


def data_of(condition: Relation) -> tuple[Term, sp.Expr] | None:
    """The term that a condition fixes, and its value."""
    if len(condition.terms) != 1:
        return None
    term = condition.terms[0]
    rest, part = condition.residual.as_independent(term.symbol, as_Add=True)
    factor = part / term.symbol
    return None if factor.has(term.symbol) else (term, -rest / factor)


def seeds(problem: Problem) -> list[Seed]:
    """Every face with a condition on it, the most promising first."""
    faces: dict[tuple[sp.Symbol, sp.Expr], list[Relation]] = {}
    for condition in filter(is_finite, problem.conditions):
        places = {term.at for term in condition.terms}
        if (
            len(places) == 1
            and len(at := places.pop()) == 1
            and not at[0][1].has(*problem.variables)
        ):
            faces.setdefault(at[0], []).append(condition)
    found = [_seed(problem, *face, own) for face, own in faces.items()]
    return sorted(
        found,
        key=lambda s: (
            not s.complete,
            s.variable != problem.time,
            not any(s.given.values()),
            s.origin != 0,
        ),
    )


def _seed(problem: Problem, variable: sp.Symbol, origin: sp.Expr, own: list[Relation]) -> Seed:
    axis = problem.variables.index(variable)
    uses = [use for e in problem.equations for use in row_of(e, axis, variable, origin).uses]
    depths = tuple(
        max((use.weight for use in uses if use.term.unknown == n), default=0)
        for n in range(len(problem.unknowns))
    )
    given = {
        (term.unknown, term.orders[axis]): value
        for term, value in filter(None, map(data_of, own))
        if sum(term.orders) == term.orders[axis]
    }
    sides = tuple(
        condition
        for condition in filter(is_finite, problem.conditions)
        if not any(
            v == variable or place.has(variable) for t in condition.terms for v, place in t.at
        )
    )
    return Seed(variable, origin, depths, given, tuple(own), sides)


def leaves_freedom(problem: Problem) -> bool:
    """Whether there are too few conditions, by count, to single out one solution."""
    for seed in seeds(problem):
        if seed.complete and all((n, 0) in seed.given for n in range(len(seed.depths))):
            return False
    for axis, variable in enumerate(problem.variables):
        terms = [term for equation in problem.equations for term in equation.terms]
        order = sum(
            max((t.orders[axis] for t in terms if t.unknown == n), default=0)
            for n in range(len(problem.unknowns))
        )
        fixing = sum(any(variable in dict(t.at) for t in c.terms) for c in problem.conditions)
        if fixing < order:
            return True
    return False


def strays(problem: Problem, solution: Solution) -> bool:
    """Whether a real boundary problem got a complex answer, whose poles may lie in the domain."""
    relations = (*problem.equations, *problem.conditions)
    if not any(u.has(sp.I) for u in solution) or any(r.residual.has(sp.I) for r in relations):
        return False
    return len(problem.conditions) > 1 and not any(seed.complete for seed in seeds(problem))
