"""Whole verdicts. A row is the equations, the conditions and an answer, each split by ';'."""

import pytest
import sympy as sp

from lawmind_nb.model import Problem
from lawmind_nb.prover import check_conditions, check_equations, residual, verify

x, t, a, b, A = sp.symbols("x t a b A")
HEAT, TRANSPORT, LAPLACE = "u_t = u_xx", "u_t + u_x = 0", "u_xx + u_yy = 0"
KERNEL = "exp(-x**2/(4*t))/sqrt(4*pi*t)"
STEP = "(1 + erf(x/(2*sqrt(t))))/2"
RADIAL = "u_t = u_rr + 2*u_r/r"

PROVED = [
    ("u_t = a*u_xx", "u(x,0) = sin(2*x/3)", "exp(-4*a*t/9)*sin(2*x/3)"),
    ("u_t = u_xx/10**7", "u(x,0) = cos(10**5*x)", "exp(-1000*t)*cos(10**5*x)"),
    (HEAT, "u(x,0) = exp(-x**2)", "sqrt(1/(1 + 4*t))*exp(-x**2/(1 + 4*t))"),
    (HEAT, "u(x,1) = exp(-x**2/4)", "exp(-x**2/(4*t))/sqrt(t)"),
    ("u_tt = a*b*u_xx", "u(x,0) = exp(x); u_t(x,0) = 0", "exp(x)*cosh(sqrt(a)*sqrt(b)*t)"),
    ("u_tt = u_xx", "u(x,0) = f(x); u_t(x,0) = 0", "(f(x - t) + f(x + t))/2"),
    ("u_t + a*u_x = 0", "u(x,0) = f(x)", "f(x - a*t)"),
    ("u_t + u_x + u_y = 0", "u(x,y,0) = f(x, y)", "f(x - t, y - t)"),
    ("u_t + u_xxx = 0", "u(x,1/3) = airyai(x)", "airyai(x/(3*t)**(1/3))/(3*t)**(1/3)"),
    ("u_t + x*u_x = 0", "u(x,0) = log(x)", "log(x) - t"),
    ("u_t + x*u_x = 0", "u(x,0) = log(Abs(x))", "log(Abs(x)) - t"),
    ("u_t + x*u_x = 0", "u(x,0) = x**a", "x**a*exp(-a*t)"),
    ("u_t + u**n*u_x = 0", "u(x,0) = x**(1/n)", "(x/(1 + t))**(1/n)"),
    ("u_t = u**(a/2)", "u(x,0) = exp(x)", "(exp((1 - a/2)*x) + (1 - a/2)*t)**(2/(2 - a))"),
    ("u_t + u*u_x = 0", "u(x,0) = exp(x)", "exp(x - LambertW(t*exp(x)))"),
    ("u_t = v_x; v_t = u_x", "u(x,0) = sin(x); v(x,0) = 0", "sin(x)*cos(t); cos(x)*sin(t)"),
    ("I*u_t + u_xx + Abs(u)**2*u = 0", "u(x,0) = a*exp(I*x)", "a*exp(I*(x + (a**2 - 1)*t))"),
    ("I*u_t + u_xx + Abs(u)*u = 0", "u(x,0) = a*exp(I*x)", "a*exp(I*(x + (a - 1)*t))"),
    ("I*u_t + u_xx + 2*u**2*conjugate(u) = 0", "u(x,0) = sech(x)", "exp(I*t)/cosh(x)"),
    # Boundaries.
    (HEAT, "u(x,0) = sin(3*pi*x/L); u(0,t) = 0; u(L,t) = 0", "exp(-9*pi**2*t/L**2)*sin(3*pi*x/L)"),
    (HEAT, "u(x,0) = sin(n*pi*x); u(0,t) = 0; u(1,t) = 0", "exp(-n**2*pi**2*t)*sin(n*pi*x)"),
    (HEAT, "u(x,0) = cos(x); u_x(0,t) = 0; u_x(pi,t) = 0", "exp(-t)*cos(x)"),
    (HEAT, "u(x,0) = sin(x) + cos(x); u_x(0,t) - u(0,t) = 0", "sqrt(2)*exp(-t)*sin(x + pi/4)"),
    (HEAT, "u(x,0) = sin(x + 1); u(0,t) = u(2*pi,t)", "exp(-t)*sin(x + 1)"),
    (HEAT, "u(0,t) = cos(2*t); u(oo,t) = 0", "exp(-x)*cos(2*t - x)"),
    (HEAT, "u(x,0) = Abs(x); u(0,t) = 0; u(1,t) = 1", "x"),
    (TRANSPORT, "u(x,0) = tanh(x); u(oo,t) = 1; u(-oo,t) = -1", "tanh(x - t)"),
    (TRANSPORT, "u(x,0) = atan(x); u(-oo,t) = -pi/2; u_x(oo,t) = 0", "atan(x - t)"),
    (TRANSPORT, "u(x,0) = x**3*exp(-x**2); u(oo,t) = 0", "(x - t)**3*exp(-(x - t)**2)"),
    (TRANSPORT, "u(x,0) = 0; u(0,t) = sin(t)", "sin(t - x)*Heaviside(t - x)"),
    (RADIAL, "u(r,0) = sin(r)/r; u(0,t) = exp(-t); u_r(0,t) = 0", "exp(-t)*sin(r)/r"),
    (RADIAL, "u(r,0) = sin(r)/r; u(oo,t) = 0", "exp(-t)*sin(r)/r"),
    (
        "u_t = u_rr + u_r/r",
        "u(r,0) = besselj(0, r); u_rr(0,t) = -exp(-t)/2",
        "exp(-t)*besselj(0, r)",
    ),
    ("u_t = u_rr + u_r/r", "u(r,0) = besselk(0, r); u(oo,t) = 0", "exp(t)*besselk(0, r)"),
    (
        "u_t = u_rr + u_r/r - 4*u/r**2",
        "u(r,0) = besselj(2, r); u_r(0,t) = 0",
        "exp(-t)*besselj(2, r)",
    ),
    (LAPLACE, "u(x,0) = sin(a*x); u(x,oo) = 0", "sin(a*x)*exp(-a*y)"),
    (LAPLACE, "u(x,0) = sign(x)", "2*atan(x/y)/pi"),
    (LAPLACE, "u(x,0) = pi*Heaviside(-x)", "atan2(y, x)"),
    # Kinks and jumps that move.
    (TRANSPORT, "u(x,0) = Heaviside(x)", "Heaviside(x - t)"),
    (TRANSPORT, "u(x,0) = exp(-Abs(x))", "exp(-sqrt((x - t)**2))"),
    (TRANSPORT, "u(x,0) = DiracDelta(x)", "DiracDelta(x - t)"),
    (TRANSPORT, "u(x,0) = Max(0, 1 - Abs(x))", "Max(0, 1 - Abs(x - t))"),
    (TRANSPORT, "u(x,0) = Abs(sin(x))", "Abs(sin(x - t))"),
    (TRANSPORT, "u(x,0) = atan(tan(x))", "atan(tan(x - t))"),
    ("u_t + x*u_x = 0", "u(x,0) = Heaviside(x)", "Heaviside(x)"),
    ("u_t + x*u_x = 0", "u(x,0) = Heaviside(x - 1)", "Heaviside(x*exp(-t) - 1)"),
    ("u_tt = u_xx", "u(x,0) = Abs(x); u_t(x,0) = 0", "(Abs(x - t) + Abs(x + t))/2"),
    ("u_tt = u_xx", "u(x,0) = 0; u_t(x,0) = sign(x)", "(Abs(x + t) - Abs(x - t))/2"),
    ("u_tt = u_xx", "u(x,0) = 0; u_t(x,0) = DiracDelta(x)", "(sign(x + t) - sign(x - t))/4"),
    # Data that is met only as a limit.
    (HEAT, "u(x,0) = Heaviside(x); u(oo,t) = 1; u(-oo,t) = 0", STEP),
    (HEAT, "u(x,0) = Piecewise((a, x < 0), (b, True))", f"a + (b - a)*{STEP}"),
    (
        "u_t = k*u_xx",
        "u(x,0) = Piecewise((1, Abs(x) < L), (0, True))",
        "(erf((L - x)/sqrt(4*k*t)) + erf((L + x)/(2*sqrt(k)*sqrt(t))))/2",
    ),
    (
        HEAT,
        "u(x,0) = Piecewise((1, (x > a) & (x < 2*b)), (0, True))",
        "(erf((x - a)/(2*sqrt(t))) - erf((x - 2*b)/(2*sqrt(t))))/2",
    ),
    (
        "u_t = x**2*u_xx + x*u_x",
        "u(x,0) = x*Heaviside(K - x); u(0,t) = 0; u(oo,t) = 0",
        "x*exp(t)*erfc((log(x/K) + 2*t)/(2*sqrt(t)))/2",
    ),
    (HEAT, "u(x,0) = Abs(x)", f"x*erf(x/(2*sqrt(t))) + 4*t*{KERNEL}"),
    (HEAT, "u(x,0) = Max(x, 0)", f"x*{STEP} + 2*t*{KERNEL}"),
    (HEAT, "u(x,0) = exp(-x)*Heaviside(x)", "exp(t - x)*erfc((2*t - x)/(2*sqrt(t)))/2"),
    ("u_t + a*u_x = u_xx", "u(x,0) = sign(x)", "erf((x - a*t)/(2*sqrt(t)))"),
    ("u_t = k*u_xx", "u(x,0) = 0; u(0,t) = a; u(oo,t) = 0", "a*erfc(x/(2*sqrt(k*t)))"),
    (HEAT, "u(x,0) = 0; u_x(0,t) = -1; u(oo,t) = 0", f"4*t*{KERNEL} - x*erfc(x/(2*sqrt(t)))"),
    (
        HEAT,
        "u(x,0) = 1; u_x(0,t) = u(0,t); u(oo,t) = 1",
        "erf(x/(2*sqrt(t))) + exp(x + t)*erfc(x/(2*sqrt(t)) + sqrt(t))",
    ),
    (RADIAL, "u(r,0) = 0; u(1,t) = 1; u(oo,t) = 0", "erfc((r - 1)/(2*sqrt(t)))/r"),
    ("u_t + u_xx = 0", "u(x,T) = sign(x)", "erf(x/(2*sqrt(T - t)))"),
    ("u_t + k*u_xx = 0", "u(x,2) = sign(x)", "erf(x/(2*sqrt(k*(2 - t))))"),
    ("u_t = x**2*u_xx + x*u_x", "u(x,0) = sign(x - K)", "erf(log(x/K)/(2*sqrt(t)))"),
    (
        "u_t + u*u_x = u_xx",
        "u(x,0) = 2*Heaviside(-x)",
        "2/(1 + exp(x - t)*erfc(-x/(2*sqrt(t)))/erfc((x - 2*t)/(2*sqrt(t))))",
    ),
    # Point data.
    (HEAT, "u(x,0) = DiracDelta(x); u(oo,t) = 0", KERNEL),
    (HEAT, "u(x,0) = sin(x) + 3*DiracDelta(2*x)", f"exp(-t)*sin(x) + 3*{KERNEL}/2"),
    (
        "u_t + a*u_x = k*u_xx - u",
        "u(x,0) = M*DiracDelta(x - b)",
        "M*exp(-t - (x - b - a*t)**2/(4*k*t))/sqrt(4*pi*k*t)",
    ),
    (
        "u_t = u_xx + u_yy",
        "u(x,y,0) = DiracDelta(x)*DiracDelta(y - 1)",
        "exp(-(x**2 + (y - 1)**2)/(4*t))/(4*pi*t)",
    ),
    (
        HEAT,
        "u(x,0) = DiracDelta(x - 1); u(0,t) = 0",
        "(exp(-(x - 1)**2/(4*t)) - exp(-(x + 1)**2/(4*t)))/sqrt(4*pi*t)",
    ),
    (
        "u_t = u_xx + diff(x*u, x)",
        "u(x,0) = DiracDelta(x - a)",
        "exp(-(x - a*exp(-t))**2/(2 - 2*exp(-2*t)))/sqrt(2*pi*(1 - exp(-2*t)))",
    ),
    ("I*u_t + u_xx = 0", "u(x,0) = DiracDelta(x)", "exp(I*x**2/(4*t))/sqrt(4*pi*I*t)"),
]

REFUTED = [
    ("u_t = a*u_xx", "u(x,0) = sin(x)", "exp(-t)*sin(x)"),
    ("u_t + a*u_x = 0", "u(x,0) = x", "x/a - t"),
    (HEAT, "u(x,0) = sin(x)", "exp(-t)*sin(x) + x/10**30"),
    (HEAT, "u(x,0) = sin(x)", "exp(-t)*sin(x) + t/10**30"),
    (TRANSPORT, "u(x,0) = f(x)", "f(x + t)"),
    (HEAT, "u(x,0) = Abs(x)", "x"),
    (HEAT, "u(x,0) = sqrt(x**2)", "x"),
    (HEAT, "u(x,0) = Abs(x)", "Abs(x)"),
    (HEAT, "u(x,0) = sqrt(x**2)", "sqrt(x**2)"),
    (HEAT, "u(x,0) = Abs(x + 1)", "sqrt(x**2 + 2*x + 1)"),
    (HEAT, "u(x,0) = Heaviside(x)", "Heaviside(x)"),
    (TRANSPORT, "u(x,0) = Heaviside(x)", "Heaviside(x - 2*t)"),
    (TRANSPORT, "u(x,0) = log(x**2)", "2*log(x - t)"),
    (HEAT, "u(x,0) = sin(x)", "Piecewise((sin(x), t <= 0), (0, True))"),
    (HEAT, "u(x,0) = 0", "nan"),
    (HEAT, "u(x,0) = 1", "1 + zoo*t"),
    (HEAT, "u(x,0) = 0", "((x + 1)**2 - x**2 - 2*x - 1)/(sin(t)**2 + cos(t)**2 - 1)"),
    (HEAT, "u(x,0) = x", "Piecewise((x, x > 0))"),
    ("u_t = u_xx/u", "u(x,0) = 0", "0"),
    (HEAT, "u(x,0) = 0", "t/((x + t + 1)**2 - (x + 1)**2)"),
    (HEAT, "u(x,0) = 3; u_x(0,t) = 0; u(1,t) = 0", "3"),
    (HEAT, "u(x,0) = sin(a*pi*x); u(0,t) = 0; u(1,t) = 0", "exp(-a**2*pi**2*t)*sin(a*pi*x)"),
    (HEAT, "u(x,0) = exp(x); u(oo,t) = 0", "exp(x + t)"),
    (HEAT, "u(x,0) = 1", "erf(x/(2*sqrt(t)))"),
    (HEAT, "u(x,0) = Heaviside(x - 1)", STEP),
    (HEAT, "u(x,0) = Heaviside(x)", f"{STEP} + {KERNEL}"),
    (HEAT, "u(x,0) = sin(x)", "exp(-t)*sin(x) + exp(-(x - 5)**2/(4*t))/sqrt(t)/10**30"),
    (HEAT, "u(x,0) = 0; u_x(0,t) = 0", KERNEL),
    (HEAT, "u(x,0) = DiracDelta(x)", f"2*{KERNEL}"),
    (HEAT, "u(x,0) = DiracDelta(x - 1)", KERNEL),
    (HEAT, "u(x,0) = DiracDelta(x)", "0"),
    ("u_t = u_xx + u_yy", "u(x,y,0) = 0", "exp(-(x**2 + y**2)/(4*t))/t"),
    ("u_tt = u_xx", "u(x,0) = 0; u_t(x,0) = 0", "Heaviside(x + t) - Heaviside(x - t)"),
]

NOT_PROVED = [
    (HEAT, "u(x,0) = sign(x)", "x/Abs(x)"),
    (HEAT, "u(x,0) = 0; u(0,t) = 0", f"x*{KERNEL}/t"),
    (HEAT, "u(x,0) = sin(x); u(oo,t) = 0", "exp(-t)*sin(x)"),
    (HEAT, "u(x,0) = Abs(sin(x))", "exp(-t)*sqrt(1 - cos(x)**2)"),
    (HEAT, "u(x,0) = sign(x)", "sin(pi*sign(x)/2)"),
    (HEAT, "u(x,0) = 2*sign(x)", "3*sign(x) - sign(x)**3"),
    (HEAT, "u(x,0) = Abs(x)", "exp(log(x**2)/2)"),
    (HEAT, "u(x,0) = Abs(x)", "(x**4)**(1/4)"),
    (HEAT, "u(x,0) = asin(sin(x))", "asin(sin(x))"),
    (HEAT, "u(x,0) = atan(tan(x))", "atan(tan(x))"),
    (HEAT, "u(x,0) = log(exp(I*x))", "log(exp(I*x))"),
    (HEAT, "u(x,0) = atan(x) + atan(1/x)", "atan(x) + atan(1/x)"),
    (HEAT, "u(x,0) = x**2", f"((x + {KERNEL})**2 - (x - {KERNEL})**2)/x + x**2 + 2*t"),
    ("u_t = u_xx + (n - 1)*u_x/x", "u(x,0) = 0", "exp(-x**2/(4*t))/t**(n/2)"),
    (LAPLACE, "u(x,0) = sign(x)", "2*atan(x/y)/pi + y/(x**2 + y**2)"),
    (HEAT, "u(x,0) = 0", "atan(x) + atan(1/x) - pi*sign(x)/2 + Heaviside(x)"),
    (LAPLACE, "u(x,0) = 0", "y/(x**2 + y**2)"),
    (LAPLACE, "u(x,0) = 0", "sinh(y)/(cosh(y) - cos(x))"),
    (LAPLACE, "u(x,0) = 0", "I*(log(x + I*y) - log(x - I*y))"),
    ("u_t + u*u_x = 0", "u(x,0) = Heaviside(-x)", "Heaviside(t - x)"),
    ("u_t = u_xx + DiracDelta(x)", "u(x,0) = 0", "0"),
]


def case(equations, conditions, answer, parameters=None):
    problem = Problem.parse(equations.split(";"), conditions.split(";"), parameters)
    return problem, tuple(sp.sympify(part) for part in answer.split(";"))


@pytest.mark.parametrize("row", PROVED, ids=" | ".join)
def test_a_solution_is_proved(row):
    verdict = verify(*case(*row))
    assert (verdict.equations.outcome, verdict.conditions.outcome) == ("proved", "proved")
    assert verdict.conditions_hold == "exactly"


@pytest.mark.parametrize("row", REFUTED, ids=" | ".join)
def test_a_wrong_answer_is_refuted_at_a_point(row):
    problem, solution = case(*row)
    verdict = verify(problem, solution)
    assert verdict.outcome == "refuted"
    assert set(problem.variables) <= dict(verdict.point).keys()


@pytest.mark.parametrize("row", NOT_PROVED, ids=" | ".join)
def test_a_hidden_fault_is_not_proved(row):
    assert verify(*case(*row)).outcome != "proved"


@pytest.mark.parametrize(
    ("row", "assumed"),
    [
        (("u_t = a*u_xx", "u(x,0) = sin(x)", "exp(-a*t)*sin(x)"), []),
        (
            ("u_t = a*u_xx", "u(x,0) = exp(-x**2)", "exp(-x**2/(1 + 4*a*t))/sqrt(1 + 4*a*t)"),
            ["a > 0"],
        ),
        (("u_t = a*u_xx", "u(x,0) = 1; u(0,t) = 0", "erf(x/sqrt(4*a*t))"), ["a > 0", "x > 0"]),
        (("u_t + a*u_x = 0", "u(x,0) = x", "x - sqrt(a**2)*t"), ["a > 0"]),
        (("u_t + a*u_x = 0", "u(x,0) = x", "x + sqrt(a**2)*t", {"a": -2}), ["a < 0"]),
        (("u_t + a*u = exp(-b*t)", "u(x,0) = 0", "(exp(-b*t) - exp(-a*t))/(a - b)"), ["Ne(a, b)"]),
        (
            (HEAT, "u(x,0) = sin(n*x); u(pi,t) = 0", "exp(-n**2*t)*sin(n*x)"),
            ["Contains(n, Integers)"],
        ),
    ],
)
def test_a_proof_states_what_it_used(row, assumed):
    verdict = verify(*case(*row))
    assert verdict.outcome == "proved"
    assert list(map(str, verdict.assumptions)) == assumed


@pytest.mark.parametrize(
    ("answer", "holds"),
    [
        ("x - a*t", "exactly"),
        ("x/a - t", "at reference values"),
        ("2*x/a - 2*t", None),
        ("(x - a*t)*(a**2 - 1)/(a - 1)/(a + 1)", None),  # exact, but undefined at a = 1
    ],
)
def test_the_papers_rule(answer, holds):
    verdict = verify(*case("u_t + a*u_x = 0", "u(x,0) = x", answer), conditions="reference")
    assert verdict.equations.outcome == "proved"
    assert verdict.conditions_hold == holds
    assert verdict.outcome == ("proved" if holds else "refuted")


def test_a_constant_is_free_in_the_equation_and_has_its_value_in_the_conditions():
    problem, solution = case(HEAT, "u(x,0) = sin(x)", "A*exp(-t)*sin(x)")
    assert verify(problem, solution, constants={A: 1}).outcome == "proved"
    assert check_conditions(problem, solution, {A: 2}).outcome == "refuted"
    assert check_conditions(problem, solution).outcome == "refuted"
    assert check_equations(problem, (sp.exp(-A * t) * sp.sin(x),), {A: 1}).outcome == "refuted"


def test_a_constant_may_be_taken_near_its_value():
    solution = (sp.sqrt((A - 2) ** 2) * (x - t) + (A - 2) * x,)
    problem = Problem.parse("u_x = 0", "u(x,t=0) = 0")
    assert check_equations(problem, solution, {A: 1}).assumptions == (A < 2,)
    assert check_equations(problem, solution, {A: 3}).outcome == "refuted"


def test_a_failed_check_names_the_relation_and_its_residual():
    problem, solution = case(HEAT, "u(x,0) = x; u(0,t) = 0; u(1,t) = 2", "x")
    check = check_conditions(problem, solution)
    assert (check.outcome, check.relation, check.residual) == ("refuted", 2, -1)
    assert dict(check.point)[x] == 1


def test_a_kink_is_refuted_where_it_stands():
    check = check_equations(*case(HEAT, "u(x,0) = Abs(x - 2)", "Abs(x - 2)"))
    assert dict(check.point)[x] == 2
    assert check.residual == -2 * sp.DiracDelta(x - 2)


def test_a_residual_keeps_a_limit_standing():
    problem, solution = case(HEAT, "u(x,0) = Heaviside(x)", STEP)
    rest = residual(problem, problem.conditions[0], solution)
    assert rest == sp.Limit(solution[0], t, 0) - sp.Heaviside(x)


def test_an_unknown_rule_is_refused():
    with pytest.raises(ValueError, match="exact"):
        verify(*case(HEAT, "u(x,0) = x", "x"), conditions="roughly")
