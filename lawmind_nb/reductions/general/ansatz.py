"""What starting trees with unknown numbers share: a phase, and names for what stays free."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from lawmind_nb.algebra.inverse import cleaned
from lawmind_nb.model import Problem
from lawmind_nb.model.jets import Jets
from lawmind_nb.reductions.general.constants import constant_names
from lawmind_nb.reductions.general.numbers import Numbers

Found = Iterator[tuple[sp.Expr, str]]  # a tree, and what kind it is
Outer = Callable[[sp.Expr], sp.Expr]  # the unknown, from one in which the equation is a polynomial
T, Z = sp.Dummy("T"), sp.Dummy("z")  # a profile's height, and its phase
_MOST_EACH = 4


@dataclass
class Ansatz:
    problem: Problem

    @cached_property
    def jets(self) -> Jets:
        return Jets(self.problem.variables)

    @cached_property
    def rates(self) -> dict[sp.Symbol, sp.Symbol]:
        """Of the phase. Time comes first, so that its rate is the one that the others fix."""
        order = sorted(self.problem.variables, key=lambda v: v == self.problem.time)[::-1]
        return {v: sp.Dummy(f"k{v}") for v in order}

    @cached_property
    def turns(self) -> dict[sp.Symbol, sp.Symbol]:
        """The same for a carrier wave."""
        return {v: sp.Dummy(f"w{v}") for v in self.rates}

    def best(self, solutions: Iterator[Numbers]) -> list[Numbers]:
        def merit(found: Numbers) -> tuple[bool, int, int]:
            values = sp.Tuple(*found.values())
            minus = sum(
                value.could_extract_minus_sign()
                for s, value in found.items()
                if s not in self.rates.values()
            )
            return values.has(sp.I), len(found), sp.count_ops(values) + minus

        return sorted(solutions, key=merit)[:_MOST_EACH]

    def named(self, profile: sp.Expr, phase: sp.Expr | None) -> sp.Expr:
        """With a letter for each number that is left free, and a shift of the phase."""
        u, names = sp.Tuple(profile, phase or 0), constant_names(self.problem)
        free = [*[*self.rates.values()][::-1], *sorted(u.atoms(sp.Dummy), key=str)]
        letters = {
            s: next(names)
            for s in dict.fromkeys(free)
            if u.has(s) and s != Z and s in u.free_symbols
        }
        profile = profile.xreplace(letters)
        return (
            profile
            if phase is None
            else profile.xreplace({Z: cleaned(phase.xreplace(letters)) + next(names)})
        )
