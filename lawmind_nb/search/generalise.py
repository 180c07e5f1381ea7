"""Let a symbol stand in for what numbers handle badly, and put the real thing back afterwards."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count

import sympy as sp

from lawmind_nb.problem import Problem, Relation
from lawmind_nb.search.numbers import is_awkward
from lawmind_nb.search.seeds import Seed, data_of, seeds
from lawmind_nb.search.taylor import ROUGH


@dataclass(frozen=True)
class Generalisation:
    problem: Problem
    restore: Callable[[sp.Expr], sp.Expr]
    note: str
    ending: str


def _fresh(problem: Problem, stem: str) -> Iterator[sp.Symbol]:
    taken = {
        *map(str, problem.variables),
        *problem.unknowns,
        *(s.name for s, _ in problem.parameters),
    }
    names = (f"{stem}{n}" for n in count(1))
    return (sp.Symbol(name) for name in names if name not in taken)


def _essential(problem: Problem) -> Problem:
    """Without the conditions that can only object. They are checked once the numbers are back."""
    faces = seeds(problem)
    return replace(problem, conditions=faces[0].own) if faces and faces[0].complete else problem


def _numbers(e: sp.Expr) -> Iterator[sp.Expr]:
    if e == sp.pi or is_awkward(e):
        yield abs(e)
    for part in e.args[:1] if e.is_Pow and e.exp.is_Rational else e.args:
        yield from _numbers(part)


def hide_numbers(problem: Problem) -> Generalisation | None:
    """Pi and long fractions become coefficients, each with a stage of its own."""
    problem = _essential(problem)
    relations = (*problem.equations, *problem.conditions)
    places = (place for r in relations for term in r.terms for _, place in term.at)
    numbers = dict.fromkeys(
        n for e in (*(r.residual for r in relations), *places) for n in _numbers(e)
    )
    if not numbers:
        return None
    names = dict(zip(numbers, _fresh(problem, "n"), strict=False))
    general = problem.substitute(names | {-number: -name for number, name in names.items()})
    general = replace(
        general, parameters=(*general.parameters, *((s, sp.S.One) for s in names.values()))
    )
    back = {name: number for number, name in names.items()}
    note = ", ".join(f"{name} stands for {number}" for name, number in back.items())
    return Generalisation(
        general, lambda u: u.xreplace(back), f"Here {note}.", "The numbers are put back."
    )


def is_rough(problem: Problem) -> bool:
    return any(_rough_parts(problem, condition.residual) for condition in problem.conditions)


def _rough_parts(problem: Problem, e: sp.Expr) -> list[sp.Expr]:
    if isinstance(e, ROUGH) and e.has(*problem.variables):
        return [e]
    return [part for argument in e.args for part in _rough_parts(problem, argument)]


def hide_profiles(problem: Problem) -> Generalisation | None:
    """Steps and kinks become arbitrary functions: an equation may simply carry them along."""
    problem = _essential(problem)
    rough = dict.fromkeys(p for c in problem.conditions for p in _rough_parts(problem, c.residual))
    profiles, calls = {}, {}
    for part, name in zip(rough, _fresh(problem, "g"), strict=False):
        arguments = part.free_symbols & set(problem.variables)
        if len(arguments) != 1:
            return None
        profiles[sp.Function(name.name)] = sp.Lambda(tuple(arguments), part)
        calls[part] = sp.Function(name.name)(*arguments)

    def restore(u: sp.Expr) -> sp.Expr:
        for function, profile in profiles.items():
            u = u.replace(function, profile)
        return u

    general = replace(problem, conditions=tuple(c.substitute(calls) for c in problem.conditions))
    note = "An arbitrary function stands for the rough part of the data."
    return (
        Generalisation(general, restore, note, "The data's own profile is put back.")
        if rough
        else None
    )


def smooth(problem: Problem) -> Generalisation | None:
    """Each jump is given a width. That includes a corner where the data and a boundary disagree."""
    faces = seeds(problem)
    if not faces or not faces[0].complete or faces[0].variable != problem.time:
        return None
    width = next(_fresh(problem, "w"))

    def ramp(z: sp.Expr) -> sp.Expr:
        return sp.erf(z / sp.sqrt(width))

    def bump(z: sp.Expr) -> sp.Expr:
        return sp.exp(-(z**2) / width) / sp.sqrt(sp.pi * width)

    conditions = []
    for condition in faces[0].own:
        e = (
            condition.residual.rewrite(sp.Piecewise)
            if condition.residual.has(sp.Max, sp.Min)
            else condition.residual
        )
        e = e.replace(sp.Piecewise, lambda *cases: _steps(problem, cases))
        e = e.replace(sp.Heaviside, lambda z, *_: (1 + sp.sign(z)) / 2)
        e = e.replace(sp.Abs, lambda z: z * sp.sign(z)).replace(sp.sign, ramp)
        e = e.replace(sp.DiracDelta, lambda z, order=0: sp.nan if order else bump(z))
        if (pair := data_of(condition)) and not any(pair[0].orders):
            e += _corners(faces[0], pair[0].unknown, pair[1], ramp) * e.diff(pair[0].symbol)
        conditions.append(Relation(e, condition.terms))
    if not any(c.residual.has(width) for c in conditions) or any(
        c.residual.has(sp.nan) for c in conditions
    ):
        return None
    general = replace(
        problem, conditions=tuple(conditions), parameters=(*problem.parameters, (width, sp.S.One))
    )
    note = f"Each jump in the data is smoothed over a width {width}."
    return Generalisation(
        general, lambda u: u.xreplace({width: sp.S.Zero}), note, f"The width {width} goes to 0."
    )


def _corners(
    seed: Seed, unknown: int, data: sp.Expr, ramp: Callable[[sp.Expr], sp.Expr]
) -> sp.Expr:
    """What to take from the data so that it meets its boundary's value, on a half-line."""
    sides = [pair for pair in map(data_of, seed.sides) if pair and pair[0].unknown == unknown]
    if len(sides) != 1 or any(sides[0][0].orders) or len(sides[0][0].at) != 1:
        return sp.S.Zero
    term, value = sides[0]
    ((variable, place),) = term.at
    gap = data.subs(variable, place) - value.subs(seed.variable, seed.origin)
    return gap * (1 - ramp(variable - place))


def _steps(problem: Problem, cases: tuple[tuple[sp.Expr, sp.Basic], ...]) -> sp.Expr:
    """A Piecewise in one variable, as its leftmost piece plus a step at each border."""
    tests = [
        test for _, condition in cases for test in condition.atoms(sp.core.relational.Relational)
    ]
    variables = [v for v in problem.variables if any(test.has(v) for test in tests)]
    if len(variables) != 1:
        return sp.nan
    variable, reference = variables[0], dict(problem.parameters)
    borders: dict[sp.Expr, None] = {}
    for test, sign in ((test, sign) for test in sorted(tests, key=str) for sign in (1, -1)):
        side = (test.lhs - test.rhs).replace(sp.Abs, lambda z, sign=sign: sign * z)
        borders |= dict.fromkeys(sp.roots(side, variable) if side.is_polynomial(variable) else ())
    ordered = sorted(
        (b for b in borders if b.xreplace(reference).is_real), key=lambda b: b.xreplace(reference)
    )
    if not ordered:
        return sp.nan
    inside = [
        ordered[0] - 1,
        *((a + b) / 2 for a, b in zip(ordered, ordered[1:], strict=False)),
        ordered[-1] + 1,
    ]
    values = [
        next(
            (
                value
                for value, test in cases
                if test.xreplace({variable: point}).xreplace(reference) == sp.true
            ),
            sp.nan,
        )
        for point in inside
    ]
    jumps = zip(ordered, values, values[1:], strict=False)
    return values[0] + sp.Add(
        *((after - before) * sp.Heaviside(variable - b) for b, before, after in jumps)
    )
