"""Calculus on equations, in which each derivative of an unknown is a symbol."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp

from lawmind_nb.model.domain import Values
from lawmind_nb.model.problem import Relation, Term

_MOST_STEPS = 16  # of integration by parts; a total derivative needs one for each of its terms


@dataclass
class Jets:
    variables: tuple[sp.Symbol, ...]
    terms: dict[sp.Symbol, Term] = field(default_factory=dict)

    def symbol(self, *along: sp.Symbol, unknown: int = 0, at: Values = ()) -> sp.Symbol:
        """``symbol(x, x)`` is u_xx."""
        return self._named(unknown, tuple(map(along.count, self.variables)), at)

    def _named(self, unknown: int, orders: Sequence[int], at: Values = ()) -> sp.Symbol:
        symbol = sp.Symbol(f"jet {unknown} {tuple(orders)} {at}")
        self.terms[symbol] = Term(symbol, unknown, tuple(orders), at)
        return symbol

    def of(self, relation: Relation) -> sp.Expr:
        names = {t.symbol: self._named(t.unknown, t.orders, t.at) for t in relation.terms}
        return relation.residual.xreplace(names)

    def within(self, e: sp.Expr) -> list[Term]:
        return [self.terms[s] for s in sorted(e.free_symbols & self.terms.keys(), key=str)]

    def relation(self, e: sp.Expr) -> Relation:
        return Relation(e, tuple(self.within(e)))

    def data(self, at: Values, value: sp.Expr, *along: sp.Symbol, unknown: int = 0) -> Relation:
        return self.relation(self.symbol(*along, unknown=unknown, at=at) - value)

    def placed(self, e: sp.Expr, at: Values) -> sp.Expr:
        names = {t.symbol: self._named(t.unknown, t.orders, at) for t in self.within(e)}
        return e.xreplace(names).subs(at) if at else e

    def total(self, e: sp.Expr, x: sp.Symbol) -> sp.Expr:
        parts = (e.diff(t.symbol) * self._shifted(t, x, 1) for t in self.within(e))
        return sp.Add(e.diff(x), *parts)

    def put(self, e: sp.Expr, unknowns: Sequence[sp.Expr]) -> sp.Expr:
        """With an expression for each unknown. They may hold derivatives themselves."""
        values = {}
        for term in self.within(e):
            value = unknowns[term.unknown]
            for variable, order in zip(self.variables, term.orders, strict=True):
                for _ in range(order):
                    value = self.total(value, variable)
            values[term.symbol] = self.placed(value, term.at)
        return e.xreplace(values)

    def primitive(self, e: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
        """What e is the total derivative of, if anything: u_xxx + 6 u u_x gives u_xx + 3 u^2."""
        axis, found = self.variables.index(x), sp.S.Zero
        for _ in range(_MOST_STEPS):
            if (e := sp.expand(e)) == 0:
                return found
            top = max(self.within(e), key=lambda term: term.orders[axis], default=None)
            if not top or not top.orders[axis] or (factor := e.diff(top.symbol)).has(top.symbol):
                return None
            part = plain_integral(factor, self._shifted(top, x, -1))
            if part is None:
                return None
            found, e = found + part, e - self.total(part, x)
        return None

    def _shifted(self, term: Term, x: sp.Symbol, step: int) -> sp.Symbol:
        orders = (n + step * (v == x) for v, n in zip(self.variables, term.orders, strict=True))
        return self._named(term.unknown, (*orders,), term.at)


def plain_integral(e: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """Of a sum of powers, or of exponentials and waves in x alone."""
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(e)):
        weight, shape = term.as_independent(x, as_Add=False)
        base, power = (x, sp.S.Zero) if shape == 1 else sp.powsimp(shape).as_base_exp()
        if shape.func in (sp.exp, sp.sin, sp.cos) and not shape.args[0].diff(x).has(x):
            total += weight * shape.diff(x) * sp.cancel(shape / shape.diff(x, 2))
        elif (slope := base.diff(x)).has(x) or power.has(x):
            return None
        else:
            rise = sp.log(base) if power == -1 else base ** (power + 1) / (power + 1)
            total += weight * rise / slope
    return total
