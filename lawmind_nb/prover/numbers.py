"""Numbers that are surely not zero. They refute, and they never prove an identity."""

import random
from collections.abc import Mapping
from copy import copy
from functools import partial
from typing import Any

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from lawmind_nb.model.series import MU, Root

Point = Mapping[sp.Symbol, sp.Expr]

_DIGITS = 40
_MAX_DIGITS = 600
_MAX_ARGUMENT = 10**15  # mpmath's time grows without bound with some functions' arguments
_MOST_TERMS, _QUIET = 80, 12  # of a sum; and how many in a row must be too small to matter
_NO_VALUE = (ArithmeticError, TypeError, ValueError, mpmath.libmp.NoConvergence)
_FUNCTIONS = {
    "Abs": mpmath.fabs,
    "conjugate": mpmath.conj,
    "LambertW": lambda z, branch=0: mpmath.lambertw(z, int(mpmath.nint(branch))),
    "Max": max,
    "Min": min,
    "Heaviside": lambda z, _: mpmath.mpf(z > 0),
    "DiracDelta": lambda *_: mpmath.mpf(0),
    "airyaiprime": lambda z: mpmath.airyai(z, 1),
    "airybiprime": lambda z: mpmath.airybi(z, 1),
    "polygamma": lambda order, z: mpmath.psi(int(mpmath.nint(order)), z),
}


def sign_at(expression: sp.Expr, point: Point) -> int:
    """The sign of a real value, or 0 if it is complex or in doubt."""
    value = value_at(expression, point)
    return int(mpmath.sign(value)) if isinstance(value, mpmath.mpf) else 0


def likely_sign_at(expression: sp.Expr, point: Point) -> int:
    """Like `sign_at`, from one run. It may only decide whether a proof is worth trying."""
    if expression.has(AppliedUndef):
        return sign_at(expression, point)
    try:
        with mpmath.workdps(_DIGITS):
            run = _Run(point, _DIGITS - 10, 1)
            value = run.value(expression)
            noise = run.doubt * max(abs(run.known[term]) for term in sp.Add.make_args(expression))
    except _NO_VALUE:
        return 0
    return int(mpmath.sign(value)) if isinstance(value, mpmath.mpf) and abs(value) > noise else 0


def value_at(expression: sp.Expr, point: Point) -> Any:
    """The value, or None if it is undefined or cannot be told from zero.

    Every step is disturbed at random, far above the rounding error. Two such runs agree only on
    digits that are no artefact of cancellation. Arbitrary profiles get an example each.
    """
    names = sorted({call.func for call in expression.atoms(AppliedUndef)}, key=str)
    for k, name in enumerate(names, 2):
        expression = expression.replace(name, lambda *z, k=k: _example(k, z))
    if names:
        expression = expression.doit()
    bits = [max(abs(n.p), n.q).bit_length() for n in expression.atoms(sp.Rational)]
    digits = min(_DIGITS + max(bits, default=0), _MAX_DIGITS)
    try:
        with mpmath.workdps(digits + 10):
            first, second = (_Run(point, digits, seed).value(expression) for seed in (1, 2))
            return first if abs(first - second) < abs(first) * 1e-12 else None
    except _NO_VALUE:
        return None


def _example(k: int, arguments: tuple[sp.Expr, ...]) -> sp.Expr:
    phase = sum(z * sp.Rational(k + n, 3) for n, z in enumerate(arguments))
    return sp.sin(phase + 1) + phase**2 / k + k


class _Run:
    def __init__(self, point: Point, digits: int, seed: int) -> None:
        self.point, self.known = point, dict[sp.Basic, Any]()
        self.draw, self.noise = random.Random(seed), mpmath.mpf(10) ** -digits
        self.doubt = self.noise * 10**12

    def value(self, node: sp.Basic) -> Any:
        if node not in self.known:
            value = mpmath.mpmathify(self._compute(node))
            if not mpmath.isfinite(value):
                raise ArithmeticError
            # Noise must not choose the side of a branch cut.
            if not value.imag or abs(value.imag) <= abs(value.real) * self.doubt:
                value = value.real
            elif abs(value.real) <= abs(value.imag) * self.doubt:
                value = mpmath.mpc(0, value.imag)
            noise = 0 if node.is_Integer else self.noise * self.draw.uniform(-1, 1)
            self.known[node] = value + value * noise
        return self.known[node]

    def _compute(self, node: sp.Basic) -> Any:
        if node in self.point:
            return self.value(self.point[node])
        if node.is_Rational or node.is_Float:
            number = sp.Rational(str(node)) if node.is_Float else node
            return mpmath.mpf(number.p) / number.q
        if node.is_NumberSymbol or node is sp.I:
            return node.evalf(mpmath.mp.dps)
        if isinstance(node, sp.Piecewise):
            return self.value(next((e for e, test in node.args if self._holds(test)), sp.nan))
        if isinstance(node, Root | sp.Sum):
            return self._root(node) if isinstance(node, Root) else self._sum(node)
        values = [self.value(argument) for argument in node.args]
        if node.is_Add or node.is_Mul:
            return mpmath.fsum(values) if node.is_Add else mpmath.fprod(values)
        name = "power" if node.is_Pow else type(node).__name__
        if not (node.is_Pow or node.is_Function or name in _FUNCTIONS):
            raise ArithmeticError
        if name in ("sign", "Heaviside", "DiracDelta"):
            self._away_from_zero(values[0])
        elif name not in ("log", "Abs") and abs(values[-1]) > _MAX_ARGUMENT:
            raise ArithmeticError
        function = _FUNCTIONS.get(name) or getattr(mpmath, name.lower(), None)
        return mpmath.nan if function is None else function(*values)

    def _at(self, node: sp.Basic, symbol: sp.Symbol, value: Any) -> Any:
        run = copy(self)
        run.known = {symbol: mpmath.mpmathify(value)}
        run.known |= {s: v for s, v in self.known.items() if s.is_Symbol and s != symbol}
        return run.value(node)

    def _root(self, root: Root) -> Any:
        wanted, step = int(mpmath.nint(self.value(root.index))), mpmath.mpf(1) / 8
        equation = partial(self._at, root.equation, MU)
        before = equation(step / 64)
        for n in range(40 * (wanted + 2) if 0 < wanted < _MOST_TERMS else 0):
            if before * (after := equation((n + 1) * step)) < 0 and not (wanted := wanted - 1):
                ends = max(n * step, step / 64), (n + 1) * step
                return mpmath.findroot(equation, ends, "anderson", tol=self.doubt**2, verify=False)
            before = after
        raise ArithmeticError

    def _sum(self, series: sp.Sum) -> Any:
        """Only if its terms die away so fast that the rest is below the noise."""
        (n, low, high), terms = series.limits[-1], []
        if series.limits[:-1] or not low.is_Integer or series.has(Root):
            raise ArithmeticError
        for k in range(int(low), int(min(high, low + _MOST_TERMS)) + 1):
            terms.append(self.value(series.function.xreplace({n: sp.S(k)})))
            if k == high or (
                terms[_QUIET:]
                and max(map(abs, terms[-_QUIET:])) < self.noise * max(map(abs, terms))
            ):
                return mpmath.fsum(terms)
        raise ArithmeticError

    def _holds(self, test: sp.Basic) -> bool:
        if not test.is_Relational:
            return bool(test.func(*map(self._holds, test.args)))
        gap = self._away_from_zero(self.value(test.lhs) - self.value(test.rhs))
        return bool(test.func(1 if gap > 0 else -1, 0))

    def _away_from_zero(self, value: Any) -> Any:
        if abs(value) < self.doubt:
            raise ArithmeticError
        return value
