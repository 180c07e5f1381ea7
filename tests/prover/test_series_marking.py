"""Sums that a student hands in."""

import pytest

import lawmind_nb as lm

COLD = ["u_t = u_xx", "u(0,t) = 0", "u(pi,t) = 0"]
INSULATED = ["u_t = u_xx", "u_x(0,t) = 0", "u_x(pi,t) = 0"]
ROBIN = ["u_t = u_xx", "u(0,t) = 0", "u_x(1,t) + u(1,t) = 0", "u(x,0) = 1"]
SAWTOOTH = "Sum(2 (-1)^(k+1)/k exp(-k^2 t) sin(k x), (k, 1, oo))"


@pytest.mark.parametrize(
    "answer",
    [
        "Sum(4/(pi (2j+1)) exp(-(2j+1)^2 t) sin((2j+1) x), (j, 0, oo))",
        "Sum(2 (1 - cos(n pi))/(n pi) exp(-n^2 t) sin(n x), (n, 1, oo))",
        "sum(2*(1-(-1)^n)/(n*Pi)*exp(-n^2*t)*sin(n*x), n=1..infinity)",
        "Sum[4/(n Pi) Exp[-n^2 t] Sin[n x], {n, 1, Infinity, 2}]",
        r"\frac{4}{\pi}\sum_{m=1}^{\infty} \frac{e^{-(2m-1)^2 t}\sin((2m-1)x)}{2m-1}",
        r"\sum_{n \text{ odd}} \frac{4}{n \pi} e^{-n^2 t}\sin(n x)",
        r"\sum_{n=1,3,5,\ldots}^\infty \frac{4}{n \pi} e^{-n^2 t}\sin nx",
        r"\sum_{n=1}^\infty \frac{2}{\pi} \left(\int_0^\pi \sin(nx)\,dx\right) e^{-n^2 t}\sin nx",
    ],
)
def test_one_answer_in_every_notation(answer):
    assert lm.verify(*COLD, "u(x,0) = 1", answer=answer).outcome == "proved"


@pytest.mark.parametrize(
    ("problem", "data", "answer", "finding"),
    [
        (COLD, "x", SAWTOOTH.replace("k^2", "k"), "its rate is wrong"),
        (COLD, "x", f"{SAWTOOTH} + exp(-9t) sin(3x)", "sin(3*x) is wrong: it is off by 1"),
        (COLD, "x", SAWTOOTH.replace("k, 1", "k, 2"), "sin(x) is missing"),
        (COLD, "x", SAWTOOTH.replace("sin", "cos"), "u(0,t) = 0 fails"),
        (COLD, "x", SAWTOOTH.replace("oo", "20"), "u(x,0) = x fails"),
        (COLD, "1", "Sum(4/(n pi) exp(-n^2 t) sin(n x), (n, 1, oo))", "2/pi, and should be 0"),
        (
            INSULATED,
            "x",
            "Sum(2 ((-1)^n - 1)/(n^2 pi) exp(-n^2 t) cos(n x), (n, 1, oo))",
            "the mean is missing",
        ),
        (
            COLD,
            "cos(x)",
            "Sum(2n (1 + (-1)^n)/(pi (n^2 - 1)) exp(-n^2 t) sin(n x), (n, 1, oo))",
            "n = 1 divides by zero",
        ),
        (
            COLD,
            "f(x)",
            "Sum(Integral(f(s) sin(n s), (s, 0, pi))/pi exp(-n^2 t) sin(n x), (n, 1, oo))",
            "coefficient of the mode sin(x) is wrong",
        ),
        (["u_t = -u_xx", *COLD[1:]], "x", SAWTOOTH.replace("-k^2", "k^2"), "ill-posed"),
    ],
)
def test_a_wrong_sum_is_told_its_mistake(problem, data, answer, finding):
    verdict = lm.verify(*problem, f"u(x,0) = {data}", answer=answer)
    assert verdict.outcome == "refuted" and finding in repr(verdict)


@pytest.mark.parametrize(
    ("coefficient", "indices", "outcome"),
    [
        ("sin(pi n)/(n - 7)", "1, oo", "refuted"),
        ("sin(pi n)/(n - 7)", "1, 9", "refuted"),
        ("sin(pi n)/(n - 7)", "8, oo", "proved"),
        ("(1 - cos(2 pi n))/(1 + (-1)^n)", "1, oo", "refuted"),
        ("sin(pi n)/sin(pi n/20)", "1, oo", "undecided"),
    ],
)
def test_a_zero_above_the_line_hides_no_zero_below_it(coefficient, indices, outcome):
    answer = f"{SAWTOOTH} + Sum({coefficient} * exp(-n^2 t) sin(n x), (n, {indices}))"
    checked = lm.verify(*COLD, "u(x,0) = x", answer=answer)
    assert checked.outcome == outcome
    assert ("by zero" in repr(checked)) == (outcome != "proved")


def test_a_mistake_in_one_far_term_is_not_proved():
    answer = f"{SAWTOOTH} + exp(-1600 t) sin(40 x)/10^9"
    assert lm.verify(*COLD, "u(x,0) = x", answer=answer).outcome == "refuted"


def test_cases_stay_inside_their_integral():
    tent = "Piecewise((s, s < 1), (0, True))"
    answer = f"Sum(2/pi Integral({tent} sin(n s), (s, 0, pi)) exp(-n^2 t) sin(n x), (n, 1, oo))"
    data = f"u(x,0) = {tent.replace('s,', 'x,').replace('s <', 'x <')}"
    assert lm.verify(*COLD, data, answer=answer).outcome == "proved"


def test_roots_are_given_by_their_equation():
    weight = "4 (1 - cos(mu(n)))/(2 mu(n) - sin(2 mu(n)))"
    answer = f"Sum({weight} exp(-mu(n)^2 t) sin(mu(n) x), (n, 1, oo))"
    assert lm.verify(*ROBIN, answer=answer, roots={"mu": "tan(mu) = -mu"}).outcome == "proved"
    assert lm.verify(*ROBIN, answer=answer, roots={"mu": "tan(mu) = mu"}).outcome != "proved"
    with pytest.raises(lm.ProblemError, match="must hold it"):
        lm.verify(*ROBIN, answer=answer, roots={"mu": "tan(x)"})


STRIP = ["u_xx + u_yy = 0", "u(0,y) = 0", "u(pi,y) = 0", "u(x,0) = x"]
SQUARE = ["u_t = u_xx + u_yy", "u(0,y,t) = 0", "u(pi,y,t) = 0", "u(x,0,t) = 0", "u(x,pi,t) = 0"]


@pytest.mark.parametrize(
    ("problem", "answer"),
    [
        (
            [*STRIP, "u(x,1) = 0"],
            "Sum(2 (-1)^(n+1)/n (cosh(n y) - coth(n) sinh(n y)) sin(n x), (n, 1, oo))",
        ),
        ([*STRIP, "y > 0"], "Sum(2 (-1)^(n+1)/n (cosh(n y) - sinh(n y)) sin(n x), (n, 1, oo))"),
        (
            [*COLD, "u(x,0) = x sin(x)"],
            "Sum(Piecewise((pi/2, Eq(n, 1)), (-4 n (1 + (-1)^n)/(pi (n^2 - 1)^2), True))"
            " exp(-n^2 t) sin(n x), (n, 1, oo))",
        ),
    ],
)
def test_a_right_sum_is_proved_though_its_parts_grow_or_divide_by_zero(problem, answer):
    assert lm.verify(*problem, answer=answer, timeout=60).outcome == "proved"


@pytest.mark.parametrize(
    ("problem", "answer"),
    [
        ([*COLD, "u(x,0) = x"], f"{SAWTOOTH} + Piecewise((0, t < 1), (exp(-t) sin(x), True))"),
        ([*COLD, "u(x,0) = x"], f"{SAWTOOTH} * Piecewise((1, t < 1), (2, True))"),
        ([*COLD, "u(x,0) = x"], SAWTOOTH.replace("2 ", "Piecewise((0, Eq(k, 20)), (2, True)) ", 1)),
        ([*COLD, "u(x,0) = x"], SAWTOOTH.replace("2 ", "2 sign(k - 100)^2 ", 1)),
        (
            [*SQUARE, "u(x,y,0) = 0"],
            "Sum(exp(-4 (m^2 + n^2) t) sin(n x) cos(n x) sin(m y) cos(m y)/(m n)^3,"
            " (m, 1, oo), (n, 1, oo))",
        ),
        (
            [*STRIP, "u_y(x,0) = 0"],
            "Sum((-1)^(n+1)/n (1/(cosh(n y) - sinh(n y)) + exp(-n y)) sin(n x), (n, 1, oo))",
        ),
        (
            ["u_rr + u_r/r + u_thetatheta/r^2 = 0", "u(1,theta) = theta"],
            "Sum(2 (-1)^(n+1)/n r^n sin(n theta), (n, 1, oo))"
            " + (1 - r^2)/(1 - 2 r cos(theta) + r^2)",
        ),
    ],
)
def test_a_sum_hides_no_jump_stray_term_or_point_mass(problem, answer):
    checked = lm.verify(*problem, answer=answer, timeout=60)
    assert checked.verdict and checked.outcome != "proved"
