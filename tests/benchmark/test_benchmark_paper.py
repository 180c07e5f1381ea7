"""The whole benchmark, as the paper states it and in other units and names."""

from collections import Counter

import pytest
import sympy as sp

import lawmind_nb as lm
from lawmind_nb.benchmark import CATEGORIES, row, rows
from lawmind_nb.prover import residual

each_row = pytest.mark.parametrize("row", rows(), ids=lambda row: row.id)
y, s = sp.symbols("y s")
w = sp.Function("w")
X, T, U = sp.Rational(3, 4), sp.Integer(2), sp.Rational(7, 3)


def assert_solved(result, row):
    assert result.status == "solved", result
    assert len(result.constants) == row.constants
    assert result.conditions_hold == "exactly" or not row.known_is_exact
    assert result.expression.has(result.problem.time)
    # Apart from the verifier: the residual at one point, near the reference values.
    problem = result.problem
    known = dict(problem.parameters) | result.constants
    near = dict.fromkeys(problem.variables, sp.Rational(1, 4)) | known
    point = {key: value + sp.Rational(1, 17 + i) for i, (key, value) in enumerate(near.items())}
    if all(assumption.xreplace(point) for assumption in result.stopped.assumptions):
        miss = residual(problem, problem.equations[0], (result.expression,))
        assert abs(miss.xreplace({key: value.n(40) for key, value in point.items()}).n()) < 1e-20


def rescaled(problem):
    """The problem for w(y, s) = u(X y, T s) / U, with its coefficients renamed."""
    x, t = problem.variables
    names = {old: sp.Symbol(f"p{i}") for i, (old, _) in enumerate(problem.parameters)}

    def convert(relation):
        values = {x: X * y, t: T * s, **names}
        for term in relation.terms:
            m, n = term.orders
            value = w(y, 0) if term.at else w(y, s).diff((y, m), (s, n))
            values[term.symbol] = U * value / (X**m * T**n)
        return sp.Eq(relation.residual.xreplace(values), 0)

    return lm.Problem.parse([*map(convert, problem.equations)], [*map(convert, problem.conditions)])


def test_the_rows_are_the_papers():
    assert [r.id for r in rows()] == [f"{number:03}" for number in range(1, 105)]
    assert {r.category for r in rows()} == set(CATEGORIES)
    assert Counter(r.match for r in rows()) == {"exact": 60, "equivalent": 40, None: 4}
    assert [int(r.id) for r in rows() if r.misprinted and r.note] == [47, 63, 68, 81, 101, 102]
    assert sum(len(r.statement(velocity=True)["conditions"]) == 2 for r in rows()) == 31
    assert row("027") is row(27)
    with pytest.raises(ValueError, match="1 to 104"):
        row(0)


@each_row
def test_a_row_is_solved_under_the_papers_rule(row):
    assert_solved(lm.solve(row.problem, **row.options, timeout=60), row)


@each_row
def test_a_row_is_solved_in_other_units_and_names(row):
    assert_solved(lm.solve(rescaled(row.problem), **row.options, timeout=60), row)
