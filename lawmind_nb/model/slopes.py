"""Derivatives of sums, products and powers, several times quicker than by SymPy's `diff`."""

from functools import lru_cache

import sympy as sp


@lru_cache(maxsize=8192)
def slope_in(e: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """
    >>> x, a = sp.symbols("x a")
    >>> slope_in(a * x**3 * sp.exp(2 * x), x)
    2*a*x**3*exp(2*x) + 3*a*x**2*exp(2*x)
    """
    if e == x or not e.has(x):
        return sp.S.One if e == x else sp.S.Zero
    if e.is_Add:
        return sp.Add(*(slope_in(term, x) for term in e.args))
    if e.is_Mul:
        moving = (n for n, factor in enumerate(e.args) if factor.has(x))
        return sp.Add(
            *(sp.Mul(*e.args[:n], slope_in(e.args[n], x), *e.args[n + 1 :]) for n in moving)
        )
    if e.is_Pow and not e.exp.has(x):
        return e * (slope_in(e.base, x) * e.exp / e.base)
    return e * slope_in(e.exp, x) if e.func == sp.exp else e.diff(x)
