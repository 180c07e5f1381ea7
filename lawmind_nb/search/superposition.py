"""For a linear problem: solve for one term of the data at a time, then weigh the pieces."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from lawmind_nb.problem import Problem, Relation, Term
from lawmind_nb.search.events import Solution
from lawmind_nb.search.seeds import Seed, is_finite, seeds
from lawmind_nb.search.terms import source, split
from lawmind_nb.search.tidy import tidy
from lawmind_nb.verify import residual


@dataclass(frozen=True)
class Part:
    """A simpler problem with the same equations, whose solutions are pieces of the answer."""

    problem: Problem
    forced: bool = False  # it carries a source term, so its weight is 1
    pieces: int = 1  # how many different solutions are wanted
    fallbacks: tuple["Part", ...] = ()


def parts(problem: Problem) -> list[Part]:
    faces = seeds(problem)
    if not faces:
        return []
    free = tuple(Relation(e.residual - source(e), e.terms) for e in problem.equations)
    found = []
    for index, equation in enumerate(problem.equations):
        for shape, weight in split(source(equation), problem.variables).items():
            forced = Relation(free[index].residual + weight * shape, equation.terms)
            equations = (*free[:index], forced, *free[index + 1 :])
            found.append(
                Part(
                    _posed(problem, equations, faces[0], dict.fromkeys(faces[0].needed, sp.S.Zero)),
                    forced=True,
                )
            )
    if faces[0].complete:
        wanted = [(faces[0], key, faces[0].given[key]) for key in faces[0].needed]
    else:
        # Data on any face may call for each kind of data on the first face in its direction.
        wanted = []
        for seed in faces:
            home = min(
                (f for f in faces if f.variable == seed.variable), key=lambda f: f.origin != 0
            )
            wanted += [(home, key, source(c)) for c in seed.own for key in home.needed]
    for seed, key, data in wanted:
        space = [v for v in problem.variables if v != seed.variable] or [sp.Dummy()]
        found += [_part(problem, free, seed, key, shape) for shape in split(data, space)]
    return list(dict.fromkeys(found))


def _part(
    problem: Problem, free: tuple[Relation, ...], seed: Seed, key: tuple[int, int], shape: sp.Expr
) -> Part:
    whole = _posed(problem, free, seed, dict.fromkeys(seed.needed, sp.S.Zero) | {key: shape})
    space = [variable for variable in problem.variables if variable != seed.variable]
    if seed.depths != (2,) or len(space) != 1:
        return Part(whole)
    # One profile may split in two waves. A velocity's waves have the profile of its integral.
    profile = _antiderivative(shape, space[0]) if key[1] else shape
    if profile is None:
        return Part(whole)
    return Part(whole, fallbacks=(Part(_posed(problem, free, seed, {(0, 0): profile}), pieces=2),))


def _antiderivative(shape: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    from sympy.integrals.manualintegrate import manualintegrate

    integral = manualintegrate(shape, variable)
    return None if integral.has(sp.Integral, sp.Piecewise) else integral


def _posed(
    problem: Problem,
    equations: tuple[Relation, ...],
    seed: Seed,
    data: dict[tuple[int, int], sp.Expr],
) -> Problem:
    conditions = []
    for (unknown, order), value in data.items():
        orders = tuple(order * (variable == seed.variable) for variable in problem.variables)
        term = Term(
            sp.Symbol(f"data {unknown} {order}"), unknown, orders, ((seed.variable, seed.origin),)
        )
        conditions.append(Relation(term.symbol - value, (term,)))
    used = seed.origin.free_symbols.union(
        *(r.residual.free_symbols for r in (*equations, *conditions))
    )
    parameters = tuple(pair for pair in problem.parameters if pair[0] in used)
    return replace(
        problem, parameters=parameters, equations=equations, conditions=tuple(conditions)
    )


def weights(problem: Problem, base: Solution, pieces: Sequence[Solution]) -> list[sp.Expr] | None:
    """Multiples of the pieces that, added to the base, meet the conditions term by term."""
    faces = seeds(problem)
    conditions = faces[0].own if faces[0].complete else problem.conditions
    unknowns = [sp.Dummy() for _ in pieces]
    equations: list[sp.Expr] = []
    for condition in conditions:
        sums: dict[sp.Expr, sp.Expr] = {}
        free = Relation(condition.residual - source(condition), condition.terms)
        for weight, relation, solution in [
            (1, condition, base),
            *((w, free, p) for w, p in zip(unknowns, pieces, strict=True)),
        ]:
            for shape, coefficient in _values(problem, relation, solution):
                sums[shape] = sums.get(shape, 0) + weight * coefficient
        equations += sums.values()
    for solution in sp.linsolve(equations, unknowns) if unknowns else [()]:
        return [
            _simplest(weight.xreplace(dict.fromkeys(unknowns, sp.S.Zero))) for weight in solution
        ]
    return None


def _values(
    problem: Problem, condition: Relation, solution: Solution
) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """The condition's residual, term by term. At infinity, the terms that do not die away."""
    far = {v: place for term in condition.terms for v, place in term.at if place.is_infinite}
    if not is_finite(condition):
        terms = tuple(
            replace(t, at=tuple(p for p in t.at if p[0] not in far)) for t in condition.terms
        )
        condition = Relation(condition.residual, terms)
    value = residual(problem, condition, solution)
    value = value.rewrite(sp.cosh, sp.exp).rewrite(sp.sinh, sp.exp) if far else value
    positive = {name: sp.Dummy(positive=True) for name in value.free_symbols}
    for shape, coefficient in split(sp.expand(value, log=False), problem.variables).items():
        if not far or shape.xreplace(positive | far) != 0:
            yield shape, coefficient


def _simplest(weight: sp.Expr) -> sp.Expr:
    return tidy(weight if weight.is_Rational else sp.factor(weight))
