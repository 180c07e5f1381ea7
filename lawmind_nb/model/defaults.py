"""The values that an answer's symbols have unless a person gives others."""

from collections.abc import Sequence
from itertools import product

import sympy as sp

from lawmind_nb.model.domain import admissible
from lawmind_nb.model.problem import Problem

_MODES = tuple(map(sp.Integer, range(1, 13)))  # a simple value resonates with one of the first few


def default_values(problem: Problem, assumptions: Sequence[sp.Basic]) -> dict[sp.Symbol, sp.Expr]:
    """The reference values, but off any point that the proof excluded.

    Only a 1 moves, since any other value was asked for.
    """
    given = dict(problem.parameters)
    facts = []
    for fact in (fact for fact in assumptions if fact.is_Relational):
        indices = sorted(fact.free_symbols - {*given, *problem.variables}, key=str)
        for values in product(_MODES, repeat=len(indices)) if isinstance(fact, sp.Ne) else [()]:
            facts.append(fact.xreplace(dict(zip(indices, values, strict=False))))
    facts = [fact for fact in facts if fact.is_Relational]
    free = [symbol for symbol, value in given.items() if value == 1]
    return admissible(problem.domain, given, free, facts) or given
