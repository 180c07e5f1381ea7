"""From first integrals to an answer: with an arbitrary function, or the one that data fixes."""

from collections.abc import Iterator

import sympy as sp

from lawmind_nb.algebra.inverse import cleaned, isolate
from lawmind_nb.model import Problem, unused
from lawmind_nb.model.boundaries import data_of, is_finite
from lawmind_nb.model.implicit import Implicit

FUNCTIONS = ("F", "G", "H", "K", "Phi", "Psi", *(f"F{n}" for n in range(1, 30)))
_LONGEST_EXPLICIT = 60  # operations; past that, the implicit answer is the easier to read


def general(problem: Problem, invariants: list[sp.Expr]) -> sp.Expr:
    u, name = sp.Symbol(problem.unknowns[0]), next(unused(problem, FUNCTIONS)).name
    variables = (*problem.variables, u)
    own = min((e for e in invariants if e.has(u)), key=sp.count_ops)
    call = sp.Function(name)(*(handbook(e, variables) for e in invariants if e is not own))
    if call.has(u) or own.diff(u).has(u):
        own = handbook(own, variables)
    found = isolate(own, u, value := sp.Dummy(), False)
    if len(found) != 1:
        return Implicit(u, own, call)
    # The sign and the size of an arbitrary function are arbitrary too.
    shape = sp.factor_terms(found[0].diff(value)).as_independent(*variables, value, as_Add=False)[1]
    if shape.has(value):
        forms = [cleaned(found[0].xreplace({value: k * value})) for k in (1, -1)]
    else:
        rest = found[0].xreplace({value: sp.S.Zero})
        forms = [
            shape * value + cleaned(rest),
            shape * (value + cleaned(sp.expand_mul(rest / shape))),
        ]
    formula = min(forms, key=sp.count_ops).xreplace({value: call})
    if not formula.has(u):
        return formula
    return Implicit(u, own, call) if shape.has(value) else Implicit(u, u, formula)


def handbook(invariant: sp.Expr, variables: tuple[sp.Symbol, ...]) -> sp.Expr:
    """Any function of a first integral is one. This one has no needless constant or logarithm."""
    e = (
        invariant
        if invariant.is_Add
        else sp.factor_terms(invariant).as_independent(*variables, as_Add=False)[1]
    )
    if e.func in (sp.exp, sp.log) or (e.is_Pow and not e.exp.has(*variables)):
        return handbook(e.args[0], variables)
    if not e.is_Add:
        return e
    terms = sp.Add.make_args(sp.expand_mul(e, deep=False))
    parts = [
        term.as_independent(*variables, as_Add=False) for term in terms if term.has(*variables)
    ]
    if all(shape.func == sp.log for _, shape in parts):
        forms = [sp.Mul(*(f.args[0] ** sp.factor(w / unit) for w, f in parts)) for unit, _ in parts]
    else:
        below = sp.lcm([sp.denom(sp.together(weight)) for weight, _ in parts])
        forms = [sp.Add(*(sp.factor(k * w) * f for w, f in parts)) for k in (below, -below, 1, -1)]
        forms = [e.as_independent(*variables, as_Add=True)[1], *forms][::-1]
    return min(forms, key=lambda form: (sp.count_ops(form), form.could_extract_minus_sign()))


def fitted(problem: Problem, invariants: list[sp.Expr]) -> list[sp.Expr]:
    """The candidates, explicit and short ones first. There may be one for each branch of a root."""
    found = (_one_storey(u) for u in _tied(problem, invariants) if not u.has(sp.nan, sp.zoo))
    return sorted(dict.fromkeys(found), key=lambda u: (u.has(Implicit), sp.count_ops(u), str(u)))[
        :6
    ]


def _tied(problem: Problem, invariants: list[sp.Expr]) -> Iterator[sp.Expr]:
    pair = data_of(next(filter(is_finite, problem.conditions)))
    assert pair
    (term, data), u = pair, sp.Symbol(problem.unknowns[0])
    if len(term.at) > 1:  # a value at a point picks no one solution; this is the plainest
        own = min((e for e in invariants if e.has(u)), key=sp.count_ops)
        yield from isolate(own, u, own.subs(u, data).subs(term.at))
        return
    feet = {v: sp.Dummy(v.name) for v in problem.variables if v != term.at[0][0]}
    value, data = sp.Dummy("u"), data.xreplace(feet)
    there = [
        _without_empty(e.xreplace(dict(term.at)).xreplace({**feet, u: value})) for e in invariants
    ]
    # Find where a characteristic left the data, and with which value. The data ties the two.
    for values in _solutions(list(zip(there, invariants, strict=True)), [*feet.values(), value]):
        yield from _solved(values[value], data.xreplace(values), u)
    # Or put the data in first, and find the place from all the first integrals but one.
    there = [e.xreplace({value: data}) for e in there]
    for n, own in enumerate(invariants):
        pairs = [pair for k, pair in enumerate(zip(there, invariants, strict=True)) if k != n]
        if sp.Tuple(*invariants).count(u) > 1:
            for values in _solutions(pairs, list(feet.values())):
                yield from _solved(own, there[n].xreplace(values), u)


def _solved(left: sp.Expr, right: sp.Expr, u: sp.Symbol) -> Iterator[sp.Expr]:
    left, right = cleaned(left), cleaned(right)
    if not right.has(u):
        yield from map(cleaned, isolate(left, u, right))
        return
    gap = left - right
    gap = sp.collect(sp.expand(gap), u) if gap.is_polynomial(u) and sp.count_ops(gap) < 40 else gap
    roots = map(cleaned, isolate(gap, u, sp.S.Zero))
    yield from (root for root in roots if sp.count_ops(root) < _LONGEST_EXPLICIT)
    if len(found := isolate(left, u, value := sp.Dummy())) == 1:
        left, right = u, cleaned(found[0].xreplace({value: right}))
    yield Implicit(u, left, right)


def _one_storey(u: sp.Expr) -> sp.Expr:
    """A fraction of fractions has poles that are not really there."""
    below = (p.base for p in u.atoms(sp.Pow) if p.exp.is_negative and p.base.is_Add)
    nested = any(p.exp.is_negative for base in below for p in base.atoms(sp.Pow))
    if not nested or u.has(Implicit, sp.Integral):
        return u
    return u.func(*map(_one_storey, u.args)) if u.is_Function else sp.together(u)


def _without_empty(e: sp.Expr) -> sp.Expr:
    empty = (i for i in e.atoms(sp.Integral) if i.limits[-1][1] == i.limits[-1][2])
    return e.xreplace(dict.fromkeys(empty, sp.S.Zero))


def _solutions(
    pairs: list[tuple[sp.Expr, sp.Expr]], unknowns: list[sp.Symbol]
) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """Of the equations left = right, one unknown at a time."""
    if not unknowns:
        yield {}
        return
    for n in sorted(range(len(pairs)), key=lambda n: len(pairs[n][0].free_symbols & {*unknowns})):
        for s in unknowns:
            roots = isolate(cleaned(pairs[n][0]), s, pairs[n][1])
            for root in roots:
                rest = [(a.xreplace({s: root}), b) for a, b in (*pairs[:n], *pairs[n + 1 :])]
                for values in _solutions(rest, [v for v in unknowns if v != s]):
                    yield values | {s: root.xreplace(values)}
            if roots:
                return
