"""For a linear problem: solve for one term of the data at a time, then weigh the pieces."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from lawmind_nb.problem import Problem, Relation, Term
from lawmind_nb.search.events import Solution
from lawmind_nb.search.generalise import Generalisation, fresh_symbols
from lawmind_nb.search.seeds import Seed, seeds
from lawmind_nb.search.terms import coefficient_shapes, source, split
from lawmind_nb.search.tidy import tidy
from lawmind_nb.verify import residual

Data = dict[tuple[int, int], sp.Expr]


@dataclass(frozen=True)
class Part:
    """The same equations with one source term and no data, or one term of data and no source."""

    problem: Problem
    detours: Callable[[], Iterator[Generalisation]] | None = None  # None if it has the source


def parts(problem: Problem) -> list[Part]:
    faces = seeds(problem)
    if not faces:
        return []
    free = tuple(Relation(e.residual - source(e), e.terms) for e in problem.equations)
    found = {}
    for index, equation in enumerate(problem.equations):
        for shape, weight in split(source(equation), problem.variables).items():
            forced = Relation(free[index].residual + weight * shape, equation.terms)
            equations = (*free[:index], forced, *free[index + 1 :])
            part = Part(_posed(replace(problem, equations=equations), faces[0], {}))
            found[part.problem] = part
    if faces[0].complete:
        wanted = [(faces[0], key, faces[0].given[key]) for key in faces[0].needed]
    else:
        # Data on one face is reached from the opposite one, where a piece may start at zero.
        wanted = []
        for seed in faces:
            home = next((f for f in faces if f.variable == seed.variable and f is not seed), seed)
            wanted += [(home, key, source(c)) for c in seed.own for key in home.needed]
    unforced = replace(problem, equations=free)
    for seed, key, data in wanted:
        for shape in split(data, problem.variables):
            posed = _posed(unforced, seed, {key: shape})
            found[posed] = Part(posed, partial(_as_waves, unforced, seed, key, shape))
    return list(found.values())


def _posed(problem: Problem, seed: Seed, data: Data) -> Problem:
    """The equations with this data on the seed's face, and zero for the rest."""
    conditions = []
    for (unknown, order), value in (dict.fromkeys(seed.needed, 0) | data).items():
        orders = tuple(order * (variable == seed.variable) for variable in problem.variables)
        at = ((seed.variable, seed.origin),)
        term = Term(sp.Symbol(f"data {unknown} {order}"), unknown, orders, at)
        conditions.append(Relation(term.symbol - value, (term,)))
    relations = (*problem.equations, *conditions)
    used = seed.origin.free_symbols.union(*(r.residual.free_symbols for r in relations))
    parameters = tuple(pair for pair in problem.parameters if pair[0] in used)
    return replace(problem, parameters=parameters, conditions=tuple(conditions))


def _as_waves(
    problem: Problem, seed: Seed, key: tuple[int, int], shape: sp.Expr
) -> Iterator[Generalisation]:
    """Let exp(k x) stand for the profile. If it only splits and travels, so does any profile."""
    variables = [variable for variable in problem.variables if shape.has(variable)]
    if len(variables) != 1 or len(seed.needed) < 2:
        return
    x, k = variables[0], next(fresh_symbols(problem, "k"))
    wider = replace(problem, parameters=(*problem.parameters, (k, sp.S.One)))
    for envelope in [sp.S.One, *coefficient_shapes(problem, [x])]:
        yield Generalisation(
            _posed(wider, seed, {key: envelope * sp.exp(k * x)}),
            partial(_with_profile, k, x, shape / envelope),
            f"Here exp({k}*{x}) stands for the profile {shape / envelope}.",
            "",
        )


def _with_profile(k: sp.Symbol, x: sp.Symbol, profile: sp.Expr, u: sp.Expr) -> sp.Expr:
    """k**n exp(k z) becomes the n-th derivative of the profile at z. Anything else, nan."""
    from sympy.integrals.manualintegrate import manualintegrate

    waves = u.replace(lambda e: e.is_Function and e.has(k), lambda e: e.rewrite(sp.exp))
    total = sp.S.Zero
    for shape, weight in split(sp.expand(waves), [k]).items():
        exponent = sp.expand(sp.Add(*(e.args[0] for e in shape.atoms(sp.exp))))
        base, n = shape.replace(sp.exp, lambda _: sp.S.One).as_coeff_exponent(k)
        if base != 1 or not n.is_Integer or n < -1 or (z := sp.expand(exponent / k)).has(k):
            return sp.nan
        wave = manualintegrate(profile, x) if n < 0 else profile.diff((x, n))
        total += sp.nan if wave.has(sp.Integral) else weight * wave.subs(x, z)
    return total


def weights(problem: Problem, base: Solution, pieces: Sequence[Solution]) -> list[sp.Expr] | None:
    """Multiples of the pieces that, added to the base, meet the conditions term by term."""
    faces = seeds(problem)
    unknowns = [sp.Dummy() for _ in pieces]
    equations: list[sp.Expr] = []
    for condition in faces[0].own if faces[0].complete else problem.conditions:
        free = Relation(condition.residual - source(condition), condition.terms)
        sums = _values(problem, condition, base)
        for weight, piece in zip(unknowns, pieces, strict=True):
            for shape, coefficient in _values(problem, free, piece).items():
                sums[shape] = sums.get(shape, 0) + weight * coefficient
        equations += sums.values()
    for solution in sp.linsolve(equations, unknowns) if unknowns else [()]:
        chosen = (weight.xreplace(dict.fromkeys(unknowns, sp.S.Zero)) for weight in solution)
        return [tidy(weight if weight.is_Rational else sp.factor(weight)) for weight in chosen]
    return None


def _values(problem: Problem, condition: Relation, solution: Solution) -> dict[sp.Expr, sp.Expr]:
    """The condition's residual, term by term. At infinity, the terms that do not die away."""
    far = {v: place for term in condition.terms for v, place in term.at if place.is_infinite}
    terms = tuple(replace(t, at=tuple(p for p in t.at if p[0] not in far)) for t in condition.terms)
    value = residual(problem, Relation(condition.residual, terms), solution)
    value = value.rewrite(sp.cosh, sp.exp).rewrite(sp.sinh, sp.exp) if far else value
    limit = {name: sp.Dummy(positive=True) for name in value.free_symbols} | far
    values = split(sp.expand(value, log=False), problem.variables)
    return {shape: c for shape, c in values.items() if not far or shape.xreplace(limit) != 0}
