"""Functions that are given by cases."""

import sympy as sp

STEPS = (sp.Abs, sp.sign, sp.Heaviside, sp.Max, sp.Min)  # each is a Piecewise in disguise
KINKS = (*STEPS, sp.Piecewise, sp.DiracDelta)


def by_cases(step: sp.Expr) -> sp.Expr:
    """One of `STEPS`, or a Piecewise, as a Piecewise."""
    if isinstance(step, sp.Max | sp.Min | sp.Piecewise):
        return step.rewrite(sp.Piecewise)
    z = step.args[0]
    right, left = {sp.Abs: (z, -z), sp.sign: (1, -1), sp.Heaviside: (1, 0)}[step.func]
    return sp.Piecewise((right, sp.Gt(z, 0, evaluate=False)), (left, True), evaluate=False)


def tests_of(kink: sp.Expr) -> sp.Basic:
    """What decides which case holds."""
    return sp.Tuple(*(test for _, test in kink.args)) if kink.is_Piecewise else kink
