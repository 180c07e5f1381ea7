"""Solve the small polynomial systems that a tree with unknown numbers leaves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from lawmind_nb.algebra.primitives import plain_root

Numbers = dict[sp.Symbol, sp.Expr]
_MOST_STEPS, _MOST_OPERATIONS = 60, 600


@dataclass
class System:
    """Earlier unknowns are solved for first, so later ones tend to stay free."""

    unknowns: Sequence[sp.Symbol]
    nonzero: Sequence[sp.Symbol]
    steps: int = _MOST_STEPS

    def solutions(self, equations: Sequence[sp.Expr]) -> Iterator[Numbers]:
        self.steps -= 1
        if self.steps < 0 or any(sp.count_ops(e) > _MOST_OPERATIONS for e in equations):
            return
        products = []
        for e in (sp.expand(sp.numer(sp.together(e))) for e in equations):
            if e != 0:
                bases = (part.as_base_exp()[0] for part in sp.Mul.make_args(sp.factor(e)))
                products.append(
                    [b for b in bases if b.has(*self.unknowns) and b not in self.nonzero]
                )
        if not products:
            yield {}
            return
        products.sort(key=lambda factors: sum(self._hardness(f)[0] for f in factors))
        rest = [sp.Mul(*factors) for factors in products[1:]]
        for factor in products[0]:
            for unknown, root in self._roots(factor):
                if root == 0 and unknown in self.nonzero:
                    continue
                for found in self.solutions([e.xreplace({unknown: root}) for e in rest]):
                    value = sp.factor(root.xreplace(found))
                    if not value.has(sp.nan, sp.zoo) and (
                        value != 0 or unknown not in self.nonzero
                    ):
                        yield found | {unknown: value}

    def _hardness(self, e: sp.Expr) -> tuple[float, sp.Symbol | None]:
        """Of the best unknown to solve for: one of low degree, whose factor cannot vanish."""
        best: tuple[float, sp.Symbol | None] = (1000.0, None)
        for place, s in enumerate(self.unknowns):
            if (
                e.has(s)
                and e.is_polynomial(s)
                and (degree := (poly := sp.Poly(e, s)).degree()) <= 4
            ):
                if degree > 2 and len(poly.terms()) > 2:
                    continue
                risky = poly.LC().is_Add and poly.LC().has(*self.unknowns)
                cost = 10 * degree + 15 * risky + 10 * (degree > 1 and len(poly.terms()) > 2)
                cost += place * 3 + sp.count_ops(e) / 10
                best = min(best, (cost, s), key=lambda pair: pair[0])
        return best

    def _roots(self, e: sp.Expr) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
        if (s := self._hardness(e)[1]) is None:
            return
        factors = sp.Poly(e, s).all_coeffs()
        if len(factors) == 3:
            a, b, c = factors
            root = plain_root(b**2 - 4 * a * c) / (2 * a) if b != 0 else plain_root(-c / a)
            yield from ((s, -b / (2 * a) + k * root) for k in (1, -1))
        else:
            yield s, (-factors[-1] / factors[0]) ** sp.Rational(1, len(factors) - 1)
