"""An expression as a sum of terms."""

from collections.abc import Collection, Iterable

import sympy as sp
from sympy.simplify.fu import TR8

from lawmind_nb.algebra.tidy import distributed, opened

_NOWHERE = sp.Dummy()  # given no symbols at all, as_independent takes every symbol


def split(expression: sp.Expr, variables: Collection[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """A sum's terms, each as what holds the variables, with its coefficient."""
    terms: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(distributed(expression)):
        coefficient, shape = term.as_independent(*variables, _NOWHERE, as_Add=False)
        if coefficient != 0:
            terms[shape] = terms.get(shape, sp.S.Zero) + coefficient
    return terms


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
