"""The two checks on a candidate: the equation, then the conditions."""

from collections.abc import Generator
from dataclasses import replace

import sympy as sp

from lawmind_nb.core.events import Accepted, Checked, CheckName, Event, Proposed
from lawmind_nb.core.stage import TOLERANCE, Candidate, Run, Screen, Stage, State
from lawmind_nb.prover import Verdict, check_conditions, check_equations

_CHECKS: tuple[CheckName, ...] = ("equation", "conditions")


class OutOfBudget(Exception):
    """As many candidates were tried as the options allow."""


def two_checks(
    run: Run, stage: Stage, screen: Screen, candidate: Candidate
) -> Generator[Event, None, State | None]:
    """By numbers, and if they pass, by proof. Returns the state that a proved candidate gives."""
    if (number := next(run.numbers)) > run.options.budget:
        raise OutOfBudget
    yield Proposed(number, candidate.insertions, candidate.forest, candidate.readings)
    if rejection := _rejection(number, stage, screen, candidate):
        yield from rejection
        return None

    state, constants = stage.state, candidate.constants
    solution = candidate.tidied or run.tidy(
        tuple(tree.expression for tree in candidate.forest), dict(state.problem.parameters)
    )
    proofs = []
    for name, check in zip(_CHECKS, (check_equations, check_conditions), strict=True):
        held = stage.held if state.exact or name == "equation" else stage.held | stage.active
        proof = check(
            state.problem.substitute(held), tuple(u.xreplace(held) for u in solution), constants
        )
        yield Checked(
            number,
            name,
            "symbolic",
            proof.outcome,
            proof.residual,
            proof.relation,
            proof.point,
            proof.fault,
        )
        if proof.outcome != "proved":
            return None
        proofs.append(proof)
    values = tuple(stage.held.items()), tuple(constants.items())
    yield Accepted(number, stage.number, solution, *values, whole=state.problem is run.problem)
    return replace(
        state,
        solution=solution,
        held=stage.held,
        active=stage.active,
        constants=constants,
        stage=stage.number,
        verdict=Verdict(proofs[0], proofs[1]),
    )


def _rejection(number: int, stage: Stage, screen: Screen, candidate: Candidate) -> list[Checked]:
    problem, checks = stage.state.problem, list[Checked]()
    for name, relations in zip(_CHECKS, (problem.equations, problem.conditions), strict=True):
        misfits = screen.misfits(candidate, relations)
        for index, misfit in enumerate(misfits):
            if misfit > TOLERANCE:
                size = sp.Float(misfit, 3)
                return [*checks, Checked(number, name, "numeric", "refuted", size, index)]
        size = sp.Float(max((m for m in misfits if m <= TOLERANCE), default=0), 3)
        checks.append(Checked(number, name, "numeric", "undecided", size))
    return []
