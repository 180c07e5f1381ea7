"""What is written reads back equal, and what is not a problem is refused."""

import json
import os
import pickle
import re
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from lawmind_nb.model import Problem, ProblemError, Relation
from lawmind_nb.model.inference import with_domain
from lawmind_nb.notation import (
    read_stored_expression,
    relation_latex,
    relation_text,
    write_expression,
)

x, t, a, b = sp.symbols("x t a b")
f, u = sp.Function("f"), sp.Function("u")
ROBIN = Problem.parse(
    "u_t + (u^2/2)_x = a u_xx", ["u(x,0) = f'(x - b)", "u_x(L,t) = h u(L,t)", "u(0,t) = 0"]
)


def expressions(*variables):
    names = sp.symbols("a E I S N beta gamma lamda kx T_0")
    numbers = (sp.S(2), sp.Rational(-3, 7), sp.pi, sp.E, sp.I)
    functions = st.sampled_from([sp.sin, sp.exp, sp.atan, sp.erf, sp.sqrt, sp.Function("g")])
    return st.recursive(
        st.sampled_from([*variables, *names, *numbers]),
        lambda inner: st.one_of(
            st.builds(lambda p, q: p + q, inner, inner),
            st.builds(lambda p, q: p * q, inner, inner),
            st.builds(lambda p, q: p / q, inner, inner),
            st.builds(lambda p, n: p**n, inner, st.sampled_from([2, -1, a])),
            st.builds(lambda function, p: function(p), functions, inner),
        ),
        max_leaves=7,
    ).filter(lambda e: not e.has(sp.zoo, sp.nan, sp.oo, -sp.oo))


def stored(problem):
    return Problem.from_dict(json.loads(json.dumps(problem.to_dict(), sort_keys=True)))


@given(expressions(x, t), expressions(x))
@settings(max_examples=80)
def test_a_printed_problem_reads_back_equal(coefficient, data):
    law = sp.Eq(u(x, t).diff(t), coefficient * u(x, t).diff(x, 2), evaluate=False)
    problem = Problem.parse(law, sp.Eq(u(x, 0), data, evaluate=False))
    condition = problem.conditions[0]
    assert (condition.terms[0].symbol - condition.residual - data).expand() == 0
    assert stored(problem) == problem


@given(expressions(x, t))
@settings(max_examples=150)
def test_a_stored_expression_reads_back_equal(expression):
    assert read_stored_expression(write_expression(expression)) == expression


PIECES = re.findall(
    r"\S+|\s",
    "u u_t u_xx ux x t a 0 2 1.5 e i sin f D d diff Piecewise at for ( ) ( ) [ ] { } , = = + -\n"
    r"* / ^ _ | ' < ∂ ∇ Δ ² √ $ & \\ \frac \partial \left. \right| u(x,0) u(0,t) → ∞ ±",
)
texts = st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join)


@given(
    st.sampled_from(["", "u_t = "]), texts, st.sampled_from(["", "u(x,0) = "]), st.just("x") | texts
)
@settings(max_examples=300)
def test_any_text_gives_a_problem_or_a_problem_error(start, equation, opening, condition):
    try:
        problem = Problem.parse(start + equation, opening + condition)
    except ProblemError as error:
        assert str(error).replace("\n", "").isprintable()
    else:
        assert stored(problem) == problem


@given(texts)
def test_any_stored_text_gives_an_expression_or_a_problem_error(text):
    with suppress(ProblemError):
        assert isinstance(read_stored_expression(text), sp.Basic)


@pytest.mark.parametrize(
    "expression",
    [
        f(x - t).diff(x, 2) * sp.Function("theta")(t).diff(t),
        sp.Function("sin")(x) + sp.Symbol("u(x,0)") + sp.Symbol("λ") + sp.Dummy("z"),
        sp.Float(0.1) * x - 1e-20 + sp.Float("1.1", 30) * t,
        sp.Piecewise((1, (x > 0) & (x < 1)), (x, (x > 3) | (x < -1)), (0, True)),
        sp.Heaviside(x) + sp.DiracDelta(x, 1) + sp.Max(x, 0),
        sp.factor_terms(2 * x + 2),
        x / (2 * t) / (a + b),
        a > 0,
        sp.Ne(a, b),
        -sp.oo,
    ],
    ids=str,
)
def test_what_the_search_makes_can_be_stored(expression):
    assert read_stored_expression(write_expression(expression)) == expression


@pytest.mark.parametrize(
    "text",
    [
        *("2x", "__import__('os')", "x.func", "(1, 2)", 'Symbol("")', r'Symbol("\ud800")'),
        *("9**9**9**9", "Derivative(f(x), (x, 100000))", "sin(" * 3000 + "x" + ")" * 3000),
        *("Piecewise((1, x < 0), (2,))", "Piecewise(x < 3)", "tanh(x)**im(a**999)"),
        *("polygamma(1e300, I)", "besselj(erf(1e-300**99), 1)", "sinh(1e300**1000)"),
    ],
    ids=lambda text: text[:25],
)
def test_stored_text_is_read_strictly(text):
    with pytest.raises(ProblemError):
        read_stored_expression(text)


@pytest.mark.parametrize(
    "problem",
    [
        ROBIN,
        ROBIN.substitute({sp.Symbol("L"): sp.pi, a: sp.S.Zero, b: sp.S.One}),
        replace(ROBIN, conditions=()),
        replace(ROBIN, conditions=ROBIN.conditions[2:]),
        replace(ROBIN, parameters=((sp.Symbol("z"), sp.sqrt(2)), *ROBIN.parameters[::-1])),
        replace(
            ROBIN,
            conditions=(Relation(ROBIN.conditions[2].residual - x, ROBIN.conditions[2].terms),),
        ),
    ],
    ids=["typed", "values", "no conditions", "fewer conditions", "more parameters", "odd data"],
)
def test_derived_problems_are_stored_hashed_and_pickled(problem):
    problem = with_domain(problem)
    assert stored(problem) == problem
    assert {pickle.loads(pickle.dumps(problem)), stored(problem)} == {problem}


def test_problems_that_differ_are_unequal():
    others = ["u(x,0) = 1", "u(x,1) = 1", "u_t(x,0) = 1", "u(x,0) = 2", "u(0,t) = 1"]
    assert len({Problem.parse("u_tt = u_xx", condition) for condition in others}) == len(others)


def test_a_problem_is_shown_as_it_was_written():
    law, profile, robin, _ = (*ROBIN.equations, *ROBIN.conditions)
    assert relation_text(ROBIN, law) == "u_t + diff(u**2/2, x) = a*u_xx"
    assert relation_latex(ROBIN, law) == (
        r"u_{t} + \frac{\partial}{\partial x}\left(\frac{u^{2}}{2}\right) = a u_{xx}"
    )
    assert relation_latex(ROBIN, profile) == r"u(x, 0) = f'\left(x - b\right)"
    assert relation_latex(ROBIN, robin) == "u_{x}(L, t) = h u(L, t)"
    assert Problem.parse(ROBIN._repr_latex_()) == ROBIN


def test_the_reading_does_not_depend_on_the_hash_seed():
    script = (
        "from lawmind_nb import Problem;"
        "p = Problem.parse('u_t = c v_x + b u, v_t = k(x) u_y', 'u(x,y,0) = m n');"
        "print(p.to_dict(), p.equations)"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(outputs) == 1
