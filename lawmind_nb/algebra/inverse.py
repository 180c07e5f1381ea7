"""Solve for a symbol by undoing one operation at a time, and clean up after substitution."""

import sympy as sp

from lawmind_nb.algebra.primitives import plain_root

_INVERSES = {sp.exp: sp.log, sp.atan: sp.tan, sp.asin: sp.sin, sp.acos: sp.cos}
_INVERSES |= {sp.sinh: sp.asinh, sp.asinh: sp.sinh, sp.atanh: sp.tanh}
# These undo a function on one branch only.
_ON_A_BRANCH = {
    sp.tan: sp.atan,
    sp.sin: sp.asin,
    sp.cos: sp.acos,
    sp.tanh: sp.atanh,
    sp.cosh: sp.acosh,
}
_MOST_OPERATIONS = 120


def isolate(e: sp.Expr, x: sp.Symbol, value: sp.Expr, branches: bool = True) -> list[sp.Expr]:
    """The x at which e has that value. None are found if it would take more than a quadratic."""
    if e == x or not e.has(x):
        return [value] * (e == x)
    if e.is_Add or e.is_Mul:
        fixed, rest = e.as_independent(x, as_Add=e.is_Add)
        if rest != e:
            return isolate(rest, x, value - fixed if e.is_Add else value / fixed, branches)
        return _by_polynomial(e, x, value, branches)
    if e.is_Pow and not e.base.has(x):
        return isolate(e.exp, x, sp.log(value) / sp.log(e.base), branches)
    if e.is_Pow and not e.exp.has(x):
        root = sp.cbrt(value) if e.exp == 3 else value ** (1 / e.exp)
        signs = (1, -1) if e.exp.is_even else (1,)
        return [found for sign in signs for found in isolate(e.base, x, sign * root, branches)]
    inverses = {sp.log: exponential, **_INVERSES, **(_ON_A_BRANCH if branches else {})}
    return isolate(e.args[0], x, inverses[e.func](value), branches) if e.func in inverses else []


def _by_polynomial(e: sp.Expr, x: sp.Symbol, value: sp.Expr, branches: bool) -> list[sp.Expr]:
    if sp.count_ops(e) > _MOST_OPERATIONS:
        return []
    z, parts = sp.Dummy(), (p for p in e.atoms(sp.Function, sp.Pow) if p.has(x))
    for part in (x, *sorted(parts, key=sp.default_sort_key)):
        flat = e.xreplace({part: z})
        if flat.has(x) or not flat.is_rational_function(z):
            continue
        above, below = sp.fraction(sp.together(flat))
        poly = sp.Poly(above - (level := sp.Dummy()) * below, z)
        factors = [sp.factor_terms(c.xreplace({level: value})) for c in poly.all_coeffs()]
        if poly.degree() == 1:
            return isolate(part, x, -factors[1] / factors[0], branches)
        if poly.degree() == 2:
            a, b, c = factors
            root = plain_root(sp.expand(b**2 - 4 * a * c)) if b != 0 else 2 * a * sp.sqrt(-c / a)
            roots = ((-b + sign * root) / (2 * a) for sign in (1, -1))
            return [found for each in roots for found in isolate(part, x, each, branches)]
    return []


def exponential(e: sp.Expr) -> sp.Expr:
    """exp(e), with each logarithm in it made a power."""
    powers, rest = sp.S.One, sp.S.Zero
    for term in sp.Add.make_args(sp.expand_mul(e, deep=False) if e.has(sp.log) else e):
        power, call = term.as_independent(sp.log, as_Add=False)
        if isinstance(call, sp.log) and not power.has(sp.log, sp.Integral):
            powers *= call.args[0] ** power
        else:
            rest += term
    return powers * sp.exp(rest)


def cleaned(e: sp.Expr) -> sp.Expr:
    """Sums are multiplied out where that shortens them, and powers of one base are joined."""
    if not e.args or not isinstance(e, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Integral):
        return e
    if isinstance(e, sp.Piecewise):
        return sp.Piecewise(*((cleaned(value), test) for value, test in e.args))
    if isinstance(e, sp.Integral):
        return sp.Integral(
            cleaned(e.function), *(sp.Tuple(*map(cleaned, each)) for each in e.limits)
        )
    e = e.func(*map(cleaned, e.args))
    if sp.count_ops(e) > 2 * _MOST_OPERATIONS:
        return e
    forms = [e]
    if e.is_Add:
        names = {part: sp.Dummy() for part in e.atoms(sp.Integral, sp.Function)}
        back, flat = {name: part for part, name in names.items()}, e.xreplace(names)
        wide = sp.powsimp(sp.expand_mul(flat).xreplace(back), combine="exp", deep=False)
        forms += [wide, sp.factor_terms(wide)]
        if flat.is_rational_function() and sp.count_ops(flat) < _MOST_OPERATIONS / 3:
            forms.append(sp.factor(flat).xreplace(back))
    elif e.is_Mul:
        forms.insert(0, sp.powsimp(e, combine="exp", deep=False))
    return min(forms, key=sp.count_ops)
