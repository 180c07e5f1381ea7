"""How much of each mode an expression holds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from lawmind_nb.model.pieces import KINKS
from lawmind_nb.model.series import Root, in_steps
from lawmind_nb.prover.polynomials import Undecided
from lawmind_nb.prover.series.families import Family, Mode, Z
from lawmind_nb.prover.series.identities import Identities
from lawmind_nb.prover.series.quadrature import Quadrature, terms_in
from lawmind_nb.prover.signs import sign_of

_WAVES = (sp.sin, sp.cos, sp.besselj, sp.legendre)


@dataclass(frozen=True)
class Expansion:
    """A sum over n, from `start`, of the modes with the index ``stride * n + offset``."""

    n: sp.Symbol
    start: int
    stride: int
    offset: int
    factors: tuple[sp.Expr, ...]  # of each of a mode's shapes

    def at(self, index: sp.Expr) -> tuple[sp.Expr, ...] | None:
        """The factors of one mode, or None if the sum leaves it out."""
        n = sp.expand((index - self.offset) / self.stride)
        if not n.is_integer or (n.is_number and n < self.start):
            return None
        return tuple(factor.xreplace({self.n: n}) for factor in self.factors)


def sums_and_rest(e: sp.Expr) -> tuple[list[sp.Sum], sp.Expr]:
    """The infinite sums, with their factors taken inside, and what is left.

    Finite sums are written out.
    """
    if not e.has(sp.Sum):
        return [], e
    if e.is_Add:
        parts = [sums_and_rest(term) for term in e.args]
        return [s for sums, _ in parts for s in sums], sp.Add(*(rest for _, rest in parts))
    if e.is_Mul and len(inner := [factor for factor in e.args if factor.has(sp.Sum)]) == 1:
        factor, (sums, rest) = (
            sp.Mul(*(f for f in e.args if f is not inner[0])),
            sums_and_rest(inner[0]),
        )
        return [sp.Sum(factor * s.function, *s.limits) for s in sums], factor * rest
    if not isinstance(e, sp.Sum):
        return [], e  # a sum inside a function: it stays, and cannot be proved
    n, low, high = e.limits[-1]
    body = sp.Sum(e.function, *e.limits[:-1]) if e.limits[:-1] else e.function
    if low.is_Integer and high.is_Integer and high - low < 200:
        return sums_and_rest(sp.Add(*(body.xreplace({n: sp.S(k)}) for k in range(low, high + 1))))
    if not low.is_Integer or high is not sp.oo:
        return [], e
    sums, rest = sums_and_rest(body)
    found = [sp.Sum(s.function, *s.limits, e.limits[-1]) for s in sums]
    return found + [sp.Sum(rest, e.limits[-1])] * (rest != 0), sp.S.Zero


def expansion(series: sp.Sum, modes: Family, identities: Identities) -> Expansion | None:
    """The sum as one of a family's modes, if it is."""
    x, term = modes.separation.x, series.function
    for n, start, _ in series.limits:
        for stride, offset in dict.fromkeys(_numberings(term, n, modes)):
            if (
                stride * start + offset < (0 if modes.special else 1)
                and not term.xreplace({n: start}).is_zero
            ):
                continue
            mode = modes.mode(stride * n + offset)
            if (factors := _factors(term, mode, x, modes.separation.low, identities)) is not None:
                inner = [limit for limit in series.limits if limit[0] != n]
                factors = tuple(sp.Sum(f, *inner) if inner and f != 0 else f for f in factors)
                return Expansion(n, int(start), stride, offset, factors)
    return None


def _numberings(term: sp.Expr, n: sp.Symbol, modes: Family) -> Iterator[tuple[int, int]]:
    """How the index of a mode may follow from n, going by the waves in the term."""
    x, k = modes.separation.x, sp.Dummy()
    rate, pace = modes.rate(k), modes.coordinate[0].diff(x) if modes.coordinate else 1
    for wave in sorted(
        (w for w in term.atoms(*_WAVES) if x in w.free_symbols and w.has(n)), key=str
    ):
        own = wave.args[0] if isinstance(wave, sp.legendre) else wave.args[-1].diff(x) / pace
        if rate.has(Root):
            indices = [root.index for root in own.atoms(Root)]
        else:
            indices = [(sign * own - rate.subs(k, 0)) / rate.diff(k) for sign in (1, -1)]
        for index in map(sp.cancel, indices):
            stride, offset = index.diff(n), index.subs(n, 0)
            if stride.is_Integer and offset.is_Integer and stride > 0:
                yield int(stride), int(offset)


def _factors(
    term: sp.Expr, mode: Mode, x: sp.Symbol, low: sp.Expr, identities: Identities
) -> tuple[sp.Expr, ...] | None:
    def at(e: sp.Expr, place: sp.Expr) -> list[sp.Expr]:
        return [e.subs(x, place), e.diff(x).subs(x, place)]

    trials: list[tuple[sp.Expr, ...]]
    if mode.shapes[1:]:  # the cosine's and the sine's
        value, slope = at(term, sp.S.Zero)
        trials = [(value, slope / mode.rate)]
    else:
        (shape,) = mode.shapes
        trials = (
            [(term / shape,)]
            if shape.has(sp.besselj, sp.legendre) or shape.subs(x, low).has(sp.nan, sp.zoo)
            else []
        )
        if trials and x in trials[0][0].free_symbols:  # the same wave, written otherwise
            rest, own = term.as_independent(x, as_Add=False)
            trials = [(rest * sp.cancel(sp.expand(own) / sp.expand(shape)),)]
        if not trials:
            pairs = zip(at(term, low), at(shape, low), strict=True)
            trials = [(above / below,) for above, below in pairs if below != 0][:1]
    for factors in trials:
        gap = term - sp.Add(*(f * shape for f, shape in zip(factors, mode.shapes, strict=True)))
        if x not in sp.Tuple(*factors).free_symbols and identities.is_zero(gap):
            return factors
    return None


def projection(
    f: sp.Expr, modes: Family, mode: Mode, shape: sp.Expr, quadrature: Quadrature
) -> sp.Expr:
    """The factor of one shape in f. A sum in f is taken term by term."""
    parted = modes.separation
    sums, rest = sums_and_rest(f)
    total = sp.Add(*(_of_a_sum(series, modes, mode, shape, quadrature) for series in sums))
    x = parted.x
    # What is smooth is taken whole, since orthogonality is known only over the whole interval.
    smooth, rough = rest.as_independent(*KINKS, as_Add=True)
    pieces = quadrature.pieces(rough, x, parted.low, parted.high)
    for piece, low, high in [(smooth, parted.low, parted.high), *pieces]:
        for own, weight in terms_in(piece, x).items():
            value = _closed(own * modes.density, shape, modes, mode, (low, high), quadrature)
            if value.has(sp.Integral) and not own.has(sp.DiracDelta):
                s = sp.Dummy("s")
                body = in_steps(sp.powsimp(own * modes.density * shape))
                value = sp.Integral(body.xreplace({x: s}), (s, low, high))
            total += weight * value / mode.norm
    return total


def _of_a_sum(
    series: sp.Sum, modes: Family, mode: Mode, shape: sp.Expr, quadrature: Quadrature
) -> sp.Expr:
    """One formula must serve for all its terms. It does not if one of them is this very mode."""
    own = replace(quadrature, divisors=set())
    term = projection(series.function, modes, mode, shape, own)
    quadrature.divisors |= own.divisors
    starts = {n: start + sp.Dummy(nonnegative=True) for n, start, _ in series.limits}
    for factor in (f for d in own.divisors for f in sp.Mul.make_args(sp.factor(d))):
        # With a parameter in it, the proof assumes that it is not zero, and says so.
        if factor.has(*starts) and not factor.free_symbols & quadrature.setting.values.keys():
            later = {n: 1 + sp.Dummy(nonnegative=True) for n in factor.free_symbols}
            if not sign_of(factor.xreplace(later | starts), quadrature.setting).strict:
                raise Undecided
    return sp.Sum(term, *series.limits) if term != 0 else term


def _closed(
    f: sp.Expr,
    shape: sp.Expr,
    modes: Family,
    mode: Mode,
    ends: tuple[sp.Expr, sp.Expr],
    quadrature: Quadrature,
) -> sp.Expr:
    x = modes.separation.x
    if isinstance(shape, sp.legendre):
        # It is orthogonal to every polynomial in the cosine of a lower degree.
        plain = (
            sp.expand_trig(f / sp.sin(x)).subs(sp.sin(x) ** 2, 1 - Z**2).xreplace({sp.cos(x): Z})
        )
        if ends == (0, sp.pi) and not plain.has(x) and plain.is_polynomial(Z):
            quadrature.divisors.update(shape.args[0] - n for n in range(sp.degree(plain, Z) + 1))
            return sp.S.Zero
    if modes.coordinate is None or f.has(sp.DiracDelta):
        return quadrature.integral(f * shape, x, *ends)
    z, place = modes.coordinate
    body = sp.expand_log((f * shape).xreplace({z: Z}).xreplace({x: place}), force=True)
    body = sp.powdenest(sp.expand_power_base(body, force=True), force=True) * place.diff(Z)
    return quadrature.integral(body, Z, *(z.subs(x, end) for end in ends))
