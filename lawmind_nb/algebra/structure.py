"""What can be seen in a problem without solving it."""

from collections.abc import Collection

import sympy as sp

from lawmind_nb.algebra.sums import shapes
from lawmind_nb.model import Problem
from lawmind_nb.model.boundaries import Boundary
from lawmind_nb.model.pieces import KINKS

ROUGH = (*KINKS, sp.floor)
LONG_FRACTION = 500  # numerator times denominator


def coefficient_shapes(problem: Problem, space: Collection[sp.Symbol]) -> list[sp.Expr]:
    """How the equations' coefficients vary in space."""
    parts = (e.homogeneous.residual for e in problem.equations)
    symbols = [term.symbol for equation in problem.equations for term in equation.terms]
    return [shape for shape in shapes(parts, space) if shape != 1 and not shape.has(*symbols)]


def natural_coordinate(problem: Problem, x: sp.Symbol) -> sp.Expr:
    """A function of x in which the highest x-derivative has a constant coefficient, or else x."""
    equation, axis = problem.equations[0], problem.variables.index(x)
    top = max(equation.terms, key=lambda term: (term.orders[axis], sum(term.orders)))
    other = max(equation.terms, key=lambda term: sum(term.orders) - term.orders[axis])
    ratio = equation.factor(top) / equation.factor(other)
    base, power = sp.powsimp(ratio.as_independent(x, as_Add=False)[1]).as_base_exp()
    if base == x and not power.has(x) and top.orders[axis]:
        return x**n if (n := 1 - power / top.orders[axis]) != 0 else sp.log(x)
    if base == sp.E and not (power / x).has(x) and top.orders[axis]:
        return sp.exp(-power / top.orders[axis])
    return x


def spreads(problem: Problem, x: sp.Symbol, initial: Boundary) -> bool:
    """Whether the order in x is the higher one, as in diffusion: no profile keeps its shape."""
    orders = [term.orders for equation in problem.equations for term in equation.terms]
    highest = dict(zip(problem.variables, map(max, zip(*orders, strict=True)), strict=True))
    return bool(highest[x] > highest[initial.variable])


def rough_parts(problem: Problem) -> list[sp.Expr]:
    """The outermost steps, kinks and points in the conditions."""

    def within(e: sp.Expr) -> list[sp.Expr]:
        if isinstance(e, ROUGH) and e.has(*problem.variables):
            return [e]
        return [part for argument in e.args for part in within(argument)]

    return list(dict.fromkeys(part for c in problem.conditions for part in within(c.residual)))


def is_awkward(number: sp.Expr, longest: int = LONG_FRACTION) -> bool:
    """A fraction too long to be read back from a float once it is mixed with others."""
    return bool(number.is_Rational and abs(number.p) * number.q > longest)
