"""Integrals and implicit answers that a student hands in. A row is a problem, split by ';'."""

import pytest

import lawmind_nb as lm

LINE, PLANE = "u_t = u_xx; u(x,0) = f(x)", "u_xx + u_yy = 0; u(x,0) = f(x); y > 0"
GAUSS = "Integral(f(s) exp(-(x - s)^2/(4t)), (s, -oo, oo))/sqrt(4 pi t)"
POISSON = "y Integral(f(s)/(y^2 + (x - s)^2), (s, -oo, oo))/pi"
WAVE = "u_tt = u_xx; u(x,0) = 0; u_t(x,0) = g(x)"
STRUCK = "Integral(g(s), (s, x - t, x + t))/2"
BURGERS = "u_t + u u_x = 0; u(x,0) = exp(-x^2)"


def outcome(text, answer):
    checked = lm.verify(*text.split(";"), answer=answer, timeout=60)
    assert checked.verdict
    return checked.outcome


@pytest.mark.parametrize(
    ("text", "right", "stray"),
    [
        (LINE, GAUSS, "exp(-x^2/(4t))/sqrt(t)"),
        (LINE, GAUSS, "x exp(-x^2/(4t))/t^(3/2)"),
        (LINE, GAUSS, "Integral(exp(-x^2/(4 (t - s)))/sqrt(t - s), (s, 0, t))"),
        (LINE, GAUSS, "Integral(f(s) x exp(-x^2/(4t))/t^(3/2), (s, 0, 1))"),
        (PLANE, POISSON, "y/(x^2 + y^2)"),
        (PLANE, POISSON, "Integral(f(s) y/(x^2 + y^2), (s, 0, 1))"),
        (WAVE, STRUCK, "Piecewise((1, t > 1), (0, True))"),
        ("u_tt = u_xx; u(x,0) = 0; u_t(x,0) = 0; u_x(0,t) = 0", "0", "Heaviside(t - x)"),
        (
            "u_t = u_xx + u_yy; u(x,y,0) = 0",
            "0",
            "Integral(f(s) exp(-((x - s)^2 + y^2)/(4t))/t, (s, -oo, oo))",
        ),
    ],
)
def test_a_point_mass_or_a_jump_spoils_a_right_answer(text, right, stray):
    assert outcome(text, right) == "proved"
    assert outcome(text, f"{right} + {stray}") != "proved"


def test_an_implicit_answer_may_have_only_one_branch():
    assert outcome(BURGERS, "exp(-(x - t u)^2) = u") == "proved"
    assert outcome(BURGERS, "(u - exp(-(x - t u)^2)) (u - 5) = 0") != "proved"
