"""All the first integrals of a field: from a linear system, or one variable after another."""

from collections.abc import Sequence

import sympy as sp

from lawmind_nb.algebra.inverse import cleaned, exponential
from lawmind_nb.algebra.primitives import quadratic_roots
from lawmind_nb.reductions.characteristics.flow import Base, Field, Flow
from lawmind_nb.reductions.characteristics.plane import first_integral


def first_integrals(
    rates: Field, base: Base, last: sp.Symbol | None = None, found: Field | None = None
) -> list[sp.Expr] | None:
    """One fewer than there are variables. Earlier ones are preferred as the parameter.

    `found` has some that are known already, each under the variable that it brings in.
    """
    moving = [v for v, rate in rates.items() if rate != 0]
    still = [v for v in rates if v not in moving and v != last]
    flows = []
    if linear := _linear_system(rates, moving, base) if not found else None:
        flows.append((linear, True))
    seeds = [v for v in moving if v != last and v not in (found or ())]
    for clever in (False, True):
        for p in seeds:
            scaled = {v: _ratio(rates[v], rates[p]) for v in moving}
            flow = Flow(scaled, base, [p])
            for variable, invariant in (found or {}).items():
                flow.add(variable, invariant)
            flows.append((flow, clever))
    for flow, clever in flows:
        while (rest := [v for v in moving if v not in flow.known]) and any(
            _extend(flow, q, rest, clever) for q in rest
        ):
            pass
        if not rest:
            return [
                *still,
                *map(flow.written_out, flow.integrals.values()),
                *[last] * (last in rates and last not in moving),
            ]
    return None


def _ratio(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    plain = sp.factor_terms(a) / sp.factor_terms(b)
    if (a.is_Add and b.is_Add) and (a / b).is_rational_function() and sp.count_ops(a / b) < 60:
        return min(plain, sp.factor(a / b), key=lambda e: len(e.free_symbols))
    return sp.powsimp(plain, combine="exp")


def _extend(flow: Flow, q: sp.Symbol, rest: Sequence[sp.Symbol], clever: bool) -> bool:
    rate, p = flow.rates[q], flow.known[0]
    if rate.free_symbols & {*rest} - {q}:
        return False
    invariant = flow.elementary(q, rate)
    if invariant is None and clever and (slope := flow.path(p, rate / flow.rates[p])) is not None:
        invariant = first_integral(slope, p, q, flow.base)
    if invariant is None or invariant.has(sp.nan, sp.zoo):
        return False
    flow.add(q, invariant)
    return True


def _linear_system(rates: Field, moving: list[sp.Symbol], base: Base) -> Flow | None:
    """Where variables drive each other in a ring, the matrix's left eigenvectors part them."""
    block = [v for v in moving if not any(rates[v].diff(w).has(*moving) for w in moving)]
    block = [v for v in block if rates[v].free_symbols & {*moving}]
    while len(closed := [v for v in block if rates[v].free_symbols & {*moving} <= {*block}]) < len(
        block
    ):
        block = closed
    ring = any(rates[v].has(w) and rates[w].has(v) for v in block for w in block if v != w)
    if not ring:
        return None
    origin, z = dict.fromkeys(block, sp.S.Zero), sp.Dummy()
    rows = [[*(rates[v].diff(w) for w in block), rates[v].xreplace(origin)] for v in block]
    matrix = sp.Matrix([*rows, [0] * (len(block) + 1)]).T
    forms: list[tuple[sp.Expr, sp.Expr]] = []
    for factor, _ in sp.factor_list((matrix - z * sp.eye(matrix.rows)).det("berkowitz"), z)[1]:
        if (degree := sp.degree(factor, z)) > 2:
            return None
        c, b, a = (factor.coeff(z, n) if n else factor.subs(z, 0) for n in range(3))
        for root in [-c / b] if degree == 1 else quadratic_roots(a, b, c):
            for vector in (matrix - root * sp.eye(matrix.rows)).nullspace(simplify=sp.expand):
                form = sp.expand(sp.numer(sp.together(vector.dot([*block, 1]))))
                forms += [(sp.expand(root), form)] * bool(form.has(*block))
    if len(forms) != len(block) or not any(rate for rate, _ in forms):
        return None
    return _with_clock(Flow(rates, base, list(block)), forms)


def _with_clock(flow: Flow, forms: list[tuple[sp.Expr, sp.Expr]]) -> Flow:
    """Each form grows at its own rate. A complex pair turns, and its angle keeps the time."""
    forms.sort(key=lambda pair: (not pair[0].has(sp.I), pair[0] == 0))
    (rate, form), *others = forms
    if rate.has(sp.I):
        (growth, turning), (re, im) = ((e.subs(sp.I, 0), e.coeff(sp.I)) for e in (rate, form))
        flow.clock = min((sp.atan(im / re), -sp.atan(re / im)), key=lambda e: str(e.args)) / turning
        others[0] = 2 * growth, sp.expand(re**2 + im**2)
    else:
        flow.clock = sp.log(form) / rate
    for rate, form in others:
        invariant = form * exponential(-sp.factor(rate * flow.clock))
        invariant = (
            sp.expand(invariant) if invariant.is_polynomial(*flow.known) else cleaned(invariant)
        )
        flow.integrals[sp.Dummy("C")] = invariant
    return flow
