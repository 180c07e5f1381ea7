"""One term of the data or the source at a time.

u(x,0) = 3 f(x) + x^2   poses   u(x,0) = f(x)   and   u(x,0) = x^2   and gives   3 u1 + u2
"""

from collections.abc import Iterator

from lawmind_nb.reductions.parts import parts_of
from lawmind_nb.reductions.reduction import Answers, Assembly, Goal, Reduction
from lawmind_nb.reductions.travelling import splits

_MANY_TERMS = 4  # from here on, one term at a time is quicker than all at once


class Superposition(Reduction):
    name = "superposition"
    why = "The problem is linear, so its terms can be solved one at a time and added."

    def applies(self) -> bool:
        return [part.weight for part in parts_of(self.problem)] not in ([], [1])

    def likely(self) -> bool:
        parts = parts_of(self.problem)
        many = sum(part.kind == "data" for part in parts) >= _MANY_TERMS
        return many or any(splits(self.problem, part) for part in parts)

    def goals(self, answers: Answers) -> Iterator[Goal]:
        return (part.goal() for part in parts_of(self.problem))

    def assemble(self, answers: Answers) -> Iterator[Assembly]:
        yield Assembly(answers, "The parts are added, each with its weight in the data.")
