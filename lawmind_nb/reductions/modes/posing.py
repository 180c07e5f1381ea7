"""Posing a goal and reading its answer in one step, and the ordinary equations that modes pose."""

from collections.abc import Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import sympy as sp

from lawmind_nb.model import Domain, Problem, Relation, Term, unused
from lawmind_nb.reductions.reduction import Answers, Goal

T = TypeVar("T")
Asking = Generator[Goal, None, T]
# A place, the factor of each order of derivative there, and the value.
Condition = tuple[sp.Expr, Mapping[int, sp.Expr], sp.Expr]


@dataclass
class Poser:
    problem: Problem
    answers: Answers
    supplied: set[str] = field(default_factory=set)  # the shapes that the search did not find

    def ask(self, goal: Problem, note: str, needed: bool = True) -> Asking[sp.Expr | None]:
        """The goal's answer. If one that is needed fails, the reduction is not resumed."""
        before = len(self.answers)
        yield Goal(goal, note, needed=needed)
        return self.answers[-1][0] if len(self.answers) > before else None

    def name(self, *names: str, beside: Iterable[sp.Symbol] = ()) -> sp.Symbol:
        spare = (*names, *(f"{names[0]}{n}" for n in range(1, 99)))
        return next(s for s in unused(self.problem, spare) if s not in set(beside))

    def with_parameters(self, goal: Problem, new: Mapping[sp.Symbol, sp.Expr]) -> Problem:
        """With just those that it holds. The new ones are positive."""
        relations = (*goal.equations, *goal.conditions)
        ends = (place for r in relations for term in r.terms for _, place in term.at)
        used = sp.Tuple(*(r.residual for r in relations), *ends).free_symbols
        ranges = [fact for fact in goal.domain.typed if fact.has(*goal.variables)]
        used |= sp.Tuple(*ranges).free_symbols
        pairs = tuple(pair for pair in (*self.problem.parameters, *new.items()) if pair[0] in used)
        facts = (*goal.domain.typed, *(symbol > 0 for symbol in new))
        typed = tuple(f for f in dict.fromkeys(facts) if f.free_symbols <= used | {*goal.variables})
        whole = tuple(n for n in goal.domain.whole if n in used)
        return replace(
            goal, parameters=pairs, domain=replace(goal.domain, typed=typed, whole=whole)
        )

    def ordinary(
        self,
        x: sp.Symbol,
        factors: Mapping[int, sp.Expr],
        conditions: Sequence[Condition],
        source: sp.Expr = sp.S.Zero,
        domain: Domain | None = None,
    ) -> Problem:
        """An equation in x alone, whose unknown is named after it: X, T, R."""

        def relation(
            by_order: Mapping[int, sp.Expr], value: sp.Expr, place: sp.Expr | None
        ) -> Relation:
            at = () if place is None else ((x, place),)
            terms = {
                n: Term(sp.Symbol(f"term {n} {place}"), 0, (n,), at)
                for n, c in by_order.items()
                if c != 0
            }
            return Relation(
                sp.Add(*(by_order[n] * t.symbol for n, t in terms.items())) - value,
                (*terms.values(),),
            )

        name = self.name(x.name.capitalize(), "F", "G", "W").name
        given = tuple(relation(by_order, value, place) for place, by_order, value in conditions)
        time = x if x == self.problem.time else None
        return Problem(
            (name,), (x,), time, (), (relation(factors, source, None),), given, domain or Domain()
        )


def factors_in(relation: Relation, axis: int = 0) -> dict[int, sp.Expr]:
    """What multiplies each order of derivative along one variable, and none along the others."""
    terms = (term for term in relation.terms if sum(term.orders) == term.orders[axis])
    return {term.orders[axis]: relation.factor(term) for term in terms}
