"""Pi and long fractions become coefficients, each with a stage of its own.

u(x,0) = sin(pi x)   poses   u(x,0) = sin(n1 x)   and then sets   n1 = pi
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

import sympy as sp

from lawmind_nb.algebra.structure import LONG_FRACTION, is_awkward
from lawmind_nb.reductions.parts import without_sides
from lawmind_nb.reductions.reduction import Answers, Assembly, Goal, Reduction

_MOST_SYMBOLS = 4


class Symbols(Reduction):
    name = "symbols for numbers"
    why = "Mixtures of π and long fractions are hard to recognise, so symbols take their place."
    longest: ClassVar[int] = LONG_FRACTION

    def applies(self) -> bool:
        return bool(self.problem.conditions) and not self.rough and bool(self._numbers())

    def likely(self) -> bool:
        return bool(self.initial)

    def goals(self, answers: Answers) -> Iterator[Goal]:
        names = dict(zip(self._numbers(), self.fresh_symbols("n"), strict=False))
        numbers = {name: number for number, name in names.items()}
        general = without_sides(self.problem).substitute(names | {-n: -s for n, s in names.items()})
        yield Goal(
            replace(
                general,
                domain=self.problem.domain,
                parameters=(*general.parameters, *((s, sp.S.One) for s in numbers)),
            ),
            f"Here {', '.join(f'{name} stands for {n}' for name, n in numbers.items())}.".replace(
                "pi", "π"
            ),
            lambda u: u.xreplace(numbers),
        )

    def assemble(self, answers: Answers) -> Iterator[Assembly]:
        yield Assembly(answers, "The numbers are put back.")

    def _numbers(self) -> list[sp.Expr]:
        relations = (*self.problem.equations, *without_sides(self.problem).conditions)
        places = (place for r in relations for term in r.terms for _, place in term.at)
        parts = sp.Tuple(*(r.residual for r in relations), *places)
        # The slope of erf holds the real pi, which a symbol would not cancel.
        return [
            n
            for n in dict.fromkeys(_awkward(parts, self.longest))
            if n != sp.pi or not parts.has(sp.erf)
        ]


class MoreSymbols(Symbols):
    """A last try. With a rate of 1/30, a series falls off so fast that it seems to end."""

    why = "Numbers of very different sizes are hard to tell apart, so symbols take their place."
    longest, patient, nests = 9, True, False

    def applies(self) -> bool:
        if not (self.initial and super().applies()):
            return False
        return len(Symbols(self.problem)._numbers()) < len(self._numbers()) <= _MOST_SYMBOLS

    def likely(self) -> bool:
        return False


def _awkward(e: sp.Basic, longest: int) -> Iterator[sp.Expr]:
    if e == sp.pi or is_awkward(e, longest):
        yield abs(e)
    for part in e.args[:1] if e.is_Pow and e.exp.is_Rational else e.args:
        yield from _awkward(part, longest)
