import numpy as np
import pytest
from matplotlib.figure import Figure

import lawmind_nb as lm
from lawmind_nb.drawing.movie import movie
from lawmind_nb.drawing.scene import Scene
from lawmind_nb.widgets.static import of_search

HEAT = "u_t = a u_xx", "u(x,0) = sin(x)"
ROD = "u_t = u_xx", "u(x,0) = x (1 - x)", "u(0,t) = 0", "u(1,t) = 0"
DISC = "u_rr + u_r/r + u_{theta theta}/r^2 = 0", "u(1,theta) = cos(theta)^2", "r < 1"


def solved(*problem):
    result = lm.solve(*problem, timeout=60)
    assert result, result.reason
    return result


def frames(*problem):
    result = solved(*problem)
    return movie(Scene.of(result.problem, result.stopped))


def test_the_heat_equation_goes_from_a_form_through_a_series_to_the_answer():
    _, form, asked, series, coefficient, _ = solved(*HEAT).derivation
    assert form.latex == r"u(x, t) = \theta{\left(t\right)} \sin x"
    assert r"\theta'" in asked.latex and r"\theta(0) = 1" in asked.latex
    assert r"1 - t + \frac{t^{2}}{2} + \cdots = e^{-t}" in series.latex
    assert "e^{-a t}" in coefficient.latex
    assert asked.afterwards and not series.afterwards


def test_a_second_order_demand_gets_two_starting_values():
    steps = solved("u_tt = u_xx", "u(x,0) = sin(x)", "u_t(x,0) = 0").derivation
    assert any(r"\theta(0) = 1,\quad \theta'(0) = 0" in step.latex for step in steps)


def test_a_rod_takes_a_dozen_steps_and_exports():
    derivation = solved(*ROD).derivation
    assert 10 <= len(derivation) <= 14 and "Sturm" in derivation[-1].sentence
    assert derivation.to_latex().count(r"\item") == len(derivation)
    assert derivation.to_latex().isascii()
    assert derivation.to_markdown().count("$$") == 2 * sum(bool(s.latex) for s in derivation)


def test_a_derivation_survives_a_file(tmp_path):
    result = solved(*ROD)
    result.trace.save(tmp_path / "rod.json")
    assert list(lm.Result(lm.load_trace(tmp_path / "rod.json")).derivation) == [*result.derivation]


def test_there_is_no_derivation_without_an_answer():
    with pytest.raises(ValueError, match="no solution"):
        lm.solve("u_t = u_x", "u(x,0) = x", "u(0,t) = 2 t", timeout=60).derivation  # noqa: B018


def test_a_static_view_has_the_derivation_and_a_tree():
    view = of_search(solved(*HEAT).trace)
    assert "Try this form" in view and "![The last tree" in view


def test_a_plot_goes_into_given_axes():
    axes = Figure().subplots()
    assert solved(*HEAT).plot(ax=axes, t=1, a=2, x=(0, 3)) is axes.figure
    x, u = axes.lines[-1].get_data()
    assert (x[0], x[-1]) == (0, 3) and np.allclose(u, np.exp(-2) * np.sin(x))
    with pytest.raises(TypeError, match="has no b"):
        solved(*HEAT).plot(b=1)


def test_a_soliton_stays_in_its_frame():
    shown = frames("u_t + 6 u u_x + u_xxx = 0", "u(x,0) = 2 sech(x)^2")
    _, left, right = shown["panels"][0]["x"]
    assert left < -1 and 2 < 4 * shown["span"][1] < right - 1


def test_a_complex_wave_shows_its_modulus_first():
    shown = frames("i u_t + u_xx + 2 Abs(u)^2 u = 0", "u(x,0) = sech(x)")
    assert shown["panels"][0]["lines"][0]["label"] == "|u|"


def test_a_plate_moves_and_a_disc_is_round():
    plate = frames("u_t = u_xx + u_yy", "u(x,y,0) = sin(x) sin(2 y)")
    assert plate["panels"][1]["shape"][0] == plate["frames"] >= 100
    disc = frames(*DISC)["panels"][1]
    assert disc["equal"] and disc["covers"] == pytest.approx([-1, 1, -1, 1])


def test_a_wrong_answer_is_drawn_with_its_residual():
    wrong = lm.verify(*HEAT, answer="exp(-2 a t) sin(x)", timeout=60)
    assert "<img" in wrong._repr_html_()
    assert np.nanmax(abs(wrong.plot().axes[1].images[0].get_array())) == pytest.approx(1, abs=0.1)
    right = lm.verify(*HEAT, answer="exp(-a t) sin(x)", timeout=60)
    assert np.nanmax(abs(right.plot().axes[1].images[0].get_array())) == 0


def test_an_echo_is_seen_to_come_back():
    data = "u(x,0) = x exp(-(x - 3)^2)", "u_t(x,0) = 0", "u(0,t) = 0", "x > 0"
    shown = frames("u_tt = u_xx", *data)
    assert shown["span"][1] > 5 and shown["panels"][0]["x"][2] > 6
