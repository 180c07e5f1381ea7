"""The one generator behind every search."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import sympy as sp

from lawmind_nb.algebra.tidy import polish
from lawmind_nb.conclusion import conclusion
from lawmind_nb.core.checks import OutOfBudget
from lawmind_nb.core.events import Accepted, Checked, Event, Seeded, Started, Stopped
from lawmind_nb.core.exhaustive import exhaustive
from lawmind_nb.core.loop import Stream, free_constants, grow, then
from lawmind_nb.core.options import Options
from lawmind_nb.core.stage import TOLERANCE, Candidate, Run, Stage, State
from lawmind_nb.guided.screen import NumericScreen
from lawmind_nb.guided.strategy import guided
from lawmind_nb.model import Problem
from lawmind_nb.model.boundaries import boundaries
from lawmind_nb.notation import relation_text
from lawmind_nb.prover import check_conditions, prove_zero
from lawmind_nb.prover.uniqueness import uniqueness
from lawmind_nb.reductions.goals import Goals
from lawmind_nb.reductions.table import TABLE, Table

_NO_SERIES = ", and none was found. Try a finite sum of modes that do fit."


def discover(problem: Problem, options: Options, table: Table = TABLE) -> Iterator[Event]:
    """Search in this process, with no deadline. The last event says why the search stopped."""
    yield Started(problem, options)
    if options.strategy == "guided":
        run = Run(problem, options, guided, NumericScreen, polish)
        solutions = Goals(
            run, [kind for kind in table if kind.closed or not options.closed_form]
        ).solve(problem)
    else:  # the paper's search, with no reduction
        run = Run(problem, options, partial(exhaustive, options), NumericScreen, polish)
        held = dict(problem.parameters)
        solutions = (e for data in boundaries(problem)[:1] for e in grow(run, problem, data, held))
    stream = then(_wanted(run, solutions), partial(free_constants, run))
    progress = _Progress(problem, options.closed_form)
    try:
        while True:
            with np.errstate(all="ignore"):  # poles and overflows come out as nan, and are dropped
                item = next(stream, None)
            if item is None or isinstance(item, State):
                break
            progress.note(item)
            yield item
    except OutOfBudget:
        yield progress.failure(f"The budget of {options.budget:,} candidates is spent.")
        return
    if item is not None:
        yield _solved(item, options)
    elif options.skip:
        yield Stopped("not found", "No further distinct solution was found.")
    else:
        yield progress.failure("No closed form is within reach of the insertions.")


def _wanted(run: Run, stream: Stream) -> Stream:
    """Pass over repeats, solutions to be skipped, and those that the paper's rule cannot use."""
    passed: list[State] = []
    reference = dict(run.problem.parameters) if run.options.conditions == "reference" else {}
    for item in stream:
        if not isinstance(item, State):
            yield item
        elif any(u.xreplace(reference).has(sp.zoo, sp.nan) for u in item.solution):
            continue
        elif all(_differ(item, earlier) for earlier in passed):
            if len(passed) == run.options.skip:
                yield item
            passed.append(item)
            if not uniqueness(run.problem, item.solution).others_possible:
                return


def _differ(one: State, other: State) -> bool:
    pairs = zip(one.solution, other.solution, strict=True)
    return any(prove_zero(a - b).outcome == "refuted" for a, b in pairs)


def _solved(state: State, options: Options) -> Stopped:
    reason = "The equations and all the conditions are proved symbolically."
    if options.constants != "all" and len(state.constants) < options.constants:
        reason += f" Only {len(state.constants)} of {options.constants} free constants were found."
    assert state.verdict
    verdict = replace(
        state.verdict, conditions_hold="exactly" if state.exact else "at reference values"
    )
    # The paper's rule may have led to an exact answer all the same.
    if not state.exact and _looks_exact(state):
        check = check_conditions(state.problem, state.solution, state.constants)
        if check.outcome == "proved":
            verdict = replace(verdict, conditions=check, conditions_hold="exactly")
    return conclusion(state.problem, state.solution, (*state.constants.items(),), verdict, reason)


def _looks_exact(state: State) -> bool:
    stage = Stage(replace(state, exact=True), "assembly")
    with np.errstate(all="ignore"):
        misfits = NumericScreen(stage).misfits(
            Candidate((), stage.forest, state.constants), state.problem.conditions
        )
    return not any(misfit > TOLERANCE for misfit in misfits)


@dataclass
class _Progress:
    """How far a search got, for the message with which it fails."""

    problem: Problem
    closed_form: bool
    whole: bool = True
    furthest: Accepted | None = None
    defeat: int | None = None  # the last condition to reject a solution of the equations
    fault: str = ""  # why the domain rejected the last candidate that met the conditions
    unproved: bool = False

    def note(self, event: Event) -> None:
        if isinstance(event, Seeded):
            self.whole = event.problem is self.problem
        elif isinstance(event, Accepted) and event.whole:
            if self.furthest is None or len(event.held) < len(self.furthest.held):
                self.furthest = event
        elif isinstance(event, Checked) and self.whole:
            self.unproved |= event.method == "symbolic" and event.outcome == "undecided"
            if event.fault:
                self.fault = event.fault
            elif event.check == "conditions" and event.outcome == "refuted":
                self.defeat = event.relation

    def failure(self, reason: str) -> Stopped:
        if self.unproved and not self.fault:
            reason = "A candidate fits at every sample point, but no proof of it was found."
        if self.furthest is not None and self.furthest.held:
            values = ", ".join(f"{name} = {value}" for name, value in self.furthest.held)
            reason += f" There is a proved solution for {values}. Try numbers for the coefficients"
            reason += ', or conditions="reference".'
        elif self.fault:
            reason = "" if self.unproved or "ill-posed" in self.fault else f"{reason} "
            reason += f"A candidate meets the equation and the conditions, but {self.fault}."
        elif self.defeat is not None:
            condition = self.problem.conditions[self.defeat]
            text = relation_text(self.problem, condition)
            reason += f" The best candidate solves the equation but fails {text}."
            if all(condition not in start.own for start in boundaries(self.problem)[:1]):
                reason += " Data that does not fit its boundaries usually needs an infinite series"
                reason += ", which closed_form=True rules out." if self.closed_form else _NO_SERIES
        elif not boundaries(self.problem):
            reason += " Data on a curve or at a point is not supported as a start."
            reason += " Add a condition that fixes one variable, such as u(x,0) = ...."
        elif not self.unproved:
            reason += " Try simpler data, or check an answer of your own with verify()."
        return Stopped(
            "unproved" if self.unproved else "not found", reason, last_verified=self.furthest
        )
