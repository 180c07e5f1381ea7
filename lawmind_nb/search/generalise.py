"""Let a symbol stand in for what numbers handle badly, and put the real thing back afterwards."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count

import sympy as sp

from lawmind_nb.problem import Problem
from lawmind_nb.search.numbers import is_awkward
from lawmind_nb.search.seeds import seeds
from lawmind_nb.search.taylor import ROUGH


@dataclass(frozen=True)
class Generalisation:
    problem: Problem
    restore: Callable[[sp.Expr], sp.Expr]
    note: str  # said when its search begins
    ending: str  # said when the real thing is put back


def unused(problem: Problem, names: Iterable[str]) -> Iterator[sp.Symbol]:
    """A symbol for each of the names that means nothing in the problem yet."""
    taken = {*map(str, (*problem.variables, *dict(problem.parameters))), *problem.unknowns}
    for relation in (*problem.equations, *problem.conditions):
        taken |= {call.func.__name__ for call in relation.residual.atoms(sp.Function)}
    return (sp.Symbol(name) for name in names if name not in taken)


def fresh_symbols(problem: Problem, stem: str) -> Iterator[sp.Symbol]:
    return unused(problem, (f"{stem}{n}" for n in count(1)))


def _essential(problem: Problem) -> Problem:
    """Without the conditions that can only object. They are checked once the real thing is back."""
    faces = seeds(problem)
    return replace(problem, conditions=faces[0].own) if faces and faces[0].complete else problem


def _numbers(e: sp.Expr) -> Iterator[sp.Expr]:
    if e == sp.pi or is_awkward(e):
        yield abs(e)
    for part in e.args[:1] if e.is_Pow and e.exp.is_Rational else e.args:
        yield from _numbers(part)


def hide_numbers(problem: Problem) -> Iterator[Generalisation]:
    """Pi and long fractions become coefficients, each with a stage of its own."""
    problem = _essential(problem)
    relations = (*problem.equations, *problem.conditions)
    places = (place for r in relations for term in r.terms for _, place in term.at)
    numbers = [n for e in (*(r.residual for r in relations), *places) for n in _numbers(e)]
    if names := dict(zip(dict.fromkeys(numbers), fresh_symbols(problem, "n"), strict=False)):
        back = {name: number for number, name in names.items()}
        general = problem.substitute(names | {-number: -name for number, name in names.items()})
        yield Generalisation(
            replace(general, parameters=(*general.parameters, *((s, sp.S.One) for s in back))),
            lambda u: u.xreplace(back),
            f"Here {', '.join(f'{name} stands for {number}' for name, number in back.items())}.",
            "The numbers are put back.",
        )


def rough_parts(problem: Problem) -> list[sp.Expr]:
    """The outermost steps, kinks and points in the conditions."""

    def within(e: sp.Expr) -> list[sp.Expr]:
        if isinstance(e, ROUGH) and e.has(*problem.variables):
            return [e]
        return [part for argument in e.args for part in within(argument)]

    return list(dict.fromkeys(part for c in problem.conditions for part in within(c.residual)))


def hide_profiles(problem: Problem) -> Iterator[Generalisation]:
    """Steps and kinks become arbitrary functions: an equation may simply carry them along."""
    problem = _essential(problem)
    profiles, calls = {}, {}
    for part, name in zip(rough_parts(problem), fresh_symbols(problem, "g"), strict=False):
        arguments = [variable for variable in problem.variables if part.has(variable)]
        if len(arguments) != 1:
            return
        profiles[sp.Function(name.name)] = sp.Lambda(arguments[0], part)
        calls[part] = sp.Function(name.name)(*arguments)

    def restore(u: sp.Expr) -> sp.Expr:
        for function, profile in profiles.items():
            u = u.replace(function, profile)
        return u

    if calls:
        yield Generalisation(
            replace(problem, conditions=tuple(c.substitute(calls) for c in problem.conditions)),
            restore,
            "An arbitrary function stands for the rough part of the data.",
            "The data's own profile is put back.",
        )
