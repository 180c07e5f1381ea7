"""An answer that is given by an equation which it satisfies."""

from typing import Any

import sympy as sp


class Implicit(sp.Expr):  # type: ignore[misc]
    """``Implicit(u, left, right)``: the value of u at which the two sides are equal."""

    is_commutative = True
    is_number = False

    @property
    def unknown(self) -> sp.Symbol:
        return self.args[0]

    @property
    def level(self) -> sp.Expr:
        return self.args[1] - self.args[2]

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return set(sp.Tuple(*self.args[1:]).free_symbols) - {self.unknown}

    def _eval_derivative(self, symbol: sp.Symbol) -> Any:
        slope = -self.level.diff(symbol) / self.level.diff(self.unknown)
        return slope.xreplace({self.unknown: self})


def as_equation(e: sp.Basic) -> sp.Basic:
    """As people are given it, so that nobody takes it for a formula."""
    return sp.Eq(*e.args[1:], evaluate=False) if isinstance(e, Implicit) else e
