"""For a linear problem: solve for one term of the data at a time, then weigh the pieces."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import product

import sympy as sp
from sympy.integrals.rationaltools import ratint
from sympy.simplify.fu import TR10

from lawmind_nb.problem import Problem, Relation, Term
from lawmind_nb.search.events import Solution
from lawmind_nb.search.generalise import Generalisation, fresh_symbols
from lawmind_nb.search.seeds import Seed, seeds
from lawmind_nb.search.terms import coefficient_shapes, modes, source, split
from lawmind_nb.search.tidy import tidy
from lawmind_nb.verify import residual

Data = dict[tuple[int, int], sp.Expr]


@dataclass(frozen=True)
class Part:
    """The same equations with one source term and no data, or one term of data and no source."""

    shape: sp.Expr
    pose: Callable[[sp.Expr], Problem]  # the part's problem, with any term in place of the shape
    weight: sp.Expr | None = None  # where the data says it outright

    def ways(self) -> Iterator[Generalisation]:
        """The part itself; then with exp(k x) for its profile, which may only split and travel."""
        problem = self.pose(self.shape)
        yield Generalisation(problem, lambda u: u, "", "")
        start = seeds(problem)[0].variable
        space = [v for v in problem.variables if self.shape.has(v) and v != start]
        orders = [term.orders for equation in problem.equations for term in equation.terms]
        highest = dict(zip(problem.variables, map(max, zip(*orders, strict=True)), strict=True))
        if len(space) != 1 or highest[space[0]] > highest[start]:  # then it would spread
            return
        x, k = space[0], next(fresh_symbols(problem, "k"))
        rest, profile = self.shape.as_independent(x, as_Add=False)
        for envelope in [sp.S.One, *coefficient_shapes(problem, [x])]:
            wave = self.pose(rest * envelope * sp.exp(k * x))
            yield Generalisation(
                replace(wave, parameters=(*wave.parameters, (k, sp.S.One))),
                partial(_with_profile, k, x, profile / envelope),
                f"Here exp({k}*{x}) stands for the profile {profile / envelope}.",
                "",
            )


def _unforced(problem: Problem) -> Problem:
    free = tuple(Relation(e.residual - source(e), e.terms) for e in problem.equations)
    return replace(problem, equations=free)


def source_parts(problem: Problem) -> list[Part]:
    unforced = _unforced(problem)
    seed = min(seeds(problem), key=lambda face: (not face.complete, face.origin != 0))

    def pose(index: int, weight: sp.Expr, shape: sp.Expr) -> Problem:
        equations = list(unforced.equations)
        equations[index] = Relation(
            equations[index].residual + weight * shape, equations[index].terms
        )
        return _posed(replace(problem, equations=tuple(equations)), seed, {})

    return [
        Part(shape, partial(pose, index, weight))
        for index, equation in enumerate(problem.equations)
        for shape, weight in split(source(equation), problem.variables).items()
    ]


def data_parts(problem: Problem, base: Solution) -> list[Part]:
    """One for each term by which the base misses the conditions."""
    faces, unforced = seeds(problem), _unforced(problem)

    def terms(data: sp.Expr) -> dict[sp.Expr, sp.Expr]:
        return split(modes(data, problem.variables), problem.variables)

    def pose(seed: Seed, key: tuple[int, int], shape: sp.Expr) -> Problem:
        return _posed(unforced, seed, {key: shape})

    if faces[0].complete:
        return [
            Part(shape, partial(pose, faces[0], key), weight)
            for key in faces[0].needed
            for shape, weight in terms(faces[0].given[key]).items()
        ]
    parts: dict[object, Part] = {}
    for seed in faces:
        # Data on one face is reached from the opposite one, where a piece may start at zero.
        home = next((f for f in faces if f.variable == seed.variable and f is not seed), seed)
        misses = dict.fromkeys(s for c in seed.own for s in terms(residual(problem, c, base)))
        if problem.time not in (None, seed.variable):  # an oscillation lags as it goes in
            misses |= terms(sp.Add(*misses).diff(problem.time))
        for shape, key in product(misses, home.needed):
            parts.setdefault((seed.variable, shape, key), Part(shape, partial(pose, home, key)))
    return list(parts.values())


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


def _with_profile(k: sp.Symbol, x: sp.Symbol, profile: sp.Expr, u: sp.Expr) -> sp.Expr:
    """k**n exp(k z) becomes the n-th derivative of the profile at z. Anything else, nan."""
    waves = u.replace(lambda e: e.is_Function and e.has(k), lambda e: e.rewrite(sp.exp, deep=False))
    total = sp.S.Zero
    for shape, weight in split(sp.expand(waves), [k]).items():
        exponent = sp.expand(sp.Add(*(e.args[0] for e in shape.atoms(sp.exp))))
        base, n = shape.replace(sp.exp, lambda _: sp.S.One).as_coeff_exponent(k)
        if base != 1 or not n.is_Integer or (z := exponent.diff(k)).has(k):
            return sp.nan
        total += weight * sp.exp(exponent.subs(k, 0)) * _derivative(profile, x, n).subs(x, z)
    return total


@lru_cache(maxsize=64)
def _derivative(profile: sp.Expr, x: sp.Symbol, n: int) -> sp.Expr:
    """A negative n integrates, by the textbook rules only: those fail quickly."""
    from sympy.integrals.manualintegrate import manualintegrate

    if n >= 0:
        return profile.diff((x, n))
    slope = _derivative(profile, x, n + 1)
    integral = (ratint if slope.is_rational_function(x) else manualintegrate)(slope, x)
    return sp.nan if integral.has(sp.Integral) else integral


def weights(problem: Problem, base: Solution, pieces: Sequence[Solution]) -> list[sp.Expr] | None:
    """Multiples of the pieces that, added to the base, meet the conditions term by term."""
    unknowns = [sp.Dummy() for _ in pieces]
    equations: list[sp.Expr] = []
    for condition in problem.conditions:
        free = Relation(condition.residual - source(condition), condition.terms)
        sums = _values(problem, condition, base)
        for weight, piece in zip(unknowns, pieces, strict=True):
            for shape, coefficient in _values(problem, free, piece).items():
                sums[shape] = sums.get(shape, 0) + weight * coefficient
        equations += sums.values()
    for solution in sp.linsolve(equations, unknowns) if unknowns else [()]:
        chosen = (weight.xreplace(dict.fromkeys(unknowns, sp.S.Zero)) for weight in solution)
        return [tidy(weight if weight.is_Rational else sp.cancel(weight)) for weight in chosen]
    return None


def _values(problem: Problem, condition: Relation, solution: Solution) -> dict[sp.Expr, sp.Expr]:
    """The condition's residual, term by term. At infinity, the terms that do not die away."""
    far = {v: place for term in condition.terms for v, place in term.at if place.is_infinite}
    terms = tuple(replace(t, at=tuple(p for p in t.at if p[0] not in far)) for t in condition.terms)
    value = residual(problem, Relation(condition.residual, terms), solution)
    value = TR10(value.rewrite(sp.cosh, sp.exp).rewrite(sp.sinh, sp.exp)) if far else value
    limit = {name: sp.Dummy(positive=True) for name in value.free_symbols} | far
    values = split(modes(sp.expand(value, log=False), problem.variables), problem.variables)
    return {shape: c for shape, c in values.items() if not far or shape.xreplace(limit) != 0}
