"""What the game shows and says at a turn."""

import re
from collections.abc import Collection, Sequence

from lawmind_nb.core.tree import nodes
from lawmind_nb.drawing.latex import latex, solution_latex, statement_latex, values_latex
from lawmind_nb.drawing.marking import marking_html
from lawmind_nb.drawing.markup import math, text
from lawmind_nb.drawing.narration import insertion_text
from lawmind_nb.drawing.text import plain, values_text
from lawmind_nb.drawing.trees import NODE_HEIGHT, forest_svg, layout
from lawmind_nb.game.hints import Hint
from lawmind_nb.game.rules import Turn
from lawmind_nb.model import Problem, Solution
from lawmind_nb.widgets.formulas import formula, italic, width
from lawmind_nb.widgets.parts import counted, note

NO_HINT = (
    "The guided search found no way to end this stage in the time it had. "
    "There may be no closed form, but any move that you try is still checked."
)
_CELLS = {
    "proved": ("accepted", "✓ proved"),
    "refuted": ("refuted", "✗ fails"),
    "undecided": ("unproved", "? no proof found"),
}
_STRIP = 64  # ems
_MARGIN = 4  # points around a node, in which a click still chooses it
# The list of positions starts with the single ones, in order, so a node's number is its place.
_CHOOSE = (
    "const list = this.closest('.law-game').querySelector('.law-position select');"
    "list.selectedIndex = event.target.dataset.position - 1;"
    "list.dispatchEvent(new Event('change', {bubbles: true}))"
)


def title(problem: Problem) -> str:
    relations = (*problem.equations, *problem.conditions)
    stated = r",\quad ".join(statement_latex(problem, relation) for relation in relations)
    return formula(stated, largest=1.3, display=False)


def strip(turns: Sequence[Turn]) -> str:
    turn, problem = turns[-1], turns[-1].problem
    room = _STRIP / (len(turn.symbols) + 1)

    def stated(solution: Solution) -> str:
        typeset = r";\quad ".join(latex(part, problem) for part in solution)
        if width(typeset) <= room:
            return formula(typeset, display=False)
        return note(italic(";  ".join(plain(part, problem) for part in solution)[:300]))

    done = (*turn.accepted, *[turn.solution] * turn.proved)
    cards = [("done", "✓ Start", stated(turns[0].solution))]
    for number, symbol in enumerate(turn.symbols, start=1):
        name = f"Stage {number} · <i>{text(plain(symbol))}</i>"
        if number <= len(done):
            cards.append(("done", f"✓ {name}", stated(done[number - 1])))
        elif number == turn.stage:
            cards.append(("active", f"▶ {name}", note("your move")))
        else:
            cards.append(
                ("waiting", f"○ {name}", note(text(f"held at {plain(turn.held[symbol])}")))
            )
    return "".join(
        f'<div class="law-card law-{state}"><div class="law-card-title">{name}</div>{body}</div>'
        for state, name, body in cards
    )


def sentence(turns: Sequence[Turn]) -> str:
    turn, symbol = turns[-1], plain(turns[-1].symbol)
    fresh = len(turns) == 1 or turns[-2].stage < turn.stage
    held = f" for {values_text(tuple(turn.held.items()))}" if turn.held else ""
    if turn.won:
        moves = counted(len(turns) - turn.stage, "move")
        return f"Solved in {moves}: the equation and every condition are proved symbolically."
    if turn.proved:
        how = "needs no insertion" if fresh else "is complete"
        return f"Stage {turn.stage} {how}: both checks are proved{held}. Go on to the next stage."
    if turn.verdict is None:
        return f"No verdict. {turn.interruption}" if turn.interruption else "Checking…"
    if fresh and turn.stage == 1:
        return f"Stage 1: bring {symbol} into the tree, so that the residual becomes zero{held}."
    if fresh:
        was = plain(dict(turn.problem.parameters)[turn.symbol])
        return (
            f"Stage {turn.stage}: {symbol} is no longer held at {was}. "
            f"Find where it belongs, so that the residual is zero again{held}."
        )
    match turn.verdict.equations.outcome, turn.verdict.conditions.outcome:
        case "proved", "refuted":
            return "The equation holds, but a condition fails. Undo, or mend it with another move."
        case "refuted", "refuted":
            return "The equation fails, and so does a condition. Undo, or make another move."
        case "refuted", _:
            return "The residual is not zero yet. A stage may take several moves: go on, or undo."
    return "The verifier can neither prove nor refute this, so it is not accepted."


def hinted_position(turn: Turn, hint: Hint) -> str:
    positions = hint.moves[0].positions
    node = plain(nodes(turn.forest)[positions[0]].expression, turn.problem)
    where = f"positions {', '.join(map(str, positions))} together"
    if not positions[1:]:
        where = f"position {positions[0]}" + f", which is {node}" * (len(node) < 40)
    return f"Hint: this stage can be ended in {counted(len(hint.moves), 'move')}. Look at {where}."


def hinted_move(hint: Hint) -> str:
    more = f" Then {counted(len(hint.moves) - 1, 'more move')} will do." * (len(hint.moves) > 1)
    return f"Hint: the guided search {insertion_text(hint.moves[0])}. Press Insert.{more}"


def hinted_undo(hint: Hint) -> str:
    which = "move" if hint.undo == 1 else f"{hint.undo} moves"
    return (
        f"Hint: undo your last {which}. "
        f"From there, this stage can be ended in {counted(len(hint.moves), 'move')}."
    )


def tree(turn: Turn, chosen: Collection[int]) -> str:
    """The tree, with a target for the mouse over each node."""
    svg, end = forest_svg(turn.forest, chosen), "</g></svg>"
    *_, across, down = map(float, re.findall(r'viewBox="([^"]*)"', svg)[0].split())
    targets = "".join(
        f'<rect data-position="{node.position}" x="{node.x - node.width / 2 - _MARGIN:.1f}" '
        f'y="{-node.y - NODE_HEIGHT / 2 - _MARGIN:.1f}" width="{node.width + 2 * _MARGIN:.1f}" '
        f'height="{NODE_HEIGHT + 2 * _MARGIN}" rx="8"/>'
        for node in (() if turn.proved else layout(turn.forest, chosen))
    )
    svg = f'{svg.removesuffix(end)}<g class="law-targets" onclick="{_CHOOSE}">{targets}</g>{end}'
    return (
        f'<div class="law-pictures" style="--across:{across:.0f};--down:{down:.0f}">'
        f'<div class="law-picture" style="--own:{across:.0f}">{svg}</div></div>'
    )


def residual(turn: Turn) -> str:
    """The expression, and what it leaves over in the equation and in any condition that fails."""
    problem, verdict = turn.problem, turn.verdict
    html = "".join(formula(line, lines=1.6) for line in solution_latex(problem, turn.solution))
    if verdict is None:
        return html
    for relations, check in (
        (problem.equations, verdict.equations),
        (problem.conditions, verdict.conditions),
    ):
        if check.outcome != "proved":
            subject = math(statement_latex(problem, relations[check.relation or 0]))
        elif relations is problem.equations:
            subject = "the equations" if relations[1:] else "the equation"
        else:
            continue
        if relations is problem.equations and not relations[1:]:
            subject = "the equation"
        html += f'<div class="law-label">Residual of {subject}</div>'
        html += formula(latex(check.residual, problem), lines=2, largest=1.3)
    held = tuple(turn.held.items())
    html += note(f"with {math(values_latex(held))}") if held else ""
    return html + marking_html(problem, turn.solution, held, size=(5.6, 2.2))


def verdict(turn: Turn) -> str:
    checks = (turn.verdict.equations, turn.verdict.conditions) if turn.verdict else (None, None)
    rows = ""
    for name, check in zip(("1. Equation", "2. Conditions"), checks, strict=True):
        kind, says = _CELLS[check.outcome] if check else ("blank", "not checked")
        rows += f'<tr><th>{name}</th><td class="law-{kind}">{says}</td></tr>'
    kind, says = "pending", "Not a solution yet"
    if turn.proved:
        kind, says = "accepted", "✓ Solved and proved" if turn.won else "✓ Stage accepted"
    elif turn.verdict is None or turn.verdict.outcome == "undecided":
        says = "No verdict"
    return (
        f'<table class="law-checks">{rows}</table><div class="law-verdict law-{kind}">{says}</div>'
    )


def ending(turn: Turn) -> str:
    """What has been proved, in place of the form."""
    if turn.verdict is None or not turn.proved:
        return ""
    problem = turn.problem
    lines = "".join(formula(line, lines=2) for line in solution_latex(problem, turn.solution))
    facts = []
    if turn.held:
        facts.append(
            f"So far this is proved only for {math(values_latex(tuple(turn.held.items())))}."
        )
    else:
        facts.append(f"The conditions hold {turn.verdict.conditions_hold}.")
    if assumed := ", ".join(math(latex(each, problem)) for each in turn.verdict.assumptions):
        facts.append(f"The proof assumes {assumed}.")
    return f"{lines}<div>{' '.join(facts)}</div>"
