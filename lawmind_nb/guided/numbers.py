"""Suggest the exact number behind a float."""

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations
from math import inf, log10, prod

import numpy as np
import sympy as sp

from lawmind_nb.algebra.structure import is_awkward

Unit = tuple[tuple[sp.Expr, int], ...]  # a product of powers
_PARTNERS = {sp.sin: sp.cos, sp.cos: sp.sin, sp.sinh: sp.cosh, sp.cosh: sp.sinh}
_Q, _M = np.arange(1, 37), np.arange(-200, 201)
_PLAIN = 4.0  # digits that a fraction may have and still need no better explanation
_ACCURACY, _STRICT = 1e-8, 1e-10  # relative: of a float from the series; for a longer fraction
_LUCK = 1e-2, 1e-4  # the chance of so near a miss that is allowed: a whole number, a fraction
_LARGEST, _LONGEST = 1e15, 9  # a float's own digits; those of a denominator or a unit's multiple
_ATOMS, _VANISHED = 12, 1e-30  # the problem's numbers are tried in pairs, unless they are zero
_WHOLE, _SMALL = 1e-11, 1e4  # a sum is one of many tried, so it must fit better and be short


class Unrecognised(Exception):
    """No exact form fits the numbers."""


def _fraction(x: float) -> tuple[float, int, int]:
    """The digits in p and q, then p and q, for the first p/q that is too near x to be luck."""
    p, q, last_p, last_q, rest = 1, 0, 0, 1, abs(x)
    while rest < _LARGEST and q < 10**_LONGEST:
        whole = int(rest)
        p, q, last_p, last_q = whole * p + last_p, whole * q + last_q, p, q
        error, digits = max(abs(abs(x) - p / q), abs(x) / _LARGEST), log10(max(p, 1) * q)
        close = error <= (_ACCURACY if digits < _PLAIN else _STRICT) * abs(x)
        if close and error * q * q < _LUCK[q != 1]:
            return digits, p if x > 0 else -p, q
        rest = 1 / (rest - whole) if rest != whole else inf
    return inf, 0, 1


class Numbers:
    """Fractions, their square roots, and their multiples of numbers that the problem holds."""

    def __init__(self, expressions: Iterable[sp.Expr]) -> None:
        self._expressions = expressions

    @cached_property
    def _units(self) -> list[tuple[float, complex, Unit]]:
        """Products of the problem's numbers, each with what it costs, in digits, to use it."""
        atoms: dict[sp.Expr, None] = {}
        for expression in self._expressions:
            for part in sp.preorder_traversal(expression):
                if not isinstance(part, sp.Expr) or not part.is_number or not part.is_finite:
                    continue
                if is_awkward(part) or not (part.is_Rational or part.is_Mul or part == sp.I):
                    atoms[part] = None
                if part.func in _PARTNERS:
                    atoms[_PARTNERS[part.func](*part.args)] = None
        values = {
            a: z
            for a in sorted(atoms, key=sp.count_ops)[:_ATOMS]
            if abs(z := complex(a)) > _VANISHED
        }
        units: list[Unit] = [((a, n),) for a in values for n in (1, -1, 2, -2, 3, 4)]
        powers = [(m, n) for m in (1, -1, 2) for n in (1, -1, 2)]
        units += [((a, m), (b, n)) for a, b in combinations(values, 2) for m, n in powers]
        return [
            (
                sum(0.5 + 0.2 * abs(n) for _, n in unit),
                prod(np.complex128(values[a]) ** n for a, n in unit),
                unit,
            )
            for unit in units
        ]

    def exact(self, z: complex) -> sp.Expr:
        z = complex(z)
        if not abs(z) < inf:
            raise Unrecognised
        if min(abs(z.real), abs(z.imag)) <= _ACCURACY * abs(z):
            return self._along(z) if z else sp.S.Zero
        try:
            return self._along(z.real) + self._along(z.imag * 1j)
        except Unrecognised:
            return self._along(z)

    def knows(self, z: complex) -> bool:
        try:
            self.exact(z)
        except Unrecognised:
            return False
        return True

    def _along(self, z: complex) -> sp.Expr:
        best = self._over(z, 0, 1, ())
        if best[0] > _PLAIN:
            best = min([best, *(self._over(z, *unit) for unit in self._units)], key=lambda b: b[0])
        digits, root, parts, unit = best
        if digits > 2 * _PLAIN and (found := self._sum(z)) is not None:
            return found
        if digits > (inf if not unit and root == 1 else _LONGEST) or digits == inf:
            raise Unrecognised
        (_, p, q), (_, r, s) = parts
        number = sp.Rational(p, q) + sp.Rational(r, s) * sp.I
        number = sp.Mul(number if root == 1 else sp.sqrt(number), *(a**n for a, n in unit))
        return -number if root == 2 and (complex(number) / z).real < 0 else number

    @staticmethod
    def _over(
        z: complex, cost: float, value: complex, unit: Unit
    ) -> tuple[float, int, list[tuple[float, int, int]], Unit]:
        """z as a unit times a fraction or its square root, whichever takes fewer digits."""
        options = []
        for root in (1, 2):
            w = (z / value) ** root
            parts = [_fraction(x if abs(x) > _ACCURACY * abs(w) else 0) for x in (w.real, w.imag)]
            options.append((cost + root - 1 + parts[0][0] + parts[1][0], root, parts, unit))
        return min(options, key=lambda option: option[0])

    def _sum(self, z: complex) -> sp.Expr | None:
        """(n + m unit) / q, for small whole numbers."""
        x, turn = (z.real, sp.S.One) if abs(z.real) > abs(z.imag) else (z.imag, sp.I)
        for _, value, unit in self._units:
            (atom, power), *others = unit
            if others or value.imag or atom.is_Rational or power not in (1, 2, 4):
                continue
            rest = x * _Q[:, None] - value.real * _M
            for q, m in np.argwhere(abs(rest - rest.round()) < _WHOLE)[:1]:
                if abs(rest[q, m]) < _SMALL:
                    return turn * (round(rest[q, m]) + int(_M[m]) * atom**power) / int(_Q[q])
        return None
