"""Decide whether an expression solves a `Problem`. Nothing here knows of the search."""

from lawmind_nb.prover.checks import (
    check_conditions,
    check_equations,
    prove_zero,
    verify,
)
from lawmind_nb.prover.residuals import residual
from lawmind_nb.prover.verdict import Check, ConditionsHold, Outcome, Verdict, merged

__all__ = [
    "Check",
    "ConditionsHold",
    "Outcome",
    "Verdict",
    "check_conditions",
    "check_equations",
    "merged",
    "prove_zero",
    "residual",
    "verify",
]
