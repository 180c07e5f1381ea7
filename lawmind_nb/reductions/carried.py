"""Steps and kinks become arbitrary functions.

u_t + u_x = 0, u(x,0) = |x|   poses   u(x,0) = g1(x)   and turns   g1(x - t)   into   |x - t|
"""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from lawmind_nb.algebra.primitives import primitive
from lawmind_nb.algebra.structure import spreads
from lawmind_nb.model.series import in_steps
from lawmind_nb.reductions.parts import pieces_of, without_sides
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
                u = u.replace(
                    call.func, sp.Lambda(call.args, in_steps(part) if u.has(sp.Integral) else part)
                )
            return u.replace(lambda e: isinstance(e, sp.Integral), self._worked_out)

        conditions = tuple(c.substitute(calls) for c in without_sides(self.problem).conditions)
        note = "An arbitrary function stands for it."
        yield Goal(replace(self.problem, conditions=conditions), note, back)

    def assemble(self, answers: Answers) -> Iterator[Assembly]:
        yield Assembly(answers, "The data's own profile is put back.")

    def _worked_out(self, integral: sp.Integral) -> sp.Expr:
        """By a primitive that is continuous: that of each piece sets in at its border."""
        (s, low, high), total = integral.limits[0], sp.S.Zero
        if (
            integral.limits[1:]
            or (high - low).is_infinite
            or integral.function.has(*self.problem.variables)
        ):
            return sp.nan if integral.has(sp.DiracDelta) else integral
        points, rest = sp.S.Zero, integral.function
        for delta in rest.atoms(sp.DiracDelta):
            place = s - delta.args[0] / delta.args[0].diff(s)
            weight = rest.coeff(delta) / abs(delta.args[0].diff(s))
            points, rest = (
                points + weight.subs(s, place) * sp.Heaviside(s - place),
                rest.subs(delta, 0),
            )
        before = sp.S.Zero
        for cell in pieces_of(self.problem, rest, s):
            if (rise := primitive(cell.value - before, s)) is None:
                return integral
            if not cell.low.is_infinite:
                rise = sp.factor(rise - rise.subs(s, cell.low))
                straight = not rise.diff(s).has(s)
                rise = (
                    rise.diff(s) * (abs(s - cell.low) + s - cell.low) / 2
                    if straight
                    else rise * sp.Heaviside(s - cell.low)
                )
            total, before = total + rise, cell.value
        return (total + points).subs(s, high) - (total + points).subs(s, low)

    def _variables(self, part: sp.Expr) -> list[sp.Symbol]:
        return [variable for variable in self.problem.variables if part.has(variable)]
