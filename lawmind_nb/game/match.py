"""One game: its turns so far. All the algebra is done in a worker, under a deadline."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Literal

from lawmind_nb.core.tree import Forest, Insertion, insert
from lawmind_nb.game.hints import Hint, hints
from lawmind_nb.game.rules import Turn, advanced, judged, moved
from lawmind_nb.model import Problem, ProblemError
from lawmind_nb.runner import Interrupted, Job, wait_for_worker


class Match:
    """`changed` is called whenever there is something new to show."""

    def __init__(
        self, problem: Problem, conditions: Literal["exact", "reference"], timeout: float
    ) -> None:
        self.turns: list[Turn] = []
        self.changed: Callable[[], object] = lambda: None
        self._timeout = timeout
        self._known: dict[tuple[int, Forest], Hint] = {}  # the rest of each hint that was given
        self._take(judged, Turn.first(problem, conditions))

    @property
    def turn(self) -> Turn:
        return self.turns[-1]

    def move(self, insertion: Insertion) -> None:
        self._take(moved, self.turn, insertion)

    def advance(self) -> None:
        self._take(advanced, self.turn)

    def undo(self, count: int = 1) -> None:
        del self.turns[max(1, len(self.turns) - count) :]
        self.changed()

    def hint(self) -> Hint | None:
        """A proved way to end this stage, or None if the guided search finds none in time."""
        stage = self.turn.stage
        if hint := self._known.get((stage, self.turn.forest)):
            return hint
        turns = [turn for turn in self.turns if turn.stage == stage]
        wait_for_worker()
        try:
            with closing(Job(hints, turns, timeout=self._timeout)) as job:
                for better in job:
                    hint = better
        except Interrupted:
            pass
        if hint is not None:
            forest = turns[-1 - hint.undo].forest
            for made, move in enumerate(hint.moves):
                self._known[stage, forest] = Hint(0, hint.moves[made:])
                forest = insert(forest, [move])
        return hint

    def _take(self, step: Callable[..., Iterator[Turn]], *arguments: object) -> None:
        before = len(self.turns)
        wait_for_worker()
        try:
            with closing(Job(step, *arguments, timeout=self._timeout)) as job:
                for turn in job:
                    self.turns[before:] = [turn]
                    self.changed()
        except Interrupted as error:
            if len(self.turns) == before:
                raise ProblemError(f"That could not be worked out. {error}") from None
            if self.turn.verdict is None:
                self.turns[-1] = replace(self.turn, interruption=str(error))
                self.changed()
