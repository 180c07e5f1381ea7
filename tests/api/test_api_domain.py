import numpy as np
import pytest

import lawmind_nb as lm
from lawmind_nb.drawing.scene import Scene


def solve(text):
    return lm.solve(*text.split(";"), timeout=60)


@pytest.fixture(scope="module")
def focus():
    return solve("u_t + u u_x = 0; u(x,0) = -x")


def test_a_lifetime_is_in_the_domain_the_card_and_the_function(focus):
    assert focus.to_dict()["domain"] == ["t > 0", "t < 1"]
    assert "It holds while t < 1" in repr(focus)
    assert "Lifetime" in focus._repr_html_()
    assert np.allclose(focus.function(1, [0, 0.5, 1.5]), [-1, -2, np.nan], equal_nan=True)


def test_a_plot_ends_before_the_blow_up(focus):
    axes = focus.plot(kind="map").axes[0]
    assert 0.9 < axes.images[0].get_extent()[3] < 1
    assert axes.get_ylim()[1] > 1  # to show where the characteristics cross


def test_a_plot_keeps_to_the_typed_side():
    result = solve("u_t = u_xx; u(x,0) = 1; u(0,t) = 0; x < 0")
    low, high = Scene.of(result.problem, result.stopped).extent(result.problem.variables[0])
    assert low < high == 0


def test_the_card_tells_typed_from_inferred():
    card = solve("u_rr + u_r/r + u_thetatheta/r^2 = 0; u(1,theta) = 1; r < 1")._repr_html_()
    typed, _, inferred = card.partition("Domain")[2].partition("inferred:")
    assert "r &lt; 1" in typed
    assert all(word in inferred for word in ("r &gt; 0", "periodic", "finite at"))


def test_default_values_keep_off_an_excluded_point():
    result = solve("u_tt + 2b u_t = u_xx; u(x,0) = sin(x); u_t(x,0) = 0")
    assert "b**2 != 1" in repr(result)
    assert "Default values" in result._repr_html_()
    assert result.function(1, 1) == result.function(1, 1, b=2) > 0


def test_a_whole_number_fits_its_mode_between_the_ends():
    result = solve("u_t = u_xx; u(x,0) = sin(q x); u(0,t) = 0; u(pi,t) = 0; q in Z")
    assert str(result.expression) == "exp(-q**2*t)*sin(q*x)"


def test_the_next_solution_of_an_eikonal_has_the_other_sign():
    result = solve("u_x^2 + u_y^2 = 1; u(x,0) = 0")
    assert result.next().expression == -result.expression
