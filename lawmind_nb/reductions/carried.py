"""Steps and kinks become arbitrary functions.

u_t + u_x = 0, u(x,0) = |x|   poses   u(x,0) = g1(x)   and turns   g1(x - t)   into   |x - t|
"""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from lawmind_nb.algebra.structure import spreads
from lawmind_nb.reductions.parts import without_sides
from lawmind_nb.reductions.reduction import Answers, Assembly, Goal, Reduction


class CarriedProfile(Reduction):
    name = "carried profile"
    why = "The equation may simply carry a step or a kink along, whatever its shape."

    def applies(self) -> bool:
        return bool(self.rough) and all(len(self._variables(part)) == 1 for part in self.rough)

    def likely(self) -> bool:
        across = [x for part in self.rough for x in self._variables(part)]
        return not (self.initial and any(spreads(self.problem, x, self.initial) for x in across))

    def goals(self, answers: Answers) -> Iterator[Goal]:
        calls = {
            part: sp.Function(name.name)(*self._variables(part))
            for part, name in zip(self.rough, self.fresh_symbols("g"), strict=False)
        }

        def back(u: sp.Expr) -> sp.Expr:
            for part, call in calls.items():
                u = u.replace(call.func, sp.Lambda(call.args, part))
            return u

        conditions = tuple(c.substitute(calls) for c in without_sides(self.problem).conditions)
        note = "An arbitrary function stands for it."
        yield Goal(replace(self.problem, conditions=conditions), note, back)

    def assemble(self, answers: Answers) -> Iterator[Assembly]:
        yield Assembly(answers, "The data's own profile is put back.")

    def _variables(self, part: sp.Expr) -> list[sp.Symbol]:
        return [variable for variable in self.problem.variables if part.has(variable)]
