"""Terms that the data may have to gain, drawn from the problem itself."""

from collections.abc import Collection, Iterable
from functools import lru_cache
from itertools import product

import sympy as sp
from sympy.simplify.fu import TR8

from lawmind_nb.problem import Problem, Relation
from lawmind_nb.search.seeds import Seed
from lawmind_nb.search.tidy import distributed, length, opened

_MOST = 40
_NOWHERE = sp.Dummy()  # given no symbols at all, as_independent takes every symbol


def split(expression: sp.Expr, variables: Collection[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """A sum's terms, each as what holds the variables, with its coefficient."""
    terms: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(distributed(expression)):
        coefficient, shape = term.as_independent(*variables, _NOWHERE, as_Add=False)
        if coefficient != 0:
            terms[shape] = terms.get(shape, sp.S.Zero) + coefficient
    return terms


def source(relation: Relation) -> sp.Expr:
    """The part of a relation with no unknown in it."""
    return relation.residual.xreplace({term.symbol: sp.S.Zero for term in relation.terms})


def modes(expression: sp.Expr, variables: Collection[sp.Symbol]) -> sp.Expr:
    """Products of sines and cosines of one variable, as sums."""
    total = []
    for term in sp.Add.make_args(distributed(expression)):
        for variable in variables:
            rest, own = term.as_independent(variable, as_Add=False)
            waves = [
                f for f in sp.Mul.make_args(own) if f.as_base_exp()[0].func in (sp.sin, sp.cos)
            ]
            if waves and not (wave := sp.Mul(*waves)).is_Function:
                term = rest * (own / wave) * TR8(TR8(wave))
        total.append(term)
    return distributed(sp.Add(*total))


def shapes(expressions: Iterable[sp.Expr], variables: Collection[sp.Symbol]) -> list[sp.Expr]:
    """The terms without their coefficients, with powers of sums multiplied out."""
    found = (shape for e in expressions for shape in split(opened(e), variables))
    return [s for s in dict.fromkeys(found) if not s.has(sp.zoo, sp.nan, sp.oo, sp.Derivative)]


def closure(problem: Problem, seed: Seed) -> list[sp.Expr]:
    """The terms of the data and the sources, and what the equations turn them into."""
    axis, at_origin = problem.variables.index(seed.variable), {seed.variable: seed.origin}
    space = [v for v in problem.variables if v != seed.variable]
    forcing = shapes(map(source, problem.equations), space)
    rates = [term.diff(seed.variable, n).xreplace(at_origin) for term in forcing for n in range(3)]
    linear, starts = is_linear(problem), [*seed.given.values(), *rates]
    starts = [modes(e, space) for e in starts] if linear else starts
    fresh = list(dict.fromkeys([sp.S.One, *shapes(starts, space)]))
    longest = max(map(length, fresh))
    rounds = [fresh]
    while fresh:
        found = [shape for earlier in rounds for shape in earlier]
        if (
            len(found) > _MOST
            or len(rounds) > (_MOST if linear else 2)
            or length(fresh[-1]) > 4 + 2 * longest
        ):
            rounds = rounds[: 2 if linear else 3]  # it will never close: keep what is near the data
            break
        shape, images = sp.Add(*(fresh if linear else found)), []
        for equation in problem.equations:
            # A tag for each term of the equation, so that nothing cancels.
            values = {
                term.symbol: sp.Dummy() * _across(shape, problem.variables, term.orders, axis)
                for term in equation.terms
            }
            image = (equation.residual - source(equation) * int(linear)).xreplace(values)
            images.append(image / _leading(equation, axis, space))
        fresh = [s for s in shapes(images, space) if s not in found and not s.has(seed.variable)]
        rounds.append(fresh := sorted(fresh, key=length)[: _MOST // 2])
    return list(dict.fromkeys(shape for part in (*rounds, forcing) for shape in part))


def _across(
    e: sp.Expr, variables: tuple[sp.Symbol, ...], orders: tuple[int, ...], axis: int
) -> sp.Expr:
    for k, (variable, order) in enumerate(zip(variables, orders, strict=True)):
        for _ in range(order * (k != axis)):
            e = distributed(e.diff(variable))
    return e


def _leading(equation: Relation, axis: int, space: list[sp.Symbol]) -> sp.Expr:
    top = max(equation.terms, key=lambda term: term.orders[axis])
    factor = equation.residual.diff(top.symbol).as_independent(*space, as_Add=False)[1]
    return factor if factor.free_symbols <= set(space) else sp.S.One


def coefficient_shapes(problem: Problem, space: Collection[sp.Symbol]) -> list[sp.Expr]:
    """How the equations' coefficients vary in space."""
    parts = (e.residual - source(e) for e in problem.equations)
    symbols = [term.symbol for equation in problem.equations for term in equation.terms]
    return [shape for shape in shapes(parts, space) if shape != 1 and not shape.has(*symbols)]


def natural_coordinate(problem: Problem, x: sp.Symbol) -> sp.Expr:
    """A function of x in which the highest x-derivative has a constant coefficient, or else x."""
    equation, axis = problem.equations[0], problem.variables.index(x)
    top = max(equation.terms, key=lambda term: (term.orders[axis], sum(term.orders)))
    other = max(equation.terms, key=lambda term: sum(term.orders) - term.orders[axis])
    ratio = equation.residual.diff(top.symbol) / equation.residual.diff(other.symbol)
    base, power = sp.powsimp(ratio.as_independent(x, as_Add=False)[1]).as_base_exp()
    if base == x and not power.has(x) and top.orders[axis]:
        return x**n if (n := 1 - power / top.orders[axis]) != 0 else sp.log(x)
    if base == sp.E and not (power / x).has(x) and top.orders[axis]:
        return sp.exp(-power / top.orders[axis])
    return x


def products(problem: Problem) -> list[list[sp.Expr]]:
    """Two lists of terms in all the variables: as the problem has them, then also recombined."""
    relations = (*problem.equations, *problem.conditions)
    whole = list(dict.fromkeys([sp.S.One, *shapes(map(source, relations), problem.variables)]))
    pieces = [f for term in whole for f in sp.Mul.make_args(sp.expand_power_exp(term))]
    mixed = [f for f in pieces if len(f.free_symbols & set(problem.variables)) > 1]
    factors = []
    for variable in problem.variables:
        others = set(problem.variables) - {variable}
        own = (sp.expand_power_exp(t).as_independent(*others, as_Add=False)[0] for t in whole)
        own = (f.as_independent(variable, as_Add=False)[1] for f in own)
        basic = list(dict.fromkeys([sp.S.One, variable, *own]))
        degree = max(sp.degree(f, variable) for f in basic if f.is_polynomial(variable))
        squares = [] if is_linear(problem) else [f**2 for f in basic]
        factors.append(dict.fromkeys([*basic, *squares, *(variable**n for n in range(degree + 2))]))
    combined = sorted((sp.Mul(*parts) for parts in product(*factors)), key=length)
    return [whole, list(dict.fromkeys([*whole, *mixed, *combined[: 2 * _MOST]]))]


@lru_cache(maxsize=64)
def is_linear(problem: Problem) -> bool:
    return all(
        not relation.residual.diff(term.symbol).has(*(t.symbol for t in relation.terms))
        for relation in (*problem.equations, *problem.conditions)
        for term in relation.terms
    )
