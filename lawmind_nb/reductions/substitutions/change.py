"""Restate a problem for a new unknown."""

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp

from lawmind_nb.algebra.inverse import cleaned
from lawmind_nb.algebra.tidy import tidy
from lawmind_nb.model import Problem, unused
from lawmind_nb.model.boundaries import data_of, is_finite
from lawmind_nb.model.jets import Jets


def new_names(problem: Problem, names: Iterable[str] = "wvpq") -> list[str]:
    return [symbol.name for symbol in unused(problem, (*names, *(f"w{n}" for n in range(1, 9))))]


def cleared(e: sp.Expr, jets: Jets) -> sp.Expr:
    """The factor of an equation that holds its highest derivative."""
    above = sp.factor_terms(sp.expand(sp.numer(sp.together(sp.powsimp(sp.expand(e))))))
    top = max(jets.within(above), key=lambda term: sum(term.orders), default=None)
    if top is None:
        return above
    return sp.Mul(*(f for f in sp.Mul.make_args(above) if f.has(top.symbol)))


def changed(problem: Problem, jets: Jets, old: sp.Expr, new: sp.Expr, equation: sp.Expr) -> Problem:
    """For w, where `old` is u in terms of w, and `new` is w in terms of u."""
    w, conditions, known = jets.symbol(), [], dict[sp.Symbol, sp.Expr]()
    for condition in sorted(
        filter(is_finite, problem.conditions), key=lambda c: sum(c.terms[0].orders)
    ):
        e, pair = jets.put(jets.of(condition), [old]).xreplace(known), data_of(condition)
        if pair and not any(pair[0].orders):
            symbol = jets.symbol(at=pair[0].at)
            known[symbol] = tidy(new.subs(pair[0].at).xreplace({w: pair[1]}))
            e = symbol - known[symbol]
        elif len(terms := jets.within(e)) == 1:
            symbol = terms[0].symbol
            e = symbol - cleaned(-e.xreplace({symbol: sp.S.Zero}) / e.diff(symbol))
        else:
            e = cleared(e, jets)
        conditions.append(jets.relation(e))
    return replace(
        problem,
        unknowns=(new_names(problem)[0],),
        equations=(jets.relation(equation),),
        conditions=tuple(conditions),
        domain=replace(problem.domain, bounds=()),
    )
