"""The values that an answer's symbols have unless a person gives others."""

from collections.abc import Sequence

import sympy as sp

from lawmind_nb.model.domain import admissible
from lawmind_nb.model.problem import Problem


def default_values(problem: Problem, assumptions: Sequence[sp.Basic]) -> dict[sp.Symbol, sp.Expr]:
    """The reference values, but off any point that the proof excluded.

    Only a 1 moves, since any other value was asked for.
    """
    given = dict(problem.parameters)
    facts = [fact for fact in assumptions if fact.is_Relational]
    free = [symbol for symbol, value in given.items() if value == 1]
    return admissible(problem.domain, given, free, facts) or given
