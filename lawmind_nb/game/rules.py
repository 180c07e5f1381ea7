"""A turn of the game, and what the verifier says of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import sympy as sp

from lawmind_nb.algebra.tidy import polish
from lawmind_nb.core.tree import Forest, Insertion, Tree, forest_of, insert, nodes
from lawmind_nb.drawing.text import plain
from lawmind_nb.model import Problem, ProblemError, Solution
from lawmind_nb.model.boundaries import boundaries
from lawmind_nb.prover import Check, Verdict, verify

MOST_NODES = 200
_LARGEST_NUMBER = 10**60
_SPARE_NODES = 2  # a tidied tree replaces the player's own only if it saves more than this


@dataclass(frozen=True)
class Turn:
    """A tree in play, at one stage."""

    problem: Problem
    conditions: Literal["exact", "reference"]
    symbols: tuple[sp.Symbol, ...]  # one for each stage
    forest: Forest
    accepted: tuple[Solution, ...] = ()  # by the earlier stages
    verdict: Verdict | None = None
    interruption: str = ""  # why there is no verdict

    @classmethod
    def first(cls, problem: Problem, conditions: Literal["exact", "reference"]) -> "Turn":
        if not (found := boundaries(problem)):
            raise ProblemError(
                "The game starts from data on a whole line. Add a condition such as u(x,0) = x."
            )
        symbols = (found[0].variable, *dict(problem.parameters))
        return cls(problem, conditions, symbols, forest_of(found[0].data))

    @property
    def stage(self) -> int:
        return len(self.accepted) + 1

    @property
    def symbol(self) -> sp.Symbol:
        return self.symbols[self.stage - 1]

    @property
    def held(self) -> dict[sp.Symbol, sp.Expr]:
        return {s: v for s, v in self.problem.parameters if s in self.symbols[self.stage :]}

    @property
    def solution(self) -> Solution:
        return tuple(tree.expression for tree in self.forest)

    @property
    def proved(self) -> bool:
        return self.verdict is not None and self.verdict.outcome == "proved"

    @property
    def won(self) -> bool:
        """No coefficient is held in the last stage, so its verdict is on the whole problem."""
        return self.proved and not self.held

    @property
    def out_of_play(self) -> dict[sp.Symbol, sp.Expr]:
        """The held coefficients that a terminal may not bring in."""
        return {s: v for s, v in self.held.items() if not any(u.has(s) for u in self.solution)}

    def holding(self, forest: Forest) -> "Turn":
        return replace(self, forest=forest, verdict=None, interruption="")


def moved(turn: Turn, insertion: Insertion) -> Iterator[Turn]:
    """The turn after an insertion: unchecked, and then as `judged` gives it."""
    known = {*turn.problem.variables, *turn.symbols}
    for symbol in sorted(insertion.terminal.free_symbols, key=str):
        if symbol not in known:
            raise ProblemError(f"The problem has no {plain(symbol)}.")
        if symbol in turn.out_of_play:
            raise ProblemError(
                f"{plain(symbol)} is held at {plain(turn.held[symbol])} for now. "
                f"It comes in at stage {turn.symbols.index(symbol) + 1}."
            )
    after = turn.holding(insert(turn.forest, [insertion]))
    every = nodes(after.forest)
    if len(every) > MOST_NODES:
        raise ProblemError(f"That would make a tree of more than {MOST_NODES} nodes.")
    for node in reversed(every.values()):  # children first
        if node.expression.has(sp.nan, sp.zoo):
            raise ProblemError("That move divides by zero.")
        if any(max(abs(n.p), n.q) > _LARGEST_NUMBER for n in node.expression.atoms(sp.Rational)):
            raise ProblemError("That move makes a number of more than 60 digits.")
    yield from judged(after)


def advanced(turn: Turn) -> Iterator[Turn]:
    """The opening of the next stage, which frees one more coefficient."""
    if not turn.proved or turn.won:
        raise ProblemError("The next stage opens once both checks of this one are proved.")
    own, tidied = insert(turn.forest, ()), forest_of(polished(turn, turn.solution))
    spare = 0 if Tree(sp.S.Zero) in nodes(own).values() else _SPARE_NODES  # 0 + ... always goes
    opening = turn.holding(tidied if len(nodes(tidied)) + spare < len(nodes(own)) else own)
    yield from judged(replace(opening, accepted=(*turn.accepted, opening.solution)))


def judged(turn: Turn) -> Iterator[Turn]:
    """The turn as it is, then with its verdict, then with its residuals tidied.

    A deadline may cut the work short, and whatever came last is still true.
    """
    yield turn
    verdict = verdict_on(turn)
    yield replace(turn, verdict=verdict)

    def tidied(check: Check) -> Check:
        return replace(check, residual=polished(turn, (check.residual,))[0])

    equations, conditions = tidied(verdict.equations), tidied(verdict.conditions)
    yield replace(turn, verdict=replace(verdict, equations=equations, conditions=conditions))


def verdict_on(turn: Turn) -> Verdict:
    solution = tuple(u.xreplace(turn.held) for u in turn.solution)
    return verify(turn.problem.substitute(turn.held), solution, turn.conditions)


def polished(turn: Turn, expressions: Solution) -> Solution:
    return polish(expressions, dict(turn.problem.parameters))
