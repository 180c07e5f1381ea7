import ipywidgets as w
import pytest

import lawmind_nb as lm


def shown(widget):
    own = widget.value if isinstance(widget, w.HTML | w.HTMLMath) else ""
    return own + "".join(map(shown, getattr(widget, "children", ())))


@pytest.fixture
def game():
    made = lm.play(timeout=60)
    yield made
    made.close()


def test_a_hint_gives_the_place_first_and_then_the_move(game):
    game.buttons["Hint"].click()
    assert "Look at position 1" in shown(game) and game.form.terminal.value == ""
    game.buttons["Hint"].click()
    assert len(game.match.turns) == 1
    game.buttons["Insert"].click()
    assert "Stage 1 is complete" in shown(game)
    assert "Solved" not in shown(game)


def test_undo_brings_back_the_residual(game):
    before = shown(game)
    game.form.chips[0].click()
    game.buttons["Insert"].click()
    assert "not zero yet" in shown(game)
    game.buttons["Undo"].click()
    assert shown(game) == before


@pytest.mark.parametrize("typed", ["", "t +", "<img src=x>", "__import__('os')", "a t"])
def test_a_bad_terminal_is_refused_in_place(game, typed):
    game.form.terminal.value = typed
    game.buttons["Insert"].click()
    assert 'role="alert"' in shown(game) and "<img src=x" not in shown(game)
    assert len(game.match.turns) == 1


def test_a_repeated_subtree_can_be_chosen_as_one():
    game = lm.play("u_t + u_x = 0", "u(x,0) = x^2 + sin(x)", timeout=60)
    label, game.form.position.value = game.form.position.options[-1]
    assert label.endswith("each x")
    game.form.operator.buttons["-"].click()
    game.form.terminal.value = "t"
    game.buttons["Insert"].click()
    assert "Solved in 1 move:" in shown(game)
    game.close()


def test_closing_leaves_no_widget_behind():
    before = set(w.widgets.widget._instances)
    lm.play(timeout=60).close()
    assert set(w.widgets.widget._instances) == before


def test_a_problem_with_no_data_to_start_from_is_refused():
    with pytest.raises(lm.ProblemError, match="data on a whole line"):
        lm.play("u_t = u_xx", "u(0,0) = 1")
