"""Data with jumps, kinks or points: give each a width, search, and let the width go to 0."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import sympy as sp
from sympy.core.relational import Relational

from lawmind_nb.problem import Problem, Relation
from lawmind_nb.search.generalise import Generalisation, fresh_symbols
from lawmind_nb.search.seeds import Seed, data_of, seeds
from lawmind_nb.search.taylor import ROUGH
from lawmind_nb.search.terms import natural_coordinate
from lawmind_nb.search.tidy import tidy


def smooth(problem: Problem) -> Iterator[Generalisation]:
    faces = seeds(problem)
    if not faces or not faces[0].complete or None in map(data_of, faces[0].own):
        return
    width = next(fresh_symbols(problem, "w"))
    conditions = []
    for term, data in filter(None, map(data_of, faces[0].own)):
        if not any(term.orders):
            data = _reflected(problem, faces[0], term.unknown, data)
        for variable in problem.variables:
            data = _smoothed(problem, data, variable, width)
        conditions.append(Relation(term.symbol - data, (term,)))
    everything = sp.Tuple(*(condition.residual for condition in conditions))
    if everything.has(width) and not everything.has(sp.nan, sp.zoo, *ROUGH):
        parameters = (*problem.parameters, (width, sp.S.One))
        yield Generalisation(
            replace(problem, conditions=tuple(conditions), parameters=parameters),
            lambda u: u.xreplace({width: sp.S.Zero}),
            f"Each jump in the data is smoothed over a width {width}.",
            f"The width {width} goes to 0.",
        )


def _reflected(problem: Problem, seed: Seed, unknown: int, data: sp.Expr) -> sp.Expr:
    """On a half-line, data continued across the boundary: odd about a value, even about a slope."""
    sides = [pair for pair in map(data_of, seed.sides) if pair and pair[0].unknown == unknown]
    if len(sides) != 1 or sum(sides[0][0].orders) > 1 or len(sides[0][0].at) != 1:
        return data
    term, value = sides[0]
    ((x, place),) = term.at
    value, mirrored = value.subs(seed.variable, seed.origin), data.subs(x, 2 * place - x)
    if any(term.orders):
        beyond = mirrored + 2 * value * (x - place)
    else:
        beyond = value + (value - mirrored) * sp.exp(-_drift(problem, x) * (x - place))
    return data + (beyond - data) * sp.Heaviside(place - x)


def _drift(problem: Problem, x: sp.Symbol) -> sp.Expr:
    """The ratio of the first x-derivative to the second. An image across a boundary tilts by it."""
    equation, axis = problem.equations[0], problem.variables.index(x)
    factors = {
        t.orders[axis]: equation.residual.diff(t.symbol)
        for t in equation.terms
        if sum(t.orders) == t.orders[axis]
    }
    ratio = factors.get(1, sp.S.Zero) / factors.get(2, sp.oo)
    return ratio if ratio.free_symbols <= dict(problem.parameters).keys() else sp.S.Zero


def _smoothed(problem: Problem, data: sp.Expr, x: sp.Symbol, width: sp.Symbol) -> sp.Expr:
    """The leftmost piece of the data, plus a ramp for the change at each border."""
    reference, coordinate = dict(problem.parameters), natural_coordinate(problem, x)
    data = data.replace(lambda e: isinstance(e, ROUGH) and e.has(x), partial(_by_cases, width))
    tests = sorted((test for test in data.atoms(Relational) if test.has(x)), key=str)
    sides = [(test.lhs - test.rhs) for test in tests]
    if not all(side.is_polynomial(x) for side in sides):
        return sp.nan
    roots = dict.fromkeys(root for side in sides for root in sp.roots(side, x))
    borders = [root for root in roots if root.xreplace(reference).is_comparable]
    if not borders:
        return data
    borders.sort(key=lambda border: border.xreplace(reference))
    inside = [borders[0] - 1, *((a + b) / 2 for a, b in pairwise(borders)), borders[-1] + 1]
    pieces = [
        data.xreplace({test: test.xreplace({x: point}).xreplace(reference) for test in tests})
        for point in inside
    ]
    total = pieces[0]
    for border, (before, after) in zip(borders, pairwise(pieces), strict=True):
        z, change = coordinate - coordinate.subs(x, border), tidy(after - before)
        total += change * (1 + sp.erf(z / sp.sqrt(width))) / 2
        # A smoothed kink has a bump too. It vanishes with the width, but gives a position.
        if change.is_polynomial(x) and coordinate == x:
            total += change.diff(x) * width * _bump(z, width) / 2
    return tidy(total)


def _bump(z: sp.Expr, width: sp.Symbol) -> sp.Expr:
    return sp.exp(-(z**2) / width) / (sp.sqrt(sp.pi) * sp.sqrt(width))


def _by_cases(width: sp.Symbol, e: sp.Expr) -> sp.Expr:
    if isinstance(e, sp.Max | sp.Min | sp.Piecewise):
        return e.rewrite(sp.Piecewise)
    z = e.args[0]
    if isinstance(e, sp.DiracDelta):
        return sp.nan if e.args[1:] else _bump(z, width)
    right, left = {sp.Abs: (z, -z), sp.sign: (1, -1), sp.Heaviside: (1, 0)}.get(
        e.func, [sp.nan] * 2
    )
    return sp.Piecewise((right, z > 0), (left, True))
