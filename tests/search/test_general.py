"""An equation with no conditions."""

import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

import lawmind_nb as lm
from lawmind_nb.core.options import Options
from lawmind_nb.discover import discover
from lawmind_nb.prover import residual


def solved(equation, **options):
    result = lm.Result(lm.Trace(discover(lm.Problem.parse(equation, []), Options(**options))))
    assert result, result.reason
    return result


def left_over(result):
    """By SymPy's own derivatives, at one point, with a definite function for each arbitrary one."""
    u = result.expression.replace(
        lambda e: isinstance(e, AppliedUndef),
        lambda f: sp.sin(ord(f.name[0]) + sum(n * a for n, a in enumerate(f.args, 1))),
    )
    left = residual(result.problem, result.problem.equations[0], (u,)).doit()
    symbols = sorted(left.free_symbols, key=str)
    return abs(left.subs({s: sp.Rational(n + 3, 7) for n, s in enumerate(symbols)}).evalf())


@pytest.mark.parametrize(
    ("equation", "functions"),
    [
        ("u_x + 2 u_y = 0", 1),
        ("y u_x - x u_y = 0", 1),
        ("x u_x + y u_y + z u_z = 2 u", 1),
        ("u_x + (y^2 - 2/x^2) u_y = 0", 1),
        ("u_x + u_y = u^2", 1),
        ("u_tt = c^2 u_xx", 2),
        ("u_xx + u_yy = 0", 2),
        ("u_xy = x y", 2),
    ],
)
def test_a_general_solution(equation, functions):
    result = solved(equation)
    assert result.form == "general" and "general solution" in result._repr_html_()
    assert len({f.func for f in result.expression.atoms(AppliedUndef)}) == functions
    assert left_over(result) < 1e-12


@pytest.mark.parametrize(
    ("equation", "shape"),
    [
        ("u_t + 6 u u_x + u_xxx = 0", sp.sech),
        ("u_t = u_xx + u (1 - u)", sp.tanh),
        ("u_tt - u_xx + sin(u) = 0", sp.atan),
        ("u_t = u_xx", sp.cos),
    ],
)
def test_the_telling_family_comes_first(equation, shape):
    result = solved(equation)
    assert result.form == "family" and result.constants and result.expression.has(shape)
    assert "not the general solution" in result._repr_html_()
    assert left_over(result) < 1e-12


def test_a_complete_integral_has_a_constant_for_each_variable():
    result = solved("u_x u_y = 1")
    assert len(result.constants) >= 2 and left_over(result) < 1e-12


def test_fronts_between_other_levels_are_other_families():
    equation = "u_t + u u_x = u_xx + u (1 - u) (u + 3)"
    assert len({solved(equation, skip=n).expression for n in range(3)}) == 3


@pytest.mark.parametrize(
    ("answer", "outcome", "form"),
    [
        ("F(x - t) + G(x + t)", "proved", "general"),
        ("F(x - t) + G(2 x - 2 t)", "proved", "family"),
        ("F(x - t)", "proved", "family"),
        ("F(x - 2 t)", "refuted", None),
    ],
)
def test_verify_says_whether_an_answer_is_general(answer, outcome, form):
    verdict = lm.verify("u_tt = u_xx", answer=answer, timeout=60)
    assert (verdict.outcome, verdict.form) == (outcome, form)


def test_a_plot_takes_the_shape_of_the_arbitrary_function():
    result = solved("u_t + u_x = 0")
    heights = [
        result.plot(kind="profile", F=shape).axes[0].lines[-1].get_ydata().min()
        for shape in ("bump", "wave")
    ]
    assert heights == pytest.approx([0, -1], abs=1e-2)
