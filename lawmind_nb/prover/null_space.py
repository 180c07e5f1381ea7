"""Solutions of a linear problem with no data and no source, where its coefficients are constant."""

from itertools import product

import sympy as sp

from lawmind_nb.model import Problem, Relation
from lawmind_nb.model.equations import has_constant_coefficients, is_linear
from lawmind_nb.prover.checks import prove_zero
from lawmind_nb.prover.residuals import residual

_QUARTER_WAVES = 25  # across a box: its modes are looked for up to this many


def null_solutions(problem: Problem) -> tuple[list[sp.Expr], bool]:
    """Some suggestions, and whether it is proved that they are all there is."""
    if (
        len(problem.equations) > 1
        or not is_linear(problem)
        or not has_constant_coefficients(problem)
    ):
        return [], False
    return _on_a_line(problem) if len(problem.variables) == 1 else (_in_a_box(problem), False)


def _unforced(problem: Problem, relation: Relation, u: sp.Expr) -> sp.Expr:
    return residual(problem, relation.homogeneous, (u,))


def _on_a_line(problem: Problem) -> tuple[list[sp.Expr], bool]:
    """The null space of the matrix that has a row for each condition."""
    (x,), rate = problem.variables, sp.Dummy()
    symbol = sp.Poly(_unforced(problem, problem.equations[0], sp.exp(rate * x)).subs(x, 0), rate)
    roots = sp.roots(symbol, cubics=False, quartics=False)
    basis = []
    for root, count in roots.items():
        decay, wave = root.as_independent(sp.I, as_Add=True)
        turn = sp.sin if (wave / sp.I).could_extract_minus_sign() else sp.cos
        rate_of_turn = wave * (sp.I if turn == sp.sin else -sp.I)
        basis += [x**k * sp.exp(decay * x) * turn(rate_of_turn * x) for k in range(count)]
    matrix = sp.Matrix([[_unforced(problem, c, u) for u in basis] for c in problem.conditions])
    if len(basis) != symbol.degree() or matrix.has(sp.Limit, sp.nan, sp.zoo) or symbol.has(sp.I):
        return [], False
    if matrix.is_square and prove_zero(matrix.det(method="berkowitz")).outcome == "refuted":
        return [], not matrix.free_symbols
    nulls = matrix.nullspace(iszerofunc=lambda e: prove_zero(e).outcome == "proved")
    return [sp.Add(*(w * u for w, u in zip(null, basis, strict=True))) for null in nulls], False


def _in_a_box(problem: Problem) -> list[sp.Expr]:
    """Products of waves that fit between the ends, where the equation is at an eigenvalue."""
    equation, waves = problem.equations[0], []
    if any(order % 2 for term in equation.terms for order in term.orders):
        return []
    for x in problem.variables:
        low, high = problem.domain.ends(x)
        if (high - low).is_infinite or len(problem.variables) > 3:
            return []
        own = [c for c in problem.conditions if all(x in dict(t.at) for t in c.terms)]
        rates = (n * sp.pi / (2 * (high - low)) for n in range(_QUARTER_WAVES))
        shapes = ((k, turn(k * (x - low))) for k in rates for turn in (sp.sin, sp.cos))
        waves.append(
            [
                (k, u)
                for k, u in shapes
                if u != 0 and all(_unforced(problem, c, u) == 0 for c in own)
            ]
        )
    factors = [(equation.factor(term), term.orders) for term in equation.terms]
    for mode in product(*waves):
        symbol = sum(
            f * sp.Mul(*((sp.I * k) ** n for (k, _), n in zip(mode, orders, strict=True)))
            for f, orders in factors
        )
        if symbol == 0:
            return [sp.Mul(*(u for _, u in mode))]
    return []
