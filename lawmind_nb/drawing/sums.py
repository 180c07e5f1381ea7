"""Sums, integrals and roots on NumPy arrays.

A term is mostly a product of a factor in x and one in t. So on a grid each factor is evaluated
along its own axis, and the sum is a product of matrices.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, reduce
from math import prod
from operator import le
from typing import Any

import numpy as np
import sympy as sp

from lawmind_nb.drawing.integrals import Array, Known, nesting, symbols_only
from lawmind_nb.model.series import BINDERS, MU, Root

Scaled = tuple[Any, Any]  # v and s in v exp(s): sinh(n y)/sinh(n) is fine where its parts overflow

# By how many sums and integrals are nested. An integral needs a few nodes for each half wave.
_TERMS = {1: 1024, 2: 192, 3: 64, 4: 40}
_FEWEST_TERMS = 48  # tried first, since most sums have long converged by then
_PANELS = {1: 64, 2: 128, 3: 32, 4: 20}
_NODES = 8  # Gauss points in a panel
_CHUNK = 512  # scattered points at a time
_ROOT_STEP = 0.05
_OFF = -1e30  # the scale of a zero


@dataclass
class Evaluator:
    """`plain` evaluates any other node, given values for its parts. `terms` cuts each sum short."""

    plain: Callable[[sp.Basic, Known], Any]
    terms: int | None = None
    _count: int = 0
    _depth: int = 1
    _axes: int = 0
    _roots: dict[object, Array] = field(default_factory=dict)

    def __call__(self, e: sp.Expr, values: Mapping[sp.Basic, Any]) -> Array:
        arrays = {s: v for s, v in values.items() if s in e.free_symbols and np.ndim(v)}
        shape = np.broadcast_shapes(*map(np.shape, arrays.values()))
        levels = {
            s: np.unique(np.broadcast_to(v, shape), return_inverse=True) for s, v in arrays.items()
        }
        if prod(len(level) for level, _ in levels.values()) <= 4 * prod(shape):
            axes = dict(zip(levels, np.ix_(*(level for level, _ in levels.values())), strict=True))
            grid = self._converged(e, {**values, **axes}, len(axes))
            grid = np.broadcast_to(grid, [len(level) for level, _ in levels.values()])
            return np.asarray(grid[tuple(where.reshape(shape) for _, where in levels.values())])
        flat = {s: np.broadcast_to(v, shape).ravel() for s, v in arrays.items()}
        chunks = (
            {s: v[n : n + _CHUNK] for s, v in flat.items()} for n in range(0, prod(shape), _CHUNK)
        )
        return np.concatenate(
            [self._converged(e, {**values, **chunk}, 1) for chunk in chunks]
        ).reshape(shape)

    def _converged(self, e: sp.Expr, known: Known, axes: int) -> Array:
        self._depth = min(max(nesting(e, BINDERS), 1), max(_TERMS))
        most, values = _TERMS[self._depth], []
        counts = (
            [self.terms]
            if self.terms
            else [most]
            if not e.has(sp.Sum)
            else [min(_FEWEST_TERMS, most) * 2 // 3, min(_FEWEST_TERMS, most), most]
        )
        for self._count in dict.fromkeys(counts):
            self._axes = axes
            value, scale = self._scaled(e, dict(known))
            values.append(value * np.exp(scale))
            if values[1:] and np.allclose(
                values[-1],
                values[-2],
                1e-9,
                1e-11 * np.max(np.nan_to_num(abs(values[-1])), initial=0),
                equal_nan=True,
            ):
                break
        return np.asarray(values[-1])

    def _scaled(self, e: sp.Basic, known: Known) -> Scaled:
        if isinstance(e, BINDERS):
            return self._bound(e, known)
        if isinstance(e, sp.Heaviside):  # what it switches off may be huge
            return (value := self._plain(e, known)), np.where(value == 0, _OFF, 0.0)
        if e in known or not e.args:
            return self._plain(e, known), 0.0
        if e.is_Mul:
            return reduce(_times, (self._scaled(factor, known) for factor in e.args))
        if e.is_Add:
            return reduce(_plus, (self._scaled(term, known) for term in e.args))
        if e.is_Pow and e.exp.is_Integer:
            value, scale = self._scaled(e.base, known)
            return value ** float(e.exp), scale * float(e.exp)
        if e.is_Pow and not e.exp.is_number:
            base, power = (self._plain(part, known) for part in e.args)
            if (
                np.isrealobj(base)
                and np.isrealobj(power)
                and (np.all(base >= 0) or np.all(power == np.rint(power)))
            ):
                sign = np.where(base == 0, power == 0, np.sign(base) ** power)
                return sign, power * np.log(np.where(base == 0, 1, abs(base)))
        if e.func in (sp.exp, sp.sinh, sp.cosh):
            z = self._plain(e.args[0], known)
            scale = np.real(z) if e.func == sp.exp else abs(np.real(z))
            if e.func == sp.exp:
                return (np.exp(z - scale) if np.iscomplexobj(z) else 1.0), scale
            return (
                np.exp(z - scale) + (1 if e.func == sp.cosh else -1) * np.exp(-z - scale)
            ) / 2, scale
        if isinstance(e, sp.besseli):
            from scipy.special import ive

            order, z = (self._plain(part, known) for part in e.args)
            return ive(order, z), abs(np.real(z))
        return self._plain(e, known), 0.0

    def _plain(self, e: sp.Basic, known: Known) -> Any:
        for part in _special_parts(e):
            if part not in known and isinstance(part, Root):
                known[part] = self._root(part, known)
            elif part not in known:
                value, scale = self._bound(part, known)
                known[part] = value * np.exp(scale)
        return self.plain(e, known)

    def _bound(self, e: sp.Expr, known: Known) -> Scaled:
        """Each bound variable gets an axis in front of all that are in use."""
        inner = symbols_only(known)
        outer, weights = self._axes, []
        for variable, low, high in reversed(e.limits):
            self._axes += 1
            ends = (None if end.is_infinite else self._plain(end, inner) for end in (low, high))
            places, weight = (self._indices if isinstance(e, sp.Sum) else self._nodes)(*ends)
            inner[variable] = places
            weights.append(weight)
        bound = self._axes - outer
        parts = [
            self._contracted(product, weights, inner, bound)
            for product in _products(e.function, {limit[0] for limit in e.limits})
        ]
        self._axes = outer
        return reduce(_plus, parts)

    def _indices(self, low: Any, high: Any) -> tuple[Array, Array]:
        if low is None:
            raise ValueError("A sum from minus infinity cannot be evaluated.")
        steps = np.arange(self._count if high is None else int(high - low) + 1, dtype=float)
        steps = steps.reshape(-1, *[1] * (self._axes - 1))
        # Fading the last terms out makes a Fourier series converge fast, away from its jumps.
        faded = high is None and not self.terms
        return low + steps, np.exp(-36 * (steps / self._count) ** 10 * faded)

    def _nodes(self, low: Any, high: Any) -> tuple[Array, Array]:
        if low is None or high is None:
            raise ValueError("An integral to infinity cannot be evaluated.")
        share, weight = (
            a.reshape(-1, *[1] * (self._axes - 1)) for a in _gauss(_PANELS[self._depth])
        )
        return low + (high - low) * share, (high - low) * weight

    def _contracted(
        self, factors: list[sp.Expr], weights: list[Array], known: Known, bound: int
    ) -> Scaled:
        axes, groups = self._axes, dict[tuple[bool, ...], Scaled]()
        for value, scale in (
            *((w, 0.0) for w in weights),
            *(self._scaled(f, known) for f in factors),
        ):
            value, scale = (
                np.reshape(a, (1,) * (axes - np.ndim(a)) + np.shape(a)) for a in (value, scale)
            )
            key = tuple(n > 1 for n in np.broadcast_shapes(value.shape, scale.shape))
            groups[key] = _times(groups[key], (value, scale)) if key in groups else (value, scale)
        # Each group is measured against its own largest size, and those sizes are put together.
        operands, total = [], np.zeros((1,) * axes)
        for key, (value, scale) in groups.items():
            for other, (_, switch) in groups.items():  # what is switched off sets no size
                if other != key and all(map(le, other, key)) and switch.min() <= _OFF / 2:
                    scale = np.where(switch <= _OFF / 2, _OFF, scale)
            top = np.max(scale, axis=tuple(range(bound, axes)), keepdims=True)
            operands.append(value * np.exp(scale - top))
            total = total + top
        outer = np.max(total) if np.isfinite(np.max(total)) else 0.0
        operands.append(np.exp(total - outer))
        sizes = np.broadcast_shapes(*(a.shape for a in operands))
        labelled = [
            part
            for a in operands
            for part in (a.squeeze(), [n for n in range(axes) if a.shape[n] > 1])
        ]
        kept = [n for n in range(bound, axes) if sizes[n] > 1]
        return np.einsum(*labelled, kept, optimize="greedy").reshape(sizes[bound:]), outer

    def _root(self, root: Root, known: Known) -> Array:
        index = np.rint(self._plain(root.index, known)).astype(int)
        values = {s: known[s] for s in root.equation.free_symbols - {MU}}
        if any(np.size(value) > 1 for value in values.values()):
            raise ValueError(
                "A parameter on which the eigenvalues depend takes one value at a time."
            )
        key = root.equation, *(complex(np.ravel(value)[0]) for value in values.values())
        if len(self._roots.get(key, ())) <= index.max():
            numbers = {s: np.ravel(value)[0] for s, value in values.items()}
            self._roots[key] = _positive_zeros(
                lambda z: np.real(self.plain(root.equation, {**numbers, MU: z})), index.max()
            )
        return np.asarray(self._roots[key][index])


def _positive_zeros(function: Callable[[Array], Array], count: int) -> Array:
    """From index 1, with nan where there are no more. A course's roots are about pi apart."""
    grid = np.append(
        np.geomspace(1e-6, _ROOT_STEP, 20), np.arange(2 * _ROOT_STEP, 3.3 * count + 60, _ROOT_STEP)
    )
    values = function(grid)
    changes = np.flatnonzero(values[:-1] * values[1:] < 0)
    low, high, sign = grid[changes], grid[changes + 1], np.sign(values[changes])
    for _ in range(46):
        left = function(middle := (low + high) / 2) * sign <= 0
        low, high = np.where(left, low, middle), np.where(left, middle, high)
    zeros = low[
        abs(function(low)) < abs(values[changes]) + abs(values[changes + 1])
    ]  # and no poles
    return np.concatenate([[np.nan], zeros, np.full(max(count - len(zeros), 0), np.nan)])


@cache
def _gauss(panels: int) -> tuple[Array, Array]:
    """On (0, 1), crowded at the ends, where a fast mode keeps all of its memory."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    s = ((np.arange(panels)[:, None] + (nodes + 1) / 2) / panels).ravel()
    return s * s * (3 - 2 * s), 6 * s * (1 - s) * np.tile(weights, panels) / (2 * panels)


def _products(e: sp.Expr, bound: set[sp.Symbol]) -> list[list[sp.Expr]]:
    """As a sum of products, whose factors each hold as few of the free symbols as may be."""
    if (
        e.is_Add
        and len(e.free_symbols - bound) > 1
        and any(
            isinstance(f, sp.Function | sp.Integral) for t in e.args for f in sp.Mul.make_args(t)
        )
    ):
        return [product for term in e.args for product in _products(term, bound)]
    if not e.is_Mul:
        return [[e]]
    found: list[list[sp.Expr]] = [[]]
    for factor in e.args:
        found = [[*a, *b] for a in found for b in _products(factor, bound)]
    return found


def _special_parts(e: sp.Basic) -> Iterator[sp.Basic]:
    if isinstance(e, (*BINDERS, Root)):
        yield e
    else:
        yield from (found for part in e.args for found in _special_parts(part))


def _times(a: Scaled, b: Scaled) -> Scaled:
    return a[0] * b[0], a[1] + b[1]


def _plus(a: Scaled, b: Scaled) -> Scaled:
    scale = np.maximum(a[1], b[1])
    return a[0] * np.exp(a[1] - scale) + b[0] * np.exp(b[1] - scale), scale
