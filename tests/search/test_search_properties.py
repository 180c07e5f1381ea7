"""Seeded properties of trees, Taylor arithmetic, recognition and the whole search."""

import random
from math import factorial

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from lawmind_nb.algebra.tidy import length, tidy
from lawmind_nb.core.options import Options
from lawmind_nb.core.tree import Insertion, insert, nodes, tree_of
from lawmind_nb.discover import discover
from lawmind_nb.guided.numbers import Numbers, Unrecognised
from lawmind_nb.guided.spans import spanning_sets
from lawmind_nb.guided.taylor import Algebra, coefficient
from lawmind_nb.guided.terminals import Recogniser
from lawmind_nb.model import Problem

x, t, a = sp.symbols("x t a")
POINT = {x: sp.Rational(7, 10), t: sp.Rational(2, 5)}

expressions = st.recursive(
    st.sampled_from([x, t, x * t, sp.Integer(2), sp.Rational(-1, 3)]),
    lambda inner: st.one_of(
        st.builds(lambda p, q: p + q, inner, inner),
        st.builds(lambda p, q: p * q, inner, inner),
        st.builds(lambda p, q: p / (1 + q**2), inner, inner),
        st.builds(lambda f, p: f(p), st.sampled_from([sp.sin, sp.exp, sp.tanh, sp.cosh]), inner),
        st.builds(lambda p: sp.sqrt(3 + p**2), inner),
    ),
    max_leaves=6,
)


@given(expressions, st.data())
def test_an_insertion_at_its_reference_value_gives_back_the_tree(expression, data):
    forest = (tree_of(expression),)
    position = data.draw(st.sampled_from(list(nodes(forest))))
    operator, side, reference = data.draw(
        st.sampled_from(
            [
                *(("+", side, 0) for side in ("left", "right")),
                *(("*", side, 1) for side in ("left", "right")),
                ("-", "right", 0),
                ("/", "right", 1),
            ]
        )
    )
    (grown,) = insert(forest, [Insertion((position,), operator, a, side)])
    assert grown.size == forest[0].size + 2
    assert sum(node.inserted for node in grown.walk()) == 2
    value = grown.expression.subs(a, reference).subs(POINT)
    assert complex(value) == pytest.approx(complex(expression.subs(POINT)))


def test_the_side_matters():
    left, right = (insert((tree_of(x),), [Insertion((1,), "/", t, s)]) for s in ("left", "right"))
    assert (left[0].expression, right[0].expression) == (t / x, x / t)


def assert_taylor_agrees(expression):
    leaves = {
        x: np.array([0.7, 1, 0], complex).reshape(3, 1, 1),
        t: np.array([0.4, 1], complex).reshape(1, 2, 1),
    }
    jet = Algebra(((0,), (1,), (2,)), 2).evaluate(tree_of(expression), leaves, {})
    for m, k in [(0, 0), (1, 0), (2, 0), (0, 2), (1, 1), (2, 1)]:
        exact = expression.diff((x, m), (t, k)).subs(POINT) / (factorial(m) * factorial(k))
        assert coefficient(jet, m, k)[0] == pytest.approx(complex(exact), abs=1e-9)


@given(expressions)
@settings(max_examples=40)
def test_taylor_arithmetic_agrees_with_sympy(expression):
    assert_taylor_agrees(expression)


@pytest.mark.parametrize(
    "call",
    [
        *(f(x * t) for f in (sp.log, sp.tan, sp.cot, sp.sech, sp.atan, sp.asinh, sp.erf, sp.erfc)),
        *(f(1, x + t) for f in (sp.besselj, sp.bessely, sp.besseli, sp.besselk)),
        sp.airyai(x - t),
        sp.LambertW(x + t),
        x**t,
    ],
    ids=str,
)
def test_each_function_has_the_right_series(call):
    assert_taylor_agrees(call)


@given(expressions)
@settings(max_examples=60)
def test_tidying_keeps_the_value(expression):
    tidied = tidy(expression)
    assert complex(tidied.subs(POINT)) == pytest.approx(complex(expression.subs(POINT)))


def test_tidying_cancels_a_factor_across_a_square():
    tidied = tidy((2 * t + 1) ** 2 * (x / (2 * t + 1) - 1) ** 2)
    assert length(tidied) <= length((x - 2 * t - 1) ** 2) + 1


@pytest.mark.parametrize(
    "number",
    [sp.Rational(-129, 5), 81 * sp.pi**2 / 4, sp.sqrt(6) / 5, 2 + sp.pi**2 / 3, (1 - sp.I) / 2],
    ids=str,
)
def test_numbers_are_read_back(number):
    assert Numbers([sp.sin(sp.pi * x)]).exact(complex(number)) == number


def test_an_unrelated_number_is_not_taken_for_a_long_fraction():
    with pytest.raises(Unrecognised):
        Numbers([]).exact(3 + 5**0.5)


def series(expression):
    values = []
    for k in range(11):
        values.append(complex(expression.subs(t, 0)) / factorial(k))
        expression = expression.diff(t)
    return np.array(values)


@pytest.mark.parametrize(
    "terminal",
    [
        sp.exp(t) - 1 + t,
        t**2 / (1 + t),
        1 - sp.cos(2 * t),
        sp.tan(t),
        sp.log(1 + 3 * t),
        sp.sqrt(1 + t) - 1,
        t / sp.sqrt(1 + 4 * t),
        sp.atan(t),
    ],
    ids=str,
)
def test_series_are_read_as_terminals(terminal):
    found = Recogniser(t, sp.S.Zero, Numbers([])).summand(series(terminal))
    assert complex(found.subs(t, 0.7)) == pytest.approx(complex(terminal.subs(t, 0.7)), rel=1e-12)


def test_spanning_sets_are_minimal_and_smallest_first():
    basis = np.random.default_rng(1).normal(size=(12, 4))
    mixes = np.column_stack([np.eye(4), [1, 1, 0, 0], [2, 0, 0, 0]])
    columns = basis @ mixes / np.linalg.norm(basis @ mixes, axis=0)
    sets = [set(s) for s in spanning_sets(columns, basis @ [1, 1, 1, 0], 1e-9)]
    assert sets == [{2, 4}, {0, 1, 2}, {5, 1, 2}]


def made_up(seed):
    """A solution, and a problem that was derived from it."""
    pick = random.Random(seed).choice
    space = [x, x**2, x**3, sp.sin(x), sp.cos(2 * x), sp.exp(-x), sp.S.One]
    time = [sp.S.One, t, t**2, sp.exp(-t), sp.cos(t), 1 / (1 + t)]
    u = pick([1, 2, -3]) * pick(space) * pick(time[1:]) + pick([0, 1]) * pick(space) * pick(time)
    text, operator, orders = pick(
        [
            ("u_t - u_xx", u.diff(t) - u.diff(x, 2), 1),
            ("u_t + u*u_x", u.diff(t) + u * u.diff(x), 1),
            ("u_t - 2*u_xx + u**2", u.diff(t) - 2 * u.diff(x, 2) + u**2, 1),
            ("u_tt - u_xx + u", u.diff(t, 2) - u.diff(x, 2) + u, 2),
        ]
    )
    conditions = [f"u(x,0) = {u.subs(t, 0)}", f"u_t(x,0) = {u.diff(t).subs(t, 0)}"][:orders]
    conditions += [f"u({end},t) = {u.subs(x, end)}" for end in (0, 1)][: pick([0, 2])]
    return u, Problem.parse(f"{text} = {operator}", conditions)


def test_made_up_solutions_come_back_right():
    solved = 0
    for seed in range(30):
        u, problem = made_up(seed)
        *_, stopped = discover(problem, Options())
        if stopped.status == "solved":
            solved += 1
            ours = complex(stopped.solution[0].subs(POINT))
            assert ours == pytest.approx(complex(u.subs(POINT))), problem
    assert solved >= 28
