"""The paper's own way: the data on a boundary is the first tree, and there is no sub-problem.

u_t = a u_xx, u(x,0) = sin(x)   grows   sin(x), exp(-t) sin(x), exp(-a t) sin(x)
"""

from collections.abc import Iterator

from lawmind_nb.model.boundaries import is_finite
from lawmind_nb.reductions.empty_tree import EmptyTree
from lawmind_nb.reductions.reduction import Answers, Reduction, Start
from lawmind_nb.reductions.symbols import Symbols


class Data(Reduction):
    name = "data"
    why = "The data is already the solution at one instant, or along one edge."

    def applies(self) -> bool:
        return bool(self.boundaries) and not self.rough

    def assemble(self, answers: Answers) -> Iterator[Start]:
        yield from map(Start, self.boundaries[: 1 if self.initial else 2])


class BriefData(Data):
    """A short try, before a reduction whose way is longer to follow."""

    def applies(self) -> bool:
        rivals = EmptyTree(self.problem), Symbols(self.problem)
        return bool(self.initial) and any(rival.applies() and rival.likely() for rival in rivals)

    def assemble(self, answers: Answers) -> Iterator[Start]:
        yield Start(self.boundaries[0], "brief")


class BriefBoundary(BriefData):
    """The same where the sides, or what is asked far away, steer what the data leaves open."""

    def applies(self) -> bool:
        if self.initial or self.rough or not self.boundaries:
            return False
        driven = any(side.source != 0 for side in self.boundaries[0].sides)
        steered = self.condition_count > len(conditions := self.problem.conditions)
        return driven or steered or not all(map(is_finite, conditions))
