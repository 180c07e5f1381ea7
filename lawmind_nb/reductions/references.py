"""The values at which the parameters are held until their stages."""

from itertools import count

import sympy as sp

from lawmind_nb.algebra.structure import is_awkward
from lawmind_nb.core.stage import Bindings
from lawmind_nb.model import Problem
from lawmind_nb.model.domain import admissible

_LARGE = 12  # powers of a larger value are too long to be read back from floats


def references(problem: Problem) -> list[Bindings]:
    """Values to hold the parameters at: the given ones, and unrelated ones, which hide nothing."""
    # The data's own parameters go first: the coefficients then find the data as it really is.
    coefficients = set().union(*(equation.residual.free_symbols for equation in problem.equations))
    given = dict(sorted(problem.parameters, key=lambda pair: pair[0] in coefficients))
    if not given:
        return [given]
    asked = given
    if any(is_awkward(value) or abs(value) > _LARGE for value in given.values()):
        given = {name: sp.sign(value) for name, value in given.items()}
    primes = zip(given.items(), map(sp.prime, count(1)), strict=False)
    unrelated = {name: (sp.sign(value) or sp.S.One) * prime for (name, value), prime in primes}
    given = admissible(problem.domain, given, list(given)) or asked
    unrelated = admissible(problem.domain, unrelated, list(given)) or asked
    residuals = (relation.residual for relation in (*problem.equations, *problem.conditions))
    parts = (part for e in residuals for part in e.atoms(sp.Add, sp.Function))
    vanishes = any(
        part.free_symbols <= given.keys() and part.xreplace(given) == 0 for part in parts
    )
    return [unrelated, given] if vanishes else [given, unrelated]


def divides_by_zero(e: sp.Basic, values: Bindings) -> bool:
    below = (p.base for p in e.atoms(sp.Pow) if p.exp.is_negative)
    return any(part.free_symbols <= values.keys() and part.xreplace(values) == 0 for part in below)
