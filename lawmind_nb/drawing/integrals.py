"""Integrals and implicit answers on NumPy arrays."""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lawmind_nb.model.implicit import Implicit
from lawmind_nb.model.series import all_in_steps
from lawmind_nb.prover.integrals.peaks import Peak, peak_of, summands

Array = NDArray[Any]
Known = dict[sp.Basic, Any]
Evaluate = Callable[[sp.Basic, Known], Any]

_NODES = {1: 192, 2: 48, 3: 24}  # in each integral, by how many are nested
_LARGEST = 2_000_000  # values in one array
_GAUSS_REACH, _POISSON_REACH, _LEVY_REACH = 7, 18, 30  # beyond these a kernel has no weight left
_TRIALS = np.concatenate([-np.geomspace(1e6, 1e-3, 46), [0], np.geomspace(1e-3, 1e6, 46)])
_HALVINGS, _MOST_CUTS = 48, 3
_DEPTH = sp.Dummy("depth")  # among the known values: how many integrals enclose this one


def symbols_only(known: Known) -> Known:
    """The values of the symbols and the arbitrary functions, without what was worked out."""
    return {s: v for s, v in known.items() if s.is_Symbol is True or not isinstance(s, sp.Expr)}


def integrated(integral: sp.Integral, known: Known, evaluate: Evaluate) -> Any:
    if pieces := _cut_at_a_step(integral):
        return sum(_unless_empty(piece, known, evaluate) for piece in pieces)
    depth = min(nesting(integral, (sp.Integral,)) + known.get(_DEPTH, 0), max(_NODES))
    given, total = symbols_only(known) | {_DEPTH: known.get(_DEPTH, 0) + 1}, 0.0
    shape = np.broadcast_shapes(*(np.shape(given[s]) for s in integral.free_symbols))
    axes = max((np.ndim(v) for s, v in given.items() if s in integral.free_symbols), default=0)
    shares, weights = (a.reshape(-1, *[1] * axes) for a in _gauss(_NODES[depth]))
    step = max(_LARGEST // max(int(np.prod(shape)), 1), 1)
    for body, s, *ends in _tamed(integral):
        low, high = (np.real(evaluate(end, known)) for end in ends)
        for n in range(0, len(shares), step):
            values = evaluate(body, given | {s: low + (high - low) * shares[n : n + step]})
            total = total + (high - low) * np.sum(weights[n : n + step] * values, axis=0)
    return total


def _unless_empty(piece: sp.Integral, known: Known, evaluate: Evaluate) -> Any:
    """A kernel has no value at the one point of an empty range."""
    _, low, high = piece.limits[-1]
    return np.where(
        evaluate(low, known) == evaluate(high, known), 0, integrated(piece, known, evaluate)
    )


@lru_cache(maxsize=256)
def with_factor_inside(product: sp.Expr) -> sp.Integral | None:
    """A kernel's own factor, such as 1/sqrt(t), may stand before the integral."""
    kernels = [f for f in product.args if isinstance(f, sp.Integral) and f.has(sp.oo, -sp.oo)]
    if len(kernels) != 1 or (rest := product / kernels[0]).has(sp.Integral, *kernels[0].variables):
        return None
    return sp.Integral(rest * kernels[0].function, *kernels[0].limits)


def nesting(e: sp.Basic, binders: tuple[type, ...]) -> int:
    own = len(e.limits) if isinstance(e, binders) else 0  # type: ignore[attr-defined]
    return own + max((nesting(part, binders) for part in e.args), default=0)


@cache
def _gauss(count: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


@lru_cache(maxsize=64)
def _tamed(integral: sp.Integral) -> list[tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]]:
    """The outer integral, in a variable that spreads each peak out over a finite range."""
    *inner, (s, low, high) = integral.limits
    y, free = sp.Dummy("y"), integral.free_symbols
    if inner:
        body = sp.Integral(integral.function, *inner)
        if low.is_infinite or high.is_infinite:  # take the shape from the innermost integrand
            peak = peak_of(integral.function, s, high, free)
            if peak and peak.kind == "gauss" and not peak.logarithmic:
                place = peak.centre + peak.width * y
                return [(peak.width * body.xreplace({s: place}), y, *_ends(peak, low, high))]
        terms: list[tuple[sp.Expr, Peak | None]] = [(body, None)]
    else:
        terms = [(t, peak_of(t, s, high, free)) for t in summands(integral.function, s, free)]
    found = []
    for term, peak in terms:
        if peak and peak.kind == "gauss":
            place = peak.centre + peak.width * y
            weight = _cancelled(peak.width * peak.weight.xreplace({peak.z: place}))
            found.append((weight * sp.exp(-(y**2)), y, *_ends(peak, low, high)))
        elif peak and peak.kind == "poisson":
            if (high - low).is_infinite is not True and term.has(sp.cos):
                low, high = peak.centre - (high - low) / 2, peak.centre + (high - low) / 2
                term = term.replace(
                    lambda f: _is_data(f, s),
                    lambda f: f.xreplace({s: _wrapped(s, integral.limits[-1][1])}),
                )
            stretched = term.xreplace({s: peak.centre + peak.width * sp.sinh(y)})
            # The integrand is halved at the peak, where Gauss's points lie closest.
            start, end = _ends(peak, low, high)
            middle = sp.Max(start, sp.Min(end, 0))
            found += [
                (stretched * peak.width * sp.cosh(y), y, *pair)
                for pair in ((start, middle), (middle, end))
            ]
        elif peak:
            passed = (high - low) * sp.exp(-y)
            shape = peak.weight * sp.exp(-peak.width / peak.z) / sp.sqrt(peak.z)
            found.append((shape.xreplace({peak.z: passed}), y, sp.S.Zero, sp.S(_LEVY_REACH)))
        elif low.is_infinite or high.is_infinite:
            base = next((end for end in (low, high) if not end.is_infinite), sp.S.Zero)
            ends = (
                sp.sign(end) * _POISSON_REACH if end.is_infinite else sp.S.Zero
                for end in (low, high)
            )
            found.append((term.xreplace({s: base + sp.sinh(y)}) * sp.cosh(y), y, *ends))
        else:  # a square takes the edge off a root at the upper end
            found.append(
                (
                    term.xreplace({s: high - (high - low) * y**2}) * 2 * (high - low) * y,
                    y,
                    sp.S.Zero,
                    sp.S.One,
                )
            )
    return found


@lru_cache(maxsize=64)
def _cut_at_a_step(integral: sp.Integral) -> list[sp.Integral]:
    """Gauss's points do not see a kink. Both parts keep a finite top, where a kernel peaks."""
    *inner, (s, low, high) = integral.limits
    body = all_in_steps(integral.function, lambda tests: tests.has(s))
    steps = (h for h in body.atoms(sp.Heaviside) if h.has(s) and not h.has(*(v for v, *_ in inner)))
    straight = sorted((h for h in steps if h.args[0].diff(s).is_Rational), key=str)
    if not straight or len(straight) > _MOST_CUTS:
        return []
    slope = (z := straight[0].args[0]).diff(s)
    cut = sp.expand(s - z / slope)
    cut = cut if low.is_infinite else sp.Max(cut, low, evaluate=False)
    cut = cut if high.is_infinite else sp.Min(cut, high, evaluate=False)
    left, right = (body.xreplace({straight[0]: sp.Heaviside(k * slope)}) for k in (-1, 1))
    parts = [(left, low, high), (right - left, cut, high)]
    if low.is_infinite or high.is_infinite:
        parts = [(left, low, cut), (right, cut, high)]
    return [sp.Integral(f, *inner, (s, a, b)) for f, a, b in parts if f != 0]


def _is_data(f: sp.Basic, s: sp.Symbol) -> bool:
    return bool(f.is_Function and f.free_symbols == {s})


def _wrapped(s: sp.Expr, low: sp.Expr) -> sp.Expr:
    return s - 2 * sp.pi * sp.floor((s - low) / (2 * sp.pi))


def _ends(peak: Peak, low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
    reach, found = sp.S(_GAUSS_REACH if peak.kind == "gauss" else _POISSON_REACH), []
    for end in (
        sp.log(e) if peak.logarithmic and e != 0 else -sp.oo if peak.logarithmic else e
        for e in (low, high)
    ):
        y = (end - peak.centre) / peak.width
        y = y if peak.kind == "gauss" else sp.asinh(y)
        found.append(
            sp.sign(end) * reach
            if end.is_infinite
            else sp.Max(-reach, sp.Min(reach, y, evaluate=False), evaluate=False)
        )
    return found


def _cancelled(e: sp.Expr) -> sp.Expr:
    """So that sqrt(t)/sqrt(t) has a value at t = 0."""
    roots = [f for f in sp.Mul.make_args(e) if f.is_Pow and f.exp.is_Rational]
    square = sp.factor(sp.Mul(*(f**2 for f in roots if not f.exp.is_Integer)))
    return sp.Mul(
        sp.sqrt(square), *(f for f in sp.Mul.make_args(e) if f not in roots or f.exp.is_Integer)
    )


def solved(answer: Implicit, known: Known, evaluate: Evaluate) -> Any:
    """The root nearest to 0, by bisection. While the answer lasts, it has only one."""
    given = symbols_only(known)

    def level(u: Any) -> Any:
        values = evaluate(answer.level, given | {answer.unknown: u})
        return np.where(abs(np.imag(values)) > 1e-9, np.nan, np.real(values))

    shape = np.broadcast_shapes(*(np.shape(given[s]) for s in answer.free_symbols))
    heights = np.stack([level(u) + np.zeros(shape) for u in _TRIALS])
    crossed = heights[:-1] * heights[1:] <= 0
    distance = abs(np.arange(len(crossed)) - len(crossed) / 2).reshape(-1, *[1] * len(shape))
    index = np.argmin(np.where(crossed, distance, np.inf), axis=0)
    low, high = _TRIALS[index], _TRIALS[index + 1]
    sign = np.sign(first := level(low))
    for _ in range(_HALVINGS):
        left = level(middle := (low + high) / 2) * sign <= 0
        low, high = np.where(left, low, middle), np.where(left, middle, high)
    return np.where(crossed.any(axis=0) & (abs(level(low)) <= abs(first)), low, np.nan)
