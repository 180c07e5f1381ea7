"""The stage loop: activate one symbol at a time, and accept only what is proved."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Literal

import sympy as sp

from lawmind_nb.problem import Problem
from lawmind_nb.search.events import Accepted, Backtracked, Checked, Event, Proposed, StageOpened
from lawmind_nb.search.generalise import unused
from lawmind_nb.search.options import Options
from lawmind_nb.search.stage import TOLERANCE, Candidate, Offers, Stage, State
from lawmind_nb.verify import Check, check_conditions, check_equations

# Events for the user, and between them each state that was reached.
Stream = Iterator[Event | State]
_CHECKS: tuple[tuple[Literal["equation", "conditions"], Callable[..., Check]], ...] = (
    ("equation", check_equations),
    ("conditions", check_conditions),
)


class OutOfBudget(Exception):
    """As many candidates were tried as the options allow."""


@dataclass(frozen=True)
class Run:
    problem: Problem
    options: Options
    strategy: Callable[[Stage], Offers]
    numbers: Iterator[int] = field(default_factory=lambda: count(1))
    failed: set[Problem] = field(default_factory=set)  # not to be tried again as a part


def then(stream: Stream, follow: Callable[[State], Stream]) -> Stream:
    """Go on from each state. Coming back for the next one is backtracking."""
    for item in stream:
        if isinstance(item, State):
            yield from follow(item)
        else:
            yield item


def first(stream: Stream) -> Generator[Event, None, State | None]:
    for item in stream:
        if isinstance(item, State):
            return item
        yield item
    return None


def run_stage(run: Run, stage: Stage, offers: Offers | None = None, choices: int = 1) -> Stream:
    """Try the candidates in turn, until `choices` different ones have been accepted."""
    number, opened, closed = stage.state.stage + 1, None, True
    seen = set()
    for offer in run.strategy(stage) if offers is None else offers:
        if isinstance(offer, StageOpened):
            if not closed:
                yield Backtracked(number, "Nothing in this pool works, so a wider one is tried.")
            opened = offer
        elif closed and opened:
            yield opened
        closed = False
        if not isinstance(offer, Candidate):
            yield offer
        elif offer.tidied not in seen and (state := (yield from _judge(run, stage, offer))):
            yield state
            yield Backtracked(number, "Nothing more comes of the expression accepted here.")
            seen.add(state.solution)
            closed = True
            if len(seen) == choices:
                return
    if not closed:
        yield Backtracked(number, "No candidate of this stage passes both checks.")


def _judge(run: Run, stage: Stage, candidate: Candidate) -> Generator[Event, None, State | None]:
    """The equation check and then the condition check: by numbers, and if they pass, by proof."""
    if (number := next(run.numbers)) > run.options.budget:
        raise OutOfBudget
    yield Proposed(number, candidate.insertions, candidate.forest)
    state, constants = stage.state, candidate.constants
    if (rejection := _rejection(number, stage, candidate)) is not None:
        yield from rejection
        return None

    solution = candidate.tidied or stage.tidied(candidate.forest)
    assumptions: dict[sp.Basic, None] = {}
    for name, check in _CHECKS:
        held = stage.held if state.exact or name == "equation" else stage.held | stage.active
        proof = check(
            state.problem.substitute(held), tuple(u.xreplace(held) for u in solution), constants
        )
        yield Checked(
            number, name, "symbolic", proof.outcome, proof.residual, proof.relation, proof.point
        )
        if proof.outcome != "proved":
            return None
        assumptions |= dict.fromkeys(proof.assumptions)
    yield Accepted(
        number,
        state.stage + 1,
        solution,
        tuple(stage.held.items()),
        tuple(constants.items()),
        whole=state.problem is run.problem,
    )
    return replace(
        state,
        solution=solution,
        held=stage.held,
        active=stage.active,
        constants=constants,
        stage=state.stage + 1,
        assumptions=tuple(assumptions),
    )


def _rejection(number: int, stage: Stage, candidate: Candidate) -> list[Checked] | None:
    misfits = stage.equation_misfits(candidate)
    for index, misfit in enumerate(misfits):
        if misfit > TOLERANCE:
            return [Checked(number, "equation", "numeric", "refuted", sp.Float(misfit, 3), index)]
    largest = sp.Float(max((m for m in misfits if m <= TOLERANCE), default=0), 3)
    for index, misfit in enumerate(
        stage.condition_misfits(candidate, stage.state.problem.conditions)
    ):
        if misfit > TOLERANCE:
            return [
                Checked(number, "equation", "numeric", "undecided", largest),
                Checked(number, "conditions", "numeric", "refuted", sp.Float(misfit, 3), index),
            ]
    return None


def activate_coefficients(run: Run, state: State, hopeful: bool = False) -> Stream:
    """One stage for each coefficient. One that fails is put off until the others are active."""
    waiting: Sequence[sp.Symbol] = list(state.held)
    if not waiting:
        yield state
    for symbol in waiting[: 1 if hopeful else 2]:
        reached = yield from first(run_stage(run, Stage(state, "coefficient", symbol, hopeful)))
        if reached is not None:
            yield from activate_coefficients(run, reached, hopeful)
            return


def activate_constants(run: Run, state: State) -> Stream:
    """One stage for each free constant, until there are enough or no more can be found."""
    # SymPy would read E, I, N, O, Q and S as its own.
    names = [*"ABCDFGHJKLMPRTUVWXYZ", *(f"C{n}" for n in range(1, 99))]
    for symbol in unused(state.problem, names):
        if len(state.constants) == run.options.constants:
            break
        stage = Stage(state, "constant", symbol, run.options.constants == "all")
        if (reached := (yield from first(run_stage(run, stage)))) is None:
            break
        state = reached
    yield state
