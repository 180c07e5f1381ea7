import pytest
import sympy as sp
from hypothesis import assume, given
from hypothesis import strategies as st
from matplotlib.mathtext import MathTextParser

from lawmind_nb.benchmark import rows
from lawmind_nb.core.tree import Insertion, forest_of
from lawmind_nb.drawing.latex import insertion_latex, latex, solution_latex
from lawmind_nb.drawing.text import plain
from lawmind_nb.model import Problem
from lawmind_nb.notation import read_expression

A, B, a, k, t, x = sp.symbols("A B a k t x")
f = sp.Function("f")


@pytest.mark.parametrize(
    ("expression", "typeset", "text"),
    [
        (x - a * t, "x - a t", "x − a·t"),
        (1 - x, "1 - x", "1 − x"),
        (A * sp.exp(-a * t) * sp.sin(x), r"A e^{-a t} \sin x", "A·exp(−a·t)·sin(x)"),
        (x**2 + 2 * a * t + B, "x^{2} + 2 a t + B", "x² + 2a·t + B"),
        (sp.exp(a * k**2 * t + k * x), "e^{k x + a k^{2} t}", "exp(k·x + a·k²·t)"),
        (sp.exp(-x / 2), "e^{-x/2}", "exp(−x/2)"),
        (-x / (2 * a), r"-\frac{x}{2 a}", "−x/(2a)"),
        ((A - x) / (t + B), r"\frac{A - x}{t + B}", "(A − x)/(t + B)"),
        (1 / sp.cosh(x) ** 2, r"\frac{1}{\cosh^{2} x}", "1/cosh(x)²"),
        (
            sp.exp(-t) * sp.sin(x - a * t),
            r"e^{-t} \sin\left(x - a t\right)",
            "exp(−t)·sin(x − a·t)",
        ),
        (sp.sin(t - x), r"-\sin\left(x - t\right)", "−sin(x − t)"),
        (sp.tanh(t - x) ** 2, r"\tanh^{2}\left(x - t\right)", "tanh(x − t)²"),
        (a / sp.sin(t - x), r"-\frac{a}{\sin\left(x - t\right)}", "−a/sin(x − t)"),
        (1 - 2 * sp.tanh(t - x), r"2 \tanh\left(x - t\right) + 1", "2·tanh(x − t) + 1"),
        (sp.sech(x - t) ** 2, r"\operatorname{sech}^{2}\left(x - t\right)", "sech(x − t)²"),
        (sp.exp(-((t - x) ** 2)), r"e^{-\left(x - t\right)^{2}}", "exp(−(x − t)²)"),
        (3 * 2**x, r"3 \cdot 2^{x}", "3·2^x"),
        (f(x - t).diff(x), r"f'{\left(x - t\right)}", "f′(x − t)"),
        (sp.Symbol("lamda") * sp.Symbol("T0"), r"T_{0} \lambda", "T₀·λ"),
        (sp.Float(1.234e-7), r"1.23 \times 10^{-7}", "1.23×10⁻⁷"),
        (sp.Ne(a, 0), r"a \neq 0", "a ≠ 0"),
    ],
)
def test_reads_like_a_handbook(expression, typeset, text):
    assert (latex(expression), plain(expression)) == (typeset, text)


@given(
    st.recursive(
        st.sampled_from([x - t, t - x, a * t - 2 * x + 1, a, x, sp.Rational(-3, 2)]),
        lambda parts: (
            st.builds(lambda g, p: g(p), st.sampled_from([sp.sin, sp.cos, sp.tanh]), parts)
            | st.builds(sp.Pow, parts, st.sampled_from([-2, -1, 2, 3]))
            | st.builds(sp.Add, parts, parts)
            | st.builds(sp.Mul, parts, parts)
        ),
        max_leaves=5,
    )
)
def test_rearranging_never_changes_the_value(expression):
    assume(not expression.has(sp.zoo, sp.nan))
    point = {a: 1.3, t: 0.2, x: 0.9}
    read = read_expression(latex(expression), rows()[0].problem)
    assert complex(read.subs(point)) == pytest.approx(complex(expression.subs(point)))


def test_the_problem_says_which_symbols_are_variables():
    problem = Problem.parse("T_tau + c*T_s = 0", "T(s,0) = s")
    c, s, tau = sp.symbols("c s tau")
    assert solution_latex(problem, [s + c * tau]) == [r"T(s, \tau) = s + c \tau"]


def test_what_is_typeset_reads_back_as_the_same_expression():
    for row in rows():
        known = read_expression(row.known, row.problem)
        if not known.has(sp.I, sp.besselj):
            difference = read_expression(latex(known), row.problem) - known
            point = {s: 0.3 + 0.11 * i for i, s in enumerate(sorted(known.free_symbols, key=str))}
            assert abs(complex(difference.subs(point))) < 1e-9, row.id


@pytest.mark.parametrize("name", [r"\href{a}{b}", "a$b%", "x_{", "<b>", "a^b~#&"])
def test_a_name_stays_text(name):
    typeset = latex(sp.Symbol(name))
    assert typeset.startswith(r"\mathrm{")
    assert r"\href" not in typeset
    assert "$" not in typeset.replace(r"\$", "")
    if "&" not in name:  # Matplotlib has no escape for it
        MathTextParser("path").parse(f"${typeset}$")


@pytest.mark.parametrize(
    ("insertion", "expected"),
    [
        (Insertion((2,), "-", a * t), r"x + 1 \to x + 1 - a t"),
        (Insertion((2,), "-", t, "left"), r"x + 1 \to t - \left(x + 1\right)"),
        (Insertion((2,), "*", -t), r"x + 1 \to \left(x + 1\right) \times \left(-t\right)"),
        (Insertion((2,), "/", t, "left"), r"x + 1 \to \frac{t}{x + 1}"),
        (Insertion((2,), "^", t), r"x + 1 \to \left(x + 1\right)^{t}"),
    ],
)
def test_an_insertion_keeps_its_side_and_brackets(insertion, expected):
    assert insertion_latex(insertion, forest_of([sp.sin(x + 1)])) == expected
