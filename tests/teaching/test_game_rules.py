import random

import pytest
import sympy as sp

import lawmind_nb as lm
from lawmind_nb.core.tree import Insertion, forest_of, insert, nodes
from lawmind_nb.game import match as match_module
from lawmind_nb.game.hints import _renumbered
from lawmind_nb.game.match import Match
from lawmind_nb.runner import TimedOut

a, b, t, x = sp.symbols("a b t x")
HEAT = ("u_t = a u_xx", "u(x,0) = sin(x)")
DRIFT = ("u_t + u_x = u_xx", "u(x,0) = sin(x)")


def start(equations, *conditions, rule="exact"):
    return Match(lm.Problem.parse(equations, list(conditions)), rule, timeout=60)


def follow_hints(match):
    while not match.turn.won:
        if match.turn.proved:
            match.advance()
            continue
        hint = match.hint()
        match.undo(hint.undo)
        for move in hint.moves:
            match.move(move)
        assert match.turn.proved


def test_a_game_by_hand():
    match = start(*HEAT)
    assert match.turn.verdict.equations.residual == sp.sin(x)
    match.move(Insertion((1,), "*", sp.exp(-t), "left"))
    assert match.turn.proved and not match.turn.won
    match.advance()
    assert match.turn.symbol == a and not match.turn.proved
    match.move(Insertion((4,), "*", a, "left"))
    assert match.turn.won and match.turn.solution == (sp.exp(-a * t) * sp.sin(x),)


def test_solving_the_equation_is_not_enough():
    match = start(*HEAT)
    match.move(Insertion((1,), "*", 2 * sp.exp(-t)))
    verdict = match.turn.verdict
    assert (verdict.equations.outcome, verdict.conditions.outcome) == ("proved", "refuted")
    with pytest.raises(lm.ProblemError, match="once both checks"):
        match.advance()


def test_the_next_stage_keeps_the_players_tree_unless_it_is_cluttered():
    neat, cluttered = start(*HEAT), start(*HEAT)
    neat.move(Insertion((1,), "/", sp.exp(t)))
    for terminal in (sp.exp(t), sp.exp(-2 * t)):
        cluttered.move(Insertion((1,), "*", terminal))
    own = neat.turn.forest
    for match in (neat, cluttered):
        match.advance()
    assert neat.turn.forest == own
    assert cluttered.turn.forest == forest_of([sp.exp(-t) * sp.sin(x)])


def test_undo_crosses_stages_and_stops_at_the_start():
    match = start(*HEAT)
    opening = match.turn
    follow_hints(match)
    match.undo(2)
    assert match.turn.stage == 1 and match.turn.proved
    match.undo(5)
    assert match.turns == [opening]


@pytest.mark.parametrize(("rule", "won"), [("exact", False), ("reference", True)])
def test_the_rule_for_conditions_decides(rule, won):
    match = start("u_t + a u_x = 0", "u(x,0) = x", rule=rule)
    match.move(Insertion((1,), "-", t))
    match.advance()
    match.move(Insertion((2,), "/", a))
    assert match.turn.won is won


@pytest.mark.parametrize(
    ("move", "message"),
    [
        (Insertion((1,), "*", sp.exp(-a * t)), "a is held at 1"),
        (Insertion((1,), "*", b), "has no b"),
        (Insertion((1,), "/", sp.S.Zero), "divides by zero"),
        (Insertion((1,), "+", sp.Integer(10) ** 70), "60 digits"),
        (Insertion((1,), "+", sum(t**n for n in range(80))), "200 nodes"),
    ],
)
def test_a_refused_move_changes_nothing(move, message):
    match = start(*HEAT)
    with pytest.raises(lm.ProblemError, match=message):
        match.move(move)
    assert len(match.turns) == 1


def test_a_move_that_cannot_be_worked_out_is_refused_at_the_deadline(monkeypatch):
    match = start("u_t = u_xx", "u(x,0) = 9")
    monkeypatch.setattr(match, "_timeout", 0.3)
    with pytest.raises(lm.ProblemError, match="time limit"):
        match.move(Insertion((1,), "^", sp.Integer(9**10)))
    assert len(match.turns) == 1


def test_a_check_that_is_cut_short_keeps_the_move_and_accepts_nothing(monkeypatch):
    def cut_short(step, *arguments, timeout):
        yield next(step(*arguments))
        raise TimedOut("Out of time.")

    match = start(*HEAT)
    monkeypatch.setattr(match_module, "Job", cut_short)
    match.move(Insertion((1,), "*", sp.exp(-t)))
    assert len(match.turns) == 2
    assert not match.turn.proved and match.turn.interruption == "Out of time."


@pytest.mark.parametrize(
    "problem",
    [
        ("u_t + b u_x = a u_xx", "u(x,0) = cos(2 x)"),
        ("u_t + a u_x = 0", "u(x,0) = x^2 + sin(x)"),
        ("u_t = a u_xx", "u(x,0) = x^3 + sin(k x)"),
        ("u_t + u u_x = 0", "u(x,0) = x"),
        ("u_tt = u_xx", "u(x,0) = f(x)", "u_t(x,0) = 0"),
        ("u_xx + u_yy = 0", "u(x,0) = cos(x)", "u_y(x,0) = 0"),
        (["p_t + a q_x = 0", "q_t + a p_x = 0"], "p(x,0) = sin(x)", "q(x,0) = 0"),
    ],
    ids=str,
)
def test_hints_lead_to_a_solution(problem):
    match = start(*problem)
    follow_hints(match)
    assert lm.verify(*problem, answer=match.turn.solution)


def test_a_hint_builds_on_a_good_move_of_the_players_own():
    match = start(*DRIFT)
    match.move(Insertion((1,), "/", sp.exp(t)))
    hint = match.hint()
    assert (hint.undo, hint.moves) == (0, (Insertion((3,), "-", t),))


def test_a_hint_takes_back_a_move_that_spoils_the_data():
    match = start(*DRIFT)
    match.move(Insertion((2,), "-", t))
    match.move(Insertion((1,), "*", t))
    hint = match.hint()
    assert (hint.undo, len(hint.moves)) == (1, 1)


@pytest.mark.parametrize("seed", range(6))
def test_hints_stay_true_after_random_moves(seed):
    choose, match = random.Random(seed).choice, start(*HEAT)
    if seed % 2:
        match.move(Insertion((1,), "/", sp.exp(t)))
        match.advance()
    for _ in range(2):
        v, position = match.turn.symbol, choose(list(nodes(match.turn.forest)))
        terminal, side = choose([v, v**2, sp.exp(v)]), choose(["left", "right"])
        match.move(Insertion((position,), choose("+-*/"), terminal, side))
    follow_hints(match)
    assert lm.verify(*HEAT, answer=match.turn.solution)


def test_there_is_no_hint_where_there_is_no_solution():
    match = start("u_t = u_x", "u(x,0) = x", "u(0,t) = 2 t")
    assert match.hint() is None


def test_insertions_made_one_by_one_give_the_tree_of_all_at_once():
    chance, forest = random.Random(0), forest_of([x**2 * sp.sin(x + 1), sp.exp(x) - x])
    for _ in range(200):
        first, second = (
            Insertion(
                tuple(chance.sample(list(nodes(forest)), chance.randint(1, 3))),
                "+",
                terminal,
                chance.choice(["left", "right"]),
            )
            for terminal in (sp.exp(-t), a)
        )
        in_turn = insert(insert(forest, [first]), [_renumbered(second, first, forest)])
        assert in_turn == insert(forest, [first, second])
