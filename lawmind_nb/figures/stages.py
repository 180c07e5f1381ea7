"""The stages of a trace that lead to its answer."""

from dataclasses import dataclass, field

from lawmind_nb.core.events import Accepted, Checked, Proposed, Pruned, Seeded, StageOpened
from lawmind_nb.trace import Trace


@dataclass
class Stage:
    seed: Seeded
    opened: StageOpened
    candidates: dict[int, tuple[Proposed, list[Checked]]] = field(default_factory=dict)
    tried: int = 0  # candidates, with any that a thinned trace has left out
    pruned: list[str] = field(default_factory=list)  # why
    kept: int | None = None  # insertions left in the pool by the law
    accepted: Accepted | None = None

    @property
    def whole(self) -> bool:
        """Whether it works on the problem as given: not a part, a variant, or their joining."""
        return self.opened.kind != "assembly" and (self.accepted is None or self.accepted.whole)


def stages_of(trace: Trace) -> list[Stage]:
    """The last line that got anywhere, without the stages that it backed out of."""
    lines: list[list[Stage]] = []
    before = 0
    for index, event in enumerate(trace):
        match event:
            case Seeded():
                seed = event
                lines.append([])
            case StageOpened():
                stage, before = Stage(seed, event), trace.counts(index).candidates
                lines[-1][event.stage - 1 :] = [stage]
            case Pruned():
                stage.pruned.append(event.reason)
                stage.kept = stage.kept if event.kept is None else len(event.kept)
            case Proposed():
                stage.candidates[event.candidate] = event, []
                stage.tried = trace.counts(index).candidates - before
            case Checked() if event.candidate in stage.candidates:
                stage.candidates[event.candidate][1].append(event)
            case Accepted():
                stage.accepted = event

    def merit(line: list[Stage]) -> tuple[bool, bool]:
        grew = any(stage.accepted and stage.opened.kind != "assembly" for stage in line)
        return grew, bool(line)

    best = max(reversed(lines), key=merit, default=[])
    # A search for all the constants ends with a stage that finds none.
    solved = trace.stopped is not None and trace.stopped.status == "solved"
    return [stage for stage in best if stage.accepted or not solved]
