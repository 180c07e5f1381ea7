"""The slider for the number of terms, and the spectrum."""

import numpy as np
import pytest
import sympy as sp

import lawmind_nb as lm
from lawmind_nb.drawing.scene import TERMS, Scene
from lawmind_nb.widgets import SolutionPanel

t, x = sp.symbols("t x")
GRID = np.linspace(0, np.pi, 4001)


@pytest.fixture(scope="module")
def result():
    return lm.solve("u_t = u_xx", "u(0,t) = 0", "u(pi,t) = 0", "u(x,0) = 1")


def test_the_overshoot_stays_as_terms_are_added(result):
    scene = Scene.of(result.problem, result.stopped)
    peaks = [scene.evaluate(scene.solution[0], {x: GRID, t: 0, TERMS: n}).max() for n in (1, 100)]
    assert peaks == pytest.approx([4 / np.pi, 1.179], abs=1e-3)


def test_the_spectrum_is_the_size_of_each_term(result):
    indices, sizes = Scene.of(result.problem, result.stopped).spectrum({x: GRID, t: 0.1}, 3)
    odd = np.array([1, 3, 5])
    assert list(indices) == [1, 2, 3]
    assert sizes == pytest.approx(4 / (np.pi * odd) * np.exp(-0.1 * odd**2), rel=1e-4)


def test_the_slider_redraws_the_panel(result):
    panel = SolutionPanel(result)
    assert panel.movie.screen.frames["panels"][-1]["kept"] == 20
    curves = panel.movie.screen.frames["panels"][0]
    panel.movie.sliders[TERMS].value = 3
    assert panel.movie.screen.frames["panels"][-1]["kept"] == 3
    assert panel.movie.screen.frames["panels"][0] != curves
    panel.close()
