"""What the verifier says."""

from dataclasses import dataclass
from typing import Literal

import sympy as sp

from lawmind_nb.model import Values

Outcome = Literal["proved", "refuted", "undecided"]
ConditionsHold = Literal["exactly", "at reference values"]


@dataclass(frozen=True)
class Check:
    """The outcome for all the equations, or for all the conditions."""

    outcome: Outcome
    residual: sp.Expr = sp.S.Zero  # of the first relation that was not proved
    relation: int | None = None  # that relation's index
    point: Values = ()  # where a refuted relation fails
    assumptions: tuple[sp.Basic, ...] = ()  # what the proof took as given, such as a > 0


@dataclass(frozen=True)
class Verdict:
    """Whether an expression solves a problem: the equation check, then the condition check."""

    equations: Check
    conditions: Check
    conditions_hold: ConditionsHold | None = None  # None unless the conditions were proved

    @property
    def outcome(self) -> Outcome:
        outcomes = {self.equations.outcome, self.conditions.outcome}
        if "refuted" in outcomes:
            return "refuted"
        return "undecided" if "undecided" in outcomes else "proved"

    @property
    def assumptions(self) -> tuple[sp.Basic, ...]:
        """What the proofs took as given."""
        return tuple(dict.fromkeys(self.equations.assumptions + self.conditions.assumptions))

    @property
    def point(self) -> Values:
        """Where a refuted solution fails."""
        return (self.equations if self.equations.outcome == "refuted" else self.conditions).point
