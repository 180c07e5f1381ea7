"""Gradients, divergences and Laplacians, in Cartesian coordinates.

A vector is a sum over the symbols that stand for the unit vectors.
"""

from collections.abc import Sequence

import sympy as sp

from lawmind_nb.model import ProblemError
from lawmind_nb.notation import limits
from lawmind_nb.notation.evaluation import algebra
from lawmind_nb.notation.evaluation.terms import Terms

_UNITS = sp.symbols(f"unit:{limits.VARIABLES + 1}", cls=sp.Dummy)
MISPLACED = "a gradient is a vector. Take its divergence, its size or a dot product."


def is_vector(value: sp.Expr) -> bool:
    return not value.free_symbols.isdisjoint(_UNITS)


def gradient(value: sp.Expr, terms: Terms, space: Sequence[sp.Symbol]) -> sp.Expr:
    if is_vector(value):
        raise ProblemError(MISPLACED)
    return _sum([u * terms.derivative(value, [v]) for u, v in zip(_UNITS, space, strict=False)])


def divergence(value: sp.Expr, terms: Terms, space: Sequence[sp.Symbol]) -> sp.Expr:
    pairs = zip(_components(value), space, strict=False)
    return _sum([terms.derivative(component, [v]) for component, v in pairs])


def laplacian(value: sp.Expr, terms: Terms, space: Sequence[sp.Symbol]) -> sp.Expr:
    summands = sp.Add.make_args(value)
    return _sum([terms.derivative(summand, [v, v]) for summand in summands for v in space])


def dot(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    return _sum([a * b for a, b in zip(_components(left), _components(right), strict=True)])


def _components(value: sp.Expr) -> list[sp.Expr]:
    zero = dict.fromkeys(_UNITS, sp.S.Zero)
    if value.xreplace(zero) != 0 or not is_vector(value):
        raise ProblemError("a vector such as ∇u is needed here.")
    return [value.xreplace(zero | {unit: sp.S.One}) for unit in _UNITS]


def _sum(summands: list[sp.Expr]) -> sp.Expr:
    value = sp.Add(*summands)
    algebra.check_size(value)
    return value
