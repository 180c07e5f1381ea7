from pathlib import Path

import pytest
from searches_for_panels import markup, words

import lawmind_nb as lm
from lawmind_nb import widgets
from lawmind_nb.drawing.handout import handout
from lawmind_nb.events import Accepted

SEARCHING = ("Stages", "Sentence", "Terminals", "Pool", "Tree", "Verification")


@pytest.fixture(scope="module", params=["now", "version 1"])
def trace(request):
    if request.param == "now":
        return lm.solve("u_tt = u_xx", "u(x,0) = exp(-x^2)", "u_t(x,0) = 0", timeout=60).trace
    return lm.load_trace(Path(__file__).parents[1] / "trace" / "rod-v1.json")


def first_success(trace):
    return next(n for n, event in enumerate(trace) if isinstance(event, Accepted))


@pytest.mark.parametrize("name", SEARCHING)
def test_each_panel_names_its_goal(kept, trace, name):
    panel = kept(getattr(widgets, f"{name}Panel")(trace, step=first_success(trace)))
    assert "Goal 1" in words(panel.children[-1])
    assert "a step towards your problem" in words(panel)
    panel.playback.finish()
    assert "Goal 1" not in words(panel)
    assert "law-failure" not in markup(panel)


def test_a_part_is_not_accepted_under_the_heading_of_the_whole(kept, trace):
    explorer = kept(lm.explore(trace, play=False))
    explorer.playback.seek(first_success(trace))
    assert "Accepted for goal 1 only" in words(explorer)
    assert "Goal 1" in words(explorer.children[1])
    explorer.playback.finish()
    assert "Goal" not in words(explorer.children[1])


def test_the_exported_page_names_its_goals(trace):
    assert "Goal 1, a step towards your problem" in handout(trace)
