"""The first tree is 0, and takes multiples of the terms that the problem holds.

u_xx = 6x, u(0) = 0, u(1) = 2   offers   1, x, x^2, x^3   and finds   x^3 + x
"""

from collections.abc import Iterator

from lawmind_nb.reductions.reduction import Answers, Reduction, Start


class EmptyTree(Reduction):
    name = "empty tree"
    why = "A solution is often made of the terms that the sources and conditions hold."

    def applies(self) -> bool:
        return not self.rough and bool(self.problem.conditions)

    def likely(self) -> bool:
        if self.initial:  # a source that comes with its boundaries was made from the answer
            return bool(self.initial.sides) and any(e.source != 0 for e in self.problem.equations)
        forced = any(e.source != 0 for e in self.problem.equations)
        return len(self.problem.conditions) > 1 or (forced and self.condition_count > 1)

    def assemble(self, answers: Answers) -> Iterator[Start]:
        yield Start(None)
