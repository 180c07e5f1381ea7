"""Write an expression as a handbook would. It is the tidied form that is proved."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache, partial, reduce
from itertools import product
from math import prod

import sympy as sp
from sympy.simplify.fu import TR10i, hyper_as_trig

from lawmind_nb.model import Solution


@lru_cache(maxsize=16384)
def length(e: sp.Expr) -> float:
    """The operations that it takes to write the expression, and a little for each leaf."""
    if e.is_Rational:
        return int(e.q != 1) + int(e.p < 0) + 0.01 * len(f"{abs(e.p) * e.q:x}")
    if e.is_Symbol:
        return 0.04
    if e.is_Add:
        terms = [term.as_coeff_Mul() for term in e.args]
        minuses = min(sum(number.is_negative for number, _ in terms), len(e.args) - 1)
        # Of equals, (x - 10)/(2 s) reads better than (x/2 - 5)/s.
        fractions = any(
            not (number.is_Integer or rest.is_number or rest.has(sp.Function))
            for number, rest in terms
        )
        return float(len(e.args) - 1 + sum(map(length, e.args)) - 0.98 * minuses + 0.03 * fractions)
    if e.is_Mul or e.is_Pow:
        number, factors = e.as_coeff_mul()
        below = [f.is_Pow and f.exp.is_Number and f.exp.is_negative for f in factors]
        total = len(factors) - 1 + length(number) + (abs(number.p) != 1 or all(below)) - 0.01
        for factor, divides in zip(factors, below, strict=True):
            base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
            power = -power if divides else power
            total += length(base) + (power != 1) * (1 + length(power))
        # A handbook gives each mode its own exponential.
        mixed = any(f.func == sp.exp for f in factors) and any(map(_has_modes, factors))
        return float(total + 3 * mixed)
    return bool(e.args) + sum(length(a) for a in e.args if isinstance(a, sp.Expr))


def _has_modes(e: sp.Expr) -> bool:
    return e.is_Add and any(f.func == sp.exp for term in e.args for f in sp.Mul.make_args(term))


def total_length(solution: Solution) -> float:
    return sum(map(length, solution))


def polish(solution: Iterable[sp.Expr], values: Mapping[sp.Symbol, sp.Expr]) -> Solution:
    """Tidy, and split or join roots, taking symbols with a positive value to be positive."""
    positive = {s: sp.Symbol(s.name, positive=True) for s, v in values.items() if v.is_positive}
    plain = {twin: symbol for symbol, twin in positive.items()}
    result = []
    for e in map(tidy, map(tidy, solution)):  # one rewrite may open the way to another
        if any(_is_root(power) and power.has(*positive) for power in e.atoms(sp.Pow)):
            apart = tidy(e.xreplace(positive)).xreplace(plain)
            joined = apart.replace(lambda part: part.is_Mul, partial(_one_root, set(positive)))
            e = min(apart, joined, e, key=length)
        result.append(e)
    return tuple(result)


def _is_root(e: sp.Expr) -> bool:
    return bool(e.is_Pow and e.exp.is_Rational and e.exp.q == 2)


def _one_root(positive: set[sp.Symbol], e: sp.Expr) -> sp.Expr:
    """sqrt(a) sqrt(z) as sqrt(a z), for a positive a."""
    roots = [f for f in sp.Mul.make_args(e) if _is_root(f) and abs(f.exp.p) == 1 and f.free_symbols]
    roots.sort(key=lambda root: root.base in positive)
    roots[1:] = [root for root in roots[1:] if root.base in positive]
    if len(roots) < 2:
        return e
    inside = tidy(sp.Mul(*(root.base ** (root.exp / roots[0].exp) for root in roots)))
    return sp.Mul(inside ** roots[0].exp, *(f for f in e.args if f not in roots))


@lru_cache(maxsize=16384)
def tidy(e: sp.Expr) -> sp.Expr:
    if not (e.is_Add or e.is_Mul or e.is_Pow or e.is_Function) or e.func == sp.Piecewise:
        return e
    parts = tuple(map(tidy, e.args))
    e = e if parts == e.args else e.func(*parts)
    return min(_forms(_merged(e)), key=length)


def _forms(e: sp.Expr) -> Iterator[sp.Expr]:
    yield e
    if e.is_Add or e.is_Mul:
        flat = distributed(e)
        yield _exponential_inside(e)
        for form in dict.fromkeys([e, flat, _collected(flat), opened(flat) if e.is_Add else e]):
            yield form
            yield _gathered(form)
        if e.is_Add and 1 < len(waves := list(filter(_has_two_waves, flat.args))) < 7:
            yield _gathered(flat - sp.Add(*waves) + _added(sp.Add(*waves)))
        if e.is_Add and e.has(sp.sinh) and e.has(sp.cosh):
            yield distributed(e.rewrite(sp.cosh, sp.exp).rewrite(sp.sinh, sp.exp))
        if e.is_Add and e.has(sp.erf):
            yield _gathered(distributed(e.replace(sp.erf, lambda z: 1 - sp.erfc(z))))
    elif e.is_Pow:
        yield _gathered(e)


def _merged(e: sp.Expr) -> sp.Expr:
    """exp(a) exp(b) as exp(a + b)."""
    exponentials = [f for f in e.args if f.func == sp.exp or f is sp.E] if e.is_Mul else []
    if len(exponentials) < 2:
        return e
    exponent = tidy(sp.Add(*(f.as_base_exp()[1] for f in exponentials)))
    return sp.Mul(sp.exp(exponent), *(f for f in e.args if f not in exponentials))


@lru_cache(maxsize=4096)
def distributed(e: sp.Expr) -> sp.Expr:
    """Products multiplied out over sums, at the top level only."""
    if e.is_Add:
        parts = tuple(map(distributed, e.args))
        return e if parts == e.args else sp.Add(*parts)
    if not e.is_Mul or not any(factor.is_Add for factor in e.args):
        return e
    sums = [sp.Add.make_args(distributed(factor)) for factor in e.args]
    if prod(map(len, sums)) > 64:
        return e
    return sp.Add(*(_merged(sp.Mul(*terms)) for terms in product(*sums)))


@lru_cache(maxsize=4096)
def opened(e: sp.Expr) -> sp.Expr:
    """Like `distributed`, with small powers of sums multiplied out as well."""
    if e.is_Add or e.is_Mul:
        parts = tuple(map(opened, e.args))
        return distributed(e if parts == e.args else e.func(*parts))
    if e.is_Pow and e.base.is_Add and e.exp.is_Integer and 1 < e.exp * len(e.base.args) <= 12:
        return sp.Add(*map(_merged, sp.Add.make_args(sp.expand_multinomial(e, deep=False))))
    return e


def _exponential_inside(e: sp.Expr) -> sp.Expr:
    """exp(a) (exp(b) + c) as exp(a + b) + c exp(a), whatever other factors there are."""
    inner = [f for f in sp.Mul.make_args(e) if f.func == sp.exp or _has_modes(f)]
    if not e.is_Mul or len(inner) != 2:
        return e
    return sp.Mul(distributed(sp.Mul(*inner)), *(f for f in e.args if f not in inner))


def _added(e: sp.Expr) -> sp.Expr:
    """The addition theorems: sin(a) cos(b) + cos(a) sin(b) as sin(a + b), and the like."""
    circular, restore = hyper_as_trig(TR10i(e))
    return restore(TR10i(circular))


def _has_two_waves(term: sp.Expr) -> bool:
    return sum(f.func in (sp.sin, sp.cos, sp.sinh, sp.cosh) for f in sp.Mul.make_args(term)) > 1


def _power_of(factor: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    return factor.args if factor.is_Pow and factor.exp.is_Rational else (factor, sp.S.One)


@lru_cache(maxsize=4096)
def _common(e: sp.Expr) -> tuple[list[sp.Expr], sp.Expr]:
    """A sum as the factors that its terms have in common, denominators included, and the rest."""
    numbers, rests = zip(*(term.as_coeff_Mul(rational=True) for term in e.args), strict=True)
    powers = [dict(map(_power_of, sp.Mul.make_args(rest))) for rest in rests]
    number = sp.Rational(reduce(sp.igcd, (n.p for n in numbers)), sp.ilcm(*(n.q for n in numbers)))
    factors = [-number if all(n < 0 for n in numbers) else number]
    for base in dict.fromkeys(base for term in powers for base in term):
        factors.append(base ** min(term.get(base, 0) for term in powers))
    if not (factors := [factor for factor in factors if factor != 1]):
        return [], e
    rest = sp.Add(*(sp.Mul(term, *(1 / factor for factor in factors)) for term in e.args))
    return factors, min(rest, distributed(rest), key=length)


def _gathered(e: sp.Expr) -> sp.Expr:
    """The common factors taken out of each sum in a product."""
    factors = []
    for factor in sp.Mul.make_args(e):
        base, power = _power_of(factor)
        common, rest = _common(base) if base.is_Add else ([], base)
        if common and (power.is_Integer or all(part.is_positive for part in common)):
            factors += [part**power for part in (*common, rest)]
        else:
            factors.append(factor)
    return e if len(factors) == len(sp.Mul.make_args(e)) else _merged(sp.Mul(*factors))


def _collected(e: sp.Expr) -> sp.Expr:
    """The terms of a sum grouped by the function, or else the symbol, that most of them share."""
    if not e.is_Add or len(e.args) < 3:
        return e
    holders = defaultdict(list)
    for term in e.args:
        for factor in sp.Mul.make_args(term):
            if not factor.is_Rational:
                holders[factor].append(term)
    factor, terms = max(holders.items(), key=lambda p: (len(p[1]) - 1) * (1 + length(p[0])))
    if not 1 < len(terms) < len(e.args):
        return e
    inner = _gathered(_collected(sp.Add(*(term / factor for term in terms))))
    return _merged(factor * inner) + _collected(sp.Add(*(t for t in e.args if t not in terms)))


def absorb(
    solution: Solution, constants: Mapping[sp.Symbol, sp.Expr]
) -> tuple[Solution, dict[sp.Symbol, sp.Expr]]:
    """Let each free constant swallow the numbers beside it: ``t + A - 1`` becomes ``t + A``."""
    constants = dict(constants)
    for constant in reversed(constants):
        for old, new in _renamings(solution, constant, set(constants) - {constant}):
            value = new.xreplace(constants)
            renamed = tuple(tidy(e.xreplace({constant: old})) for e in solution)
            usable = value.is_real and old.xreplace(constants | {constant: value}).is_finite
            if usable and total_length(renamed) < total_length(solution):
                return absorb(renamed, constants | {constant: value})
    return solution, constants


def _renamings(
    solution: Solution, constant: sp.Symbol, others: set[sp.Symbol]
) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """The old constant in terms of the new one, and the new in terms of the old."""
    parts = (p for e in solution for p in sp.preorder_traversal(e) if p.is_Add or p.is_Mul)
    for part in dict.fromkeys(parts):
        beside = part.func(*(a for a in part.args if a.free_symbols <= others))
        if beside == part.identity:
            continue
        for member in part.args:
            number, rest = member.as_coeff_Mul()
            if part.is_Add and rest == constant:
                yield (constant - beside) / number, number * constant + beside
            elif part.is_Mul and member in (constant, 1 / constant):
                scale = beside if member == constant else 1 / beside
                yield constant / scale, constant * scale
