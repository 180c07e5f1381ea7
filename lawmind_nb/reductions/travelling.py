"""exp(k x) stands for a profile, which is put back into each wave that comes of it.

u(x,0) = f(x)   poses   u(x,0) = exp(k1 x)   and turns   exp(k1 (x - t))   into   f(x - t)
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial

import sympy as sp

from lawmind_nb.algebra.primitives import integral, joined
from lawmind_nb.algebra.structure import coefficient_shapes, spreads
from lawmind_nb.algebra.sums import split
from lawmind_nb.model import Problem
from lawmind_nb.reductions.parts import Part, parts_of
from lawmind_nb.reductions.reduction import Answers, Assembly, Goal, Reduction


class TravellingProfile(Reduction):
    name = "travelling profile"
    why = "Waves move every profile alike, so an exponential shows where this one goes."

    def applies(self) -> bool:
        if self.rough or not self.initial or len(parts := parts_of(self.problem)) != 1:
            return False
        if len(space := self._space(parts[0])) != 1:
            return False
        rates = (wave.exp / space[0] for wave in parts[0].shape.atoms(sp.exp))
        done = any(rate in dict(self.problem.parameters) for rate in rates)
        return not done and not spreads(self.problem, space[0], self.initial)

    def likely(self) -> bool:
        return splits(self.problem, parts_of(self.problem)[0])

    def goals(self, answers: Answers) -> Iterator[Goal]:
        (part,) = parts_of(self.problem)
        (x,), k = self._space(part), next(self.fresh_symbols("k"))
        rest, profile = part.shape.as_independent(x, as_Add=False)
        # A wave may fade as it goes, as a spherical one does with 1/r.
        for envelope in [sp.S.One, *coefficient_shapes(self.problem, [x])]:
            if not answers:
                wave = part.pose(rest * envelope * sp.exp(k * x))
                yield Goal(
                    replace(wave, parameters=(*wave.parameters, (k, sp.S.One))),
                    f"Here {sp.exp(k * x)} stands for the profile {profile}.",
                    partial(_with_profile, k, x, part.weight * profile / envelope),
                    needed=False,
                )

    def assemble(self, answers: Answers) -> Iterator[Assembly]:
        yield Assembly(
            answers,
            "The answer is written in exponentials. Each is a copy of the one in the data, moved, "
            "so the profile goes in its place. To divide by the rate is to integrate the profile.",
        )

    def _space(self, part: Part) -> list[sp.Symbol]:
        start = self.boundaries[0].variable
        return [v for v in self.problem.variables if part.shape.has(v) and v != start]


def splits(problem: Problem, part: Part) -> bool:
    """Whether pure waves take a shape apart, or integrate it, so that no insertion can follow."""
    orders = {sum(term.orders) for equation in problem.equations for term in equation.terms}
    if len(problem.variables) != 2 or len(orders) > 1:
        return False
    if orders == {1} and len(problem.unknowns) == 1 and part.kind == "data":
        return False
    constant = not coefficient_shapes(problem, problem.variables)
    return constant and not _is_mode(part.shape, problem.variables)


def _is_mode(shape: sp.Expr, variables: tuple[sp.Symbol, ...]) -> bool:
    """Whether it is made of powers, sines and exponentials, which derivatives only rearrange."""
    waves = shape.atoms(sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh)
    plain = (w for w in waves if not any(w.args[0].diff(v).has(*variables) for v in variables))
    names = {wave: sp.Dummy() for wave in plain}
    return bool(shape.xreplace(names).is_polynomial(*variables, *names.values()))


def _with_profile(k: sp.Symbol, x: sp.Symbol, profile: sp.Expr, u: sp.Expr) -> sp.Expr:
    """k**n exp(k z) becomes the n-th derivative of the profile at z. Anything else, nan."""
    waves = u.replace(lambda e: e.is_Function and e.has(k), lambda e: e.rewrite(sp.exp, deep=False))
    total = sp.S.Zero
    for shape, weight in split(sp.expand(waves), [k]).items():
        exponent = sp.expand(sp.Add(*(e.args[0] for e in shape.atoms(sp.exp))))
        base, n = shape.replace(sp.exp, lambda _: sp.S.One).as_coeff_exponent(k)
        if base != 1 or not n.is_Integer or (z := exponent.diff(k)).has(k):
            return sp.nan
        total += weight * sp.exp(exponent.subs(k, 0)) * _derivative(profile, x, n).subs(x, z)
    return joined(total) if total.has(sp.Integral) else total


@lru_cache(maxsize=64)
def _derivative(profile: sp.Expr, x: sp.Symbol, n: int) -> sp.Expr:
    """A negative n integrates. With no rule for that, the integral is left standing."""
    if n >= 0:
        return profile.diff((x, n))
    return integral(_derivative(profile, x, n + 1), x, sp.S.Zero)
