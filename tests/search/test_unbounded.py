"""Kernels, characteristics, shocks and substitutions: the answers, and their marking."""

import numpy as np
import pytest
import sympy as sp
from finite_differences import heat
from scipy.special import erfc

import lawmind_nb as lm
from lawmind_nb.core.events import GoalOpened
from lawmind_nb.core.options import Options
from lawmind_nb.discover import discover

HEAT, WAVE, BURGERS = "u_t = u_xx", "u_tt = u_xx", "u_t + u u_x = 0"
KDV = "u_t + 6 u u_x + u_xxx = 0"
STRUCK = "u(x,0) = f(x); u_t(x,0) = g(x)"
RAMP = "u(x,0) = Piecewise((1, x < 0), (1 - x, x < 1), (0, True))"
X = np.linspace(0.1, 3, 7)


def solved(equation, conditions):
    problem = lm.Problem.parse(equation.split(";"), conditions.split(";"))
    result = lm.Result(lm.Trace(discover(problem, Options())))
    assert result, result.reason
    return result


def _turned(relation):
    return relation.canonical


def marked(equation, conditions, answer):
    return lm.verify(equation, *conditions.split(";"), answer=answer, timeout=60)


def test_the_search_finds_the_kernel_that_is_integrated():
    result = solved(HEAT, "u(x,0) = f(x)")
    goals = [event.problem for event in result.trace if isinstance(event, GoalOpened)]
    assert goals[0].conditions[0].residual.has(sp.DiracDelta)
    assert result.form == "integral" and result.rests_on
    assert result.function(X, 0.3, f=np.cos) == pytest.approx(np.exp(-0.3) * np.cos(X), abs=1e-6)


@pytest.mark.parametrize(("end", "kind"), [("u(0,t) = 0", "value"), ("u_x(0,t) = 0", "flux")])
def test_a_half_line_agrees_with_finite_differences(end, kind):
    def bump(x):
        return np.exp(-((x - 1) ** 2))

    x, expected = heat(bump, 0, 12, 0.5, ends=(kind, "value"))
    found = solved(HEAT, f"u(x,0) = f(x); {end}; x > 0").function(x[::20], 0.5, f=bump)
    assert found == pytest.approx(expected[::20], abs=1e-3)


def test_a_source_is_integrated_over_the_past():
    result = solved("u_t = u_xx + Q(x,t)", "u(x,0) = 0")
    found = result.function(X, 0.7, Q=lambda x, t: np.cos(x) + 0 * t)
    assert found == pytest.approx((1 - np.exp(-0.7)) * np.cos(X), abs=1e-4)


def test_dalembert():
    found = solved(WAVE, STRUCK).function(X, 0.4, f=np.sin, g=np.cos)
    assert found == pytest.approx(np.sin(X + 0.4), abs=1e-8)


def test_a_fixed_end_turns_the_echo_over():
    result = solved(WAVE, "u(x,0) = f(x); u_t(x,0) = 0; u(0,t) = 0; x > 0")
    odd = [np.sign(s) * s**2 for s in (X + 1, X - 1)]
    assert result.function(X, 1, f=np.square) == pytest.approx(sum(odd) / 2)


def test_an_implicit_answer_has_values_until_it_breaks():
    result = solved(BURGERS, "u(x,0) = sin(x)")
    u = result.function(X, 0.8)
    assert result.form == "implicit" and u == pytest.approx(np.sin(X - 0.8 * u))
    assert np.isnan(result.function(X, 1.2)).all()


def test_a_ramp_steepens_into_a_shock():
    result = solved(BURGERS, RAMP)
    assert result.function(0.75, 0.5) == pytest.approx(0.5)
    assert list(result.function(np.array([1.99, 2.01]), 3)) == [1, 0]


def test_two_solitons_part_with_their_own_heights():
    result = solved(KDV, "u(x,0) = 6 sech(x)^2")
    peaks = [result.function(np.linspace(c - 2, c + 2, 2001), 1).max() for c in (4, 16)]
    assert peaks == pytest.approx([2, 8], rel=1e-3)


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        (HEAT, "u(x,0) = f(x)"),
        (WAVE, STRUCK),
        (WAVE, "u(x,0) = 0; u_t(x,0) = 0; u(0,t) = h(t); x > 0"),
        ("u_xx + u_yy = 0", "u(x,0) = f(x); y > 0"),
        (BURGERS, "u(x,0) = sin(x)"),
        (BURGERS, RAMP),
    ],
)
def test_each_form_is_stored_and_proved_again(equation, conditions, tmp_path):
    result = solved(equation, conditions)
    result.trace.save(tmp_path / "trace.json")
    loaded = lm.Result(lm.load_trace(tmp_path / "trace.json"))
    assert loaded and loaded.form == result.form
    # Reading may turn an inequality round.
    one, other = (
        r.expression.replace(lambda e: e.is_Relational, _turned) for r in (loaded, result)
    )
    assert one == other


KERNEL = "Integral(f(s) exp(-(x - s)^2/({} t)), (s, -oo, oo))/sqrt({} pi t)"
ALEMBERT = "(f(x - t) + f(x + t))/2 + Integral(g(s), (s, x - t, x + t)){}"


@pytest.mark.parametrize(
    ("equation", "conditions", "right", "wrong"),
    [
        (HEAT, "u(x,0) = f(x)", KERNEL.format(4, 4), KERNEL.format(4, 1)),
        (WAVE, STRUCK, ALEMBERT.format("/2"), ALEMBERT.format("")),
        (BURGERS, "u(x,0) = sin(x)", "u = sin(x - u t)", "u = sin(x + u t)"),
        (
            BURGERS,
            "u(x,0) = Heaviside(-x)",
            "1 for x <= t/2, 0 otherwise",
            "1 for x <= t, 0 otherwise",
        ),
        (
            BURGERS,
            "u(x,0) = Heaviside(x)",
            "0 for x < 0, x/t for x < t, 1 otherwise",
            "0 for x < t/2, 1 otherwise",
        ),
        (
            "u_t + u_x = 0",
            "u(x,0) = 0; u(0,t) = t^2; x > 0",
            "0 for x >= t, (t - x)^2 otherwise",
            "0 for x >= 2 t, (t - x)^2 otherwise",
        ),
    ],
)
def test_marking_tells_right_from_nearly_right(equation, conditions, right, wrong):
    assert marked(equation, conditions, right).outcome == "proved"
    assert marked(equation, conditions, wrong).outcome == "refuted"


def test_a_kernel_of_the_wrong_width_is_not_proved():
    assert not marked(HEAT, "u(x,0) = f(x)", KERNEL.format(2, 2))


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("u_t + 6 u u_x + u_xxx = 0", "u(x,0) = 6 sech(x - 20)^2"),
        (HEAT + " + exp(-x^2 - t)", "u(x,0) = 0"),
        (HEAT, "u(x,0) = 0; u(0,t) = g'(t)"),
        ("u_t = x^2 u_xx", "u(x,0) = DiracDelta(5x - a)"),
        (WAVE, "u(x,0) = Piecewise((1, x < 1), (0, True)); u_t(x,0) = 0; u_x(0,t) = 0"),
        ("u_t + (1 + x) u_x = 0", "u(x,0) = f(x); u(0,t) = g(t)"),
        ("u_t + t u_x = 0", "u(x,0) = x; u(0,t) = sin(t)"),
        ("u_t = u_xx/125 + sin(t/30) u_x/150", "u(x,0) = x"),
        ("u_x = 300 v_y/13; u_y = -13 v_x/300", "u(x,1) = x^3; v(x,1) = 0"),
    ],
)
def test_shifts_sizes_and_steps_are_no_obstacle(equation, conditions):
    assert solved(equation, conditions).conditions_hold == "exactly"


@pytest.mark.parametrize(
    ("equation", "conditions", "answer"),
    [
        (
            "u_rr + u_r/r + u_thetatheta/r^2 = 0",
            "u_r(1,theta) = 1 + cos(theta); r > 1",
            "log(r) - cos(theta)/r",
        ),
        (
            "u_t = u_rr + 2 u_r/r",
            "u(r,0) = A; u(b,t) = B; u(oo,t) = A",
            "A + b*(-A + B)*erfc((-b + r)/(2*sqrt(t)))/r",
        ),
    ],
)
def test_outside_a_circle_or_a_ball_the_answer_is_the_textbooks(equation, conditions, answer):
    assert str(solved(equation, conditions).expression) == answer


def test_a_step_inside_an_integral_costs_no_digits():
    pulse = solved(HEAT, "u(x,0) = 0; u(0,t) = Piecewise((1, t < 1), (0, True))")
    x = np.linspace(0.1, 3, 7)
    assert np.allclose(pulse.function(x, 0.5), erfc(x / 2 / 0.5**0.5), atol=1e-8)
    after = erfc(x / 2 / 1.5**0.5) - erfc(x / 2 / 0.5**0.5)
    assert np.allclose(pulse.function(x, 1.5), after, atol=1e-8)
