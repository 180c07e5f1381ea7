"""The two checks: the equations, then the conditions."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import Literal

import sympy as sp

from lawmind_nb.model import Problem, Relation, Solution, Values
from lawmind_nb.prover.domain import Domain, domain_of
from lawmind_nb.prover.numbers import value_at
from lawmind_nb.prover.proof import Claim, Failure, prove
from lawmind_nb.prover.verdict import Check, Verdict

Constants = Mapping[sp.Symbol, sp.Expr]

_POINTS = 10  # at which a refutation is looked for
_MODE_NUMBERS = ("m", "n")


def verify(
    problem: Problem,
    solution: Solution,
    conditions: Literal["exact", "reference"] = "exact",
    constants: Constants | None = None,
) -> Verdict:
    """Check the equations and the conditions.

    The equations must hold for all values of the free constants, and the conditions at the values
    in `constants`. Under the paper's rule, ``"reference"``, the conditions need only hold at the
    parameters' reference values, where the solution must then be defined.
    """
    if conditions not in ("exact", "reference"):
        raise ValueError(f'conditions must be "exact" or "reference", not {conditions!r}')
    equations = check_equations(problem, solution, constants)
    if conditions == "exact" or not problem.parameters:
        exact = check_conditions(problem, solution, constants)
        return Verdict(equations, exact, "exactly" if exact.outcome == "proved" else None)
    values = domain_of(problem, solution, _exact(constants)).values
    reference = check_conditions(problem.substitute(dict(problem.parameters)), solution, values)
    if reference.outcome != "proved":
        point = (*reference.point, *problem.parameters) if reference.outcome == "refuted" else ()
        return Verdict(equations, replace(reference, point=point))
    try:
        used = [prove(claim) for claim in _condition_claims(problem, solution, _exact(constants))]
    except Failure:
        return Verdict(equations, reference, "at reference values")
    return Verdict(equations, _proved(used), "exactly")


def check_equations(
    problem: Problem, solution: Solution, constants: Constants | None = None
) -> Check:
    """Check every equation. Free constants stay symbolic, and may be taken to be near values."""
    domain = domain_of(problem, solution, _exact(constants))
    return _check([Claim(equation, solution, domain) for equation in problem.equations])


def check_conditions(
    problem: Problem, solution: Solution, constants: Constants | None = None
) -> Check:
    """Check every condition, with the free constants at their values."""
    return _check(_condition_claims(problem, solution, _exact(constants)))


def prove_zero(expression: sp.Expr) -> Check:
    """Whether an expression vanishes for all real values of its symbols.

    >>> x = sp.Symbol("x")
    >>> prove_zero(sp.cosh(x) ** 2 - sp.sinh(x) ** 2 - 1).outcome
    'proved'
    >>> prove_zero(sp.sqrt(x**2) - x).outcome
    'refuted'
    """
    symbols = tuple(sorted(expression.free_symbols, key=sp.default_sort_key))
    domain = Domain(symbols, lower={s: sp.S.Zero for s in symbols if s.is_positive})
    return replace(_check([Claim(Relation(expression, ()), (), domain)]), relation=None)


def residual(problem: Problem, relation: Relation, solution: Solution) -> sp.Expr:
    """The relation's residual with the solution put in, unsimplified."""
    return _residual(problem.variables, relation, solution)


def _residual(variables: tuple[sp.Symbol, ...], relation: Relation, solution: Solution) -> sp.Expr:
    real = {v: sp.Dummy(v.name, real=True) for v in variables}
    values = {}
    for term in relation.terms:
        value = solution[term.unknown]
        # SymPy differentiates these only with respect to a symbol that it knows to be real.
        names = real if value.has(sp.Abs, sp.sign, sp.conjugate, sp.re, sp.im) else {}
        value = value.xreplace(names)
        for variable, order in zip(variables, term.orders, strict=True):
            for _ in range(order):
                value = value.diff(names.get(variable, variable))
        value = value.xreplace({dummy: v for v, dummy in names.items()})
        for variable, place in term.at:
            value = _at(value, variable, place)
        values[term.symbol] = value
    return relation.residual.xreplace(values)


def _at(value: sp.Expr, variable: sp.Symbol, place: sp.Expr) -> sp.Expr:
    """The value at a place, or a limit that is left standing where there is none."""
    try:
        result = sp.nan if place.is_infinite else value.subs(variable, place)
    except (TypeError, ValueError):  # a Piecewise or Max that cannot compare an infinity
        result = sp.nan
    singular = result.has(sp.nan, sp.zoo, sp.AccumBounds)
    return sp.Limit(value, variable, place) if singular and value.has(variable) else result


def _exact(constants: Constants | None) -> Constants:
    return {symbol: sp.sympify(value, strict=True) for symbol, value in (constants or {}).items()}


def _condition_claims(problem: Problem, solution: Solution, constants: Constants) -> list[Claim]:
    domain = domain_of(problem, solution, constants)
    # The data sin(n*pi*x) with ends held at zero means a whole number n.
    waves = [w for c in problem.conditions for w in c.residual.atoms(sp.sin, sp.cos)]
    modes = {
        symbol
        for symbol, value in problem.parameters
        if symbol.name in _MODE_NUMBERS and value.is_Integer and any(w.has(symbol) for w in waves)
    }
    return [
        Claim(condition, solution, domain, constants, modes - condition.residual.free_symbols)
        for condition in problem.conditions
    ]


def _check(claims: list[Claim]) -> Check:
    used, undecided = [], None
    for index, claim in enumerate(claims):
        try:
            used.append(prove(claim))
        except Failure as failure:
            solution = tuple(u.xreplace(claim.fixed) for u in claim.solution)
            rest = _residual(claim.domain.variables, claim.relation, solution)
            point = _counterexample(claim, failure, solution, rest)
            if point is not None:
                return Check("refuted", rest, index, point)
            undecided = undecided or Check("undecided", rest, index)
    return undecided or _proved(used)


def _proved(used: list[set[sp.Basic]]) -> Check:
    return Check("proved", assumptions=tuple(sorted(set().union(*used), key=str)))


def _counterexample(
    claim: Claim, failure: Failure, solution: Solution, rest: sp.Expr
) -> Values | None:
    """A point where the relation surely fails, or where the solution has no value."""
    undefined = failure.witness is sp.nan
    witness = rest if undefined or failure.witness is None else failure.witness
    if any(symbol.is_Dummy for symbol in witness.free_symbols - rest.free_symbols):
        return None  # it holds a quantity that the proof left open
    symbols = rest.free_symbols | witness.free_symbols
    used = [solution[term.unknown] for term in claim.relation.terms] or [rest]
    everything = symbols.union(*(u.free_symbols for u in used))
    for sample in islice(claim.domain.points(everything, failure.region), _POINTS):
        point = {**sample, **{n: claim.domain.values[n] for n in claim.whole_numbers}}
        if value_at(witness, point) is not None or (
            undefined
            and (rest.has(sp.nan, sp.zoo) or any(value_at(u + sp.pi, point) is None for u in used))
        ):
            places = next((term.at for term in claim.relation.terms), ())
            for variable, place in (*reversed(failure.on), *places):
                point[variable] = place.xreplace(point)
            shown = dict.fromkeys([*claim.domain.variables, *(s for s in point if s in symbols)])
            if claim.domain.contains(point):
                return tuple((symbol, point[symbol]) for symbol in shown)
    return None
