"""Travelling waves whose ordinary equation comes down to U' = g(U)."""

from itertools import product

import sympy as sp

from lawmind_nb.algebra.inverse import cleaned, isolate
from lawmind_nb.algebra.primitives import integral
from lawmind_nb.model.implicit import Implicit
from lawmind_nb.model.jets import Jets
from lawmind_nb.reductions.characteristics.flow import linear_forms
from lawmind_nb.reductions.general.ansatz import Ansatz, Found, T, Z
from lawmind_nb.reductions.general.numbers import System
from lawmind_nb.reductions.substitutions.change import cleared


def by_slope(ansatz: Ansatz) -> Found:
    """A front whose slope is a sum of powers of its height, as the equation's own terms are."""
    (line, e, phase), (a, b, c) = _travelling(ansatz), sp.symbols("a b c", cls=sp.Dummy)
    own = [p.exp for p in e.atoms(sp.Pow) if p.base == line.symbol() and not p.exp.is_Integer]
    for top, lowest in product(sorted(own, key=str), (sp.S.Zero, c)):
        slope, values = a * T ** sp.expand((top + 1) / 2) + b * T + lowest, [T]
        while len(values) <= max(sum(term.orders) for term in line.within(e)):
            values.append(sp.expand(values[-1].diff(T) * slope, power_exp=False))
        left = e.xreplace({line.symbol(*[Z] * n): value for n, value in enumerate(values)})
        rows: dict[sp.Expr, sp.Expr] = {}
        for term in sp.Add.make_args(sp.expand(left, power_exp=False)):
            weight, power = sp.powsimp(term).as_coeff_exponent(T)
            rows[sp.expand(power)] = rows.get(sp.expand(power), sp.S.Zero) + weight
        rates = [k for k in ansatz.rates.values() if phase.has(k)]
        solutions = ansatz.best(System([c, *rates, b, a], [a, *rates]).solutions([*rows.values()]))
        # A front runs between 0 and a positive height, where the slope's two terms cancel.
        solutions.sort(key=lambda found: not (a / b).xreplace(found).could_extract_minus_sign())
        for found in solutions[:1]:
            yield from _from_slope(ansatz, slope.xreplace(found), phase.xreplace(found), "A front")
            return


def by_quadrature(ansatz: Ansatz) -> Found:
    """A wave whose ordinary equation comes down to U' = g(U), or to U'' = g(U)."""
    line, e, phase = _travelling(ansatz)
    while lower := line.primitive(e, Z):
        e = lower
    e = cleared(e, line)
    orders = {sum(term.orders) for term in line.within(e)} - {0}
    if orders not in ({1}, {2}):
        return
    for root in isolate(e, line.symbol(*[Z] * max(orders)), sp.S.Zero)[:1]:
        if orders == {2}:
            root = sp.sqrt(2 * integral(root, line.symbol(), sp.S.Zero) + sp.Dummy("e"))
        if root.has(line.symbol()):
            slope = root.xreplace({line.symbol(): T})
            yield from _from_slope(ansatz, slope, phase, "A wave that quadrature gives")


def _travelling(ansatz: Ansatz) -> tuple[Jets, sp.Expr, sp.Expr]:
    """The ordinary equation of a wave, and its phase, which has the slope 1 in one variable."""
    line, variables, (*_, last) = Jets((Z,)), ansatz.problem.variables, ansatz.rates
    rates, e = ansatz.rates | {last: sp.S.One}, ansatz.jets.of(ansatz.problem.equations[0])
    values = {
        t.symbol: line.symbol(*[Z] * sum(t.orders))
        * sp.prod(rates[v] ** n for v, n in zip(variables, t.orders, strict=True))
        for t in ansatz.jets.within(e)
    }
    return line, e.xreplace(values), sp.Add(*(k * v for v, k in rates.items()))


def _from_slope(ansatz: Ansatz, slope: sp.Expr, phase: sp.Expr, kind: str) -> Found:
    """The wave with U' = slope(U), which is given in T."""
    u = sp.Symbol(ansatz.problem.unknowns[0])
    slope = slope.xreplace({T: u})
    if bernoulli := next(linear_forms(slope, u), None):
        own, rate, source = bernoulli
        level = sp.log(own + sp.factor(source / rate))
        phase = sp.Add(*(sp.factor(rate * term) for term in sp.Add.make_args(phase)))
    else:
        level = integral(sp.factor(1 / slope), u, sp.Dummy("u0"))
    for explicit in isolate(level, u, Z, False)[:1]:
        yield ansatz.named(cleaned(explicit), phase), kind
    yield ansatz.named(Implicit(u, level, Z), phase), kind
