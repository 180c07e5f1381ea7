"""What the verifier says."""

from dataclasses import dataclass
from typing import Literal

import sympy as sp

from lawmind_nb.problem import Values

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
