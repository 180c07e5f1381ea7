"""How a solution relates to the handbook's. This is worked out after the search, and proved."""

from dataclasses import dataclass
from typing import Literal

import sympy as sp

from lawmind_nb.figures.substitutions import Families, Substitution
from lawmind_nb.model import Problem, Values
from lawmind_nb.prover import prove_zero

Kind = Literal["same", "equivalent", "more general", "different", "not established"]
KINDS: tuple[Kind, ...] = ("same", "equivalent", "more general", "different", "not established")


@dataclass(frozen=True)
class Comparison:
    """With `substitution`, our solution is proved equal to the handbook's.

    Its left sides are our constants. Its right sides are in the handbook's symbols.
    """

    kind: Kind
    substitution: Values = ()
    assumptions: tuple[sp.Basic, ...] = ()

    @property
    def recovered(self) -> bool:
        """Whether our solution holds the handbook's."""
        return self.kind in ("same", "equivalent", "more general")


def compare(
    problem: Problem, ours: sp.Expr, constants: Values, known: sp.Expr, independent: int
) -> Comparison:
    """Compare `ours`, with its `constants`, with the handbook's solution.

    That has `independent` constants that are not redundant, and meets the conditions when they
    are 1.
    """
    coefficients = dict(problem.parameters)
    theirs = sorted(known.free_symbols - {*coefficients, *problem.variables}, key=str)
    # Both sides may call a constant A.
    apart = {constant: sp.Dummy(constant.name) for constant, _ in constants}
    families = Families(
        ours.xreplace(apart),
        {apart[constant]: value for constant, value in constants},
        known,
        coefficients | dict.fromkeys(theirs, sp.S.One),
        problem.variables,
        problem.time,
    )

    def proved(kind: Kind, substitution: Substitution) -> Comparison | None:
        assumptions = _proof(families.source.xreplace(substitution) - known, list(families.others))
        pairs = tuple((constant, substitution[dummy]) for constant, dummy in apart.items())
        return None if assumptions is None else Comparison(kind, pairs, assumptions)

    for renaming in families.renamings(theirs):
        if found := proved("same", renaming):
            return found
    wider: Kind = "more general" if len(constants) > independent else "equivalent"
    for substitution in families.substitutions():
        if found := proved(wider, substitution):
            return found
    return Comparison("different" if _out_of_reach(families, independent) else "not established")


def _proof(difference: sp.Expr, symbols: list[sp.Symbol]) -> tuple[sp.Basic, ...] | None:
    """What must be assumed to prove the difference zero: that a few of `symbols` are positive."""

    def attempt(positive: list[sp.Symbol]) -> tuple[sp.Basic, ...] | None:
        signed = {symbol: sp.Dummy(symbol.name, positive=True) for symbol in positive}
        check = prove_zero(difference.xreplace(signed))
        back = {dummy: symbol for symbol, dummy in signed.items()}
        assumed = [*(s > 0 for s in positive), *(a.xreplace(back) for a in check.assumptions)]
        return tuple(dict.fromkeys(assumed)) if check.outcome == "proved" else None

    if (found := attempt([])) is not None or (found := attempt(symbols)) is None:
        return found
    for symbol in list(symbols):
        fewer = [other for other in symbols if other != symbol]
        if (weaker := attempt(fewer)) is not None:
            symbols, found = fewer, weaker
    return found


def _out_of_reach(families: Families, independent: int) -> bool:
    """Whether it is certain that no substitution exists.

    It is if we have too few constants. And if ours is ``f0 + C1 f1 + ... + Cn fn``, it is when
    f1, ..., fn and ``known - f0`` have a determinant other than zero at some n + 1 points.
    """
    constants = list(families.constants)
    if len(constants) < independent:
        return True
    parts = [families.source.diff(constant) for constant in constants]
    if any(part.has(*constants) for part in parts):
        return False
    parts.append(families.target - families.source.xreplace(dict.fromkeys(constants, sp.S.Zero)))
    # Close to the reference values, so that a different branch of a root is no difference.
    near = {s: v + sp.Rational(1, 7 + 2 * i) for i, (s, v) in enumerate(families.others.items())}
    points = [
        {v: sp.Rational(2 + row, 11 + 6 * i + row**2 * i) for i, v in enumerate(families.variables)}
        for row in range(len(parts))
    ]
    matrix = sp.Matrix([[part.xreplace(near | point) for part in parts] for point in points])
    return prove_zero(matrix.det(method="laplace")).outcome == "refuted"
