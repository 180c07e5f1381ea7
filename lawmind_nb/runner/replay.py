"""Load a trace in a worker, and believe its result only after proving it again."""

import os
import time
from contextlib import closing
from dataclasses import replace
from typing import Literal

from lawmind_nb.core.events import Stopped
from lawmind_nb.model import Problem, ProblemError, Solution, Values
from lawmind_nb.prover import Verdict, verify
from lawmind_nb.runner.job import Job, call
from lawmind_nb.runner.worker import Interrupted
from lawmind_nb.trace import Trace
from lawmind_nb.trace.file import read_entries

Rule = Literal["exact", "reference"]


def load(path: str | os.PathLike[str], timeout: float) -> Trace:
    trace, deadline = Trace(limit=None), time.monotonic() + timeout
    try:
        # The worker may have started in another working folder.
        with closing(Job(read_entries, os.path.abspath(path), timeout=timeout)) as job:
            entries = list(job)
    except Interrupted as error:
        raise ProblemError(f"Cannot read {path}. {error}") from None
    for event, counts in entries:
        if isinstance(event, Stopped):
            event = _proved_again(trace.problem, trace.options.conditions, event, deadline)
        trace.append(event, counts)
    return trace


def _proved_again(problem: Problem, rule: Rule, claim: Stopped, deadline: float) -> Stopped:
    def decide(solution: Solution, constants: Values, held: Values = ()) -> Verdict | None:
        seconds = max(deadline - time.monotonic(), 0.0)
        try:
            return call(_verify, problem, solution, rule, constants, held, timeout=seconds)
        except Exception:  # whatever a file makes the verifier do, it has not proved anything
            return None

    if claim.solution is None:
        stage = claim.last_verified
        verdict = decide(stage.solution, stage.constants, stage.held) if stage else None
        stage = stage if verdict and verdict.outcome == "proved" else None
        return replace(claim, conditions_hold=None, last_verified=stage)
    verdict = decide(claim.solution, claim.constants)
    if verdict is None or verdict.outcome == "undecided":
        return Stopped("unproved", "The file's answer could not be proved again.")
    if verdict.outcome == "refuted":
        raise ProblemError("The trace claims an answer that does not solve its problem.")
    return replace(
        claim,
        conditions_hold=verdict.conditions_hold,
        assumptions=verdict.assumptions,
        last_verified=None,
    )


def _verify(
    problem: Problem, solution: Solution, rule: Rule, constants: Values, held: Values
) -> Verdict:
    return verify(problem.substitute(dict(held)), solution, rule, dict(constants))
